"""The joinery instances of Zhou, Hanoun, Gao and Nahavandi, with their exact fronts."""

from __future__ import annotations

from importlib import resources
from typing import NamedTuple

import numpy as np

from combinatorial import Joinery


class Case(NamedTuple):
    problem: Joinery
    front: list[tuple[int, float]]  # by enumeration of all orders


def cases() -> dict[str, Case]:
    """Table 4 prints day 11 for Job5, but only day 1 gives the paper's own Table 6."""
    data = resources.files("experiments").joinpath("data")
    ten = Joinery.read(str(data / "jobs.csv"), str(data / "savings.csv"))
    printed = np.where(np.array(ten.labels) == "Job5", 11, ten.due)
    upper = np.zeros((5, 5))
    upper[np.triu_indices(5, 1)] = 4, 2.64, 4.08, 3.9, 3.64, 4.72, 4.23, 2.65, 2.87, 3.84
    hours = np.array([1060, 1440, 1160, 1500, 880]) / 60
    as_printed = [(32, 13.15), (33, 16.02), (34, 16.21), (35, 16.45), (36, 17.09), (37, 17.42)]
    return {
        "five jobs": Case(
            Joinery(hours, [8, 2, 11, 3, 3], upper + upper.T), [(13, 8.31), (15, 8.62)]
        ),
        "ten jobs": Case(ten, [(39, 16.45), (40, 16.64), (41, 17.34), (43, 18.06)]),
        "ten jobs as printed": Case(
            Joinery(ten.processing, printed, ten.savings), [*as_printed, (39, 18.06)]
        ),
    }
