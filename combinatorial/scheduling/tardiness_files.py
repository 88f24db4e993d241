"""One machine's jobs in a table, or in OR-Library's format."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from combinatorial.geometry import FARTHEST
from combinatorial.reading.streams import Numbers, chosen_instance
from combinatorial.reading.tables import find_table
from combinatorial.scheduling.orders import SYNONYMS
from combinatorial.scheduling.term_columns import (
    LIMITS,
    TermColumns,
    Wishes,
    keywords_without_table,
)
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import is_workbook
from heuristics.support.reading.text import decode, fault, read_bytes

INSTANCES = 125


def read_jobs(
    path: FilePath, instance: int | None, wishes: Wishes
) -> tuple[tuple[Any, Any, Any], dict[str, Any]]:
    """The processing times, the due times and the weights; and the constructor's keywords."""
    data = read_bytes(path)
    if not is_workbook(data) and re.match(r"\s*-?\d[\d\s.-]*\n", text := decode(data, path) + "\n"):
        labels, processing, due, weight = _or_library(Numbers(text, path), instance)
        return (processing, due, weight), {"labels": labels, **keywords_without_table(wishes, path)}
    chosen_instance(path, 1, instance)
    table = find_table(data, path, [("job", "processing", "due")], SYNONYMS)
    columns, jobs = TermColumns(table, ("processing", "setup"), wishes), table.names("job")
    terms = columns.keywords(jobs, reads_due=True) | columns.changeovers(jobs, data, path)
    terms |= {"setup": columns.durations("setup", empty=0)} if "setup" in table else {}
    weight = np.ones(len(jobs))
    if "weight" in table:
        weight = table.numbers({"weight": (0, FARTHEST)})[:, 0]
    else:
        table.warn_of_default("weight", "1", ("job", "processing", *LIMITS, "setup", "family"))
    return (columns.durations("processing"), terms.pop("due"), weight), {"labels": jobs, **terms}


def _or_library(numbers: Numbers, instance: int | None) -> tuple[range, Array, Array, Array]:
    """The file has no header, so the size follows from the count of its numbers."""
    n, left_over = divmod(len(numbers.values), 3 * INSTANCES)
    if left_over:
        cause = (
            f"{len(numbers.values):,} numbers are not OR-Library's {INSTANCES} instances, each of "
            "n times, n weights and n due dates. A table needs the header job, processing, due"
        )
        raise fault(numbers.path, None, cause)
    rows = numbers.rows("instances", INSTANCES, 3 * n, least=0)
    processing, weight, due = rows[chosen_instance(numbers.path, INSTANCES, instance)].reshape(3, n)
    return range(1, n + 1), processing, due, weight
