"""Handing over an answer: an output that fails costs none of the others."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from experiments.cli.output import say, say_json
from heuristics.support.interrupts import softened

Step = Callable[[], object]


class Undelivered(ExceptionGroup[Exception]):
    """The failure of each output that could not be written."""


def deliver(
    answer: Any,
    text: Callable[[], str],
    as_json: bool,
    out: list[Path] | None,
    plot: Path | None,
    draw: Callable[[Path], object] | None = None,
) -> None:
    """Save, print and draw something that has `save`, `to_dict` and `plot`."""
    steps = [_quiet(answer.save, path) for path in out or []]
    steps.append(lambda: say_json(answer.to_dict()) if as_json else say(text()))
    attempt_all(steps if plot is None else [*steps, _quiet(draw or answer.plot, plot)])


def attempt_all(steps: Iterable[Step]) -> None:
    """Failures are raised at the end. It takes two interrupts to give up an answer that exists."""
    failures: list[Exception] = []
    with softened(lambda: None):
        for step in steps:
            try:
                step()
            except Exception as error:
                failures.append(error)
    if failures:
        raise Undelivered("Not everything could be written", failures)


def _quiet(write: Callable[[Path], object], path: Path) -> Step:
    """What an adapter prints while it writes or draws must not spoil --json."""

    def step() -> None:
        with contextlib.redirect_stdout(sys.stderr):
            write(path)

    return step
