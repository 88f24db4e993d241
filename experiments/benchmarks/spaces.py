"""Users' adapters on lists and shapes, from examples/, with PyVRP beside the routes."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, example, folder
from experiments.benchmarks.runs import with_peak
from heuristics import Lists, Problem, compiled, solve

SECONDS, SEED = 10, 1
LARGE = 10_000  # items


def report() -> Report:
    yield "| Problem | Instance | Best known | Our gap | PyVRP's |"
    yield "|---|---|---|---|---|"
    for title, family, read in (
        ("Routing", "cvrp", read_deliveries),
        ("With time windows", "vrptw", read_timed_deliveries),
        ("Bin packing", "binpack", read_bins),
        ("Rosters", "roster", read_roster),
    ):
        rows = []
        for name, best in best_known(family).items():
            path = next((folder() / family).glob(f"{name}.*"))
            problem, unit = read(path), 10 if family == "vrptw" else 1
            result = solve(problem, seconds=SECONDS, seed=SEED)
            ours = result.value if result.feasible else math.inf
            values = [ours, *([_pyvrp(problem)] if "vrp" in family else [])]
            rows.append([value / unit / best - 1 for value in values])
            yield f"| {title} | {name} | {best:g} | {_cells(rows[-1])} |"
        means = np.mean(rows, axis=0).tolist()
        yield f"| {title} | mean | | {_cells(means)} |"
        if len(means) > 1:
            yield Comparison(
                f"{title} on `Lists`: mean gap after {SECONDS} s", GAP, means[0], "PyVRP", means[1]
            )
    for title in ("stops", "items in bins"):
        (first, last), peak = with_peak(_large, title)
        yield f"\n{LARGE:,} {title}: from {first:,.0f} to {last:,.0f}, in {peak:.0f} MB."


def _cells(gaps: list[float]) -> str:
    return " | ".join([*(f"{gap:.2%}" for gap in gaps), ""][:2])


def _make(name: str, *arguments: Any) -> Any:
    cls: Any = example(name)
    return cls(*arguments)


def _distances(places: Any) -> Any:
    return np.linalg.norm(places[:, None] - places, axis=2)


def read_deliveries(path: Path) -> Any:
    """CVRPLIB's format. There are three vans more than the load needs."""
    words = path.read_text().replace(":", " ").split()
    n, capacity = (int(words[words.index(key) + 1]) for key in ("DIMENSION", "CAPACITY"))
    places = np.array(words[words.index("NODE_COORD_SECTION") + 1 :][: 3 * n], float).reshape(n, 3)
    load = np.array(words[words.index("DEMAND_SECTION") + 1 :][3 : 2 * n : 2], int)
    km = _distances(places[:, 1:]).round().astype(int)
    return _make("deliveries.py:Deliveries", km, load, capacity, -(-load.sum() // capacity) + 3)


def read_timed_deliveries(path: Path) -> Any:
    """Solomon's format, in tenths that are rounded down."""
    vans, capacity = map(int, path.read_text().splitlines()[4].split())
    table = np.loadtxt(path, skiprows=9, dtype=int)
    km = (10 * _distances(table[:, 1:3])).astype(int)
    return _make(
        "deliveries.py:TimedDeliveries", km, table[1:, 3], capacity, vans, 10 * table[:, 4:]
    )


def read_bins(path: Path) -> Any:
    """The first instance of an OR-Library file, in tenths."""
    words = path.read_text().split()
    sizes = np.rint(10 * np.array([words[2], *words[5 : 5 + int(words[3])]], float)).astype(int)
    return _make("bins.py:Bins", sizes[1:], sizes[0])


def read_roster(path: Path) -> Any:
    """The format of Curtois and Qu."""
    part: dict[str, list[list[str]]] = {}
    for section in path.read_text().split("SECTION_")[1:]:
        title, *lines = (line.strip() for line in section.splitlines())
        part[title] = [line.split(",") for line in lines if line and line[0] != "#"]
    shift = {row[0]: k for k, row in enumerate(part["SHIFTS"], 1)}
    nurse = {row[0]: k for k, row in enumerate(part["STAFF"])}
    n, days, kinds = len(nurse), int(part["HORIZON"][0][0]), len(shift) + 1
    wishes, cover = np.zeros((n, days, kinds), int), np.zeros((days, kinds, 3), int)
    banned, most, off = (
        np.zeros((kinds, kinds), int),
        np.full((n, kinds), days),
        np.zeros((n, days), int),
    )
    for name, _, later in part["SHIFTS"]:
        banned[shift[name], [shift[own] for own in later.split("|") if own]] = 1
    for name, limits, *_ in part["STAFF"]:
        for own, _, limit in (pair.partition("=") for pair in limits.split("|")):
            most[nurse[name], shift[own]] = int(limit)
    for name, *holidays in part["DAYS_OFF"]:
        off[nurse[name], np.array(holidays, int)] = 1
    for title, is_wanted in (("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False)):
        for name, day, own, weight in part[title]:
            wishes[nurse[name], int(day), (np.arange(kinds) == shift[own]) != is_wanted] += int(
                weight
            )
    for day, own, *numbers in part["COVER"]:
        cover[int(day), shift[own]] = np.array(numbers, int)
    roster: Any = example("roster.py:Roster")
    contract = roster.objective.__globals__["Contract"]
    staff = [contract(most[k], off[k], *map(int, row[2:])) for k, row in enumerate(part["STAFF"])]
    return roster(
        wishes, cover, np.array([0, *(int(row[1]) for row in part["SHIFTS"])]), banned, staff
    )


def _pyvrp(problem: Any) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model, is_timed = pyvrp.Model(), hasattr(problem, "due")
    places = [model.add_location(0, 0) for _ in problem.km]
    times = [
        {"tw_early": int(problem.ready[k]), "tw_late": int(problem.due[k])} if is_timed else {}
        for k in range(len(places))
    ]
    model.add_depot(places[0], **times[0])
    model.add_vehicle_type(problem.space.lists, capacity=problem.capacity, **times[0])
    for k, load in enumerate(problem.load.tolist(), 1):
        service = int(problem.service[k]) if is_timed else 0
        model.add_client(places[k], delivery=load, service_duration=service, **times[k])
    data = model.data().replace(
        distance_matrices=[problem.km], duration_matrices=[problem.km * is_timed]
    )
    return pyvrp.solve(data, MaxRuntime(SECONDS), seed=SEED, display=False).cost()


class Scattered(Problem):
    """Deliveries without a matrix, which would itself take 800 MB."""

    def __init__(self, places: Any, load: Any, capacity: int) -> None:
        self.space = Lists(len(load), 11 * load.sum() // (10 * capacity))
        self.places, self.load, self.capacity = places, load, capacity

    @compiled
    def objective(self, x: Any) -> float:
        total = 0.0
        for route in x:
            east = north = 0.0
            for stop in route:
                total += math.sqrt(
                    (self.places[stop, 0] - east) ** 2 + (self.places[stop, 1] - north) ** 2
                )
                east, north = self.places[stop]
            total += math.sqrt(east**2 + north**2)
        return total

    @compiled
    def violation(self, x: Any) -> float:
        return sum(max(self.load[route].sum() - self.capacity, 0) for route in x)


def _large(title: str) -> tuple[float, float]:
    """The first feasible value, and the last."""
    rng = np.random.default_rng(1)
    sizes = rng.integers(20, 101, LARGE)
    if title == "stops":
        problem = Scattered(rng.uniform(-500, 500, (LARGE, 2)), sizes, 1200)
    else:
        problem = _make("bins.py:Bins", sizes, 150)
    result = solve(problem, seconds=SECONDS, seed=1)
    return result.history[0].value, result.value
