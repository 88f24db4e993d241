"""The default on plain adapters, beside CP-SAT, HiGHS and PyVRP on models written for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from experiments.benchmarks.comparison import GAP, Comparison, Report
from experiments.benchmarks.instances import best_known, folder
from experiments.benchmarks.plain_adapters import (
    Agents,
    Colours,
    Cover,
    Cut,
    Knapsack,
    Layout,
    Vans,
)
from heuristics import Problem, solve
from heuristics.support import highs

SECONDS = 10
CASES: list[tuple[str, str, Callable[[Path], Problem]]] = [
    ("Set cover", "setcover/scpd1.txt", Cover.read),
    ("Max-cut", "maxcut/G55.txt", Cut.read),
    ("Fewest colours", "colouring/DSJC250.5.col", Colours.read),
    ("Knapsack, 30 limits", "mknap/mknapcb9.txt", Knapsack),
    ("Generalised assignment", "gap/d10200.txt", Agents),
    ("Quadratic assignment", "qaplib/tai100a.dat", Layout.read),
    ("Routing", "cvrp/X-n200-k36.vrp", Vans),
    ("Routing", "cvrp/X-n502-k39.vrp", Vans),
]


def report() -> Report:
    yield "| Problem | Ours | CP-SAT | HiGHS | PyVRP |"
    yield "|---|---|---|---|---|"
    for title, name, read in CASES:
        problem = read(path := folder() / name)
        best = best_known(path.parent.name.removesuffix("lib"))[path.stem]
        result = solve(problem, seconds=SECONDS, seed=1)
        values: dict[str, float | None] = {"Ours": result.value if result.feasible else math.inf}
        values |= {peer: run(problem) for peer, run in _PEERS.items()}
        gaps = {who: abs(v - best) / best for who, v in values.items() if v is not None}
        cells = [
            f"{gaps[who]:.2%}".replace("inf%", "none") if who in gaps else "" for who in values
        ]
        yield f"| {title}, {path.stem} | {' | '.join(cells)} |"
        if peer := min(gaps.keys() - {"Ours"}, key=lambda who: (gaps[who], who), default=None):
            work = f"{title}, {path.stem}: gap after {SECONDS} s"
            yield Comparison(work, GAP, gaps["Ours"], peer, gaps[peer])


def _linear(problem: Any) -> tuple[highs.Model, int] | None:
    """And the sign that turns its cost into the objective."""
    if isinstance(problem, Cover):
        return highs.Model(
            sparse.csr_array(problem.matrix), 1, math.inf, problem.prices, 0, 1, True
        ), 1
    if isinstance(problem, Knapsack):
        return highs.Model(
            sparse.csr_array(problem.uses), 0, problem.room, -problem.gains, 0, 1, True
        ), -1
    if not isinstance(problem, Agents):
        return None
    agents, jobs = problem.uses.shape
    rows = (
        sparse.block_diag(problem.uses[:, None]),
        sparse.hstack([sparse.eye_array(jobs)] * agents),
    )
    low, high = np.r_[np.zeros(agents), np.ones(jobs)], np.r_[problem.room, np.ones(jobs)]
    return highs.Model(
        sparse.vstack(rows).tocsr(), low, high, problem.prices.ravel(), 0, 1, True
    ), 1


def _highs(problem: Any) -> float | None:
    linear = _linear(problem)
    return linear and linear[1] * highs.solve(linear[0], seconds=SECONDS).cost


def _cp_sat(problem: Any) -> float | None:
    from ortools.sat.python import cp_model

    model, sign = cp_model.CpModel(), 1
    if linear := _linear(problem):
        (matrix, low, high, costs, *_), sign = linear
        x = np.array([model.new_bool_var("") for _ in range(matrix.shape[1])])
        bounds = (np.broadcast_to(np.minimum(own, 1e9), matrix.shape[0]) for own in (low, high))
        for k, (least, most) in enumerate(zip(*bounds, strict=True)):
            row = matrix[[k]].tocoo()
            model.add_linear_constraint(row.data.astype(int) @ x[row.col], int(least), int(most))
        model.minimize(np.asarray(costs) @ x)
    elif isinstance(problem, Cut):
        x, sign = np.array([model.new_bool_var("") for _ in range(problem.edges.max() + 1)]), -1
        is_cut = np.array([model.new_bool_var("") for _ in problem.edges])
        for (u, v, _), own in zip(problem.edges, is_cut, strict=True):
            model.add_bool_xor([x[u], x[v], ~own])
        model.minimize(-problem.edges[:, 2] @ is_cut)
    elif isinstance(problem, Colours):
        greedy = nx.greedy_color(nx.Graph(problem.edges.tolist()), "DSATUR")
        colours = {node: model.new_int_var(0, max(greedy.values()), "") for node in greedy}
        for node, colour in greedy.items():
            model.add_hint(colours[node], colour)
        for u, v in problem.edges.tolist():
            model.add(colours[u] != colours[v])
        model.add_max_equality(top := model.new_int_var(0, problem.most, ""), colours.values())
        model.minimize(top + 1)
    else:
        return None
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 2
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return sign * solver.objective_value if is_found else math.inf


def _pyvrp(problem: Any) -> float | None:
    if not isinstance(problem, Vans):
        return None
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(problem.path, round_func="round")
    return pyvrp.solve(data, MaxRuntime(SECONDS), seed=1, display=False).cost()


_PEERS = {"CP-SAT": _cp_sat, "HiGHS": _highs, "PyVRP": _pyvrp}
