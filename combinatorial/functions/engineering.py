"""The cuckoo-search paper's three designs, in their customary formulas. In inches and pounds."""

from __future__ import annotations

import math

from heuristics import Minimize, Problem, Reals, compiled
from heuristics.support.arrays import Array

LOAD, OVERHANG, YOUNG, SHEAR = 6000, 14, 30e6, 12e6
PLATE = 0.0625  # the step between thicknesses of rolled steel


class WeldedBeam(Problem):
    """A design: a weld's height and length, and a bar's height and width. The best is 1.724852."""

    _trusted = True
    space = Reals(0.1, [2, 10, 10, 2])
    goals = (Minimize("cost"),)

    @compiled
    def objective(self, x: Array) -> float:
        weld, length, height, width = x
        return 1.10471 * weld**2 * length + 0.04811 * height * width * (OVERHANG + length)

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        weld, length, height, width = x
        throat, arm = math.sqrt(2) * weld * length, ((weld + height) / 2) ** 2
        radius, direct = math.sqrt(length**2 / 4 + arm), LOAD / throat
        twist = LOAD * (OVERHANG + length / 2) * radius / (2 * throat * (length**2 / 12 + arm))
        buckling = 4.013 * YOUNG * height * width**3 / 6 / OVERHANG**2
        buckling *= 1 - height / (2 * OVERHANG) * math.sqrt(YOUNG / (4 * SHEAR))
        return (
            math.sqrt(direct**2 + direct * twist * length / radius + twist**2) - 13600,
            6 * LOAD * OVERHANG / (width * height**2) - 30000,
            weld - width,
            0.10471 * weld**2 + 0.04811 * height * width * (OVERHANG + length) - 5,
            0.125 - weld,
            4 * LOAD * OVERHANG**3 / (YOUNG * height**3 * width) - 0.25,
            LOAD - buckling,
        )


class Spring(Problem):
    """A design: a spring's wire and coil diameters, and its turns. The best is 0.0126652."""

    _trusted = True
    space = Reals([0.05, 0.25, 2], [2, 1.3, 15])
    goals = (Minimize("weight"),)

    @compiled
    def objective(self, x: Array) -> float:
        wire, coil, turns = x
        return (turns + 2) * coil * wire**2

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        wire, coil, turns = x
        bore = coil - wire
        stress = coil * (4 * coil - wire) / (12566 * wire**3 * bore) if bore else math.inf
        return (
            1 - coil**3 * turns / (71785 * wire**4),
            stress + 1 / (5108 * wire**2) - 1,
            1 - 140.45 * wire / (coil**2 * turns),
            (wire + coil) / 1.5 - 1,
        )


class PressureVessel(Problem):
    """A design: shell and head in sixteenths, then radius and length. The best is 6059.7143."""

    _trusted = True
    space = Reals([1, 1, 10, 10], [99, 99, 200, 200], integers=[0, 1])
    goals = (Minimize("cost"),)

    @compiled
    def objective(self, x: Array) -> float:
        shell, head, radius, length = PLATE * x[0], PLATE * x[1], x[2], x[3]
        steel = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        return steel + shell**2 * (3.1661 * length + 19.84 * radius)

    @compiled
    def inequalities(self, x: Array) -> tuple[float, ...]:
        shell, head, radius, length = PLATE * x[0], PLATE * x[1], x[2], x[3]
        volume = math.pi * radius**2 * (length + 4 * radius / 3)
        return 0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume, length - 240
