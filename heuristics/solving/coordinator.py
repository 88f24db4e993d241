"""The course of one search: try the adapter, run the workers, and judge what they found."""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.engine.pricing import Pricing
from heuristics.engine.searcher import Searcher
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hooks
from heuristics.pareto.archive import Archive
from heuristics.results.labels import decode, describe
from heuristics.results.result import STATUS, Answer, Improvement, Result
from heuristics.searchers.enumeration import Enumeration
from heuristics.solving.bounds import ask_bound
from heuristics.solving.front_verification import gather, seconds_per_point
from heuristics.solving.safe_calls import SafeCaller
from heuristics.solving.trial import Trial
from heuristics.solving.verification import plain_number, recompute
from heuristics.solving.workers.monitor import Best, Clock, Monitor
from heuristics.solving.workers.parallel import run_workers
from heuristics.solving.workers.worker import Task
from heuristics.support.arrays import Array
from heuristics.support.errors import AdapterError
from heuristics.support.stopwatch import loading

FEWEST_EVALUATIONS, FEWEST_SECONDS = 20_000, 0.2  # of a search for which deltas are derived
DERIVING_SHARE = 0.4  # of the time limit, after which that is given up
TRIAL_SHARE = 0.05  # of the time limit
BOUND_SHARE = 0.3
SECONDS_TO_DECODE = 1e-6  # and to verify, for each element of the answer
TOLERANCE = 1e-12  # by which a value may miss the target or the bound, relative to it


class Coordinator:
    def __init__(
        self,
        hooks: Hooks,
        searcher: Searcher,
        name: str,
        seed: int,
        archive: Archive | None,
        monitor: Monitor,
        clock: Clock,
    ) -> None:
        self.hooks, self.searcher, self.name, self.seed = hooks, searcher, name, seed
        self.monitor, self.limits, self.clock = monitor, monitor.limits, clock
        self.sign, self.archive = hooks.goals[0].sign, archive
        self.has_front = len(hooks.goals) > 1
        workers = len(monitor.evaluations)
        trial_seed, *self._seeds = np.random.SeedSequence(seed).spawn(workers + 1)
        # A built-in adapter's writable arrays are scratch, which another search may be using.
        self._bind: Callable[[Pricing | None], Binding] = lambda terms: Binding(
            hooks,
            np.random.default_rng(self._seeds[0]),
            archive=archive,
            private=hooks.is_trusted,
            terms=terms,
        )
        self.binding = self._bind(None)
        patience = min(max(TRIAL_SHARE * (self.limits.seconds or math.inf), 0.02), 0.5)
        self._safely = SafeCaller(patience)
        if hooks.is_trusted:
            self._trial = Trial(self.binding, Slot.run_compiled)
        else:  # how far a trial gets depends on the clock, so it must leave no trace in the cache
            self._trial = Trial(Binding(hooks, np.random.default_rng(trial_seed)), self._safely)
        self.bound: float | None = None

    def run(
        self, start: Array | None, solve: Callable[..., Result], *, eager: bool, checked: bool
    ) -> Result:
        try:
            return self._run(start, solve, eager, checked)
        finally:
            self.binding.close()
            self._trial.binding.close()

    def _run(
        self, start: Array | None, solve: Callable[..., Result], eager: bool, checked: bool
    ) -> Result:
        monitor = self.monitor
        for name, cause in list(self.binding.plain_only.items())[:1]:
            warnings.warn(f"{name} runs as plain Python, slowly: {cause}", stacklevel=4)
        if not self.hooks.is_trusted:
            deadline = self.clock.seconds() + self._safely.patience
            self._trial.glance(lambda: self.clock.seconds() < deadline)
        # What is enumerated is called optimal, so there no overflow may go unseen.
        checked = checked or self._has_overflowed() or isinstance(self.searcher, Enumeration)
        if not checked and (terms := self._derive()):
            self.binding.close()
            self.binding = self._bind(terms)
        self.binding.link(checked=checked)
        with monitor.catching_interrupts():
            if not self.has_front:
                self.bound = ask_bound(self.hooks, self._has_time_to_bound)
            run_workers(self.binding, self._tasks(start, solve, eager), monitor, self.clock)
            best, error = monitor.best(), monitor.error
            if error is None or isinstance(error, KeyboardInterrupt):
                if best is None:
                    raise KeyboardInterrupt  # before anything was evaluated
                try:
                    return self._conclude(best)
                except AdapterError as rejection:
                    error = rejection
        if isinstance(error, AdapterError) and best is not None:
            with contextlib.suppress(Exception):  # the adapter's first fault is the one to report
                error.result = self._as_recorded(best)
        raise error

    def _derive(self) -> Pricing | None:
        """The terms of a user's compiled methods, if the search is long enough to repay that."""
        binding, seconds = self.binding, self.limits.seconds or math.inf
        slots = (binding.slots.get(row) for row in (walk.OBJECTIVE, walk.VIOLATION))
        is_users = any(slot and slot.is_users for slot in slots) and not self.hooks.is_trusted
        if not is_users or not binding.is_compiled or self.hooks.space.continuous:
            return None
        if (self.limits.evaluations or math.inf) < FEWEST_EVALUATIONS or seconds < FEWEST_SECONDS:
            return None
        with loading():
            from heuristics.solving.deriving import trusted_terms

        return trusted_terms(
            self.hooks, lambda: self.clock.seconds() < DERIVING_SHARE * seconds
        ).terms

    def _has_overflowed(self) -> bool:
        """Whether the trial has met a wrong value. The user is told of each method once."""
        rows = [row for row, slot in self._trial.binding.slots.items() if slot.has_overflowed]
        for row in rows:
            self.binding.slots[row].has_overflowed = True
        return bool(rows)

    def _has_time_to_bound(self) -> bool:
        allowed = BOUND_SHARE * (self.limits.seconds or math.inf)
        return self.monitor.reason is None and self.clock.seconds() < allowed

    def _enough(self, value: float | None) -> float:
        """The highest cost that counts as reaching `value`."""
        if value is None or math.isinf(value):
            return -math.inf
        return self.sign * value + min(TOLERANCE * abs(value), 0.5)

    def _tasks(self, start: Array | None, solve: Callable[..., Result], eager: bool) -> list[Task]:
        enough = max(self._enough(self.limits.target), self._enough(self.bound))
        measures = (self.binding.slots.get(row) for row in (walk.OBJECTIVE, walk.VIOLATION))
        reserve = sum(self._safely.seconds.get(slot.name, 0.0) for slot in measures if slot)
        per_point = 0.0
        if self.has_front and self.archive and (seconds := self.limits.seconds):
            workers = len(self._seeds)
            per_point = workers * seconds_per_point(
                self.binding, self.archive, workers, seconds, reserve
            )
        reserve += SECONDS_TO_DECODE * len(self.binding.scratch)
        reserve += getattr(self.hooks.problem, "_seconds_to_check", 0.0)
        return [
            Task(
                index=index,
                searcher=self.searcher,
                limits=self.limits.share(index, len(self._seeds)),
                seed=seed,
                start=start,
                enough=enough,
                reserve=reserve,
                eager=eager,
                checked=self.binding.is_checked,
                archive=self.archive,
                reserve_per_point=per_point,
                solve=solve,
            )
            for index, seed in enumerate(self._seeds)
        ]

    def _conclude(self, best: Best) -> Result:
        reason = self.monitor.reason
        self.monitor.observe()
        if reason is None:
            spent = sum(self.monitor.evaluations) == self.limits.evaluations
            reason = "evaluations" if spent else "finished"
        elif reason == "target" and best.cost > self._enough(self.limits.target):
            reason = "finished"  # it was the bound that was met
        is_complete = isinstance(self.searcher, Enumeration) and self.searcher.is_complete
        reason = "finished" if is_complete else reason
        if self.has_front:
            return self._with_front(best, reason, is_complete, is_checked=True)
        costs = [abs(row[2]) for rows in self.monitor.histories for row in rows[:1]]
        for row, slot in self._trial.binding.slots.items():
            slot.has_overflowed |= self.binding.slots.get(row, slot).has_overflowed
        answer, is_sound = recompute(
            self._trial, best, max(filter(math.isfinite, costs), default=0.0)
        )
        self._take_proved_bound(answer)
        details = self._trial.binding.constraints.latest()
        details |= describe(self.hooks, "details", answer.x, default={})
        return self._with_answer(answer, reason, is_complete and is_sound, is_sound, details)

    def _take_proved_bound(self, answer: Answer) -> None:
        """That of a derived linear model, unless anything speaks against the derivation."""
        proved, known = (
            self.binding.bound,
            -math.inf if self.bound is None else self.sign * self.bound,
        )
        is_beaten = answer.violation == 0 and self.sign * answer.value < proved - 1e-9 * abs(proved)
        if proved > known and not (is_beaten or self.binding.walk.was_misled):
            self.bound = self.sign * proved

    def _as_recorded(self, best: Best) -> Result:
        """The best with the values that the search had, for when the adapter fails."""
        if self.has_front:
            return self._with_front(best, "interrupt", False, is_checked=False)
        x = self.hooks.space._normalized(best.x)
        try:
            solution = decode(self.hooks, x)
        except AdapterError:
            solution = self.hooks.space._plain(x)
        answer = Answer(
            x, solution, plain_number(self.sign * best.cost, self.hooks), best.violation
        )
        return self._with_answer(answer, "interrupt", False, False, {})

    def _with_front(self, best: Best, reason: str, is_complete: bool, is_checked: bool) -> Result:
        assert self.archive is not None
        harvests = [harvest for _, harvest in sorted(self.monitor.harvests.items())]
        front, violation, is_sound = gather(self.binding, self.archive, harvests, best, is_checked)
        is_whole = violation > 0 or len(front) >= max(sum(h.size for h in harvests), 1)
        is_proved = is_complete and is_sound and is_whole and (bool(harvests) or violation > 0)
        status = STATUS[bool(harvests), is_proved]
        return self._result(status, violation, reason, _front=front, bound=None, history=())

    def _with_answer(
        self,
        answer: Answer,
        reason: str,
        is_complete: bool,
        is_sound: bool,
        details: dict[str, object],
    ) -> Result:
        """`is_sound` means that the search had the answer's own values. No proof holds without."""
        is_worthless = answer.violation == 0 and self.sign * answer.value == math.inf
        feasible = answer.violation == 0 and not is_worthless
        bound = answer.value if is_complete and feasible else self.bound
        if is_worthless:
            is_proved = False
        elif not feasible:
            is_proved = is_complete or (bound is not None and self.sign * bound == math.inf)
        elif bound is not None and self.sign * (bound - answer.value) > 1e-9 * abs(answer.value):
            raise AdapterError(
                f"{self.hooks.name}.bound is {bound:.15g}, but a solution has {answer.value:.15g}",
                answer.x,
            )
        else:
            is_proved = is_complete or self.sign * answer.value <= self._enough(bound)
        history = [
            Improvement(evaluations, seconds, plain_number(self.sign * cost, self.hooks))
            for evaluations, seconds, cost in self.monitor.history()
            if not is_worthless
        ]
        if history and feasible:
            history[-1] = history[-1]._replace(value=answer.value)
        return self._result(
            STATUS[feasible, is_proved and is_sound],
            answer.violation,
            reason,
            bound=None if bound is None else plain_number(bound, self.hooks),
            history=tuple(history),
            details=details,
            _answer=answer,
        )

    def _result(self, status: str, violation: float, reason: str, **rest: Any) -> Result:
        return Result(
            status=status,
            feasible=status in ("optimal", "feasible"),
            violation=violation,
            stopped_by=reason,
            evaluations=sum(self.monitor.evaluations),
            seconds=self.clock.seconds(),
            compile_seconds=self.clock.compile_seconds(),
            seed=self.seed,
            searcher=self.name,
            _hooks=self.hooks,
            **rest,
        )
