"""What a problem asks for."""

from dataclasses import dataclass
from typing import ClassVar

from heuristics.support.errors import InputError


@dataclass(frozen=True)
class Goal:
    """One value of an objective. Searchers minimise `sign` times that value."""

    name: str = "value"
    sign: ClassVar[int] = 0  # unknown, as for a front that was loaded from CSV
    sense: ClassVar[str] = "unknown"

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"A goal's name must be some text, not {self.name!r}")


class Minimize(Goal):
    """A goal for which less is better."""

    sign = 1
    sense = "minimize"


class Maximize(Goal):
    """A goal for which more is better."""

    sign = -1
    sense = "maximize"


def as_goals(given: object, what: str) -> tuple[Goal, ...]:
    goals = tuple(given) if isinstance(given, tuple | list) else (given,)
    if not goals or not all(isinstance(goal, Goal) and goal.sign for goal in goals):
        raise InputError(f"{what} must hold Minimize(name) and Maximize(name), not {given!r}")
    if len({goal.name for goal in goals}) < len(goals):
        raise InputError(f"{what} need different names")
    return goals
