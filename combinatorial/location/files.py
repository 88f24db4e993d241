"""Location problems in files. A file's kind is told by its content, not its name."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from combinatorial.location import orlib, sheets, statuses
from combinatorial.location.region import QUANTITIES, Region
from combinatorial.location.rules import Sites, indices_of
from combinatorial.reading.streams import chosen_instance
from combinatorial.reading.tables import Table
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

Given = Mapping[str, float | None]


def read_problem(
    paths: Sequence[FilePath],
    needed: Given,
    optional: Given,
    required: Sites = None,
    forbidden: Sites = None,
    instance: int | None = None,
) -> tuple[Region, dict[str, Any]]:
    """The region and the constructor's keywords. What is given here overrides the files."""
    given = {name: v for name, v in {**needed, **optional}.items() if v is not None}
    wanted = [name for name in (*needed, *optional) if name not in given]
    files = [(path, read_bytes(path)) for path in paths]
    path, data = files[0]
    if not is_workbook(data) and orlib.looks_like_orlib(text := decode(data, path)):
        if len(paths) > 1:
            raise InputError(f"{path} is a whole OR-Library instance, so {paths[1]} has no use")
        region, found = orlib.parse(text, path, instance)
        tables: dict[str, Table] = {}
    else:
        chosen_instance(path, 1, instance)
        region, found, tables = sheets.parse(files, [n for n in wanted if n in QUANTITIES])
    if "capacity" in needed and "load" in found:  # its costs are for the whole demand
        found["demand"], given["weighted"] = found["load"], False
    elif "capacity" not in needed and "capacity_at" in found:
        kind = "capacitated-pmedian" if "p" in needed else "cflp"
        warnings.warn(
            f"{found['capacity_at']} is ignored, since this problem has no such thing. "
            f"The kind {kind} keeps to capacities",
            stacklevel=3,
        )
    for name in wanted:
        if name in found:
            continue
        flag = f"--{name.replace('_', '-')}"
        table = tables.get(QUANTITIES[name].owner) if name in QUANTITIES else None
        if name in needed and table is not None:
            cause = f"there is no column {name}; add one, or give {flag} for all"
            raise fault(table.place, table.header.line, cause)
        if name in needed:
            raise fault(path, None, f"{name} is not stated; give {flag}")
        if table is not None and name in ("demand", "penalty"):
            table.warn_of_default(name, "1" if name == "demand" else "infinite", sheets.COLUMNS)
    given |= _locks(region, found, dict(zip(statuses.LOCKS, (required, forbidden), strict=True)))
    return region, {name: found[name] for name in wanted if name in found} | given


def _locks(region: Region, found: Mapping[str, Any], flags: Mapping[str, Sites]) -> dict[str, Any]:
    """A flag decides for the sites that it names, and the files for the others."""
    named = {name: indices_of(region.sites, sites, name) for name, sites in flags.items()}
    locks = {}
    for name, sites in named.items():
        stated = indices_of(region.sites, found.get(name), name)
        if len(both := np.union1d(np.setdiff1d(stated, np.hstack([*named.values()])), sites)):
            locks[name] = region.sites.of(both)
    return locks
