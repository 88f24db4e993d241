"""Ways of running and measuring that several benchmarks share."""

from __future__ import annotations

import multiprocessing
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from heuristics import Problem, Result, solve

SEEDS = range(1, 6)

T = TypeVar("T")


def until(
    best: float, problem: Problem, seconds: float, seed: int, searcher: str | None = None
) -> Result:
    """A run without a target, which plans for all of its time, but is cut short at `best`."""
    return solve(
        problem, searcher, seconds=seconds, seed=seed, callback=lambda now: now.value <= best
    )


def with_peak(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """What it returns in a process of its own, and that process's peak memory in MB."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_and_peak, (function, *arguments))


def _and_peak(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    answer, status = function(*arguments), Path("/proc/self/status").read_text()
    return answer, int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def seconds_to(target: float, problem: Problem, seed: int, workers: int = 1) -> float:
    """A run that takes a minute is given up, and counts as that."""
    return solve(problem, seconds=60, target=target, seed=seed, workers=workers).seconds
