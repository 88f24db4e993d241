"""`solve`, which wires an adapter, a searcher and the limits together."""

from __future__ import annotations

import contextlib
import secrets
from collections.abc import Iterator
from typing import Any

from heuristics.engine.searcher import Searcher
from heuristics.model.hooks import Hooks
from heuristics.model.limits import Limits
from heuristics.model.problem import Problem
from heuristics.model.spaces.base import as_solution
from heuristics.pareto.archive import Archive
from heuristics.results.result import Result
from heuristics.searchers.choice import choose_searcher
from heuristics.searchers.enumeration import Enumeration
from heuristics.searchers.scalarising import WeightedSums
from heuristics.solving.coordinator import Coordinator
from heuristics.solving.own_solver import SelfSolving, solve_itself
from heuristics.solving.progress import (
    Callback,
    Listener,
    Observer,
    announcing_compilation,
    progress_bar,
)
from heuristics.solving.workers.monitor import Clock, Monitor
from heuristics.support.arrays import Array, whole_number
from heuristics.support.errors import InputError

MOST_WORKERS = 1024
TINY = 32  # solutions: a space this small is always enumerated
SMALL = 5040  # and one this small if neither a searcher nor a limit is given


def solve(
    problem: Problem,
    searcher: str | Searcher | None = None,
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    start: Any = None,
    workers: int = 1,
    progress: bool = False,
    callback: Callback | None = None,
    archive: Archive | None = None,
    checked: bool = False,
) -> Result:
    """Search for the best solution of `problem`, and return it checked.

    Args:
        searcher: A name or a configured object. Left out, it is the best one for the problem.
        seconds: Time for the whole call, except compilation. 5 if there is no `evaluations`.
        evaluations: The most solutions and moves to price, over all workers.
        target: Stop at a feasible solution with this value or a better one.
        seed: With `evaluations`, the same seed gives the same result. Left out, one is drawn.
        start: The solution to start from, as an `x` of the space.
        workers: How many cores search at once.
        progress: Whether to show a bar on standard error.
        callback: Gets a `Progress` at each improvement, and at least ten times a second. If it
            returns something true, the search stops.
        archive: What to keep of a front, if there are several goals.
        checked: Whether compiled methods check every index, and integers for overflow. Slower.

    Ctrl-C stops the search too, and returns the best so far.
    """
    clock, hooks = Clock(), Hooks(problem)
    limits = Limits.of(seconds, evaluations, target)
    seed = secrets.randbits(31) if seed is None else whole_number("seed", seed, 0)
    workers = whole_number("workers", workers, 1, MOST_WORKERS)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    hooks.warn_of_misspellings()
    hooks.warn_of_dropped_rules()
    has_several = len(hooks.goals) > 1
    if has_several and target is not None:
        raise InputError(f"A target needs one goal, but {hooks.name} has {len(hooks.goals)}")
    if archive is not None and not (has_several and isinstance(archive, Archive)):
        raise InputError("archive must be an Archive, and the problem must have several goals")
    if isinstance(problem, SelfSolving):
        if searcher not in (None, problem._solver) or start is not None:
            raise InputError(
                f"{hooks.name} is solved by {problem._solver}: no searcher or start applies"
            )
        with _display(problem._solver, progress) as display:
            listeners = [listener for listener in (display, callback) if listener is not None]
            return solve_itself(hooks, Monitor(limits, workers), clock, seed, listeners)

    chosen, first = (
        choose_searcher(searcher, hooks),
        None if start is None else _start(hooks, start),
    )
    name, is_open = chosen.name, searcher is None and seconds is None and evaluations is None
    most = min(SMALL if is_open else TINY, (limits.evaluations or 2**62) - 1)
    if (solutions := hooks.space.list_all(most)) is not None:
        chosen, workers = Enumeration(solutions), 1
    elif has_several and not chosen.several_goals:
        chosen = WeightedSums(chosen)
    if has_several or chosen.several_goals:
        archive = archive or Archive()
    workers = min(workers, limits.evaluations or workers)

    monitor = Monitor(limits, workers)
    with _display(name, progress) as display, hooks.showing_faults():
        if callback is not None or display is not None:
            monitor.observe = Observer(hooks, monitor, clock, callback, display)
        coordinator = Coordinator(hooks, chosen, name, seed, archive, monitor, clock)
        return coordinator.run(
            first, solve, eager=callback is not None and not has_several, checked=bool(checked)
        )


@contextlib.contextmanager
def _display(title: str, progress: bool | Listener) -> Iterator[Callback | None]:
    if callable(progress):
        raise InputError("progress is true or false: give a function as callback")
    if isinstance(progress, Listener):
        yield progress.hear
    elif progress:
        with announcing_compilation(), progress_bar(title) as display:
            yield display
    else:
        yield None


def _start(hooks: Hooks, start: Any) -> Array:
    try:
        return as_solution(hooks.space, start)
    except InputError as error:
        raise InputError(f"start is not in the space: {error}") from None
