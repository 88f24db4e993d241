"""Flexible job shops, also generated ones with releases and set-ups, beside CP-SAT."""

from __future__ import annotations

import itertools
import math
import statistics
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from combinatorial import JobShop
from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from heuristics import solve

SECONDS = 10
BRANDIMARTE = tuple(f"mk{k:02}" for k in range(1, 11))
HARDER = ("dpp07", "dpp13", "seti5xyz", "v-la21")
SIZES = ((20, 10, 8), (50, 10, 15), (100, 10, 20), (200, 10, 30))  # jobs, steps, machines


class Order(NamedTuple):
    """Each operation is a list of (machine, time, set-up)."""

    jobs: list[Any]
    release: list[int]
    families: list[int] | None = None
    setup_matrix: list[list[int]] | None = None

    def problem(self) -> JobShop:
        return JobShop(**self._asdict())


def report() -> Report:
    known = best_known("fjsp")
    for title, names in (("mk01 to mk10", BRANDIMARTE), (", ".join(HARDER), HARDER)):
        yield from ("", f"| {SECONDS} s | {' | '.join(names)} |", "|---" * (len(names) + 1) + "|")
        shops, means = [JobShop.read(folder() / "fjsp" / f"{name}.txt") for name in names], []
        for row, run in (("stateshift", _ours), ("CP-SAT", lambda s: _cp_sat(_as_order(s)))):
            gaps = [run(shop) / known[name] - 1 for name, shop in zip(names, shops, strict=True)]
            means.append(statistics.mean(gaps))
            yield f"| {row} | {' | '.join(f'{gap:.2%}' for gap in gaps)} |"
        yield Comparison(f"{title}: gap after {SECONDS} s", GAP, means[0], "CP-SAT", means[1])

    yield from ("", "| Operations | Set-ups | Makespan | CP-SAT | Bound |", "|---" * 5 + "|")
    for size, by_family in itertools.product(SIZES, (False, True)):
        order = generated(*size, by_family, seed=100 + size[0])
        theirs, kind = _cp_sat(order), "by family too" if by_family else "own"
        found = "none" if math.isinf(theirs) else f"{theirs:g}"
        ours, bound = _ours(order.problem()), order.problem().bound()
        yield f"| {size[0] * size[1]:,} | {kind} | {ours:g} | {found} | {bound:g} |"


def generated(jobs: int, steps: int, machines: int, by_family: bool, seed: int) -> Order:
    """One to four machines an operation. Releases spread over a third of a machine's load."""
    rng, routes = np.random.default_rng(seed), []
    for usual in rng.integers(10, 100, (jobs, steps)):
        able = (rng.permutation(machines)[: rng.integers(1, 5)].tolist() for _ in usual)
        routes.append(
            [
                [(m, int(time * rng.uniform(0.8, 1.3)), int(rng.integers(1, 15))) for m in own]
                for time, own in zip(usual, able, strict=True)
            ]
        )
    order = Order(routes, rng.integers(20 * jobs * steps // machines, size=jobs).tolist())
    matrix = rng.integers(10, 40, (6, 6)) * (1 - np.eye(6, dtype=int))
    changeovers = {"families": rng.integers(6, size=jobs).tolist(), "setup_matrix": matrix.tolist()}
    return order._replace(**changeovers) if by_family else order


def _ours(shop: JobShop) -> float:
    return solve(shop, seconds=SECONDS, seed=1).value


def _as_order(shop: JobShop) -> Order:
    routes = [[op if isinstance(op, list) else [op] for op in route] for route in shop.jobs]
    return Order([[[(*way, 0) for way in op] for op in r] for r in routes], [0] * len(routes))


def _cp_sat(order: Order) -> float:
    """With 8 workers on all cores. Building the model is not timed. Infinite if it finds none."""
    model, on_machine = cp_model.CpModel(), dict[int, list[Any]]()
    operations = [operation for route in order.jobs for operation in route]
    horizon = max(order.release) + sum(max(t + s + 40 for _, t, s in op) for op in operations)
    span = model.new_int_var(0, horizon, "")
    for job, route in enumerate(order.jobs):
        ready: Any = order.release[job]
        for ways in route:
            start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
            times = cp_model.Domain.from_values([time for _, time, _ in ways])
            length = model.new_int_var_from_domain(times, "")
            model.new_interval_var(start, length, end, "")
            model.add(start >= ready)
            flags, ready = [model.new_bool_var("") for _ in ways], end
            model.add_exactly_one(flags)
            for flag, (machine, time, setup) in zip(flags, ways, strict=True):
                model.add(length == time).only_enforce_if(flag)
                model.add(start >= setup).only_enforce_if(flag)
                busy = model.new_optional_fixed_size_interval_var(
                    start - setup, setup + time, flag, ""
                )
                on_machine.setdefault(machine, []).append((job, flag, busy))
        model.add(span >= ready)
    for own in on_machine.values():
        model.add_no_overlap([busy for *_, busy in own])
        if order.families and order.setup_matrix:
            _add_changeovers(model, own, order.families, order.setup_matrix)
    model.minimize(span)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 8
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return float(solver.objective_value) if is_found else math.inf


def _add_changeovers(
    model: Any, own: list[Any], family: list[int], matrix: list[list[int]]
) -> None:
    """A circuit through the machine's operations."""
    arcs = [(0, 0, model.new_bool_var(""))]
    for a, (job, flag, busy) in enumerate(own, 1):
        arcs += [(0, a, model.new_bool_var("")), (a, 0, model.new_bool_var("")), (a, a, ~flag)]
        for b, (other, _, later) in enumerate(own, 1):
            if a != b:
                arcs.append((a, b, follows := model.new_bool_var("")))
                gap = matrix[family[job]][family[other]]
                model.add(later.start_expr() >= busy.end_expr() + gap).only_enforce_if(follows)
    model.add_circuit(arcs)
