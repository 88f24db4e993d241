"""Whose a module is. That goes by where it lies: a user's own may have any name."""

from __future__ import annotations

import functools
import os
import sys
import sysconfig
from pathlib import Path

_TOP = Path(__file__).parents[2]
_OURS = tuple(f"{_TOP / name}{os.sep}" for name in ("heuristics", "combinatorial", "mechanisms"))
_KNOWN_TO_NUMBA = ("numpy", "numba", "scipy")


def is_ours(file: str) -> bool:
    """Whether code from this file is stateshift's."""
    return file.startswith(_OURS)


def is_standard(module: str) -> bool:
    """Whether the module loaded under this name is Python's, numpy's, scipy's or numba's."""
    package = module.partition(".")[0]
    if package == "__main__" or package not in (*sys.stdlib_module_names, *_KNOWN_TO_NUMBA):
        return False
    loaded = sys.modules.get(package)
    file = getattr(loaded, "__file__", None)
    if not isinstance(file, str):
        origin = getattr(getattr(loaded, "__spec__", None), "origin", None)
        return loaded is None or origin in ("built-in", "frozen")
    return hasattr(loaded, "__path__") if package in _KNOWN_TO_NUMBA else _is_pythons(file)


@functools.cache
def _is_pythons(file: str) -> bool:
    homes = sysconfig.get_path("stdlib"), Path(os.__file__).parent, Path(sys.base_prefix, "DLLs")
    path = Path(file).resolve()
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not is_installed and any(path.is_relative_to(Path(home).resolve()) for home in homes)
