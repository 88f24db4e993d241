"""Finds which of an adapter's optional methods hold for it."""

from __future__ import annotations

import contextlib
import copy
import dis
import inspect
import re
import warnings
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any

import numpy as np

from heuristics.model.goals import Goal, as_goals
from heuristics.model.problem import Problem
from heuristics.model.spaces.base import LARGEST_SIZE, Move, Space
from heuristics.native.marks import is_compiled
from heuristics.support.arrays import real_number, show, whole_number
from heuristics.support.errors import AdapterError, InputError, suggestion
from heuristics.support.origins import is_ours

Hook = Callable[..., Any]

CONSTRAINTS = ("inequalities", "equalities", "violation")
_MODEL = ("objective", *CONSTRAINTS, "goals")
# What a subclass with another model still gets from its parent, for its own objective to judge.
PROPOSALS = (
    "moves",
    "initial_solution",
    "local_search",
    "rebuild",
    "crossover",
    "default_searcher",
)
# What a method relies on. A subclass that replaces any of that loses the parent's method.
_RELIES_ON = {
    "violation_delta": CONSTRAINTS,
    "delta": ("objective",),
    "details": ("objective",),
    "gradient": ("objective",),
    "is_constrained": CONSTRAINTS,
    "verify": ("objective", *CONSTRAINTS),
    **dict.fromkeys(PROPOSALS, _MODEL),
    "bound": _MODEL,
    "weighted": _MODEL,
}
_MOVE_HOOK = re.compile(r"([a-z]\w*?)_(violation_delta|delta)")


class Hooks:
    """An adapter, with its space, its goals and the methods that hold for it."""

    def __init__(self, problem: Problem) -> None:
        if isinstance(problem, type) and issubclass(problem, Problem):
            raise InputError(f"Give an instance, as in {problem.__name__}(...), not the class")
        if not isinstance(problem, Problem):
            is_pymoos = any(cls.__module__.startswith("pymoo.") for cls in type(problem).__mro__)
            hint = ": wrap it in from_pymoo" if is_pymoos else ""
            name = type(problem).__name__
            raise InputError(f"A problem must subclass Problem; {name} does not{hint}")
        self.problem, self.name = problem, type(problem).__name__
        space = getattr(problem, "space", None)
        if not isinstance(space, Space):
            raise InputError(f"{self.name} needs a space, such as Permutation(n), not {space!r}")
        self.space, self._adopted = space, dict[str, Hook]()
        self.goals = as_goals(problem.goals, f"{self.name}.goals")
        self.objective = problem.objective
        if getattr(self.objective, "__func__", None) is Problem.objective:
            raise InputError(f"{self.name} needs a method objective(self, x)")
        roles = CONSTRAINTS if self.ask("is_constrained", default=True) else ()
        self.constraints = {role: hook for role in roles if (hook := self.find(role))}

    @property
    def is_trusted(self) -> bool:
        """Whether this very class is a built-in one, whose data and code need no trial."""
        is_patched = any(map(callable, getattr(self.problem, "__dict__", {}).values()))
        return vars(type(self.problem)).get("_trusted", False) and not is_patched

    def find(self, name: str) -> Hook | None:
        """The method of this name, unless it was written for a model that has since changed.

        Data under a hook's name, such as `self.bound = 5`, is the user's own and no hook.
        None switches the class's hook off.
        """
        if name in self._adopted and name not in PROPOSALS:
            return self._adopted[name]
        own = getattr(self.problem, "__dict__", {}).get(name, False)
        if own is None or callable(own):
            return own
        author = self._author(name)
        return None if author is None or self._changes(name, author) else self._bound(name, author)

    def inherited(self, name: str) -> Hook | None:
        """The parent's method that `find` leaves out, if it still fits the space and the cache."""
        author, mro = self._author(name), type(self.problem).__mro__
        if author is None or self.find(name) or self.is_trusted or self._replaced("goals", author):
            return None
        if getattr(self.problem, "__dict__", {}).get(name, False) is None:
            return None
        changes = self._changes(name, author)
        below = [k for k, cls in enumerate(mro[: mro.index(author)]) if vars(cls).keys() & changes]
        if not changes or any(map(_breaks_hooks, mro[: max(below, default=-1) + 1])):
            return None
        return self._adopted.get(name) or self._bound(name, author)

    def offer(self, name: str) -> Hook | None:
        """One of the `PROPOSALS`: the adapter's own, or else its parent's."""
        return self.find(name) or self.inherited(name)

    def adopting(self, hooks: dict[str, Hook]) -> Hooks:
        """The same, but with these methods, which were derived for it."""
        other = copy.copy(self)
        other._adopted = self._adopted | hooks
        return other

    def ask(self, name: str, *arguments: object, default: Any = None) -> Any:
        """What a plain hook answers, or `default` if the adapter has none."""
        hook = self.find(name)
        return default if hook is None else hook(*arguments)

    def on_flat(self, hook: Hook) -> Hook:
        """A hook of `x` as a function of the flat array."""
        if self.space._is_flat:
            return hook
        return lambda x, *arguments: hook(self.space._view(x), *arguments)

    @contextlib.contextmanager
    def showing_faults(self) -> Iterator[None]:
        """An `AdapterError` is raised with the flat array, and gets to the user with her `x`."""
        try:
            yield
        except AdapterError as error:
            if (
                isinstance(flat := error.x, np.ndarray)
                and flat.ndim == 1
                and not self.space._is_flat
            ):
                with contextlib.suppress(Exception):  # it may be no solution
                    error.x, text = self.space._view(flat), repr(self.space._plain(flat))
                    text = text if len(text) <= 400 else f"{text[:200]} ... {text[-200:]}"
                    error.args = (str(error).replace(show(flat), text),)
            raise

    def moves(self) -> list[Move]:
        """The moves that can change a solution: the adapter's own, or else the space's.

        Those of a parent join the space's. Beside its guided ones, the others keep its weights.
        """
        moves = list((self.find("moves") or self.space.moves)())
        if parents := self.inherited("moves"):
            given = list(parents())
            names = [move.name for move in given]
            given = [m for m in given if type(m) not in map(type, moves) or names.count(m.name) > 1]
            moves = [move for move in moves if type(move) not in map(type, given)] + given
        for move in moves:
            _require_move(move)
        return [move for move in moves if move.size > 0]

    def compiles_with_cache(self, moves: list[Move]) -> bool:
        """Whether any compiled method takes the cache."""
        endings = "delta", "violation_delta", "update"
        names = ["fill_cache", "local_search", "rebuild", "crossover"]
        names += [f"{move.name}_{ending}" for move in moves for ending in endings]
        found = [*map(self.offer, names), *(move.pick for move in moves)]
        return any(hook and is_compiled(hook) and takes_cache(hook) for hook in found)

    def warn_of_misspellings(self) -> None:
        """A delta for a move that does not exist would otherwise just be slow."""
        names = {move.name for move in (*self.space.moves(), *self.ask("moves", default=()))}
        for name, member in vars(type(self.problem)).items():
            match = _MOVE_HOOK.fullmatch(name)
            if match and inspect.isfunction(member) and match[1] not in names:
                hint = suggestion(match[1], names)
                if hint.endswith("?"):
                    message = f"{self.name}.{name} is unused: there is no move {match[1]}; {hint}"
                    warnings.warn(message, stacklevel=2)

    def warn_of_dropped_rules(self) -> None:
        """A built-in adapter's `_hard_terms` names what its data demands through `violation`."""
        terms, own = getattr(self.problem, "_hard_terms", None), self.constraints.get("violation")
        code = getattr(own, "__code__", None)
        if terms and code and not is_ours(code.co_filename) and not _names(code, "violation"):
            warnings.warn(
                f"{self.name}.violation replaces its parent's, so the {terms} are not kept to: "
                "add super().violation(x) to it",
                stacklevel=3,
            )

    def _author(self, name: str) -> type | None:
        author = next((cls for cls in type(self.problem).__mro__ if name in vars(cls)), None)
        return author if author and inspect.isroutine(getattr(author, name)) else None

    def _bound(self, name: str, author: type) -> Hook:
        return vars(author)[name].__get__(self.problem, type(self.problem))

    def _changes(self, name: str, author: type) -> set[str]:
        """What a method relies on, and is no longer as its author had it."""
        role = match[2] if (match := _MOVE_HOOK.fullmatch(name)) else name
        return {part for part in _RELIES_ON.get(role, ()) if self._replaced(part, author)}

    def _replaced(self, part: str, author: type) -> bool:
        """Whether the problem's `part` is another than `author` had when it wrote its hooks."""
        if not hasattr(author, "objective") or author.objective is Problem.objective:
            return False  # a mixin, written for whatever it is mixed into
        known = getattr(author, part, None)
        if part == "goals":
            if author is type(self.problem) or known is Problem.goals is type(self.problem).goals:
                return False
            stated: Any = (known,) if isinstance(known, Goal) else known
            is_listed = isinstance(stated, tuple | list)
            return is_listed and [g.sign for g in stated] != [g.sign for g in self.goals]
        actual = getattr(self.problem, part, None)
        if not callable(actual):
            return False
        return getattr(actual, "__func__", actual) is not getattr(known, "__func__", known)


def _breaks_hooks(cls: type) -> bool:
    """Whether a class has a space or a cache of its own, or is built in and so has chosen."""
    members = vars(cls)
    if members.get("_trusted") or members.keys() & {"space", "new_cache", "fill_cache"}:
        return True
    codes = [member.__code__ for member in members.values() if inspect.isfunction(member)]
    steps = (s for code in codes if "space" in code.co_names for s in dis.get_instructions(code))
    return any(step.opname == "STORE_ATTR" and step.argval == "space" for step in steps)


def _names(code: CodeType, name: str) -> bool:
    inner = (own for own in code.co_consts if isinstance(own, CodeType))
    return name in code.co_names or any(_names(own, name) for own in inner)


def takes_cache(hook: Hook) -> bool:
    if inspect.ismethod(hook) and is_compiled(hook):  # the usual case, ten times as fast
        return "cache" in hook.__code__.co_varnames[: hook.__code__.co_argcount]
    return "cache" in inspect.signature(hook).parameters


def _require_move(move: Move) -> None:
    kind = type(move).__name__
    if not isinstance(move, Move):
        raise AdapterError(f"A move must subclass Move; {kind} does not")
    for member in ("name", "size", "pick", "apply"):
        if not hasattr(move, member):
            raise AdapterError(f"The move {kind} needs `{member}`")
    whole_number(f"{kind}.size", move.size, 0, LARGEST_SIZE)
    real_number(f"{kind}.weight", move.weight, 1e-9, 1)
