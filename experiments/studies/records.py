"""One finished run, as it is stored."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

FAILED = "failed"


@dataclass(frozen=True, kw_only=True)
class Record:
    """A run of a study. `status` is the result's, or "failed" with the cause in `error`.

    `history` has the evaluations, seconds and value of each improvement. With several goals,
    `front` has each point's values, and `solution` and `details` have an entry for each.
    """

    instance: str
    searcher: str
    seed: int
    status: str
    value: float | None = None
    violation: float | None = None
    bound: float | None = None
    stopped_by: str | None = None
    evaluations: int | None = None
    seconds: float | None = None
    compile_seconds: float | None = None
    error: str | None = None
    solved_by: str | None = None
    solution: Any = field(default=None, repr=False)
    details: Any = field(default=None, repr=False)
    history: Any = field(default=None, repr=False)
    front: Any = field(default=None, repr=False)
    parameters: Any = field(default=None, repr=False)
    limits: Any = field(default=None, repr=False)
    versions: Any = field(default=None, repr=False)
    instance_hash: str = field(default="", repr=False)
    finished_at: str = field(default="", repr=False)
