"""What the scripts share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import heuristics
from heuristics import Problem, Result, Searcher

Row = Sequence[object]


class Table(NamedTuple):
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]


Report = Iterator[Table | str]


def solve(problem: Problem, searcher: str | Searcher | None = None, **limits: Any) -> Result:
    """As `heuristics.solve`, but Ctrl-C ends the script: half a run is no figure to compare."""
    result = heuristics.solve(problem, searcher, **limits)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return result


def runs(problem: Problem, searcher: str | Searcher, seeds: int, **limits: Any) -> list[Result]:
    """A run for each seed from 1 to `seeds`."""
    return [solve(problem, searcher, seed=seed, **limits) for seed in range(1, seeds + 1)]


def share(truths: Iterable[object]) -> str:
    flags = list(map(bool, truths))
    return f"{sum(flags)} of {len(flags)}"


class Collection(NamedTuple):
    """Public files that stateshift does not ship."""

    folder: str
    names: Sequence[str]
    source: str

    def find(self, data: Path | None) -> dict[str, Path]:
        """Those that are in `data` or in its usual subfolder, in upper or lower case."""
        folders = [data / self.folder, data] if data else []
        paths = {p.name.lower(): p for folder in folders for p in folder.glob("*") if p.is_file()}
        return {name: paths[name.lower()] for name in self.names if name.lower() in paths}

    def missing(self, data: Path | None) -> Iterator[str]:
        """A remark on how to get the others, if there are any."""
        found = self.find(data)
        if names := [name for name in self.names if name not in found]:
            where = f"not in {data}" if data else "not shipped"
            yield (
                f"These files are needed, and are {where}: {', '.join(names)}. {self.source} "
                f"Give their folder with --data, or its parent if it is named {self.folder}."
            )
