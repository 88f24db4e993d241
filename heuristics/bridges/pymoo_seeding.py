"""A seed for the parts of pymoo to which its algorithms do not pass their generator.

Each such part makes a new one from the system's entropy, and all do so through the `np` of two
modules. Those get a stand-in, which is numpy itself except in a thread that is in `seeded`.
"""

from __future__ import annotations

import contextlib
import contextvars
import importlib
from collections.abc import Iterator
from typing import Any

import numpy as np

_MODULES = ("pymoo.util", "pymoo.functions.compiled.stochastic_ranking")
_GENERATOR = contextvars.ContextVar[np.random.Generator | None]("generator", default=None)


class _Random:
    def default_rng(self, seed: Any = None) -> np.random.Generator:
        return np.random.default_rng(_GENERATOR.get() if seed is None else seed)

    def __getattr__(self, name: str) -> Any:
        return getattr(np.random, name)


class _Numpy:
    random = _Random()

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


for _name in _MODULES:
    with contextlib.suppress(ImportError):  # pymoo may be installed without its compiled parts
        if (_globals := vars(importlib.import_module(_name))).get("np") is np:
            _globals["np"] = _Numpy()


@contextlib.contextmanager
def seeded(seed: int) -> Iterator[None]:
    token = _GENERATOR.set(np.random.default_rng([seed, 1]))
    try:
        yield
    finally:
        _GENERATOR.reset(token)
