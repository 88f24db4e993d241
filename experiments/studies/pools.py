"""Where a study's runs are done: in local processes, or on the workers of a Dask scheduler."""

from __future__ import annotations

import contextlib
import itertools
import queue
import threading
import warnings
from collections.abc import Generator, Iterator
from typing import Any

from experiments.studies.jobs import Job, failure
from experiments.studies.runner import Runner
from experiments.studies.store import Key
from heuristics import InputError

Order = tuple[Key, bytes, Job]
Batches = Generator[list[tuple[Key, dict[str, Any]]], None, None]
"""The runs that have ended since the last batch."""

CONNECTING = 10  # seconds
AHEAD = 3  # runs that wait on the scheduler, for each of its threads
MOST_LOSSES = 3  # of a run that the scheduler has given up, after losing several workers to it

_OWN = threading.local()


def locally(orders: Iterator[Order], workers: int) -> Batches:
    ended, turn = queue.SimpleQueue[Any](), threading.Lock()
    runners = [Runner() for _ in range(workers)]

    def work(runner: Runner) -> None:
        try:
            while True:
                with turn:
                    order = next(orders, None)
                if order is None:
                    break
                ended.put((order[0], runner.run(*order[1:])))
        except BaseException as error:
            ended.put(error)
        ended.put(None)

    threads = [threading.Thread(target=work, args=(own,), daemon=True) for own in runners]
    try:
        for thread in threads:
            thread.start()
        while workers:
            items = [ended.get()]
            items += [ended.get() for _ in range(ended.qsize())]
            workers -= items.count(None)
            yield [item for item in items if isinstance(item, tuple)]
            for error in (item for item in items if isinstance(item, BaseException)):
                raise error
    finally:
        for runner in runners:
            runner.close()


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "stateshift[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet, so the study waits", stacklevel=2)
        yield client


def on_cluster(orders: Iterator[Order], client: Any) -> Batches:
    """A problem is the result of a task, so the scheduler can give it to any worker, and again."""
    from distributed import KilledWorker, as_completed

    running: dict[Any, tuple[Order, int]] = {}
    ending, packed, shared = as_completed(loop=client.loop), None, None

    def submit(order: Order, problem: Any, losses: int) -> None:
        future = client.submit(_run_here, problem, order[2], pure=False)
        running[future] = order, losses
        ending.add(future)

    while True:
        room = AHEAD * max(sum(client.nthreads().values()), 1) + 8 - len(running)
        for order in itertools.islice(orders, max(room, 0)):
            if order[1] is not packed:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    packed, shared = order[1], client.submit(bytes, order[1], pure=False)
            submit(order, shared, 0)
        if not running:
            return
        batch, trouble = [], None
        for future in ending.next_batch():
            order, losses = running.pop(future)
            try:
                batch.append((order[0], future.result()))
            except KilledWorker:
                if losses < MOST_LOSSES:
                    submit(order, client.submit(bytes, order[1], pure=False), losses + 1)
                else:
                    batch.append((order[0], failure("The run ended one Dask worker after another")))
            except Exception as error:
                trouble = error
        yield batch
        if trouble is not None:
            raise InputError(
                f"The cluster failed with {type(trouble).__name__}: {trouble}. Its workers need "
                "this Python and this stateshift. Finished runs are kept: start again to go on"
            )


def _run_here(problem: bytes, job: Job) -> dict[str, Any]:
    """On a Dask worker. The run has its own process there too, and cannot harm the worker."""
    if not hasattr(_OWN, "runner"):
        _OWN.runner = Runner()
    return _OWN.runner.run(problem, job)
