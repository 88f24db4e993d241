"""The class that users subclass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from heuristics.model.goals import Goal, Minimize
from heuristics.model.optional_hooks import OptionalHooks
from heuristics.model.spaces.base import Space

# Only editors and type checkers see the hooks. At run time they would hide those of a mixin, and
# become the defaults of a dataclass's fields.
if TYPE_CHECKING:
    _Base = OptionalHooks
else:
    _Base = object


class Problem(_Base):
    """A problem adapter. It needs a `space` and an `objective`, and nothing else.

    `OptionalHooks` declares the methods that it may have too; docs/adapters.md shows them in use.
    """

    space: Space
    goals: Sequence[Goal] = (Minimize(),)
    inequality_tolerance: float = 0.0
    equality_tolerance: float = 1e-6

    derives_deltas: bool = True
    """Whether a search may take the compiled methods apart, to price only what a move changes."""

    def objective(self, x: Any) -> Any:
        """The value of `x`: a number, or a tuple with one for each goal."""
        raise NotImplementedError
