"""Location with capacities, on OR-Library's instances and on generated ones, beside HiGHS."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator

import numpy as np

from combinatorial import CFLP, CapacitatedPMedian
from combinatorial.location.capacitated.exact import Core
from combinatorial.location.capacitated.model import Capacitated
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from heuristics import solve
from heuristics.support import highs

Case = tuple[str, Capacitated, float | None]
"""A name, a problem, and its best known value."""

PRINTED = 1e-3  # the published values have three decimals


def report() -> Report:
    yield "A gap is to the best known value, or for a generated instance to the better bound."
    yield ""
    yield "| Instance | Limit | Gap | Found after | Bound below | HiGHS: gap | Bound below |"
    yield "|---|---|---|---|---|---|---|"
    for work, cases, seconds in (
        ("Capacitated p-median, eight of OR-Library", _medians(), 5),
        ("Split demand, cap41, capa and capc", _warehouses(), 30),
        ("Capacities, six generated instances", _generated(), 10),
    ):
        ours, theirs = [], []
        for case in cases:
            line, our_gap, their_gap = _beside_highs(case, seconds)
            yield line
            ours.append(our_gap)
            theirs.append(their_gap)
        work = f"{work}: median gap after {seconds} s"
        yield Comparison(work, GAP, statistics.median(ours), "HiGHS", statistics.median(theirs))


def _beside_highs(case: Case, seconds: float) -> tuple[str, float, float]:
    name, problem, known = case
    result, network = solve(problem, seconds=seconds, seed=1), problem._sourcing.network
    whole = Core(network, network.cost < network.huge, network.locks, 1e6)  # which is unscaled
    peer = highs.solve(whole.model(), seconds=seconds)
    value, bound = result.value if result.feasible else math.inf, result.bound or 0
    best = known or max(bound, peer.bound)
    ours, theirs = (0.0 if v < best + PRINTED else v / best - 1 for v in (value, peer.cost))
    found = f"{result.history[-1].seconds:.2f} s" if result.feasible else ""
    cells = _gap(ours), found, _below(value, bound), _gap(theirs), _below(peer.cost, peer.bound)
    return f"| {name} | {seconds} s | {' | '.join(cells)} |", ours, theirs


def _gap(gap: float) -> str:
    return "none found" if gap == math.inf else f"{gap:.2%}" if gap else "0"


def _below(value: float, bound: float) -> str:
    if value == math.inf or bound <= 0:
        return ""
    return "proved" if bound >= value * (1 - 1e-12) else f"{1 - bound / value:.2%}"


def _medians() -> Iterator[Case]:
    for name, best in best_known("pmedcap").items():
        yield name, CapacitatedPMedian.read(folder() / "pmedcap" / f"{name}.txt"), best


def _warehouses() -> Iterator[Case]:
    for name, best in best_known("cflp").items():
        stem, _, capacity = name.partition("_")
        path = folder() / ("uflp" if capacity else "cflp") / f"{stem}.txt"
        yield name, CFLP.read(path, capacity=float(capacity) if capacity else None), best


def _generated(seed: int = 2026) -> Iterator[Case]:
    """The medians are 90% full. The warehouses differ in size, and have thrice the room needed."""
    rng = np.random.default_rng(seed)
    for n, p in ((200, 20), (1000, 50)):
        points, demand = rng.uniform(0, 1000, (n, 2)), rng.integers(1, 21, n)
        terms = {"p": p, "capacity": math.ceil(demand.sum() / p / 0.9), "demand": demand}
        yield f"p-median, {n:,} places", CapacitatedPMedian.from_coordinates(points, **terms), None
    for n, m in ((200, 50), (1000, 200)):
        demand, size = rng.integers(5, 36, n), rng.uniform(10, 160, m)
        customers, sites = rng.uniform(0, 10, (n, 2)), rng.uniform(0, 10, (m, 2))
        terms = {
            "demand": demand,
            "capacity": np.rint(size * 3 * demand.sum() / size.sum()),
            "opening_cost": rng.uniform(0, 90, m) + rng.uniform(100, 110, m) * np.sqrt(size),
        }
        for name, is_single in (("split", False), ("single source", True)):
            problem = CFLP.from_coordinates(customers, sites, single_source=is_single, **terms)
            yield f"{name}, {n:,} by {m}", problem, None
