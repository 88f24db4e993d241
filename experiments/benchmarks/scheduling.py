"""The scheduling adapters on their standard instances, and the shops beside CP-SAT."""

from __future__ import annotations

import itertools
import statistics
from typing import Any

from ortools.sat.python import cp_model

from combinatorial import BatchPlant, FlowShop, JobShop, Tardiness
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from heuristics import solve

JOB_SHOPS = ("ft10", "la21", "la40", "abz7", "ta01", "ta21", "ta41")


def report() -> Report:
    known, results = best_known("wt"), []
    for k in range(1, 126):
        problem, best = (
            Tardiness.read(folder() / "wt" / "wt100.txt", instance=k),
            known[f"wt100_{k}"],
        )
        results.append((solve(problem, seconds=1, seed=1, target=best), best))
    hits, slowest = sum(r.value <= best for r, best in results), max(r.seconds for r, _ in results)
    gap = statistics.median(result.gap or 0 for result, _ in results)
    yield f"wt100: {hits} of 125 at the best known within {slowest:.2f} s; median gap {gap:.1%}"
    for example in ("1-rounded", "1", "2"):
        result = solve(BatchPlant.read(example=example), seconds=10)
        yield f"Batch plant {example}: {result.value:.4f} at {result.history[-1].seconds:.2f} s"

    known = best_known("jobshop")
    shops = {name: JobShop.read(folder() / "jobshop" / name) for name in JOB_SHOPS}
    yield from ("", f"| Job shop, 10 s | {' | '.join(shops)} |", "|---" * (len(shops) + 1) + "|")
    means = []
    for title, run in (("stateshift", _ours), ("CP-SAT, 8 workers on 2 cores", _cp_sat)):
        gaps = [run(shop) / known[name] - 1 for name, shop in shops.items()]
        means.append(statistics.mean(gaps))
        yield f"| {title} | {' | '.join(f'{gap:.2%}' for gap in gaps)} |"
    yield Comparison(f"{len(shops)} job shops: gap after 10 s", GAP, means[0], "CP-SAT", means[1])

    yield from ("", "| Flow shop | Limit | Mean gap | Widest |", "|---|---|---|---|")
    known = best_known("flowshop")
    line = FlowShop.read(folder() / "flowshop" / "ta021")
    jobs = [list(enumerate(times)) for times in line.processing.tolist()]
    ours, theirs = (span / known["ta021"] - 1 for span in (_ours(line), _makespan(jobs, True)))
    yield Comparison("Flow shop ta021: gap after 10 s", GAP, ours, "CP-SAT", theirs)
    for first, seconds in ((51, 10), (111, 30)):
        names = [f"ta{k:03}" for k in range(first, first + 10)]
        lines = (FlowShop.read(folder() / "flowshop" / name) for name in names)
        values = [solve(line, seconds=seconds, seed=1).value for line in lines]
        gaps = [value / known[name] - 1 for name, value in zip(names, values, strict=True)]
        mean = statistics.mean(gaps)
        yield f"| {names[0]} to {names[-1]} | {seconds} s | {mean:.2%} | {max(gaps):.2%} |"


def _ours(shop: JobShop | FlowShop) -> float:
    return solve(shop, seconds=10, seed=1).value


def _cp_sat(shop: JobShop) -> float:
    return _makespan(shop.jobs, False)


def _makespan(jobs: Any, has_one_order: bool) -> float:
    """By CP-SAT. A job is its operations' machines and times."""
    model, horizon = cp_model.CpModel(), int(sum(time for route in jobs for _, time in route))
    span, on_machine = model.new_int_var(0, horizon, ""), {}  # type: ignore[var-annotated]
    for route in jobs:
        starts = [model.new_int_var(0, horizon, "") for _ in route]
        for (start, after), (machine, time) in zip(
            itertools.pairwise([*starts, span]), route, strict=True
        ):
            model.add(start + time <= after)
            interval = model.new_fixed_size_interval_var(start, time, "")
            on_machine.setdefault(machine, []).append(interval)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    for pair in itertools.combinations(range(len(jobs) * has_one_order), 2):
        is_first = model.new_bool_var("")
        for intervals in on_machine.values():
            one, other = (intervals[job] for job in pair)
            model.add(one.end_expr() <= other.start_expr()).only_enforce_if(is_first)
            model.add(other.end_expr() <= one.start_expr()).only_enforce_if(~is_first)
    model.minimize(span)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = 10, 8
    solver.solve(model)
    return float(solver.objective_value)
