"""Runs the workers of one search: the first in the calling thread, the others beside it."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Sequence

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.crew import Crew, Meeting
from heuristics.engine.supervisor import Clock, Supervisor
from heuristics.engine.worker import Task, Worker
from heuristics.searchers.base import CompiledSearcher


def run_team(binding: Binding, tasks: Sequence[Task], supervisor: Supervisor, clock: Clock) -> None:
    """Compiled code needs no GIL, so its workers are threads. Plain Python gets processes."""
    first, *others = tasks
    with contextlib.ExitStack() as stack:
        threads, searchers = [], (first.searcher, *first.searcher._parts)
        has_threads = binding.is_compiled and all(
            isinstance(s, CompiledSearcher) for s in searchers
        )
        # The stages of several goals end at other moments in each worker, so those cannot meet.
        meeting = Meeting(len(tasks)) if has_threads and first.archive is None else None
        binding.crew = Crew(meeting)
        for task in others:
            if has_threads:
                crew = Crew(meeting, task.index)
                threads.append(_thread(binding, task, crew, supervisor, clock))
            else:
                from heuristics.engine.processes import child

                threads.append(stack.enter_context(child(binding.hooks, task, supervisor, clock)))
        stack.enter_context(supervisor.ticking())
        try:
            for thread in threads:
                thread.start()
            Worker(binding, first, supervisor).run(clock, observes=True)
            _wait(threads, supervisor, clock)
        except BaseException as error:
            supervisor.fail(error)
        finally:
            for thread in threads:
                if thread.is_alive():
                    thread.join()


def _thread(
    first: Binding, task: Task, crew: Crew, supervisor: Supervisor, clock: Clock
) -> threading.Thread:
    rng = np.random.default_rng(task.seed)
    binding = Binding(first.hooks, rng, archive=task.archive, private=True)
    binding.link()
    binding.crew = crew
    worker, elapsed = Worker(binding, task, supervisor), clock.seconds()
    return threading.Thread(
        target=lambda: worker.run(Clock(elapsed), observes=False), name="stateshift", daemon=True
    )


def _wait(threads: list[threading.Thread], supervisor: Supervisor, clock: Clock) -> None:
    for thread in threads:
        while thread.is_alive():
            thread.join(supervisor.tick)
            supervisor.observe()
            if supervisor.limits.seconds and clock.seconds() >= supervisor.limits.seconds:
                supervisor.stop("seconds")
