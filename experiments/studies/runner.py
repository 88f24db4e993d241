"""A worker process that does one run after another, and is replaced if one hangs or kills it."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any

from experiments.studies import jobs
from experiments.studies.jobs import PULSE, Job, Pulse, failure
from heuristics import InputError
from heuristics.solving.workers.pipes import receive, send
from heuristics.solving.workers.sets import HASH_SEED

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {jobs.__name__} as jobs; jobs.serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
GRACE = 10.0  # seconds, beyond twice a time limit
SILENCE = 60.0  # seconds without an evaluation, where there is no time limit
LONGEST_PAUSE = 5.0  # between two looks at a run; more means that this machine was asleep


class _Lost(Exception):
    """The process has ended."""


class Runner:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_closed = False

    def run(self, problem: bytes, job: Job) -> dict[str, Any]:
        """A run that loses its process has a second try: the cause may have been outside it."""
        for _ in range(2):
            process = self._process or self._start()
            try:
                with contextlib.suppress(OSError):
                    assert process.stdin is not None
                    send(process.stdin, pickle.dumps(job))
                    send(process.stdin, b"" if problem == self._problem else problem)
                self._problem: bytes = problem
                return self._await(job)
            except _Lost:
                status = self._stop()
        how = f"by {signal.Signals(-status).name}" if -32 < status < 0 else f"with status {status}"
        return failure(f"The run ended its worker process {how}, twice")

    def close(self) -> None:
        """From any thread."""
        self._is_closed = True
        if process := self._process:
            jobs.end_group(process.pid)
            process.kill()

    def _start(self) -> subprocess.Popen[bytes]:
        if self._is_closed:
            raise InputError("The study was stopped")
        self._process = process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, _paths())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env={**_ONE_THREAD, **os.environ, HASH_SEED: "0"},  # Dask sets one of its own
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._problem, self._messages = b"", queue.SimpleQueue[Any]()
        threading.Thread(target=_listen, args=(process, self._messages), daemon=True).start()
        if self._messages.get() is None:
            raise InputError(f"A worker process ended at its start, with status {self._stop()}")
        return process

    def _stop(self) -> int:
        process, self._process = self._process, None
        assert process is not None
        jobs.end_group(process.pid)
        process.kill()
        return process.wait()

    def _await(self, job: Job) -> dict[str, Any]:
        seconds = job.limits.get("seconds")
        timeout = job.timeout or (seconds and 2 * seconds + GRACE)
        pulse, unheard, then = Pulse(0.0, 0.0, False), 0.0, time.monotonic()
        while True:
            try:
                message = self._messages.get(timeout=PULSE)
            except queue.Empty:  # code that holds the interpreter stops the pulse too
                unheard += min(time.monotonic() - then, LONGEST_PAUSE) * (not pulse.is_compiling)
            else:
                if message is None:
                    raise _Lost
                if not isinstance(message, Pulse):
                    return message
                pulse, unheard = message, 0.0
            then = time.monotonic()
            if timeout and pulse.seconds + unheard > timeout:
                cause = f"had not ended after {timeout:g} s"
            elif not timeout and pulse.silence + unheard > SILENCE:
                cause = f"finished no evaluation for {SILENCE:g} s"
            else:
                continue
            self._stop()
            return failure(f"The run {cause}, and was stopped. If it is just slow, set a timeout")


def _paths() -> list[str]:
    """Without a folder in which the user's own `experiments` would hide ours."""
    ours = Path(__file__).parents[1]
    places = ((path, Path(path, ours.name)) for path in sys.path)
    return [path for path, place in places if not place.exists() or place.samefile(ours)]


def _listen(process: subprocess.Popen[bytes], messages: queue.SimpleQueue[Any]) -> None:
    pipes: list[IO[bytes] | None] = [process.stdout, process.stdin]
    with contextlib.suppress(EOFError, OSError):
        while process.stdout:
            messages.put(pickle.loads(receive(process.stdout)))
    messages.put(None)
    process.wait()
    for pipe in filter(None, pipes):
        pipe.close()
