"""What a problem asks for."""

from dataclasses import dataclass
from typing import ClassVar

from heuristics.errors import InputError


@dataclass(frozen=True)
class Goal:
    """One value of an objective. Searchers minimise `sign` times that value."""

    name: str = "value"
    sign: ClassVar[int]
    sense: ClassVar[str]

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
