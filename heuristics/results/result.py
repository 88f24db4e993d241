"""What a search returns, and its stored form."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from heuristics.model.hooks import Hooks
from heuristics.results.front import SUFFIXES, Front
from heuristics.support.arrays import Array, jsonable
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, require_suffix, write_atomically
from heuristics.support.registry import PROBLEMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LAST_STRETCH, FAST = 0.1, 0.01  # a gain of this share in that share of a search is fast
FORMAT = 1
STATUS = {  # by whether the answer is feasible, and whether nothing better can exist
    (True, True): "optimal",
    (True, False): "feasible",
    (False, True): "infeasible",
    (False, False): "unknown",
}


class Improvement(NamedTuple):
    """A feasible solution that was better than all before it."""

    evaluations: int
    seconds: float
    value: float


class Answer(NamedTuple):
    """The one best solution of a search with one goal."""

    x: Array
    solution: Any
    value: float
    violation: float


class NotInThisResult(InputError, AttributeError):
    """A result with a front was asked for its one solution, or the other way round."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best solution of a search, checked. docs/solving.md describes each field."""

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
    history: tuple[Improvement, ...]
    details: Mapping[str, Any] = field(default_factory=dict)
    _front: Front | None = None
    _answer: Answer | None = None
    _hooks: Hooks
    _kind: str | None = None

    @property
    def value(self) -> float:
        return self._single("value", "values").value

    @property
    def x(self) -> Any:
        return self._hooks.space._view(self._single("x", "x").x)

    @property
    def solution(self) -> Any:
        return self._single("solution", "solutions").solution

    @property
    def front(self) -> Front:
        if self._front is None:
            raise NotInThisResult("With one goal there is no front: see result.value and result.x")
        return self._front

    def _single(self, name: str, plural: str) -> Answer:
        if self._answer is None:
            raise NotInThisResult(
                f"With several goals there is no one best {name}: see result.front.{plural}, "
                "or choose a point with result.front.knee() or result.front.best(weights)"
            )
        return self._answer

    def __repr__(self) -> str:
        answer = ("front",) if self._answer is None else ("value", "bound", "x")
        names = *answer, "status", "stopped_by", "evaluations", "seconds", "seed", "searcher"
        names += ("still_improving",) * self.still_improving
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def gap(self) -> float | None:
        """How far the optimum can at most be from `value`, as a share of `value`."""
        if self.bound is None or not self.feasible:
            return None
        if self.status == "optimal":
            return 0.0
        return abs(self.value - self.bound) / abs(self.value) if self.value else math.inf

    @property
    def still_improving(self) -> bool:
        """Whether a limit ended the search while its value was still changing fast."""
        if self.stopped_by not in ("seconds", "evaluations") or self.status != "feasible":
            return False
        late = (1 - LAST_STRETCH) * getattr(self, self.stopped_by)
        earlier = [row.value for row in self.history if getattr(row, self.stopped_by) <= late]
        return bool(earlier) and abs(earlier[-1] - self.value) > FAST * abs(self.value)

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON's types. A value that is not finite becomes None."""
        kind = self._kind or PROBLEMS.name_of(type(self._hooks.problem)) or self._hooks.name
        names = (
            *("status", "stopped_by", "value", "feasible", "violation", "bound", "gap"),
            *("evaluations", "seconds", "compile_seconds", "seed", "searcher", "solution"),
            "details",
        )
        content = {name: jsonable(getattr(self, name, None)) for name in names}
        front = {} if self._front is None else self._front.to_dict()
        return {"format": FORMAT, "kind": kind, **content, **front}

    def save(self, path: FilePath) -> None:
        """Write the result as `.json`, or the solution in one of the adapter's own formats.

        With several goals, the other formats are the front's.
        """
        if require_savable(self._hooks, path) == ".json":
            write_atomically(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")
        elif self._front is not None:
            self._front.save(path)
        else:
            self._hooks.ask("write_solution", self.solution, Path(path))

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the solution, the front, or else the history, and save that if asked to."""
        from heuristics.results.result_plots import draw_answer
        from heuristics.support.figures import finish

        hooks = self._hooks
        if self._front is not None:
            return self._front.plot(path, point=self._front.knee() if hooks.find("draw") else None)
        steps = [(step.evaluations, step.value) for step in self.history]
        steps += [(self.evaluations, value) for _, value in steps[-1:]]
        note = {"feasible": "", "optimal": ", optimal"}.get(self.status, ", not feasible")
        title = f"{hooks.goals[0].name} {self.value:.10g}{note} ({self.searcher})"
        return finish(lambda: draw_answer(hooks, self.solution, steps, title), path)


def require_savable(hooks: Hooks, path: FilePath) -> str:
    if len(hooks.goals) > 1:
        return require_suffix(path, SUFFIXES)
    own = getattr(hooks.problem, "solution_formats", ()) if hooks.find("write_solution") else ()
    return require_suffix(path, (".json", *own))
