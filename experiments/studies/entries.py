"""What the entries of a study have in common: keys that are checked, and grids of options."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from heuristics import InputError
from heuristics.support.arrays import jsonable
from heuristics.support.errors import suggestion

LARGEST_GRID = 100_000


def table(
    given: object, what: str, known: Iterable[str], needed: Iterable[str] = ()
) -> dict[str, Any]:
    """A table whose keys are all known, and which has the needed ones."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a table of keys and values, not {given!r:.60}")
    known = list(known)
    for key in (key for key in given if key not in known):
        raise InputError(f"{what} has no key {key}; {suggestion(str(key), known)}")
    for key in (key for key in needed if key not in given):
        raise InputError(f"{what} needs the key {key}")
    return dict(given)


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | range) else [given]


def grid(options: object, what: str) -> list[dict[str, Any]]:
    """Every combination of the options' values. A list holds the values to try."""
    if not isinstance(options, Mapping):
        raise InputError(f"The options of {what} must be a table, not {options!r:.60}")
    axes = {str(key).replace("-", "_"): listed(values) for key, values in options.items()}
    for key in (key for key, values in axes.items() if not values):
        raise InputError(f"The option {key} of {what} is an empty list")
    if math.prod(map(len, axes.values())) > LARGEST_GRID:
        raise InputError(f"The options of {what} have more than {LARGEST_GRID:,} combinations")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def labelled(name: str, options: Mapping[str, Any]) -> str:
    """As in `tabu tenure=5`."""
    plain = jsonable(options).items()
    return " ".join(
        [name, *(f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in plain)]
    )
