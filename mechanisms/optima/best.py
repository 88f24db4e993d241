"""Which method finds the optimum of which game on which space."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from heuristics import InputError
from mechanisms.games import MAX_COST, Game, as_game, as_objective
from mechanisms.line_optima import centres, medians, paid_medians
from mechanisms.numerals import Number, has_floats
from mechanisms.optima import circle, euclidean, network
from mechanisms.optima.choosing import best_of, choose
from mechanisms.profiles import as_sequence, located
from mechanisms.setting import Market, Profile, require_space
from mechanisms.spaces.base import MetricSpace, Point
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.euclidean import Euclidean
from mechanisms.spaces.line import Line
from mechanisms.spaces.network import Network
from mechanisms.spaces.tree import Tree

MOST_CUT = 300  # points on a circle, for which every cut is tried


class Optimum(NamedTuple):
    """The best outcome that was found. Unless it is `proved`, a better one may exist."""

    value: Number
    facilities: tuple[Point, ...]
    proved: bool


def optimum(
    space: MetricSpace,
    reports: Any,
    *,
    objective: str | None = None,
    facilities: int | None = 1,
    game: Game | str | None = None,
) -> Optimum:
    """The best that at most so many facilities can do, anywhere in the space."""
    objective = objective and as_objective(objective)
    game = Game(obnoxious=objective == "social-welfare") if game is None else as_game(game)
    if objective and objective not in game.objectives:
        raise InputError(f"This game has {' or '.join(game.objectives)}, not {objective}")
    market = Market(require_space(space), game, objective or game.objectives[0], facilities)
    reports = as_sequence("reports", reports)
    market = market.rough if has_floats(reports) else market
    return find_optimum(market, located(market, reports))


def find_optimum(market: Market, profile: Profile, *, quickly: bool = False) -> Optimum:
    """`quickly` leaves the searchers out, and settles for an estimate where they are needed."""
    points = market.pooled(profile)
    if market.game.several_locations:
        game = replace(market.game, several_locations=False)
        market = Market(market.space, game, market.objective, market.most)
    if market.game.obnoxious:
        facilities, is_proved = _farthest(market, points), True
    else:
        facilities, is_proved = _nearest(market, points, quickly)
    ordered = tuple(sorted(set(facilities), key=market.space._order))
    return Optimum(market.price(ordered, points), ordered, is_proved)


def _farthest(market: Market, points: Sequence[Point]) -> list[Point]:
    """A second obnoxious facility only does harm, unless it is needed to serve someone."""
    space, radius = market.space, market.game.radius
    space._require_bounded()
    if radius:
        low, high = space.poles
        left, right = max(low, max(points) - radius), min(high, min(points) + radius)
        return best_of(market, points, [[left], [right], *[[low, high]] * (market.most != 1)])
    if isinstance(space, Circle):
        return [space.forward(circle.median(space, points), space.circumference / 2)]
    sites = network.peaks(space, points) if isinstance(space, Network) else space.grid(1)
    return best_of(market, points, ([site] for site in dict.fromkeys(sites)))


def _nearest(market: Market, points: Sequence[Point], quickly: bool) -> tuple[list[Point], bool]:
    space, is_max, price = market.space, market.objective == MAX_COST, market.game.opening_cost
    if isinstance(space, Line):
        return _on_line(market, sorted(points)), True
    distinct = list(dict.fromkeys(points))
    if len(distinct) == 1 or (not price and len(distinct) <= (market.most or len(distinct))):
        return distinct, True
    if isinstance(space, Euclidean):
        return euclidean.site(market, points, quickly), False
    if isinstance(space, Tree) and market.most == 1:
        return [space.centre(distinct) if is_max else space.median(points)], True
    if isinstance(space, Circle) and market.most == 1:
        return [(circle.centre if is_max else circle.median)(space, points)], True
    if isinstance(space, Circle) and (is_max or len(points) <= MOST_CUT):
        cuts = (_on_line(market, ordered) for ordered in circle.unrolled(space, points))
        return best_of(market, points, ([space.forward(p, 0) for p in cut] for cut in cuts)), True
    if isinstance(space, Network) and is_max:
        return choose(market, points, network.crossings(space, distinct), quickly)
    return choose(market, points, itertools.chain(distinct, space.grid(1)), quickly)


def _on_line(market: Market, ordered: list[Number]) -> list[Number]:
    most, price = market.most or len(ordered), market.game.opening_cost
    if market.objective == MAX_COST:
        return centres(ordered, most)
    if price and len(facilities := paid_medians(ordered, price)) <= most:
        return facilities
    return medians(ordered, most)  # with a price too, since the total is convex in the count
