"""The stored form of placements and audits."""

from __future__ import annotations

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from heuristics.support.arrays import jsonable
from heuristics.support.files import FilePath, write_atomically

FORMAT = 1
LONGEST_FRACTION = 4000  # bits


def plain(content: Mapping[str, Any], exact: Mapping[str, Any]) -> dict[str, Any]:
    """JSON's types, with `exact` as a part in which fractions and infinity are text."""
    return jsonable({**content, "exact": _spelt(exact)})


def save_json(path: FilePath, content: Mapping[str, Any]) -> None:
    write_atomically(path, json.dumps(content, allow_nan=False) + "\n")


def _spelt(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _spelt(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_spelt, value))
    is_short = isinstance(value, Fraction) and value.denominator.bit_length() < LONGEST_FRACTION
    return str(value) if is_short or value == float("inf") else value
