"""Problems that bring their own solver, such as a MILP, under `solve`'s limits and checks."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent import futures
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from heuristics.engine.walk import Stop
from heuristics.model.hooks import Hooks
from heuristics.model.problem import Problem
from heuristics.model.spaces import Move, Space
from heuristics.results.result import STATUS, Answer, Improvement, Result
from heuristics.solving.progress import Callback, Progress
from heuristics.solving.workers.monitor import Clock, Monitor
from heuristics.support.arrays import Array, tidy
from heuristics.support.errors import InputError
from heuristics.support.threads import aside

Outcome = TypeVar("Outcome")


class Finding(NamedTuple):
    """A solution that is no worse than those before it, and the best bound so far.

    A solver that has had it verified already, as that may be slow, gives its `value`.
    """

    solution: Any
    bound: float | None
    details: Mapping[str, Any]
    value: float | None = None


class _NoSpace(Space):
    def sample(self, rng: np.random.Generator) -> Array:
        raise InputError("This problem has its own solver, and no space to search or to check")

    def moves(self) -> Sequence[Move]:
        return ()


class SelfSolving(Problem):
    """It has no space: `_findings` yields solutions, and `_appraise` is their verifier."""

    space = _NoSpace()
    _solver: ClassVar[str]

    def _findings(self, allowance: Allowance) -> Iterator[Finding]:
        """The first must come at once. At a limit, the allowance ends this method."""
        raise NotImplementedError

    def _appraise(self, solution: Any) -> tuple[float, str | None]:
        """The value, and why the solution is not feasible, if it is not."""
        raise NotImplementedError

    def objective(self, x: Array) -> Any:
        return self.space.sample(np.random.default_rng(0))

    def verify(self, solution: Any) -> float:
        value, objection = self._appraise(solution)
        if objection is not None:
            raise InputError(objection)
        return value


class Allowance:
    """What is left of the limits. Asking for it when nothing is left ends the solver.

    `report` takes a finding from where none can be yielded, as in a solver's callback.
    """

    def __init__(
        self, monitor: Monitor, clock: Clock, seed: int, report: Callable[[Finding], None]
    ) -> None:
        self.report = report
        self._monitor, self._limits, self._clock = monitor, monitor.limits, clock
        self.rng, self.workers = np.random.default_rng(seed), len(monitor.evaluations)

    def seconds(self) -> float:
        left = (self._limits.seconds or math.inf) - self._clock.seconds()
        self._monitor.observe()
        if left <= 0 or self._monitor.reason is not None:
            self._monitor.stop("seconds")
            raise Stop
        return left

    def evaluations(self) -> int | None:
        if self._limits.evaluations is None:
            return None
        if (left := self._limits.evaluations - self._monitor.evaluations[0]) <= 0:
            self._monitor.stop("evaluations")
            raise Stop
        return left

    def spend(self, count: int) -> None:
        spent = self._monitor.evaluations[0] + count
        self._monitor.evaluations[0] = min(spent, self._limits.evaluations or spent)

    def end(self) -> None:
        """For a solver that has met one of the limits that it was given."""
        self.evaluations()
        self._monitor.stop("seconds")
        raise Stop

    def is_over(self) -> bool:
        self._monitor.observe()
        is_late = self._clock.seconds() >= (self._limits.seconds or math.inf)
        return is_late or self._monitor.reason is not None

    def wait_for(self, function: Callable[[], Outcome]) -> Outcome:
        """Call a short function in a thread, out of the reach of Ctrl-C. It runs to its end."""
        with aside(function, cancel=lambda: None) as future:
            while not futures.wait([future], 0.01).done:
                self._monitor.observe()
        return future.result()


def solve_itself(
    hooks: Hooks, monitor: Monitor, clock: Clock, seed: int, listeners: Sequence[Callback]
) -> Result:
    problem, sign, limits = hooks.problem, hooks.goals[0].sign, monitor.limits
    assert isinstance(problem, SelfSolving)
    history: list[Improvement] = []
    latest: Finding | None = None
    value, told_at = math.nan, -math.inf
    is_feasible = is_proved = is_enough = False

    def observe() -> None:
        nonlocal told_at
        if latest is not None and (seconds := clock.seconds()) > told_at + 0.1:
            told_at, spent = seconds, monitor.evaluations[0]
            fraction = limits.fraction(seconds, spent)
            now = Progress(np.empty(0), value, is_feasible, spent, seconds, fraction, is_feasible)
            if any([listener(now) for listener in listeners]):  # noqa: C419
                monitor.stop("callback")

    def report(finding: Finding) -> None:
        nonlocal latest, value, is_feasible, is_proved, is_enough, told_at
        if latest is None or finding.solution is not latest.solution:
            worth, objection = (
                problem._appraise(finding.solution)
                if finding.value is None
                else (finding.value, None)
            )
            value, is_feasible, told_at = tidy(worth), objection is None, -math.inf
        latest, bound = finding, finding.bound
        if is_feasible and (not history or sign * value < sign * history[-1].value):
            history.append(Improvement(monitor.evaluations[0], clock.seconds(), value))
        observe()
        is_proved = is_feasible and bound is not None and sign * value <= sign * bound
        is_met = is_feasible and limits.target is not None and sign * value <= sign * limits.target
        if is_enough := is_proved or is_met:
            monitor.stop("finished" if is_proved else "target")

    monitor.observe = observe
    findings = problem._findings(Allowance(monitor, clock, seed, report))
    with monitor.catching_interrupts(), contextlib.suppress(Stop, KeyboardInterrupt):
        for finding in findings:
            report(finding)
            if is_enough:
                break
    if latest is None:
        raise KeyboardInterrupt  # before there was anything
    return Result(
        status=STATUS[is_feasible, is_proved],
        feasible=is_feasible,
        violation=float(not is_feasible),
        bound=None if latest.bound is None else tidy(latest.bound),
        stopped_by="finished" if is_proved else monitor.reason or "finished",
        evaluations=monitor.evaluations[0],
        seconds=clock.seconds(),
        compile_seconds=clock.compile_seconds(),
        seed=seed,
        searcher=problem._solver,
        history=tuple(history),
        details=latest.details,
        _answer=Answer(np.empty(0), latest.solution, value, float(not is_feasible)),
        _hooks=hooks,
    )
