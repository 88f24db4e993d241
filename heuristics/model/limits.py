"""When a search stops."""

from __future__ import annotations

from dataclasses import dataclass, replace

from heuristics.support.arrays import real_number, whole_number
from heuristics.support.errors import InputError

DEFAULT_SECONDS = 5.0


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    evaluations: int | None
    target: float | None

    @classmethod
    def of(cls, seconds: object, evaluations: object, target: object) -> Limits:
        """Checked limits. A target may never be met, so alone it gets the default time too."""
        if seconds is None and evaluations is None:
            seconds = DEFAULT_SECONDS
        if seconds is not None and real_number("seconds", seconds) <= 0:
            raise InputError(f"seconds must be above 0, not {seconds}")
        return cls(
            None if seconds is None else real_number("seconds", seconds),
            None if evaluations is None else whole_number("evaluations", evaluations, 1, 2**62),
            None if target is None else real_number("target", target),
        )

    def share(self, worker: int, workers: int) -> Limits:
        """One worker's limits: all of the time, and its part of the evaluations."""
        if self.evaluations is None:
            return self
        part, left_over = divmod(self.evaluations, workers)
        return replace(self, evaluations=part + (worker < left_over))

    def fraction(self, seconds: float, evaluations: int) -> float:
        spent = ((seconds, self.seconds), (evaluations, self.evaluations))
        return min(max(used / limit for used, limit in spent if limit), 1.0)
