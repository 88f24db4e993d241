"""Workers in processes of their own, for adapters and searchers in plain Python.

A child is a new interpreter that gets its task by cloudpickle, so classes from a script or a
notebook work, and the script is not run again. It ends when its standard input closes, and so
cannot outlive its parent. The pickles pass only through these private pipes.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from importlib import machinery
from pathlib import Path
from typing import IO, Any

import numpy as np

from heuristics.engine.binding import Binding
from heuristics.model.hooks import Hooks
from heuristics.solving.workers import pickling
from heuristics.solving.workers.monitor import Clock, Monitor, Report
from heuristics.solving.workers.pipes import receive, send, take_pipes, wait_until_closed
from heuristics.solving.workers.sets import HASH_SEED, fixed_hash_seed
from heuristics.solving.workers.worker import Task, Worker
from heuristics.support.errors import AdapterError, InputError
from heuristics.support.origins import is_ours, is_standard

# Signals are the parent's to handle, even if a scheduler sends them to every process of a job.
# They are caught rather than ignored, which the programs that an adapter starts would inherit.
_PROGRAM = f"""
import sys
sys.path[:] = sys.argv[1:]
import signal
for name in {{"SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"}}.intersection(dir(signal)):
    signal.signal(getattr(signal, name), lambda *_: None)
import {__name__} as here
here.serve()
"""
_ADVICE = (
    "Move open files, locks and connections out of its attributes, and its class into a module "
    "that can be imported, or use workers=1"
)
GRACE = 0.03  # seconds for a child's last report, before it is killed
GRACE_FOR_A_FRONT = 2.0  # which only that report holds


@contextlib.contextmanager
def child(hooks: Hooks, task: Task, monitor: Monitor, clock: Clock) -> Iterator[threading.Thread]:
    """A child process, and a thread that, once started, attends to it until it has ended."""
    order = _pack(hooks, task, began=time.time() - clock.seconds())
    process = subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env={**os.environ, HASH_SEED: fixed_hash_seed()},
        start_new_session=True,  # Ctrl-C is the parent's to handle
    )
    assert process.stdin is not None and process.stdout is not None
    orders, reports = process.stdin, process.stdout

    def listen() -> None:
        with contextlib.suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            send(orders, order)
            while (message := pickle.loads(receive(reports))) is not None:
                _deliver(message, task, monitor)
            return
        if monitor.reason is None:
            status = process.wait()
            monitor.fail(AdapterError(f"A worker process ended with exit status {status}"))

    def attend() -> None:
        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        while listener.is_alive() and monitor.reason is None:
            listener.join(monitor.tick)
        orders.close()
        listener.join(GRACE_FOR_A_FRONT if task.index in monitor.harvests else GRACE)
        process.kill()
        listener.join(1)

    with process:
        try:
            yield threading.Thread(target=attend, name="stateshift", daemon=True)
        finally:
            process.kill()


def serve() -> None:
    """The child's main program."""
    orders, reports = take_pipes()
    try:
        _work(receive(orders), orders, reports)
    except BaseException as error:
        with contextlib.suppress(OSError):
            send(reports, pickle.dumps(_portable(error)))
    with contextlib.suppress(OSError):
        sys.stdout.flush()
        send(reports, pickle.dumps(None))
    os._exit(0)


def _work(order: bytes, orders: IO[bytes], reports: IO[bytes]) -> None:
    try:
        problem, task, began = pickling.loads(order)
    except Exception as error:
        raise InputError(f"A worker process cannot load the problem: {error}. {_ADVICE}") from None
    monitor = _Relay(task, reports)

    def watch_parent() -> None:
        wait_until_closed(orders)
        monitor.stop("interrupt")
        time.sleep(1)  # an objective that is still running by then is given up
        os._exit(1)

    threading.Thread(target=watch_parent, daemon=True).start()
    clock = Clock(time.time() - began)
    binding = Binding(Hooks(problem), np.random.default_rng(task.seed), archive=task.archive)
    binding.link(checked=task.checked)
    with monitor.ticking():
        Worker(binding, task, monitor).run(clock, observes=False)
    if monitor.error is not None:
        raise monitor.error
    send(reports, pickle.dumps(monitor.reason or ""))


class _Relay(Monitor):
    """Stands in for the parent's monitor."""

    def __init__(self, task: Task, reports: IO[bytes]) -> None:
        super().__init__(task.limits, 0)
        self._reports = reports

    def publish(self, worker: int, report: Report) -> None:
        send(self._reports, pickle.dumps(report))


def _deliver(message: Any, task: Task, monitor: Monitor) -> None:
    if isinstance(message, Report):
        monitor.publish(task.index, message)
    elif isinstance(message, BaseException):
        monitor.fail(message)
    elif message:
        monitor.stop(message)


def _pack(hooks: Hooks, task: Task, began: float) -> bytes:
    """Classes whose module a new interpreter would not find travel with their code.

    So does all that is from a module in whose place it would find a standard one.
    """
    classes = [
        cls
        for own in (hooks.problem, hooks.space, task.searcher, *task.searcher._parts)
        for cls in type(own).__mro__
    ]
    names = {cls.__module__ for cls in classes} - {"__main__"}
    names |= {own for own in list(sys.modules) if own.partition(".")[0] in sys.stdlib_module_names}
    stranded = [name for name in names & sys.modules.keys() if not _is_importable(name)]
    modules = (sys.modules[name] for name in stranded)
    with pickling.by_value(own for own in modules if getattr(own, "__name__", None) in stranded):
        try:
            return pickling.dumps((hooks.problem, task, began))
        except Exception as error:
            raise InputError(
                f"{hooks.name} cannot be sent to a worker process: {error}. {_ADVICE}"
            ) from None


def _is_importable(module: str) -> bool:
    """Whether a new interpreter would find the very module that is loaded under this name."""
    package = module.partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None)
    if is_standard(module) or is_ours(str(file)):
        return True
    finders = machinery.BuiltinImporter, machinery.FrozenImporter, machinery.PathFinder
    spec = next(filter(None, (finder.find_spec(package) for finder in finders)), None)
    if spec is None or None in (spec.origin, file):  # a namespace package has neither
        return spec is not None and spec.origin == file
    return Path(str(spec.origin)).resolve() == Path(str(file)).resolve()


def _portable(error: BaseException) -> BaseException:
    """An error that survives pickling, with the traceback that pickling drops as a note."""
    if isinstance(error, InputError):
        return InputError(str(error))
    is_explained = isinstance(error, AdapterError)
    message = str(error) if is_explained else f"A worker raised {type(error).__name__}: {error}"
    portable = AdapterError(message, getattr(error, "x", None))
    if cause := error.__cause__ if is_explained else error:
        portable.add_note("".join(traceback.format_exception(cause)))
    return portable
