"""A method of `x` as the rewriter writes it, for those who read that rather than run it."""

from __future__ import annotations

import ast
from types import MethodType
from typing import Any

import numpy as np

from heuristics.native.frames import Frame, Packer
from heuristics.native.layouts import Layout
from heuristics.native.rewriting import kinds
from heuristics.native.rewriting.functions import Function
from heuristics.native.rewriting.rewriter import rewrite
from heuristics.native.routines import Resolver
from heuristics.support.arrays import Array


def loops_of(
    method: MethodType,
    x: Array | Layout,
    *,
    is_analysed: bool = False,
    replaced: dict[Any, Any] | None = None,
) -> tuple[Function | None, Frame]:
    """The rewritten function, unless the method has no text, and the frame that is its `self`."""
    routine = (resolver := Resolver(replaced)).routine(method.__func__)
    frame = Packer(resolver).constant(method.__self__, routine.attributes)
    solution: kinds.Kind
    if isinstance(x, np.ndarray):
        solution = kinds.Array(
            x.dtype.name, x.ndim, is_c=True, is_firm=1 not in x.shape, origin="x"
        )
    else:
        solution = kinds.of_layout(x)
    return rewrite(routine, [kinds.Object(frame.record), solution], is_analysed=is_analysed), frame


def text_of(function: Function) -> str:
    """With the user's own functions that it calls, and without needless brackets."""
    texts = dict.fromkeys(own.text for own in function.reachable() if not own.is_library)
    return "\n\n".join(ast.unparse(ast.parse(text)) for text in texts)


def as_function(function: Function, origin: Any) -> Any:
    """A rewritten function of `self`, `x` and a number, made from `origin`, as one to compile."""

    def rewritten(owner: Any, x: Array, number: int) -> Any:
        raise NotImplementedError("only compiled code can call a rewritten function")

    rewritten.__dict__["_rewritten"] = function, origin
    return rewritten
