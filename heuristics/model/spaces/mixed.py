"""Named parts of different kinds, as a design has them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from heuristics.model.spaces.base import (
    Move,
    Space,
    as_solution,
    draw,
    is_flat_array,
    require_within,
)
from heuristics.model.spaces.binary import Binary
from heuristics.model.spaces.integers import Change, Integers, Step
from heuristics.model.spaces.reals import Reals
from heuristics.model.spaces.variables import LARGEST, Choice, Integer, Real, Variable
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array, read_only
from heuristics.support.errors import InputError, suggestion


class Mixed(Space):
    """Parts by name, each a `Real`, an `Integer`, a `Choice` or a space. `x.name` is its value.

    The flat array has the numbers first, then the choices, and then the spaces.
    """

    continuous: ClassVar[bool] = True

    def __new__(cls, /, **parts: Any) -> Mixed:
        is_discrete = cls is Mixed and parts and not any(map(_is_real, parts.values()))
        return super().__new__(DiscreteMixed if is_discrete else cls)

    def __init__(self, /, **parts: Variable | Space) -> None:
        if not parts:
            raise InputError("Mixed needs parts, as in Mixed(rate=Real(0, 1), size=Integer(1, 9))")
        for name, part in parts.items():
            if isinstance(part, Mixed) or not isinstance(part, Variable | Space):
                raise InputError(
                    f"{name} must be a Real, an Integer, a Choice or a space other than Mixed, "
                    f"not {part!r:.60}"
                )
            if isinstance(part, Integers) and max(-part.low.min(), part.high.max()) > LARGEST:
                raise InputError(f"In Mixed, the bounds of {name} may be up to 2**53")
        self.parts, self._places = parts, dict[str, slice]()
        self._length, rng = 0, np.random.default_rng(0)
        for name, part in sorted(parts.items(), key=lambda pair: _rank(pair[1])):
            size = len(draw(part, rng)) if isinstance(part, Space) else 1
            self._places[name] = slice(self._length, self._length + size)
            self._length += size
        self._ranges = self._box(self._places)

    def __repr__(self) -> str:
        return f"Mixed({', '.join(f'{name}={part!r}' for name, part in self.parts.items())})"

    def sample(self, rng: np.random.Generator) -> SimpleNamespace:
        x = self._ranges.sample(rng)[: len(self._variables())]
        return self._view(np.concatenate([x, *(draw(part, rng) for _, part in self._spaces())]))

    def moves(self) -> Sequence[Move]:
        names, moves = self._variables(), list[Move]()
        numbers = [name for name in names if not isinstance(self.parts[name], Choice)]
        if numbers:
            box = self._box(numbers)
            own = (
                box.moves() if self.continuous else [kind(*_whole(box)) for kind in (Step, Change)]
            )
            moves += [Within("numbers", move, slice(0, len(numbers))) for move in own]
        if choices := names[len(numbers) :]:
            change = Change(*_whole(self._box(choices)))
            moves.append(Within("choices", change, slice(len(numbers), len(names))))
        for name, part in self._spaces():
            moves += [Within(name, move, self._places[name]) for move in part.moves()]
        return moves

    def validate(self, x: SimpleNamespace) -> None:
        self._flatten(x)

    def normalize(self, x: SimpleNamespace) -> SimpleNamespace:
        parts = {name: part.normalize(getattr(x, name)) for name, part in self._spaces()}
        return SimpleNamespace(**vars(x) | parts)

    def list_all(self, most: int) -> Iterable[Any] | None:
        lists: list[list[Any]] = []
        for part in self.parts.values():
            values = part.list_all(most) if isinstance(part, Space) else _values(part, most)
            if values is None or math.prod(map(len, lists := [*lists, list(values)])) > most:
                return None
        return (dict(zip(self.parts, own, strict=True)) for own in itertools.product(*lists))

    def _variables(self) -> list[str]:
        return [name for name in self._places if not isinstance(self.parts[name], Space)]

    def _spaces(self) -> Iterator[tuple[str, Space]]:
        return ((n, part) for n in self._places if isinstance(part := self.parts[n], Space))

    def _box(self, names: Iterable[str]) -> Reals:
        """The ranges of these parts' numbers. Those of an order, say, mean nothing: they are 0."""
        rows: list[Any] = []
        for name in names:
            part, size = self.parts[name], self._places[name].stop - self._places[name].start
            if not isinstance(part, Space):
                rows.append([(*part._range(), not _is_real(part))])
            elif type(part) is Reals or type(part) is Integers:
                rows.append(np.c_[part.low, part.high, getattr(part, "integers", np.ones(size))])
            else:
                rows.append([(0, type(part) is Binary, True)] * size)
        low, high, is_whole = np.concatenate(rows).astype(float).T
        return Reals(low, high, integers=is_whole > 0)

    @property
    def _orders(self) -> list[str]:
        """The parts that are more than numbers within bounds."""
        return [n for n, part in self._spaces() if type(part) not in (Reals, Integers, Binary)]

    @property
    def _is_flat(self) -> bool:
        return False

    def _view(self, x: Array) -> SimpleNamespace:
        return SimpleNamespace(**self._values(x, "_view"))

    def _plain(self, x: Array) -> dict[str, Any]:
        return self._values(x, "_plain")

    def _values(self, x: Array, form: str) -> dict[str, Any]:
        values = {}
        for name, part in self.parts.items():
            if isinstance(part, Space):
                own = x[self._places[name]].astype(float if part.continuous else np.int64)
                values[name] = getattr(part, form)(own)
            else:
                values[name] = part._value(x.item(self._places[name].start))
        return values

    def _normalized(self, x: Array) -> Array:
        """Without going through a view, which would round what is on a log scale."""
        x = x.copy()
        for name, part in self._spaces():
            x[self._places[name]] = part._normalized(as_solution(part, x[self._places[name]]))
        return x

    def _flatten(self, values: Any) -> Array:
        if is_flat_array(values, self._length):
            count, box = len(self._variables()), self._ranges
            require_within(values[:count], count, box.low[:count], box.high[:count])
            return values
        given = vars(values) if isinstance(values, SimpleNamespace) else values
        if not isinstance(given, Mapping):
            raise InputError(f"a solution is a dict of {', '.join(self.parts)}, not {values!r:.60}")
        for name in given.keys() - self.parts.keys():
            raise InputError(f"there is no part {name!r}; {suggestion(str(name), self.parts)}")
        x = np.zeros(self._length, float if self.continuous else np.int64)
        for name, part in self.parts.items():
            if name not in given:
                raise InputError(f"{name} is missing")
            try:
                own = (
                    as_solution(part, given[name])
                    if isinstance(part, Space)
                    else part._number(given[name])
                )
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            x[self._places[name]] = own
        return x


class DiscreteMixed(Mixed):
    """What `Mixed` is without a real part. The searchers for discrete spaces take it."""

    continuous = False


class Within(Move):
    """A move on one stretch of the flat array."""

    def __init__(self, part: str, move: Move, place: slice) -> None:
        self.move, self.start, self.stop = move, place.start, place.stop
        self.name, self.size, self.weight = f"{part}_{move.name}", move.size, move.weight
        self.essential = True

    @compiled
    def pick(self, x: Array, index: int) -> tuple[Any, ...] | None:
        return self.move.pick(x[self.start : self.stop], index)

    @compiled
    def apply(self, x: Array, *arguments: Any) -> None:
        self.move.apply(x[self.start : self.stop], *arguments)


def _is_real(part: Any) -> bool:
    return (
        isinstance(part, Real) or getattr(part, "log", False) or getattr(part, "continuous", False)
    )


def _rank(part: Variable | Space) -> int:
    return 2 if isinstance(part, Space) else int(isinstance(part, Choice))


def _whole(box: Reals) -> tuple[Array, Array]:
    return read_only(box.low.astype(np.int64)), read_only(box.high.astype(np.int64))


def _values(part: Variable, most: int) -> Iterable[Any] | None:
    if isinstance(part, Choice):
        return part.options
    if isinstance(part, Integer) and part.high - part.low < most:
        return range(part.low, part.high + 1)
    return [part.low] if part.low == part.high else None
