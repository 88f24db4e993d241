"""scipy's local methods, under our limits."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.engine.walk import GRADIENT, Walk
from heuristics.searchers.reals.base import Region
from heuristics.searchers.reals.box import FORWARD, Box, finite
from heuristics.searchers.reals.local import Descent, LocalSearcher, penalised
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError, suggestion
from heuristics.support.stopwatch import loading

# The methods that keep to bounds. scipy's own tolerances would stop them at about six digits.
OPTIONS: dict[str, dict[str, Any]] = {
    "L-BFGS-B": {"ftol": 1e-15, "gtol": 0, "maxcor": 20},
    "SLSQP": {"ftol": 1e-15, "maxiter": 200},
    "TNC": {"ftol": 0, "gtol": 0, "xtol": 0},
    "trust-constr": {"gtol": 1e-12, "xtol": 1e-12},
    "COBYLA": {"tol": 1e-10, "rhobeg": 0.1},
    "COBYQA": {"final_tr_radius": 1e-10, "initial_tr_radius": 0.1},
    "Nelder-Mead": {"xatol": 1e-10, "fatol": np.inf, "adaptive": True},
    "Powell": {"xtol": 1e-10, "ftol": 1e-14},
}
TAKE_SLOPES = ("L-BFGS-B", "SLSQP", "TNC", "trust-constr")
TAKE_CONSTRAINTS = ("SLSQP", "trust-constr", "COBYLA", "COBYQA")
MOST_ENTRIES = 100_000  # for SLSQP to be chosen: its work is cubic, and cannot be interrupted
INSETS = (0.0, 1e-12, 1e-9)  # of the constraints, until the end is strictly feasible
MOST_IDLE = 60  # points without a gain: at a step in a constraint, SLSQP would go on and on
FAR = 1e100


class _Stalled(Exception):
    pass


@dataclass(frozen=True)
class ScipyLocal(LocalSearcher):
    """A method of `scipy.optimize.minimize`, down to one local minimum. For reals.

    Left out, `method` is SLSQP under listed constraints, and otherwise L-BFGS-B. It sees each
    variable scaled to a range of 1. A method that takes no constraints gets the exact penalty.
    """

    method: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.method is not None:
            names = {name.lower(): name for name in OPTIONS}
            if str(self.method).lower() not in names:
                hint = suggestion(str(self.method), OPTIONS)
                raise InputError(
                    f"scipy has no method {self.method!r} that keeps to bounds; {hint}"
                )
            object.__setattr__(self, "method", names[self.method.lower()])

    def _search(self, region: Region) -> None:
        descend = Minimizer(region, self)
        if not descend.takes_constraints:
            region.calibrate()
        self._around(descend)(region.start())

    def _descent(self, region: Region) -> Descent:
        return self._around(Minimizer(region, self))

    @staticmethod
    def _around(descend: Minimizer) -> Descent:
        return descend if descend.takes_constraints else penalised(descend.region, descend)


def suits_slsqp(region: Region) -> bool:
    """The constraints must be listed: their sum has a kink just where the optimum is."""
    is_small = region.n * (region.n + len(region.box.residuals)) <= MOST_ENTRIES
    return is_small and region.run._binding.constraints.are_listed


class Minimizer:
    """A descent. scipy's `u` is the real variables' offset from the start, in their ranges."""

    def __init__(self, region: Region, settings: ScipyLocal) -> None:
        with loading():
            from scipy import optimize
        self.region, self._box, self._optimize = region, region.box, optimize
        self._method = settings.method or ("SLSQP" if suits_slsqp(region) else "L-BFGS-B")
        self._options = OPTIONS[self._method] | dict(settings.options)
        self.takes_constraints = region.is_constrained and self._method in TAKE_CONSTRAINTS
        self.calls = 0  # from scipy
        self._real = np.flatnonzero(~region.box.is_whole)
        self._width = region.box.width[self._real]
        rows = 1 + len(region.box.residuals) * self.takes_constraints
        self._point, self._values = np.zeros(region.n), np.zeros(rows)
        self._slopes, self._wants_slopes = np.zeros((rows, region.n)), np.zeros(1, np.bool_)
        self._start = self._units = np.zeros(0)  # of the descent under way
        self._key: bytes | None = None  # the `u` that was last evaluated
        self._least, self._idle = (np.inf, np.inf), 0
        arrays = self._point, self._values, self._slopes, self._wants_slopes
        self._measure = region.prepare(_measure, *arrays)

    def __call__(self, point: Array) -> Array:
        box = self._box
        self._point[:] = np.clip(point, box.least, box.most)
        for inset in INSETS:
            self._start, self._key, self._idle = self._point[self._real], None, 0
            if not len(self._real) or self._at(0 * self._width, True)[0] >= FAR:
                break
            self._units = 1 / _sizes(self._slopes[:, self._real] * self._width)
            self._least, self._idle = (np.inf, np.inf), 0
            try:
                with self._quietly():
                    end = self._minimize(inset)
            except _Stalled:
                break
            values = self._at(np.nan_to_num(end), False)
            shortfall = (values * self._units)[1 : 1 + box.inequalities].max(initial=0)
            if not self.takes_constraints or box.violation == 0 or not 0 < shortfall < 1e-6:
                break
        return self._point.copy()

    def _minimize(self, inset: float) -> Array:
        box, optimize, units = self._box, self._optimize, self._units
        has_slopes, offset = self._method in TAKE_SLOPES, np.zeros(len(units))
        constraints = []
        if self.takes_constraints:
            # Equalities are aimed at exactly, which leaves their tolerance for the method's error.
            offset[1 : 1 + box.inequalities] = (box.tolerances - inset / units[1:])[
                : box.inequalities
            ]
            for kind, rows in (("eq", box.is_equality), ("ineq", ~box.is_equality)):
                if rows.any():
                    value, slope = self._functions(1 + np.flatnonzero(rows), -units, offset)
                    constraints.append(
                        {"type": kind, "fun": value, **({"jac": slope} if has_slopes else {})}
                    )
        value, slope = self._functions(0, units, offset)
        low, high = ((b[self._real] - self._start) / self._width for b in (box.least, box.most))
        return optimize.minimize(
            value,
            np.zeros(len(low)),
            method=self._method,
            jac=slope if has_slopes else None,
            bounds=optimize.Bounds(low, high),
            constraints=constraints,
            options=self._options,
        ).x

    def _functions(self, rows: Any, units: Array, offset: Array) -> list[Callable[[Array], Any]]:
        unit, less, factors = units[rows], offset[rows], np.multiply.outer(units[rows], self._width)

        def slope(u: Array) -> Array:
            self._at(u, True)
            return self._slopes[rows][..., self._real] * factors

        return [lambda u: (self._at(u, False)[rows] - less) * unit, slope]

    def _at(self, u: Array, wants_slopes: bool) -> Array:
        """The values at `u`, which is evaluated once however often it is asked for."""
        key, self.calls = u.tobytes(), self.calls + 1
        if key != self._key:
            self._point[self._real] = self._start + u * self._width
            self._key, self._wants_slopes[0] = key, False
            self._measure()
            score = self._box.violation, self._box.cost
            self._least, self._idle = (
                min(score, self._least),
                (self._idle + 1) * (score >= self._least),
            )
            if self._method == "SLSQP" and self._idle > MOST_IDLE:
                raise _Stalled
        if wants_slopes and not self._wants_slopes[0]:
            self._wants_slopes[0] = True
            self._measure()
        return self._values

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        """The filters belong to all threads, so they are left alone for the two quiet methods."""
        with contextlib.ExitStack() as stack:
            stack.enter_context(np.errstate(all="ignore"))
            if self._method not in ("SLSQP", "L-BFGS-B"):
                stack.enter_context(warnings.catch_warnings())
                warnings.filterwarnings("ignore", module="scipy")
            yield


def _sizes(slopes: Array) -> Array:
    sizes = abs(slopes).max(axis=1)
    return np.where(sizes > 1e-100, sizes, 1.0)


def _measure(
    point: Array, values: Array, slopes: Array, wants_slopes: Array, box: Box, walk: Walk
) -> None:
    """The merit alone, or the cost and each constraint; or, just after that, their slopes."""
    if not wants_slopes[0]:
        for k in range(len(point)):
            point[k] = box.clipped(k, point[k])
        merit = box.merit(point)
        values[0] = min(merit if len(values) == 1 else box.cost, FAR)
        for row in range(1, len(values)):
            values[row] = max(min(box.residuals[row - 1], FAR), -FAR)
        return
    if len(values) == 1:
        box.slope(point, values[0], False, slopes[0])
        return
    is_given, violation = walk.has(GRADIENT), box.violation
    if is_given:
        box.own_slope(slopes[0])
    for k in range(len(point)):
        if not box.is_whole[k]:
            here = point[k]
            point[k] = box.nudged(k, here, FORWARD)
            box.evaluate(point)
            step, point[k] = point[k] - here, here
            for row in range(is_given, len(values)):
                value = box.residuals[row - 1] if row else box.cost
                slopes[row, k] = finite((value - values[row]) / step)
    box.violation = violation
