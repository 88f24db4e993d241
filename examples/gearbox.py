"""The lightest speed reducer (Golinski): six sizes, a whole number of teeth, eleven constraints."""

import math

import numpy as np

from heuristics import Minimize, Problem, Reals, check, compiled, solve

NAMES = ("face width", "module", "teeth", "span 1", "span 2", "shaft 1", "shaft 2")


class Gearbox(Problem):
    goals = (Minimize("weight"),)
    space = Reals(
        [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5.0],
        [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5],
        integers=[2],
    )

    @compiled
    def objective(self, x: np.ndarray) -> float:
        face, module, teeth, span1, span2, shaft1, shaft2 = x
        gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
        hubs = 7.4777 * (shaft1**3 + shaft2**3) - 1.508 * face * (shaft1**2 + shaft2**2)
        return gears + hubs + 0.7854 * (span1 * shaft1**2 + span2 * shaft2**2)

    @compiled
    def inequalities(self, x: np.ndarray) -> tuple[float, ...]:
        """Each must be at most 0."""
        face, module, teeth, span1, span2, shaft1, shaft2 = x
        pitch = module * teeth
        return (
            27 / (face * module * pitch) - 1,  # the teeth's bending stress
            397.5 / (face * pitch**2) - 1,  # their surface stress
            1.93 * span1**3 / (pitch * shaft1**4) - 1,  # the shafts' deflection
            1.93 * span2**3 / (pitch * shaft2**4) - 1,
            math.sqrt((745 * span1 / pitch) ** 2 + 16.9e6) / (110 * shaft1**3) - 1,  # their stress
            math.sqrt((745 * span2 / pitch) ** 2 + 157.5e6) / (85 * shaft2**3) - 1,
            pitch - 40,  # proportions
            5 * module - face,
            face - 12 * module,
            1.5 * shaft1 + 1.9 - span1,
            1.1 * shaft2 + 1.9 - span2,
        )

    def decode(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(NAMES, x.tolist(), strict=True))

    def encode(self, solution: dict[str, float]) -> list[float]:
        return [solution[name] for name in NAMES]


if __name__ == "__main__":
    check(Gearbox())
    result = solve(Gearbox(), evaluations=20_000, seed=1)
    print("weight", result.value)
    for name, size in result.solution.items():
        print(f"  {name}: {size:.5g}")
    binding = [k for k, value in enumerate(result.details["inequalities"]) if value > -1e-6]
    print("constraints that bind:", binding)
