"""The best few of finitely many sites: by enumeration if that is quick, else by the searchers."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from combinatorial import UFLP, PMedian
from heuristics import Problem, Subset, compiled, solve
from heuristics.support.arrays import Array, read_only
from mechanisms.games import MAX_COST
from mechanisms.setting import Market
from mechanisms.spaces.base import Point

MOST_ENUMERATED = 300_000  # distances
LARGEST_MATRIX = 3_000_000
EVALUATIONS = 200_000


class Centres(Problem):
    """Open so many sites, for the least largest distance to the nearest one."""

    def __init__(self, distances: Array, most: int) -> None:
        self.space, self.distances = Subset(distances.shape[1], most), read_only(distances)

    @compiled
    def objective(self, x: Array) -> float:
        largest = 0.0
        for agent in range(len(self.distances)):
            nearest = math.inf
            for site in x:
                nearest = min(nearest, self.distances[agent, site])
            largest = max(largest, nearest)
        return largest


def best_of(
    market: Market, points: Sequence[Point], choices: Iterable[Sequence[Point]]
) -> list[Point]:
    """The best of these lists of facilities."""
    sign = -1 if market.game.obnoxious else 1
    return list(min(choices, key=lambda facilities: sign * market.price(facilities, points)))


def choose(
    market: Market, points: Sequence[Point], candidates: Iterator[Point], quickly: bool
) -> tuple[list[Point], bool]:
    """The best sites, and whether that is proved. `quickly` is for an audit's inner loop."""
    demand, limit = Counter(points), max(LARGEST_MATRIX // len(set(points)), 1000)
    sites = list(dict.fromkeys(itertools.islice(candidates, 4 * limit)))
    is_whole = len(sites) <= limit and next(candidates, None) is None
    sites = sites[:limit]
    most = min(market.most or len(demand), len(demand), len(sites))
    sizes = range(1, most + 1) if market.game.opening_cost else [most]
    work = sum(math.comb(len(sites), size) * size for size in sizes[:30]) * len(points)
    if most == 1 or work <= MOST_ENUMERATED / (100 if quickly else 1):
        subsets = (subset for size in sizes for subset in itertools.combinations(sites, size))
        return best_of(market, points, subsets), is_whole
    if quickly:
        return best_of(market, points, (spread(market, points, size) for size in sizes)), False
    chosen, is_proved = _search(market, demand, sites, most)
    return chosen, is_proved and is_whole


def spread(market: Market, points: Sequence[Point], size: int) -> list[Point]:
    """Each next facility at the point that is served worst."""
    facilities = [points[0]]
    while len(facilities) < size:
        away = market.space.nearest(points, facilities)
        facilities.append(points[away.index(max(away))])
    return facilities


def _search(
    market: Market, demand: Counter[Point], sites: list[Point], most: int
) -> tuple[list[Point], bool]:
    space = market.space._rough
    homes, weights = list(map(space.locate, demand)), list(demand.values())
    distances = np.array([space.nearest(homes, [space.locate(site)]) for site in sites]).T.copy()
    if market.objective == MAX_COST:
        problems: list[Problem] = [Centres(distances, most)]
    elif (price := market.game.opening_cost) and most == len(demand):
        problems = [UFLP(distances, float(price), demand=weights)]
    else:
        sizes = range(1, most + 1) if price else [most]
        problems = [PMedian(distances, size, demand=weights) for size in sizes]
    results = [solve(problem, evaluations=EVALUATIONS, seed=1) for problem in problems]
    is_binary = isinstance(problems[0], UFLP)
    choices = ([sites[k] for k in (r.x.nonzero()[0] if is_binary else r.x)] for r in results)
    chosen = best_of(market, list(demand.elements()), choices)
    return chosen, all(result.status == "optimal" for result in results)
