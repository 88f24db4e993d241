"""Data of an adapter from which its search has been prepared."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np


class FixedData:
    """Refuses a second assignment to the names in `_fixed`, which the search would not see."""

    _fixed: ClassVar[tuple[str, ...]] = ()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._fixed and (name in vars(self) or hasattr(type(self), name)):
            if not _is_same(getattr(self, name), value):
                raise AttributeError(
                    f"{type(self).__name__}.{name} cannot be changed: give the constructor "
                    "the new data"
                )
        else:
            super().__setattr__(name, value)


def _is_same(old: Any, new: Any) -> bool:
    """A subclass often keeps its constructor's argument under the same name."""
    try:
        return bool(np.array_equal(old, new))
    except ValueError:
        return bool(old == new)
