"""A run as it is sent to a worker process, and that process's main program."""

from __future__ import annotations

import contextlib
import datetime
import functools
import json
import math
import os
import pickle
import platform
import signal
import sys
import threading
import time
from importlib import metadata
from typing import IO, Any, NamedTuple

import numpy as np

from experiments.studies.packing import unpack
from experiments.studies.records import FAILED
from experiments.user_code import users_lines
from heuristics import Result, StateshiftError, solve
from heuristics.solving.progress import Listener
from heuristics.solving.workers.monitor import Clock
from heuristics.solving.workers.pipes import receive, send, take_pipes
from heuristics.support.arrays import jsonable
from heuristics.support.registry import PROBLEMS, SEARCHERS
from heuristics.support.stopwatch import stopwatch

PULSE = 0.25  # seconds
LIBRARIES = ("stateshift", "numpy", "numba", "scipy", "pymoo", "deap")


class Job(NamedTuple):
    """All but its problem, which many jobs share. `searcher` is packed, like the problem."""

    searcher: bytes
    seed: int
    limits: dict[str, Any]
    timeout: float | None


class Pulse(NamedTuple):
    """A sign of life. Seconds leave compilation out."""

    seconds: float
    silence: float  # since the search was last between two evaluations
    is_compiling: bool


def failure(cause: str) -> dict[str, Any]:
    return {"status": FAILED, "error": cause.encode(errors="replace").decode(), **_stamp()}


def end_group(worker: int) -> None:
    """End a worker process with whatever it has started, such as a simulator."""
    with contextlib.suppress(OSError, AttributeError):  # not every system has groups
        os.killpg(worker, signal.SIGKILL)


def serve() -> None:
    """Answer each job with pulses, and then its record. It ends when its input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders, reports = take_pipes()
    SEARCHERS.names(), PROBLEMS.names(), _versions()  # which the first run must not pay for
    heart, problem = _Heart(reports), b""
    with contextlib.suppress(EOFError, OSError):
        heart.tell("ready")
        while True:
            job = pickle.loads(receive(orders))
            problem = receive(orders) or problem
            heart.begin()
            heart.tell(_run(problem, job, heart))
    os._exit(0)


class _Heart:
    """Beats while a run lasts. If nobody listens any more, it ends the process."""

    def __init__(self, reports: IO[bytes]) -> None:
        self._reports, self._lock = reports, threading.RLock()
        self._clock: Clock | None = None
        self._heard = 0.0
        threading.Thread(target=self._beat, daemon=True).start()

    def begin(self) -> None:
        self._heard, self._clock = 0.0, Clock()

    def hear(self, _: object) -> None:
        self._heard = self._clock.seconds() if self._clock else 0.0

    def tell(self, message: object) -> None:
        with self._lock:
            self._clock = self._clock if isinstance(message, Pulse) else None
            send(self._reports, pickle.dumps(message))

    def _beat(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                time.sleep(PULSE)
                with self._lock:
                    if self._clock is not None:
                        seconds = self._clock.seconds()
                        self.tell(Pulse(seconds, seconds - self._heard, stopwatch.is_running))
        end_group(os.getpid())
        os._exit(1)


def _run(packed: bytes, job: Job, heart: _Heart) -> dict[str, Any]:
    """Each run has a new copy of the problem, so that none depends on those before it."""
    try:
        problem, limits = unpack(packed), dict(job.limits)
        if limits.pop("random_start", False):
            limits["start"] = problem.space.sample(np.random.default_rng([job.seed, 1]))
        searcher, listener = unpack(job.searcher), Listener(heart.hear)
        result = solve(problem, searcher, seed=job.seed, progress=listener, **limits)  # type: ignore[arg-type]
        if result.stopped_by == "interrupt":
            return failure("The run raised KeyboardInterrupt")
        return _content(result)
    except BaseException as error:
        is_ours = isinstance(error, StateshiftError)
        text = str(error) if is_ours else f"{type(error).__name__}: {error}"
        return failure("\n".join([text, *users_lines(error.__cause__ if is_ours else error)]))
    finally:
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()


def _content(result: Result) -> dict[str, Any]:
    names = "status", "violation", "bound", "stopped_by", "evaluations", "seconds"
    content = {name: getattr(result, name) for name in (*names, "compile_seconds")}
    if result._front is None:
        content["value"] = result.value
        rows = [(n, round(seconds, 7), v) for n, seconds, v in result.history if math.isfinite(v)]
        parts = {"solution": result.solution, "details": result.details}
        content["history"] = json.dumps(rows, separators=(",", ":"), default=jsonable)
    else:
        front = result.front
        parts = {"front": front._rows(), "solution": front.solutions, "details": front.details}
    content |= {
        name: json.dumps(jsonable(part), separators=(",", ":")) for name, part in parts.items()
    }
    return {**content, "solved_by": result.searcher, **_stamp()}


def _stamp() -> dict[str, str]:
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    return {"finished_at": now, "versions": _versions()}


@functools.cache
def _versions() -> str:
    versions = {name: metadata.version(name) for name in LIBRARIES}
    return json.dumps({**versions, "python": platform.python_version()})
