"""Tours with time windows: public and generated instances, beside CP-SAT and PyVRP."""

from __future__ import annotations

import math
from statistics import mean

import numpy as np
import pyvrp
from ortools.sat.python import cp_model
from pyvrp.stop import MaxRuntime

from combinatorial import TSPTW
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.runs import SEEDS, until
from heuristics import InputError, solve
from heuristics.support.arrays import Array

SECONDS = 10
ROUNDING = 0.005  # of the published values
MOST_LEGS = 50_000  # stops times width, for CP-SAT, whose model grows with that
GENERATED = [(100, 60), (400, 100), (1000, 10), (1000, 100)]


def report() -> Report:
    yield "| Instance | Best known | Runs that reach it | Slowest | CP-SAT | PyVRP |"
    yield "|---|---|---|---|---|---|"
    peers = {"CP-SAT": _cp_sat, "PyVRP": _pyvrp}
    gaps: dict[str, list[tuple[float, float]]] = {peer: [] for peer in peers}
    for name, best in best_known("tsptw").items():
        problem = TSPTW.read(next((folder() / "tsptw").glob(f"{name}.t*")))
        runs = [until(best + ROUNDING, problem, SECONDS, seed) for seed in SEEDS]
        values = [round(run.value, 2) if run.feasible else math.inf for run in runs]
        hits = f"{sum(value <= best for value in values)} of {len(runs)}"
        cells = [name, _cell(best), hits, f"{max(run.seconds for run in runs):.2f} s"]
        for peer, search in peers.items():
            cells.append(_cell(theirs := round(_length(problem, search(problem)), 2)))
            if theirs < math.inf:
                gaps[peer].append((max(mean(values) / best - 1, 0), max(theirs / best - 1, 0)))
        yield f"| {' | '.join(cells)} |"
    for peer, pairs in gaps.items():
        if pairs:
            ours, theirs = map(mean, zip(*pairs, strict=True))
            work = f"Time windows, {len(pairs)} where the peer has a tour: gap after {SECONDS} s"
            yield Comparison(work, GAP, ours, peer, theirs)

    yield ""
    yield "| Stops | A window, in legs | Ours | CP-SAT | PyVRP |"
    yield "|---|---|---|---|---|"
    for n, width in GENERATED:
        problem = generated(n, width, seed=1)
        result = solve(problem, seconds=SECONDS, seed=1)
        ours = _cell(result.value if result.feasible else math.inf)
        exact = _cell(_length(problem, _cp_sat(problem))) if n * width <= MOST_LEGS else ""
        heuristic = _cell(_length(problem, _pyvrp(problem)))
        yield f"| {n:,} | {width:,} | {ours} | {exact} | {heuristic} |"


def generated(n: int, width: float, seed: int) -> TSPTW:
    """Windows of about `width` legs, around a walk that goes to one of the 3 nearest stops left."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (n, 2))
    distances = np.ceil(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)
    arrivals, left, here = np.zeros(n, int), list(range(1, n)), 0
    while left:
        stop = left.pop(rng.choice(np.argsort(distances[here, left], kind="stable")[:3]))
        arrivals[stop], here = arrivals[here] + distances[here, stop], stop
    end = arrivals[here] + distances[here, 0]
    before, after = rng.integers(0, width * end / n, (2, n))
    ready, due = np.maximum(arrivals - before, 0), arrivals + after
    due[0] += end
    return TSPTW(distances, ready, due)


def _cell(length: float) -> str:
    return f"{length:,.2f}".removesuffix(".00") if length < math.inf else "no tour"


def _length(problem: TSPTW, tour: list[int]) -> float:
    """By our verifier; infinite if the tour is late, or there is none."""
    try:
        return problem.verify([problem.labels[stop] for stop in tour]) if tour else math.inf
    except InputError:
        return math.inf


def _whole(problem: TSPTW) -> tuple[Array, ...]:
    """The times, and the windows. In all these instances a leg's time is its length."""
    scale = 1 if (problem.times % 1 == 0).all() else 10_000
    arrays = problem.times, problem.ready, problem.due
    return tuple(np.rint(scale * array).astype(int) for array in arrays)


def _cp_sat(problem: TSPTW) -> list[int]:
    """A circuit on the legs that can be on time and skip no window. Making it is not timed."""
    times, ready, due = _whole(problem)
    model, stops = cp_model.CpModel(), range(len(due))
    starts = [model.new_int_var(ready[stop], due[stop], "") for stop in stops]
    precedes = (due[:, None] < ready).astype(float)
    is_usable = (ready[:, None] + times <= due) & (precedes @ precedes == 0)
    np.fill_diagonal(is_usable, False)
    legs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(is_usable).tolist()}
    for (a, b), is_used in legs.items():
        leaves = starts[a] if a else ready[0]  # the depot's variable is the return
        model.add(starts[b] >= leaves + times[a, b]).only_enforce_if(is_used)
    model.add_circuit([(a, b, is_used) for (a, b), is_used in legs.items()])
    model.minimize(cp_model.LinearExpr.weighted_sum(list(legs.values()), times[is_usable].tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    following, tour = dict(leg for leg, is_used in legs.items() if solver.value(is_used)), [0]
    while following[tour[-1]]:
        tour.append(following[tour[-1]])
    return tour


def _pyvrp(problem: TSPTW) -> list[int]:
    times, ready, due = _whole(problem)
    windows = [{"tw_early": a, "tw_late": b} for a, b in np.column_stack([ready, due]).tolist()]
    model = pyvrp.Model()
    model.add_depot(model.add_location(0, 0), **windows[0])
    model.add_vehicle_type(1, **windows[0])
    for window in windows[1:]:
        model.add_client(model.add_location(0, 0), **window)
    data = model.data().replace(distance_matrices=[times], duration_matrices=[times])
    (route,) = pyvrp.solve(data, MaxRuntime(SECONDS), seed=1, display=False).best.routes()
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())]
