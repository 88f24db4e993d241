"""The class that searchers subclass, and how one is chosen."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from heuristics.errors import InputError
from heuristics.hooks import Hooks
from heuristics.registry import SEARCHERS
from heuristics.searchers.run import Run
from heuristics.spaces import Reals, Space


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


def choose_searcher(searcher: Any, hooks: Hooks) -> Searcher:
    """The searcher that `solve` was given, or the best one for the problem, if it fits."""
    space = hooks.space
    if searcher is None:
        searcher = hooks.ask("default_searcher")
    if searcher is None and len(hooks.goals) > 1:
        searcher = "pareto-sta" if space.continuous else "pareto-local"
    elif searcher is None:
        has_local_search = hooks.find("local_search") and not space.continuous
        searcher = "iterated" if has_local_search else single_goal_default(hooks)
    chosen = as_searcher(searcher)
    for part in (chosen, *chosen._parts):
        if not part.supports(type(space)):
            raise InputError(
                f"{part.name} cannot search a {type(space).__name__} space; "
                f"these can: {', '.join(searchers_for(type(space)))}"
            )
    return chosen


def single_goal_default(hooks: Hooks) -> Searcher:
    """The portfolio knows nothing of moves, so it is not for an adapter that has its own."""
    is_box = is_plain_box(type(hooks.space)) and not hooks.find("moves")
    return as_searcher("portfolio" if is_box else "annealing")


def is_plain_box(space: type[Space]) -> bool:
    """A subclass may have rules of its own, which only its moves are sure to keep."""
    return issubclass(space, Reals) and all(
        getattr(space, name) is getattr(Reals, name) for name in ("validate", "moves")
    )


def as_searcher(given: Any) -> Searcher:
    """From a name, a class, an object, or a configured pymoo algorithm."""
    chosen = SEARCHERS.load(given) if isinstance(given, str) else given
    if isinstance(chosen, type) and issubclass(chosen, Searcher):
        chosen = chosen()
    if any(cls.__module__ == "pymoo.core.algorithm" for cls in type(chosen).__mro__):
        from heuristics.bridges.pymoo_searchers import Pymoo

        chosen = Pymoo(chosen)
    if not isinstance(chosen, Searcher):
        raise InputError(f"A searcher must be a name or a Searcher, not {chosen!r}")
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
