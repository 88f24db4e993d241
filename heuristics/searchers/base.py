"""The class that searchers subclass, and how one is chosen."""

from __future__ import annotations

from abc import ABC, abstractmethod

from heuristics.errors import InputError
from heuristics.hooks import Hooks
from heuristics.registry import SEARCHERS
from heuristics.searchers.run import Run
from heuristics.spaces.base import Space


class Searcher(ABC):
    """A search method. It keeps only settings: one object may serve many runs at once."""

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


class CompiledSearcher(Searcher):
    """A searcher whose loop is compiled, and so runs without the GIL."""


def choose_searcher(searcher: str | Searcher | None, hooks: Hooks) -> Searcher:
    """The searcher that `solve` was given, or the best one for the problem, if it fits."""
    if searcher is None:
        has_local_search = hooks.find("local_search") and not hooks.space.continuous
        searcher = hooks.ask("default_searcher", default="iterated" if has_local_search else None)
    chosen = SEARCHERS.load(searcher) if isinstance(searcher, str) else searcher
    chosen = SEARCHERS.load("annealing") if chosen is None else chosen
    if isinstance(chosen, type) and issubclass(chosen, Searcher):
        chosen = chosen()
    if not isinstance(chosen, Searcher):
        raise InputError(f"A searcher must be a name or a Searcher, not {chosen!r}")
    space = type(hooks.space)
    if not chosen.supports(space):
        raise InputError(
            f"{chosen.name} cannot search a {space.__name__} space; "
            f"these can: {', '.join(searchers_for(space))}"
        )
    if len(hooks.goals) > 1:
        raise InputError(
            f"{chosen.name} searches for one goal, but {hooks.name} has {len(hooks.goals)}"
        )
    return chosen


def searchers_for(space: type[Space]) -> list[str]:
    """The registered searchers that support this space. A broken plugin is left out."""
    names = []
    for name in SEARCHERS.names():
        try:
            if SEARCHERS.load(name).supports(space):
                names.append(name)
        except (InputError, AttributeError):
            continue
    return names
