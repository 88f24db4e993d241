"""Linear models, with or without whole variables, solved by HiGHS. Costs are minimised."""

from __future__ import annotations

import contextlib
import functools
import math
import queue
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.foreign_output import following_stdout
from heuristics.support.stopwatch import loading
from heuristics.support.threads import aside

Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "infeasible or unbounded",
    "seconds",
    "nodes",
    "stopped",
    "failed",
]

TICK = 0.01  # seconds between calls of `should_stop`
LARGEST_COUNT = 2**31 - 1
_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
    "kTimeLimit": "seconds",
    "kSolutionLimit": "nodes",
    "kInterrupt": "stopped",
}


class Model(NamedTuple):
    """The least `costs @ x` with `row_low <= matrix @ x <= row_high` and `low <= x <= high`.

    The matrix is one of scipy's sparse ones. Each other field is an array, or one value for all.
    """

    matrix: Any
    row_low: ArrayLike
    row_high: ArrayLike
    costs: ArrayLike
    low: ArrayLike = 0.0
    high: ArrayLike = math.inf
    is_whole: ArrayLike = False


class Incumbent(NamedTuple):
    """A solution that is better than those before it. Whole variables may be off by a millionth."""

    x: Array
    cost: float
    bound: float
    nodes: int


class Outcome(NamedTuple):
    """Without a solution, `x` is None and `cost` infinite. No solution costs less than `bound`."""

    status: Status
    x: Array | None
    cost: float
    bound: float
    nodes: int
    reduced: Array | None = None  # the reduced costs, if no variable is whole


def solve(
    model: Model,
    *,
    seconds: float = math.inf,
    nodes: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    start: ArrayLike | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    on_incumbent: Callable[[Incumbent], object] = lambda _: None,
    on_bound: Callable[[float], object] = lambda _: None,
) -> Outcome:
    """Solve silently on one core, to a relative `gap`. A `start` that is not feasible is no fault.

    The three functions are called in the caller's thread, and what they raise ends the solver.
    HiGHS waits during `on_incumbent`, so a stop that an incumbent causes repeats, as a limit on
    nodes does. It heeds `seconds` throughout, but with whole variables it heeds `should_stop` only
    between its linear programs and heuristics.
    """
    solver = _loaded(model, start)
    options = {
        "threads": 1,
        "random_seed": seed % LARGEST_COUNT,
        "time_limit": max(float(seconds), 0.0),
        "mip_max_nodes": LARGEST_COUNT if nodes is None else min(int(nodes), LARGEST_COUNT),
        "mip_rel_gap": float(gap),
        "mip_abs_gap": 0.0,
    }
    for name, value in options.items():
        _require(solver.setOptionValue(name, value), f"{value} for {name}")
    run = _Run(solver, is_mixed=bool(np.any(model.is_whole)), must_stop=should_stop())
    bound = -math.inf
    with following_stdout(), aside(run.to_end, run.abandon) as future:
        future.add_done_callback(lambda _: run.news.put(None))
        while not (future.done() and run.news.empty()):
            incumbent = None
            with contextlib.suppress(queue.Empty):
                incumbent = run.news.get(timeout=TICK)
            if incumbent is not None:
                on_incumbent(incumbent)
            if run.bound > bound:
                on_bound(bound := run.bound)
            run.must_stop = run.must_stop or should_stop()
            if incumbent is not None:
                run.replies.put(None)
    outcome = future.result()
    if outcome.x is not None and outcome.cost < run.cost - 1e-9 * abs(outcome.cost):
        on_incumbent(Incumbent(outcome.x, outcome.cost, outcome.bound, outcome.nodes))
    if outcome.bound > bound:
        on_bound(outcome.bound)
    return outcome


class _Run:
    """The solver's side. HiGHS fixes its count of cores for each thread, so it gets a new one."""

    def __init__(self, solver: Any, *, is_mixed: bool, must_stop: bool) -> None:
        self._solver, self._is_mixed, self._is_abandoned = solver, is_mixed, False
        self.must_stop, self.cost, self.bound = must_stop, math.inf, -math.inf
        self.news: queue.SimpleQueue[Incumbent | None] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[None] = queue.SimpleQueue()

    def to_end(self) -> Outcome:
        solver = self._solver
        if self._is_mixed:
            solver.cbMipImprovingSolution.subscribe(self._improve)
            solver.cbMipInterrupt.subscribe(self._poll)
        else:
            solver.cbSimplexInterrupt.subscribe(self._poll)
            solver.cbIpmInterrupt.subscribe(self._poll)
        try:
            solver.run()
            return self._outcome()
        finally:
            solver.clearCallbacks()
            solver.resetGlobalScheduler(False)  # or the thread's end can hang on Windows
            solver.clear()

    def abandon(self) -> None:
        self.must_stop = self._is_abandoned = True
        self.replies.put(None)

    def _poll(self, event: Any) -> None:
        if self._is_mixed:
            self.bound = event.data_out.mip_dual_bound
        event.interrupt(self.must_stop)

    def _improve(self, event: Any) -> None:
        found = event.data_out
        if not self._is_abandoned and found.objective_function_value < self.cost:
            self.cost, nodes = found.objective_function_value, max(found.mip_node_count, 0)
            bound = min(found.mip_dual_bound, self.cost)
            self.news.put(Incumbent(np.array(found.mip_solution), self.cost, bound, nodes))
            self.replies.get()

    def _outcome(self) -> Outcome:
        solver, highspy = self._solver, _highspy()
        status, info = _STATUS.get(solver.getModelStatus().name, "failed"), solver.getInfo()
        x, cost, bound = None, math.inf, -math.inf
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            x, cost = np.array(solver.getSolution().col_value), info.objective_function_value
        if status == "infeasible":
            bound = math.inf
        elif not self._is_mixed:
            bound = cost if status == "optimal" else bound
        elif status in ("optimal", "seconds", "nodes", "stopped") and info.mip_node_count >= 0:
            bound = min(info.mip_dual_bound, cost)
        reduced = None if self._is_mixed or x is None else np.array(solver.getSolution().col_dual)
        return Outcome(status, x, cost, bound, max(info.mip_node_count, 0), reduced)


@functools.cache
def _highspy() -> Any:
    with loading():
        import highspy

    return highspy


def _loaded(model: Model, start: ArrayLike | None) -> Any:
    highspy, matrix = _highspy(), model.matrix.tocsr().astype(float)
    matrix.sum_duplicates()
    rows, columns = matrix.shape
    costs = _spread(model.costs, columns)
    if not (columns and np.isfinite(costs).all() and np.isfinite(matrix.data).all()):
        raise InputError("A linear model needs a variable, and finite costs and factors")
    solver = highspy.Highs()
    solver.silent()  # but for a few `printf`s, which heed no option
    status = solver.passModel(
        *(columns, rows, matrix.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(costs, _spread(model.low, columns), _spread(model.high, columns)),
        *(_spread(model.row_low, rows), _spread(model.row_high, rows)),
        *(matrix.indptr, matrix.indices, matrix.data),
        (_spread(model.is_whole, columns) != 0).astype(np.int32),
    )
    _require(status, "this model: a number is too large")
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = _spread(start, columns)
        _require(solver.setSolution(solution), "this start")
    return solver


def _spread(given: ArrayLike, count: int) -> Array:
    values = np.asarray(given, float)
    if values.shape not in ((), (count,)) or np.isnan(values).any():
        raise InputError(f"A linear model needs one number or {count} here, and none that is NaN")
    return np.full(count, values)


def _require(status: Any, what: str) -> None:
    if status.name == "kError":
        raise InputError(f"HiGHS does not take {what}")
