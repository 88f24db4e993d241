"""The time to the optimum of seven constrained problems, beside two differential evolutions."""

from __future__ import annotations

import functools
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from combinatorial import G01, G06, G09, Crescent, PressureVessel, Spring, WeldedBeam
from experiments.benchmarks.comparison import SECONDS, Comparison, Report
from heuristics import solve

PROBLEMS: list[tuple[Any, float]] = [
    (Crescent(), 13.59084169),
    (G06(), -6961.813876),
    (G09(), 680.6300574),
    (G01(), -15),
    (WeldedBeam(), 1.724852309),
    (Spring(), 0.01266523279),
    (PressureVessel(), 6059.714335),
]
SEEDS = range(1, 10)
PATIENCE = 5.0  # seconds, which a run that fails counts as


class _Over(Exception):
    """Ends a peer's run at the very evaluation that reaches the target."""


def target_of(best: float) -> float:
    return best + 1e-5 * abs(best)


def report() -> Report:
    yield f"Median time to a relative 1e-5 over {len(SEEDS)} seeds, with the runs that reach it"
    rows = []
    for problem, best in PROBLEMS:
        runs: list[Any] = [_ours, *(functools.partial(_peer, one) for one in (_scipy, _pymoo))]
        times = [[run(problem, target_of(best), seed) for seed in SEEDS] for run in runs]
        medians = list(map(statistics.median, times))
        cells = [
            f"{name} {1000 * median:.1f} ms ({sum(t < PATIENCE for t in own)})"
            for name, median, own in zip(("ours", "scipy", "pymoo"), medians, times, strict=True)
        ]
        ratios = " and ".join(f"{median / medians[0]:.0f}" for median in medians[1:])
        yield f"  {type(problem).__name__}: {', '.join(cells)}; {ratios} times sooner"
        rows.append(medians)
    ours, *theirs = map(statistics.geometric_mean, zip(*rows, strict=True))
    works = f"{len(PROBLEMS)} constrained problems: time to the optimum", "The same"
    for work, peer, seconds in zip(works, ("scipy DE", "pymoo DE"), theirs, strict=True):
        yield Comparison(work, SECONDS, ours, peer, seconds)


def _ours(problem: Any, target: float, seed: int) -> float:
    result = solve(problem, seconds=PATIENCE, target=target, seed=seed)
    return result.seconds if result.stopped_by == "target" else PATIENCE


@functools.cache
def _jitted(problem: Any) -> tuple[Any, Any]:
    """The same two methods, compiled for the peers."""
    import numba

    pair = [numba.njit(getattr(type(problem), name)) for name in ("objective", "inequalities")]
    for function in pair:
        function(None, np.array(problem.space.high))
    return functools.partial(pair[0], None), functools.partial(pair[1], None)


def _peer(search: Callable[..., None], problem: Any, target: float, seed: int) -> float:
    """With its default settings, and started anew whenever it stops short."""
    import pymoo.algorithms.soo.nonconvex.de  # noqa: F401
    import scipy.optimize  # noqa: F401

    objective, inequalities = _jitted(problem)
    began = time.perf_counter()

    def watched(x: Any) -> float:
        value = objective(x)
        if (value <= target and max(inequalities(x)) <= 0) or time.perf_counter() > deadline:
            raise _Over
        return value

    deadline, rng = began + PATIENCE, np.random.default_rng(seed)
    try:
        while time.perf_counter() < deadline:
            search(problem.space, watched, inequalities, int(rng.integers(2**31)))
    except _Over:
        pass
    return min(time.perf_counter() - began, PATIENCE)


def _scipy(space: Any, objective: Any, inequalities: Any, seed: int) -> None:
    from scipy.optimize import NonlinearConstraint, differential_evolution

    differential_evolution(
        objective,
        list(zip(space.low, space.high, strict=True)),
        constraints=NonlinearConstraint(inequalities, -np.inf, 0),
        integrality=space.integers,
        tol=1e-7,  # its own 0.01 would stop it short every time
        polish=False,
        seed=seed,
    )


def _pymoo(space: Any, objective: Any, inequalities: Any, seed: int) -> None:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    def evaluate(_: Any, vectors: Any, out: dict[str, Any], *__: Any, **___: Any) -> None:
        rows = np.where(space.integers, np.rint(vectors), vectors)
        out["F"] = np.array([objective(x) for x in rows])
        out["G"] = np.array([inequalities(x) for x in rows])

    count = len(inequalities(np.array(space.high)))
    problem = type("Peer", (Problem,), {"_evaluate": evaluate})
    minimize(
        problem(n_var=space.n, n_ieq_constr=count, xl=space.low, xu=space.high), DE(), seed=seed
    )
