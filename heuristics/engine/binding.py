"""Binds an adapter to the arrays of one run, as a table of slots that compiled code can call."""

from __future__ import annotations

import ctypes
import functools
import inspect
import math
from collections.abc import Callable
from types import MethodType, SimpleNamespace
from typing import Any, cast

import numpy as np

from heuristics.engine import walk, wrappers
from heuristics.engine.constraints import NEEDS_OF_VIOLATION, Constraints
from heuristics.engine.front_walk import FrontWalk
from heuristics.engine.meter import POLL, UNLIMITED, Meter
from heuristics.engine.migration import Island
from heuristics.engine.pricing import Filler, Pricing
from heuristics.engine.slot import Compilable, Slot
from heuristics.engine.walk import Stop, Walk
from heuristics.model.budget import Budget
from heuristics.model.hooks import CONSTRAINTS, Hook, Hooks, takes_cache
from heuristics.model.lenses import Window, lens_on
from heuristics.model.spaces import Mixed
from heuristics.model.spaces.base import Move, as_solution
from heuristics.native.entries import Entry, address_of, prepare
from heuristics.native.frames import Frame, Packer
from heuristics.native.marks import is_compiled
from heuristics.native.memory import Memory
from heuristics.native.routines import JITTED, USERS, Resolver
from heuristics.pareto.archive import Archive, make_room, new_store
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError, InputError
from heuristics.support.origins import is_ours
from heuristics.support.stopwatch import collect_garbage

FUNCTION, FRAME, FAILED, NUMBER = range(4)  # the columns of the slot table
_OWNERS = {
    "pick": "picker",
    "apply": "applier",
}  # the `self` of a move's methods, in a wrapper


class Binding:
    """An adapter's hooks as slots, with the walk, the budget and the cache on which they work.

    `private` gives compiled hooks their own copies of the adapter's writable arrays. `exposed`
    hands plain hooks the run's own arrays instead of copies, to see whether they change them.
    With an `archive`, the walk is one on several goals.
    `marks_all` takes every method for `@compiled`. With `terms`, moves are priced by those.
    """

    def __init__(
        self,
        hooks: Hooks,
        rng: np.random.Generator,
        *,
        archive: Archive | None = None,
        private: bool = False,
        exposed: bool = False,
        marks_all: bool = False,
        terms: Pricing | None = None,
    ) -> None:
        hooks = hooks.adopting(terms.adopted) if terms else hooks
        self.hooks, self.rng, self.exposed = hooks, rng, exposed
        self.moves = terms.moves if terms else hooks.moves()
        self.terms, self._marks_all, self.is_private = terms, marks_all, private
        self.bound = -math.inf  # on the cost, if a searcher has proved one
        self.slots: dict[int, Slot] = {}
        self.island = Island()
        self.poll: Callable[[int], bool] = lambda _: True
        self._packer = Packer(Resolver(), Memory(private=private))
        self.plain_only: dict[str, str] = {}  # why a slot that is marked is not compiled
        self._table = np.zeros((walk.row(len(self.moves), 0), 4), np.int64)
        self._callbacks: list[object] = []
        self._windows: dict[int, Frame] = {}
        self._raised: BaseException | None = None

        x = self.own_solution(hooks.space.sample(rng), f"{type(hooks.space).__name__}.sample")
        self.scratch = x.copy()
        budget = self._packer.mutable(Meter(self._table, UNLIMITED, int(rng.integers(2**63))))
        self._archive, self.has_overflowed, self.is_checked = archive, False, False
        if archive is None:
            state = Walk(budget, self._table, x, len(hooks.goals), len(self.moves))
        else:
            self._store = new_store(archive, len(hooks.goals), hooks.space, x)
            signs = np.array([goal.sign for goal in hooks.goals], float)
            state = FrontWalk(budget, self._table, x, signs, len(self.moves), self._store)
        self.frame = self._packer.mutable(state)
        self.walk: Walk = self.frame.live()
        self.walk.sign = hooks.goals[0].sign
        self._budget = Budget(self.walk.budget, lambda n: self.poll(n), rng), budget

        self._bind_model()
        for kind, move in enumerate(self.moves):
            if not terms or terms.codes[kind] is None:
                self._bind_move(kind, move)
        self._share_moves()

    @property
    def front(self) -> FrontWalk:
        """The walk, for those who know that there is an archive."""
        return cast(FrontWalk, self.walk)

    @property
    def is_compiled(self) -> bool:
        return all(slot.compilable for slot in self.slots.values())

    @property
    def has_deltas(self) -> bool:
        return any(walk.row(kind, walk.DELTA) in self.slots for kind in range(len(self.moves)))

    def has_users_code(self, kind: int) -> bool:
        """Whether there is more to a kind of move than one of the built-in spaces brings."""
        roles = walk.DELTA, walk.VIOLATION_DELTA
        has_hooks = any(walk.row(kind, role) in self.slots for role in roles)
        return has_hooks or self.walk.updates[kind] or not _is_the_spaces(self.moves[kind].pick)

    def arguments_of(self, kind: int, number: int) -> tuple[Any, ...]:
        """What a move's hooks are given after `x`, for the current solution."""
        pick = self.moves[kind].pick
        cache = [self._cache[0]] if takes_cache(pick) else []
        x = self.walk.x.copy()
        return pick(x if _is_the_spaces(pick) else self.hooks.space._view(x), number, *cache) or ()

    def own_solution(self, values: Any, source: str) -> Array:
        """A solution that the adapter's own code has made, checked."""
        try:
            return as_solution(self.hooks.space, values)
        except InputError as error:
            raise AdapterError(f"{source} gave something outside the space: {error}") from None

    def link(self, *, checked: bool = False) -> None:
        """Fill the slot table. Most of a built-in adapter's are compiled when first called.

        If `checked`, neither a bad index nor an integer's overflow goes unseen.
        """
        self._table[POLL, FUNCTION] = self._callback(lambda n: self.poll(n), None)
        self._table[walk.MAKE_ROOM, FUNCTION] = self._callback(self._make_room, None)
        self.is_checked, is_trusted = checked, self.hooks.is_trusted
        for row, slot in self.slots.items():
            if checked and slot.compilable and slot.is_users:
                self._table[row, [FUNCTION, FRAME]] = self._guarded(slot, slot.compilable)
            elif checked and slot.exact:
                self._table[row, FUNCTION] = self._callback(slot.run_checked, None)
            elif slot.compilable:
                is_operator = row in walk.OPERATORS and not slot.is_users
                can_wait = is_operator or (row >= walk.LOCAL_SEARCH and is_trusted)
                address = self._stand_in(row) if can_wait else slot.compilable.address()
                self._table[row, FUNCTION] = address
                self._table[row, FRAME] = slot.compilable.frame.address
            else:
                self._table[row, FUNCTION] = self._callback(slot.plain, slot)
        if self.terms:
            self._callbacks.append(filler := Filler(self._packer, self.is_private))
            self.terms.link(filler, self.walk, self._table)

    def close(self) -> None:
        """Let go of the run's memory now: the circles that hold it are collected seldom."""
        vars(self).clear()

    def prepare(self, function: Callable[..., object], *arguments: object) -> Callable[[], None]:
        """Compile `function(*arguments, walk)`. Calling that raises what ended it, if anything."""
        enter = prepare(function, *arguments, self.frame)

        def run() -> None:
            if enter(0) is None:
                raise self._failure()

        return run

    def _make_room(self, _: int) -> bool:
        assert self._archive is not None
        self.has_overflowed |= make_room(self._archive, self._store)
        return True

    def _failure(self) -> BaseException:
        failed = np.flatnonzero(self._table[:, FAILED])
        self._table[:, FAILED] = 0
        raised, self._raised = self._raised, None
        if raised is not None:
            return raised
        if len(failed) and failed[-1] not in self.slots:  # a turn of a loop, from derived terms
            return AdapterError(
                f"{self.hooks.name} raised an exception when compiled, near x = {show(self.walk.x)}"
            )
        if len(failed):
            return self.slots[failed[-1]].replay(int(self._table[failed[-1], NUMBER]))
        budget = self.walk.budget
        if budget.stopped or budget.used >= budget.limit:
            return Stop()
        return RuntimeError("a searcher raised an exception in compiled code")

    def _callback(self, function: Callable[[int], bool], slot: Slot | None) -> int:
        """The address of an entry that calls Python. ctypes would swallow its exceptions."""
        answer_at = ctypes.c_bool.from_address

        def enter(answer: int, _exception: int, _frame: int, number: int) -> int:
            try:
                answer_at(answer).value = function(number)
            except BaseException as error:
                is_hooks_fault = slot is not None and isinstance(error, Exception)
                self._raised = slot.explain(error) if is_hooks_fault else error  # type: ignore[union-attr,arg-type]
                return -1
            return 0

        self._callbacks.append(entry := Entry(enter))
        return ctypes.cast(entry, ctypes.c_void_p).value or 0

    def _guarded(self, slot: Slot, form: Compilable) -> tuple[int, int]:
        """An entry and its frame: the checked form, from whose exceptions Python recovers."""
        table = np.zeros((2, 4), np.int64)
        table[0, [FUNCTION, FRAME]] = form.address(checked=True), form.frame.address
        table[1, FUNCTION] = self._callback(slot.recover, None)
        frame = Packer(form.resolver).constant(SimpleNamespace(slots=table), ["slots"])
        self._callbacks.append(frame)
        return address_of(wrappers.guarded, frame, form.resolver), frame.address

    def _stand_in(self, row: int) -> int:
        """The address of an entry that compiles a slot, puts it in its own place, and calls it."""

        def enter(*arguments: int) -> int:
            try:
                self._table[row, FUNCTION] = address = self.slots[row].compilable.address()  # type: ignore[union-attr]
                collect_garbage()
            except BaseException as error:
                self._raised = error
                return -1
            return Entry(address)(*arguments)

        self._callbacks.append(entry := Entry(enter))
        return ctypes.cast(entry, ctypes.c_void_p).value or 0

    def _bind_model(self) -> None:
        hooks, state = self.hooks, self.walk
        self._bind_measure(walk.OBJECTIVE, "objective", hooks.objective, state.values, -math.inf)
        self.constraints = constraints = Constraints(hooks, state.x)
        if constraints.are_listed:
            on = {"x": state.candidate, "scratch": self.scratch, "out": state.excess}
            name = f"{hooks.name}.{' or '.join(hooks.constraints)}"
            self._add(
                walk.VIOLATION, name, constraints.wrapper, hooks.constraints, on | constraints.on
            )
            self.slots[walk.VIOLATION].needs = constraints.needs
        elif violation := hooks.constraints.get("violation"):
            self._bind_measure(walk.VIOLATION, "violation", violation, state.excess, 0.0)
            self.slots[walk.VIOLATION].needs = NEEDS_OF_VIOLATION
            constraints.values = state.excess
        self.gradient = np.zeros(0)
        has_slope = hooks.space.continuous and len(hooks.goals) == 1
        if isinstance(hooks.space, Mixed) and hooks.find("gradient"):
            raise InputError(f"{hooks.name}.gradient cannot be used on a Mixed space")
        if has_slope and (gradient := hooks.find("gradient")):
            self.gradient = np.zeros(len(state.x))
            self._bind_measure(walk.GRADIENT, "gradient", gradient, self.gradient, -math.inf)
            self.slots[walk.GRADIENT].needs = f"{len(state.x)} numbers, one for each variable"
        state.patience = 1.0 if hooks.inherited("local_search") else 0.0
        makers = wrappers.calling, wrappers.rebuilding, wrappers.crossing
        for (row, role), make in zip(walk.OPERATORS.items(), makers, strict=True):
            if hook := hooks.offer(role):
                on = {"x": state.x, "mate": state.mate}
                self._add(row, f"{hooks.name}.{role}", make, {role: hook}, on)

    def _bind_measure(self, row: int, role: str, hook: Hook, out: Array, least: float) -> None:
        on = {"x": self.walk.candidate, "scratch": self.scratch, "out": out, "least": least}
        self._add(row, f"{self.hooks.name}.{role}", wrappers.measuring, {role: hook}, on)
        if self.slots[row].is_users and row != walk.GRADIENT:
            view = self.hooks.space._view
            self.slots[row].exact = wrappers.measuring_exactly(hook, view, self.walk.candidate, out)
        hook = self.hooks.on_flat(hook)
        if len(out) == 1 and not self.exposed:
            self.slots[row].plain = wrappers.measuring_one(hook, self.walk.candidate, out, least)
        elif row == walk.GRADIENT:
            self.slots[row].plain = wrappers.measuring_many(hook, self.walk.candidate, out)

    def _bind_move(self, kind: int, move: Move) -> None:
        hooks, state = self.hooks, self.walk
        own = {"pick": move.pick, "apply": move.apply}

        def add(
            role: int, name: str, make: Callable[..., wrappers.Wrapper], used: Any, **on: Any
        ) -> None:
            self._add(walk.row(kind, role), name, make, used, {"x": state.x, **on})

        add(walk.BUILD, f"The move {move.name}", wrappers.applying, own, x=state.candidate)
        if update := hooks.find(name := f"{move.name}_update"):
            add(walk.MAKE, f"{hooks.name}.{name}", wrappers.updating, {**own, name: update})
        else:
            add(walk.MAKE, f"The move {move.name}", wrappers.applying, own)
        state.sizes[kind], state.updates[kind] = move.size, update is not None
        deltas = [(walk.DELTA, f"{move.name}_delta", state.values)]
        if hooks.constraints:
            deltas.append((walk.VIOLATION_DELTA, f"{move.name}_violation_delta", state.excess))
        for role, name, out in deltas:
            if delta := hooks.find(name):
                used = {"pick": move.pick, name: delta}
                if role == walk.DELTA and self.terms and self.terms.needs_arguments(kind):
                    add(
                        role,
                        f"{hooks.name}.{name}",
                        wrappers.noting,
                        used,
                        out=out,
                        noted=state.arguments,
                    )
                else:
                    add(role, f"{hooks.name}.{name}", wrappers.pricing, used, out=out)
                if (slot := self.slots[walk.row(kind, role)]).is_users:
                    slot.exact = wrappers.declining(out)

    def _share_moves(self) -> None:
        """Beside moves with deltas, one without costs about n times as much, and is that rare."""
        priced = [walk.row(kind, walk.DELTA) in self.slots for kind in range(len(self.moves))]
        for kind, code in enumerate(self.terms.codes if self.terms else ()):
            priced[kind] |= code is not None
        shares = self.walk.shares
        for kind, move in enumerate(self.moves):
            is_dear = any(priced) and not priced[kind] and not move.essential
            shares[kind] = move.weight / (max(len(self.scratch), 2) if is_dear else 1)
        shares /= shares.max(initial=0)

    def _add(
        self,
        row: int,
        name: str,
        make: Callable[..., wrappers.Wrapper],
        used: dict[str, Hook],
        on: dict[str, Any],
    ) -> None:
        """Add the slot that `make` builds from the `used` hooks, which are in its order."""
        is_operator = any(role in walk.OPERATORS.values() for role in used)
        extras = {"for_pick": [], "for_hook": [self._budget] * is_operator}
        for role, hook in used.items():
            if role not in ("objective", *CONSTRAINTS, "gradient", "apply") and takes_cache(hook):
                extras["for_pick" if role == "pick" else "for_hook"].append(self._cache)

        def namespace(form: int, **owners: object) -> SimpleNamespace:
            chosen = {key: tuple(pair[form] for pair in pairs) for key, pairs in extras.items()}
            return SimpleNamespace(**{**on, **chosen, **owners})

        arrays = {"seen": on.get("scratch", on["x"])} if used.keys() - _OWNERS else {}
        arrays |= {"moved": on["x"]} if "pick" in used else {}
        arrays |= {"other": on["mate"]} if "crossover" in used else {}
        wrapped = [self._plain(role, hook) for role, hook in used.items()]
        windows = {key: Window(array) for key, array in arrays.items()}
        plain = functools.partial(
            make(*wrapped), namespace(0, problem=None, picker=None, applier=None, **windows)
        )
        compilable = None
        methods = [hook for hook in used.values() if isinstance(hook, MethodType)]
        if len(methods) == len(used) and (self._marks_all or all(map(is_compiled, methods))):
            resolver, named = self._packer.resolver, dict[str, tuple[object, set[str]]]()
            for role, method in zip(used, methods, strict=True):
                _, names = named.setdefault(_OWNERS.get(role, "problem"), (method.__self__, set()))
                names |= resolver.routine(method.__func__).attributes
            owners = {key: self._packer.constant(*pair) for key, pair in named.items()}
            in_use = set[str]().union(*(names for _, names in named.values()))
            for key, array in arrays.items():
                is_flat = key == "moved" and _is_the_spaces(used["pick"])
                owners[key] = self._lens(array, in_use, is_flat)
                changes_it = is_operator or (key == "moved" and "apply" in used)
                if changes_it and not is_flat and isinstance(self.hooks.space, Mixed):
                    self._packer.plain_only.append("compiled code cannot change a Mixed x")
            given = namespace(1, **owners)
            is_users = USERS in in_use
            frame = Packer(resolver).constant(given, {*vars(given), *[USERS] * is_users})
            if causes := self._packer.plain_only + resolver.plain_only:
                self.plain_only[name] = causes[0]
            else:
                wrapper = make(*(method.__func__ for method in methods))
                compilable = Compilable(wrapper, frame, resolver, JITTED in in_use)
            self._packer.plain_only.clear()
        is_repeatable = not is_operator and not any(role.endswith("_update") for role in used)
        is_users = not all(
            inspect.ismethod(h) and is_ours(h.__code__.co_filename) for h in used.values()
        )
        self.slots[row] = Slot(
            name, on["x"], on.get("out"), plain, compilable, is_repeatable, is_users
        )

    def _lens(self, x: Array, names: set[str], is_flat: bool) -> Frame:
        space = self.hooks.space
        if not (is_flat or space._is_flat):
            return self._packer.mutable(lens_on(space, x, self._packer.resolver, names))
        if id(x) not in self._windows:
            self._windows[id(x)] = self._packer.mutable(Window(x))
        return self._windows[id(x)]

    def _plain(self, role: str, hook: Hook) -> Hook:
        """The hook as a wrapper calls it, on a flat array. One that only reads gets a copy."""
        space, is_flat = self.hooks.space, self.hooks.space._is_flat or _is_the_spaces(hook)
        if role in walk.OPERATORS.values() or (role == "apply" and not is_flat):

            def change(_: object, x: Array, *arguments: Any) -> None:
                if role == "crossover":
                    arguments = space._view(arguments[0]), *arguments[1:]
                hook(own := space._view(x.copy()), *arguments)
                x[:] = as_solution(space, own)

            return change
        call = hook if is_flat else self.hooks.on_flat(hook)
        if role == "apply" or self.exposed or is_compiled(hook):
            return lambda _, x, *arguments: call(x, *arguments)
        return lambda _, x, *arguments: call(x.copy(), *arguments)

    @functools.cached_property
    def _cache(self) -> tuple[Any, Any]:
        """The run's cache, as plain and as compiled hooks take it. Made when first needed."""
        hooks = self.hooks
        fill = hooks.find("fill_cache")
        if fill is None or hooks.find("new_cache") is None or not takes_cache(fill):
            raise AdapterError(
                f"{hooks.name} takes a cache, so it needs new_cache() and fill_cache(x, cache)"
            )
        cache = hooks.ask("new_cache")
        forms = cache, cache
        if not isinstance(cache, np.ndarray) and hooks.compiles_with_cache(self.moves):
            frame = self._packer.mutable(cache)
            forms = frame.live(), frame
        self.__dict__["_cache"] = forms  # the slot below asks for it again
        name = f"{hooks.name}.fill_cache"
        self._add(walk.FILL_CACHE, name, wrappers.calling, {"fill_cache": fill}, {"x": self.walk.x})
        return forms


def _is_the_spaces(hook: Hook) -> bool:
    """Whether it is a method of a built-in space's move. Those work on the flat array."""
    return type(getattr(hook, "__self__", None)).__module__.startswith("heuristics.model.spaces.")
