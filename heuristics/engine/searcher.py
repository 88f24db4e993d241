"""The class that searchers subclass."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from heuristics.engine.run import Run
from heuristics.model.spaces import Space
from heuristics.support.registry import SEARCHERS


class Searcher(ABC):
    """A search method. It keeps only settings: one object may serve many runs at once."""

    several_goals: ClassVar[bool] = False
    """Whether it handles several goals itself. If not, it is given weighted sums of them."""

    @abstractmethod
    def search(self, run: Run) -> None:
        """Search until done, or for ever: at a limit, the next evaluation ends this method."""

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        """Whether it can search spaces of this class."""
        return True

    @property
    def name(self) -> str:
        """What results call it: the name under which it is registered, or else its class's."""
        return SEARCHERS.name_of(type(self)) or type(self).__name__

    @property
    def _parts(self) -> tuple[Searcher, ...]:
        """The searchers that it runs."""
        return ()


class CompiledSearcher(Searcher):
    """A searcher whose loop is compiled, and so runs without the GIL."""
