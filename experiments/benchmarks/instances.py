"""The public instances on which benchmarks run."""

from __future__ import annotations

import csv
import os
from pathlib import Path

from experiments.user_code import load_class
from heuristics import InputError, Problem


def folder() -> Path:
    if not os.environ.get("STATESHIFT_DATA"):
        raise InputError("Set STATESHIFT_DATA to the folder of instances: see docs/benchmarks.md")
    return Path(os.environ["STATESHIFT_DATA"])


def example(name: str) -> type[Problem]:
    """A class of examples/, which only a clone has."""
    return load_class(str(Path(__file__).parents[2] / "examples" / name), Problem)


def best_known(family: str) -> dict[str, float]:
    with (folder() / "best_known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == family]
    return {row["instance"]: float(row["value"]) for row in rows}
