"""The filter-genetic paper's four problems. The last three go by their names in CEC 2006."""

from __future__ import annotations

from heuristics import Problem, Reals, compiled
from heuristics.support.arrays import Array


class Crescent(Problem):
    """A test problem: Himmelblau's function on a thin crescent. Its minimum is 13.59084."""

    _trusted = True
    space = Reals([0, 0], [6, 6])

    @compiled
    def objective(self, x: Array) -> float:
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        rest = (x[1] - 2.5) ** 2 - 4.84
        return -(x[0] ** 2) - rest, (x[0] - 0.05) ** 2 + rest


class G06(Problem):
    """A test problem: a cubic between two circles. Its minimum is -6961.81388."""

    _trusted = True
    space = Reals([13, 0], [100, 100])

    @compiled
    def objective(self, x: Array) -> float:
        return (x[0] - 10) ** 3 + (x[1] - 20) ** 3

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        height = (x[1] - 5) ** 2
        return 100 - (x[0] - 5) ** 2 - height, (x[0] - 6) ** 2 + height - 82.81


class G09(Problem):
    """A test problem: a polynomial of seven variables, under four. Its minimum is 680.63006."""

    _trusted = True
    space = Reals([-10] * 7, 10)

    @compiled
    def objective(self, x: Array) -> float:
        a, b, c, d, e, f, g = x
        first = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6
        return first + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        a, b, c, d, e, f, g = x
        return (
            2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
            7 * a + 3 * b + 10 * c**2 + d - e - 282,
            23 * a + b**2 + 6 * f**2 - 8 * g - 196,
            4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
        )


class G01(Problem):
    """A test problem: a concave quadratic of 13 variables on a polytope. Its minimum is -15."""

    _trusted = True
    space = Reals(0, [1] * 9 + [100] * 3 + [1])

    @compiled
    def objective(self, x: Array) -> float:
        total = 0.0
        for i in range(13):
            total += 5 * x[i] * (1 - x[i]) if i < 4 else -x[i]
        return total

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        return (
            2 * x[0] + 2 * x[1] + x[9] + x[10] - 10,
            2 * x[0] + 2 * x[2] + x[9] + x[11] - 10,
            2 * x[1] + 2 * x[2] + x[10] + x[11] - 10,
            x[9] - 8 * x[0],
            x[10] - 8 * x[1],
            x[11] - 8 * x[2],
            x[9] - 2 * x[3] - x[4],
            x[10] - 2 * x[5] - x[6],
            x[11] - 2 * x[7] - x[8],
        )
