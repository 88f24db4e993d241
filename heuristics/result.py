"""What a search returns, and its stored form."""

from __future__ import annotations

import io
import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from heuristics.arrays import Array
from heuristics.errors import InputError
from heuristics.files import FilePath, require_writable, write_atomically
from heuristics.hooks import Hooks
from heuristics.registry import PROBLEMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


class Improvement(NamedTuple):
    """A feasible solution that was better than all before it."""

    evaluations: int
    seconds: float
    value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best solution of a search, checked. docs/solving.md describes each field."""

    value: float
    status: str
    feasible: bool
    violation: float
    bound: float | None
    stopped_by: str
    evaluations: int
    seconds: float
    compile_seconds: float
    seed: int
    searcher: str
    x: Array
    solution: Any = field(repr=False)
    details: Mapping[str, Any] = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    _hooks: Hooks = field(repr=False)
    _kind: str | None = field(repr=False, default=None)

    @property
    def gap(self) -> float | None:
        """How far the optimum can at most be from `value`, as a share of `value`."""
        if self.bound is None or not self.feasible:
            return None
        if self.status == "optimal":
            return 0.0
        return abs(self.value - self.bound) / abs(self.value) if self.value else math.inf

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON's types. A value that is not finite becomes None."""
        kind = self._kind or PROBLEMS.name_of(type(self._hooks.problem)) or self._hooks.name
        names = (
            *("status", "stopped_by", "value", "feasible", "violation", "bound", "gap"),
            *("evaluations", "seconds", "compile_seconds", "seed", "searcher", "solution"),
            "details",
        )
        return {"format": FORMAT, "kind": kind, **{n: jsonable(getattr(self, n)) for n in names}}

    def save(self, path: FilePath) -> None:
        """Write the result as `.json`, or the solution in one of the adapter's own formats."""
        if require_savable(self._hooks, path) == ".json":
            write_atomically(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")
        else:
            self._hooks.ask("write_solution", self.solution, Path(path))

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the solution, or its history if the adapter cannot, and save that if asked to."""
        from heuristics.drawing import draw_result

        suffix = None if path is None else require_drawable(path)
        figure = draw_result(self, self._hooks)
        if path is not None and suffix is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=suffix[1:], dpi=150)
            write_atomically(path, picture.getvalue())
        return figure


def require_savable(hooks: Hooks, path: FilePath) -> str:
    own = getattr(hooks.problem, "solution_formats", ()) if hooks.find("write_solution") else ()
    return _require_suffix(path, (".json", *own))


def require_drawable(path: FilePath) -> str:
    return _require_suffix(path, PICTURES)


def _require_suffix(path: FilePath, known: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    require_writable(path)
    if suffix not in known:
        raise InputError(f"{path}: the name must end in one of {', '.join(known)}")
    return suffix


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. A label that has none, such as an object, becomes its text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(jsonable, value), key=str)
    return [jsonable(item) for item in value] if isinstance(value, list | tuple) else str(value)
