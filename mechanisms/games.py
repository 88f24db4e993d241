"""What the agents want, and what the planner measures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from heuristics import InputError
from heuristics.support.errors import suggestion
from mechanisms.numerals import HALF, Number, as_exact, as_positive, show

SOCIAL_COST, MAX_COST, SOCIAL_WELFARE = OBJECTIVES = "social-cost", "max-cost", "social-welfare"


@dataclass(frozen=True, kw_only=True)
class Game:
    """A facility game. By default, an agent's cost is her distance to the nearest facility.

    Args:
        obnoxious: That distance is her utility instead.
        radius: With obnoxious facilities on [0, 1]: every agent must be this near to one.
        several_locations: Each agent has a list of locations. Her cost is the sum of theirs,
            or under the objective max-cost the largest.
        opening_cost: What each facility adds to the social cost. Agents do not pay it.
        imposing: An outcome may bind an agent to a facility, even if another is nearer.
    """

    obnoxious: bool = False
    radius: Number = None
    several_locations: bool = False
    opening_cost: Number = None
    imposing: bool = False

    def __post_init__(self) -> None:
        if self.radius is not None:
            object.__setattr__(self, "radius", as_exact("radius", self.radius, float(HALF), 1))
            if not self.obnoxious:
                raise InputError("A radius belongs to a game with obnoxious=True")
        if self.opening_cost is not None:
            object.__setattr__(self, "opening_cost", as_positive("opening_cost", self.opening_cost))
        if self.obnoxious and (self.several_locations or self.opening_cost or self.imposing):
            raise InputError("An obnoxious game can have a radius, and nothing else")

    def __str__(self) -> str:
        features: tuple[Any, ...] = (
            "obnoxious" if self.obnoxious else "desirable",
            self.radius and f"serving a radius of {show(self.radius)}",
            self.several_locations and "several locations an agent",
            self.opening_cost and f"an opening cost of {show(self.opening_cost)}",
            self.imposing and "imposing",
        )
        return ", ".join(filter(None, features))

    @property
    def objectives(self) -> tuple[str, ...]:
        if self.obnoxious:
            return (SOCIAL_WELFARE,)
        return (SOCIAL_COST,) if self.opening_cost else (SOCIAL_COST, MAX_COST)


_BY_NAME = {
    "desirable": Game(),
    "obnoxious": Game(obnoxious=True),
    "several-locations": Game(several_locations=True),
    "imposing": Game(imposing=True),
}


def as_game(given: object) -> Game:
    if isinstance(given, Game):
        return given
    if isinstance(given, str) and given in _BY_NAME:
        return _BY_NAME[given]
    raise InputError(f"{given!r} is no Game, nor a game's name; {suggestion(str(given), _BY_NAME)}")


def as_objective(given: object) -> str:
    if given not in OBJECTIVES:
        raise InputError(f"There is no objective {given!r}; {suggestion(str(given), OBJECTIVES)}")
    return str(given)
