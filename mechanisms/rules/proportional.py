"""Rules that build at reports, drawn by their distance from what is built so far."""

from __future__ import annotations

import functools
import math
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from heuristics.support.arrays import whole_number
from mechanisms.games import SOCIAL_COST, Game
from mechanisms.lottery import MOST_LISTED, Lottery, Outcome, pick
from mechanisms.numerals import Number, share
from mechanisms.rules.base import MANIPULABLE, PROOF, Mechanism, Placed
from mechanisms.rules.two_facilities import LU
from mechanisms.spaces.base import MetricSpace, Point

FOTAKIS = "Fotakis and Tzamos 2010"
MOST_ORDERED = 8  # agents, for whom all orders are listed

Chosen = frozenset[int]


def _in_rounds(
    space: MetricSpace, points: list[Point], counts: list[int], rounds: int, binds: bool
) -> Lottery:
    """`counts` says how many agents each of the points stands for."""
    rounds = min(rounds, len(points))

    def weights(chosen: Chosen) -> list[Number]:
        if not chosen:
            return list(counts)
        away = space.nearest(points, [points[k] for k in chosen])
        return [distance * count for distance, count in zip(away, counts, strict=True)]

    def draw(rng: random.Random) -> Outcome:
        chosen = Chosen()
        while len(chosen) < rounds and any(odds := weights(chosen)):
            chosen |= {pick(rng, odds)}
        return _outcome(points, chosen, binds)

    widest = min(rounds, len(points) // 2)
    if widest > 20 or math.comb(len(points), widest) * rounds > MOST_LISTED:
        return Lottery.sampled(draw)
    chances: dict[Chosen, Number] = {Chosen(): 1}
    for _ in range(rounds):
        earlier, chances = chances, defaultdict(int)
        for chosen, chance in earlier.items():
            total = sum(odds := weights(chosen))
            if not total:
                chances[chosen] += chance
            for k in (k for k, weight in enumerate(odds) if weight):
                chances[chosen | {k}] += chance * share(odds[k], total)
    return Lottery((_outcome(points, chosen, binds), p) for chosen, p in chances.items())


def _outcome(points: list[Point], chosen: Chosen, binds: bool) -> Outcome:
    return Outcome([points[k] for k in chosen], {k: points[k] for k in chosen} if binds else None)


class _Unbound(Mechanism):
    facilities: int

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        counts = Counter(reports)
        return _in_rounds(space, list(counts), list(counts.values()), self.facilities, False)


class Proportional(_Unbound):
    """A report at random, then a second in proportion to its distance from the first."""

    facilities = 2
    incentive, approximation, source = PROOF, "social cost 4", LU

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 4 if objective == SOCIAL_COST else None


class ProportionalThree(_Unbound):
    """proportional with a third round. A lie pays only among very many agents."""

    facilities = 3
    incentive, source = MANIPULABLE, LU


class WinnerImposingProportional(Mechanism):
    """proportional in any number of rounds. Whoever is drawn must use her own facility."""

    game = Game(imposing=True)
    incentive, approximation, source = PROOF, "social cost 4k", FOTAKIS
    facilities: int

    def __init__(self, *, facilities: int = 2) -> None:
        self.facilities = whole_number("facilities", facilities, 1)

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        return _in_rounds(space, reports, [1] * len(reports), self.facilities, True)

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 4 * self.facilities if objective == SOCIAL_COST else None


class WinnerImposingMeyerson(Mechanism):
    """In random order, each agent builds with a chance of her distance over the opening cost."""

    facilities = None
    incentive, approximation, source = PROOF, "social cost 8", f"Meyerson 2001; {FOTAKIS}"
    game: Game

    def __init__(self, *, opening_cost: Number = 1) -> None:
        self.game = Game(opening_cost=opening_cost, imposing=True)

    def place(self, space: MetricSpace, reports: list[Any]) -> Placed:
        price = space._number(self.game.opening_cost)

        def chance(agent: int, chosen: Chosen) -> Number:
            if not chosen:
                return 1
            return min(space.nearest([reports[agent]], [reports[k] for k in chosen])[0] / price, 1)

        def draw(rng: random.Random) -> Outcome:
            chosen = Chosen()
            for agent in rng.sample(range(len(reports)), len(reports)):
                chosen |= {agent} if rng.random() < chance(agent, chosen) else set()
            return _outcome(reports, chosen, True)

        if len(reports) > MOST_ORDERED:
            return Lottery.sampled(draw)
        known = functools.cache(chance)
        orders = space._number(math.factorial(len(reports)))
        states = {(Chosen(range(len(reports))), Chosen()): 1 / orders}  # who waits, and who built
        for _ in reports:
            earlier, states = states, defaultdict(int)
            for (waiting, chosen), weight in earlier.items():
                for agent in waiting:
                    builds, rest = known(agent, chosen), waiting - {agent}
                    if builds > 0:
                        states[rest, chosen | {agent}] += weight * builds
                    if builds < 1:
                        states[rest, chosen] += weight * (1 - builds)
        return Lottery((_outcome(reports, chosen, True), p) for (_, chosen), p in states.items())

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        return 8
