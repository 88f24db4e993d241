"""The class that mechanisms subclass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

from heuristics.support.registry import MECHANISMS
from mechanisms.games import Game, as_game
from mechanisms.lottery import Lottery, Outcome
from mechanisms.numerals import Number
from mechanisms.spaces.base import MetricSpace, Point

GROUP_PROOF = "group strategy-proof"
PROOF = "strategy-proof"
MANIPULABLE = "manipulable"

Placed = Sequence[Point] | Outcome | Lottery


class Mechanism:
    """A rule that turns the agents' reports into facilities. It needs `place`, and nothing else."""

    facilities: int | None = 1
    """The most that it builds, or None for any number."""
    game: Game | str = Game()
    spaces: tuple[type[MetricSpace], ...] = (MetricSpace,)
    objectives: tuple[str, ...] = ()
    """Those that it may be judged by, the usual one first. Left empty, all of the game's."""
    incentive: str = ""
    """What is claimed: "group strategy-proof", "strategy-proof" or "manipulable"."""
    approximation: str = ""
    """The ratios that are claimed, in words."""
    source: str = ""

    _where: ClassVar[str] = ""  # in place of the spaces' names, if only some of a kind will do
    _only_selects: ClassVar[bool] = False  # so whole numbers need not be made fractions

    def place(self, space: Any, reports: list[Any]) -> Placed:
        """The facilities, or a `Lottery` over such lists. It must not draw at random itself."""
        raise NotImplementedError

    def facilities_for(self, agents: int) -> int | None:
        """The most that it builds for so many agents."""
        return self.facilities

    def refusal(self, space: Any, agents: int) -> str | None:
        """What it needs and does not have here, as in "an odd number of agents"."""
        return None

    def locations(self, space: Any) -> Sequence[Point] | None:
        """The only places where agents can be, if there are just a few."""
        return None

    def ratio_bound(self, objective: str, reports: Sequence[Any]) -> Number | None:
        """The ratio that is guaranteed on profiles of this size, if any."""
        return None

    @property
    def name(self) -> str:
        """The name under which it is registered, or else its class's."""
        return MECHANISMS.name_of(type(self)) or type(self).__name__

    @property
    def setting(self) -> str:
        """Where it runs, and what it builds there."""
        nouns = " or ".join(getattr(space, "_noun", "any metric") for space in self.spaces)
        return f"{self._where or nouns}; {self._count()}; {as_game(self.game)}"

    @property
    def guarantee(self) -> str:
        return "; ".join(filter(None, (self.incentive, self.approximation))) or "none declared"

    def _count(self) -> str:
        if self.facilities is None:
            return "any number of facilities"
        return "1 facility" if self.facilities == 1 else f"{self.facilities} facilities"


class OnBoundedSpace(Mechanism):
    def refusal(self, space: Any, agents: int) -> str | None:
        return None if space.is_bounded else "a bounded space"
