"""A Pareto front, and what users do with one."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from heuristics.model.goals import Goal, Minimize, as_goals
from heuristics.model.hooks import Hooks
from heuristics.model.problem import Problem
from heuristics.pareto import indicators
from heuristics.pareto.archive import Archive
from heuristics.pareto.store import undominated
from heuristics.pareto.thinning import thin
from heuristics.results.points import Point, Points
from heuristics.support.arrays import Array, jsonable
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, require_suffix, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".json", ".csv", ".xlsx", ".html", ".tex")


class Front(Points):
    """Solutions of which none is as good as another in every goal and better in one.

    `values` has a row for each, in the goals' own signs and from the best in the first goal.
    Made from values of your own, it leaves out the dominated rows; goals are then minimised
    unless `goals` says otherwise.
    """

    def __init__(
        self,
        values: ArrayLike,
        goals: Sequence[Goal] | None = None,
        solutions: Iterable[Any] | None = None,
    ) -> None:
        rows = indicators.as_points(values, "values", None if goals is None else len(goals))
        names = [Minimize(f"goal {k + 1}") for k in range(rows.shape[1])]
        self.goals, self.values = as_goals(names if goals is None else goals, "goals"), rows
        self._x = self._hooks = None
        self.solutions = [None] * len(rows) if solutions is None else list(solutions)
        if len(self.solutions) != len(rows):
            raise InputError(f"There are {len(rows)} points, but {len(self.solutions)} solutions")
        vars(self).update(vars(self._filtered(keep_ties=False)))

    @classmethod
    def load(
        cls, path: FilePath, problem: Problem | None = None, *, goals: Sequence[Goal] | None = None
    ) -> Front:
        """From JSON, CSV or xlsx. A CSV file has no senses: `problem` or `goals` supplies them."""
        from heuristics.results.front_loading import load

        return load(Front, path, None if problem is None else Hooks(problem), goals)

    def __eq__(self, other: object) -> bool:
        """By goals, values and solutions. A sense that is not known agrees with either."""
        if not isinstance(other, Front):
            return NotImplemented
        return (
            self._has_goals(other.goals)
            and np.array_equal(self.values, other.values)
            and jsonable(self.solutions) == jsonable(other.solutions)
        )

    def __repr__(self) -> str:
        return f"<Front of {len(self)} points: {', '.join(goal.name for goal in self.goals)}>"

    def merge(self, *others: Front, keep_ties: bool = False) -> Front:
        """The front of all their points."""
        fronts = [self, *others]
        goals = next((f.goals for f in fronts if all(goal.sign for goal in f.goals)), self.goals)
        for front in fronts:
            if not isinstance(front, Front) or not front._has_goals(goals):
                raise InputError(f"Only fronts with the same goals merge: not {self!r}, {front!r}")
        xs = [front._x for front in fronts if front._x is not None]
        has_x = len(xs) == len(fronts) and len({x.shape[1] for x in xs}) == 1
        values = np.concatenate([front.values for front in fronts])
        merged = Front._of(goals, values, np.concatenate(xs) if has_x else None, self._hooks)
        merged.solutions = [solution for front in fronts for solution in front.solutions]
        merged.details = [details for front in fronts for details in front.details]
        return merged._filtered(keep_ties=keep_ties)

    def thinned(self, size: int, by: str = "hypervolume") -> Front:
        """At most `size` of the points: those that add most `by` "hypervolume" or "crowding"."""
        settings = Archive(size=size, by=by)
        return self._select(thin(self._costs(), settings.size or len(self), by))

    def knee(self) -> Point:
        """The best compromise: with each goal scaled to its range, the least sum."""
        scaled = indicators.scaled(self._costs())
        # On a straight front all sums tie, and the middle is the compromise.
        return self[int((scaled.sum(axis=1) + 1e-6 * scaled.max(axis=1)).argmin())]

    def best(self, weights: ArrayLike | Mapping[str, float], *, scaled: bool = False) -> Point:
        """The best weighted sum: in the goals' own units, or each `scaled` to its range."""
        factors = indicators.as_weights(weights, self.goals)
        costs = indicators.scaled(self._costs()) if scaled else self._costs()
        return self[int((costs @ factors).argmin())]

    def hypervolume(self, reference: ArrayLike) -> float:
        """The volume that the front dominates up to a point, which is worse in every goal.

        With many goals and points it is an estimate, the same at each call, and a warning says so.
        """
        return indicators.hypervolume(self._costs(), reference, self.goals)

    def igd_plus(self, reference: Front | ArrayLike) -> float:
        """How far, on average, the points of a reference front are ahead of this one."""
        return indicators.igd_plus(self._costs(), self._reference(reference))

    def epsilon(self, reference: Front | ArrayLike) -> float:
        """By how much all values must improve to match a reference front: the additive epsilon."""
        return indicators.epsilon(self._costs(), self._reference(reference))

    def to_dataframe(self) -> Any:
        """A pandas DataFrame, with a column for each goal and one for the solution."""
        try:
            import pandas
        except ImportError:
            raise InputError("A DataFrame needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(self.values.copy(), columns=[goal.name for goal in self.goals])
        frame.insert(len(self.goals), "solution", pandas.Series(self.solutions), True)
        return frame

    def to_latex(self, *, solutions: bool = True) -> str:
        """A `tabular` that needs no package."""
        from heuristics.results.front_exports import latex

        return latex(self, solutions)

    def save(self, path: FilePath) -> None:
        """Write `.json`, `.csv` or `.xlsx`, which load again; or a `.html` page or `.tex` table."""
        from heuristics.results.front_exports import WRITERS

        write_atomically(path, WRITERS[require_suffix(path, SUFFIXES)](self))

    def plot(
        self, path: FilePath | None = None, *, kind: str | None = None, point: Point | None = None
    ) -> Figure:
        """Draw as "2d", "3d" or "parallel" coordinates. A `point` is marked, and drawn beside."""
        from heuristics.results.front_plots import draw_front
        from heuristics.support.figures import finish

        return finish(lambda: draw_front(self, kind, point), path)

    def _costs(self) -> Array:
        if not all(goal.sign for goal in self.goals):
            raise InputError(
                "A CSV file does not say which goals are maximised: give Front.load the problem, "
                "or goals=[Minimize(name), Maximize(name)]"
            )
        return self.values * [goal.sign for goal in self.goals]

    def _reference(self, given: Front | ArrayLike) -> Array:
        if isinstance(given, Front) and not given._has_goals(self.goals):
            raise InputError(f"The reference has other goals: {given!r}, not {self!r}")
        values = given.values if isinstance(given, Front) else given
        points = indicators.as_points(values, "The reference", len(self.goals))
        return points * [goal.sign for goal in self.goals]

    def _filtered(self, *, keep_ties: bool) -> Front:
        identities = None
        if keep_ties:
            texts = [json.dumps(solution) for solution in jsonable(self.solutions)]
            identities = np.unique(texts, return_inverse=True)[1]
        return self._select(undominated(self._costs(), identities)[0])
