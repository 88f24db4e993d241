"""Runs the workers of one search: the first in the calling thread, the others beside it."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Sequence

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.engine.migration import Archipelago, Island
from heuristics.engine.searcher import CompiledSearcher
from heuristics.solving.workers.monitor import Clock, Monitor
from heuristics.solving.workers.worker import Task, Worker


def run_workers(binding: Binding, tasks: Sequence[Task], monitor: Monitor, clock: Clock) -> None:
    """Compiled code needs no GIL, so its workers are threads. Plain Python gets processes."""
    first, *others = tasks
    with contextlib.ExitStack() as stack:
        threads, searchers = [], (first.searcher, *first.searcher._parts)
        has_threads = binding.is_compiled and all(
            isinstance(s, CompiledSearcher) for s in searchers
        )
        # The stages of several goals end at other moments in each worker, so those cannot meet.
        archipelago = Archipelago(len(tasks)) if has_threads and first.archive is None else None
        binding.island = Island(archipelago)
        for task in others:
            if has_threads:
                island = Island(archipelago, task.index)
                own = Binding(
                    binding.hooks,
                    np.random.default_rng(task.seed),
                    archive=task.archive,
                    private=True,
                    terms=binding.terms,
                )
                stack.callback(own.close)
                threads.append(_thread(own, task, island, monitor, clock))
            else:
                from heuristics.solving.workers.processes import child

                threads.append(stack.enter_context(child(binding.hooks, task, monitor, clock)))
        stack.enter_context(monitor.ticking())
        try:
            for thread in threads:
                thread.start()
            Worker(binding, first, monitor).run(clock, observes=True)
            _wait(threads, monitor, clock)
        except BaseException as error:
            monitor.fail(error)
        finally:
            for thread in threads:
                if thread.is_alive():
                    thread.join()


def _thread(
    binding: Binding, task: Task, island: Island, monitor: Monitor, clock: Clock
) -> threading.Thread:
    binding.link(checked=task.checked)
    binding.island = island
    worker, elapsed = Worker(binding, task, monitor), clock.seconds()
    return threading.Thread(
        target=lambda: worker.run(Clock(elapsed), observes=False), name="stateshift", daemon=True
    )


def _wait(threads: list[threading.Thread], monitor: Monitor, clock: Clock) -> None:
    for thread in threads:
        while thread.is_alive():
            thread.join(monitor.tick)
            monitor.observe()
            if monitor.limits.seconds and clock.seconds() >= monitor.limits.seconds:
                monitor.stop("seconds")
