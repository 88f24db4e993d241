"""The best values that are known for a study's instances."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from combinatorial.reading.tables import find_table
from experiments.studies.entries import labelled
from experiments.studies.instances import Instance
from heuristics import InputError
from heuristics.support.arrays import real_number
from heuristics.support.reading.text import read_bytes

SYNONYMS = {
    "instance": ("name", "file", "problem"),
    "value": ("best_known", "best", "optimum", "best_known_value"),
    "kind": ("family",),
}


def best_known(given: Any, instances: Sequence[Instance], folder: Path) -> list[float | None]:
    """`given` is a table's path, or maps names to values. Names are matched in any case."""
    if given is None:
        return [None] * len(instances)
    entries = defaultdict[str, list[tuple[str, float]]](list)
    for name, kind, value in _rows(given, folder):
        entries[name.casefold()].append((kind, value))
    values: list[float | None] = []
    for instance in instances:
        names = (name.casefold() for name in _names(instance))
        rows = next((entries[name] for name in names if name in entries), [])
        found = {value for kind, value in rows if kind == instance.kind} or {v for _, v in rows}
        if len(found) > 1:
            raise InputError(f"best_known has {len(found)} different values for {instance.name}")
        values.append(found.pop() if found else None)
    if missing := [own.name for own, value in zip(instances, values, strict=True) if value is None]:
        more = f" and {len(missing) - 5} more" * (len(missing) > 5)
        warnings.warn(f"best_known has no value for {', '.join(missing[:5])}{more}", stacklevel=2)
    return values


def _rows(given: Any, folder: Path) -> list[tuple[str, str, float]]:
    if isinstance(given, Mapping):
        return [(str(k), "", real_number(f"best_known of {k}", v)) for k, v in given.items()]
    if not isinstance(given, str | Path):
        raise InputError(
            f"best_known must be a file, or a table of names and values: {given!r:.60}"
        )
    path = folder / given
    table = find_table(read_bytes(path), path, [("instance", "value")], SYNONYMS)
    table = table.select(map(bool, table.texts("value", required=False)))
    names, values = table.texts("instance"), table.numbers({"value": (-1e300, 1e300)})[:, 0]
    kinds = table.texts("kind", required=False) if "kind" in table else [""] * len(names)
    return list(zip(names, kinds, values.tolist(), strict=True))


def _names(instance: Instance) -> list[str]:
    """A file's value does not hold for it under options, which change the problem."""
    names, options = [instance.name, instance.title], instance.options
    stem = instance.title.removesuffix(labelled("", options))
    if list(options) == ["instance"]:
        names.append(f"{stem}_{options['instance']}")
    return names + [
        file.name for file in instance.files if len(instance.files) == 1 and not options
    ]
