"""What a search has derived from an adapter's code, to price moves with."""

from __future__ import annotations

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from heuristics.model.hooks import Hook
from heuristics.model.spaces import Move
from heuristics.native.entries import address_of
from heuristics.native.frames import Packer
from heuristics.native.routines import USERS
from heuristics.support.arrays import Array

if TYPE_CHECKING:
    from heuristics.terms.linear import Linear
    from heuristics.terms.pieces import Pieces
    from heuristics.terms.tables import Tables


class Pricing:
    """What the workers of a search share. A move whose code is None is bound as usual."""

    moves: list[Move]
    codes: list[int | None]
    tables: Tables | None = None
    pieces: Pieces | None = None
    fits_operators = False  # whether a parent's operators now have the adapter's own model

    @property
    def linear(self) -> Linear | None:
        return None

    @property
    def adopted(self) -> dict[str, Hook]:
        """Hooks that now hold for the adapter."""
        return {}

    def needs_arguments(self, kind: int) -> bool:
        return False

    def link(self, filler: Filler, state: Any, table: Array) -> None:
        """Fill a run's slots."""
        raise NotImplementedError


class Filler:
    """Fills slots. `alive` is what must last as long as they do."""

    def __init__(self, packer: Packer, is_private: bool) -> None:
        self.packer, self.is_private, self.alive = packer, is_private, list[object]()

    def __call__(self, slot: Array, wrapper: Any, **on: Any) -> None:
        resolver, names = self.packer.resolver, {*on, *[USERS] * ("problem" in on)}
        self.alive.append(frame := Packer(resolver).constant(SimpleNamespace(**on), names))
        slot[:2] = address_of(wrapper, frame, resolver), frame.address
