"""Which searcher is meant by what a user gave, and which is the default."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from heuristics.engine.searcher import Searcher
from heuristics.model.hooks import Hooks
from heuristics.model.spaces import Mixed, Reals, Space
from heuristics.support.errors import InputError
from heuristics.support.registry import SEARCHERS

FOREIGN: dict[str, Callable[[Any], Searcher]] = {}
"""What makes a searcher of another library's algorithm, by the module of its base class."""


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
        is_free = isinstance(space, Mixed) or not space.continuous
        if is_free and not (has_local_search or hooks.is_trusted):
            searcher = "adaptive"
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


def parents_default(hooks: Hooks) -> Searcher | None:
    """The searcher that a subclass's parent would use, if that has operators to work with."""
    if not any(map(hooks.inherited, ("local_search", "rebuild", "crossover"))):
        return None
    own = hooks.inherited("default_searcher")
    return as_searcher(
        (own and own()) or ("iterated" if hooks.offer("local_search") else "destroy-repair")
    )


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
    for cls in type(chosen).__mro__:
        if wrap := FOREIGN.get(cls.__module__):
            return wrap(chosen)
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
