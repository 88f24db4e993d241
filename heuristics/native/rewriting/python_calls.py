"""Writes a call that compiled code makes into Python. `native.callbacks` is the other end."""

from __future__ import annotations

import json
import warnings
from typing import Any

import numpy as np

from heuristics.native.library import forms
from heuristics.native.rewriting import arrays, kinds
from heuristics.native.rewriting.values import Code, Declined, Items, Static, Value, family
from heuristics.native.rewriting.writer import Writer


def in_python(
    w: Writer, function: Any, path: str, given: tuple[Value, ...], named: dict[str, Value]
) -> Value:
    samples: dict[Any, Any] = {}
    arguments, passed = list[object](), list[Code]()
    for name, value in (*enumerate(given), *named.items()):
        if isinstance(value, Static) and isinstance(value.value, str | int | float | None):
            samples[name] = value.value
            arguments.append((name, "constant", value.value))
            continue
        array = arrays.as_array(w, value)
        if not isinstance(array.item, kinds.Scalar):
            raise Declined("only numbers can be passed")
        whole = array if array.shape else arrays.reshape(w, array, ["1"])
        passed.append(code := arrays.compute(w, whole, "argument"))
        samples[name] = kinds.sample(array.item if family(value) == "number" else code.kind)
        arguments.append((name, "array" if array.shape else "number", None))
    results, is_tuple = _results(function, samples)
    count = sum(getattr(kind, "ndim", 0) for kind in results)
    shapes = arrays.allocate(w, forms.zeros, [str(count + 1)], "int64", "shapes")
    _step(w, [shapes, *passed], function=path, arguments=arguments)
    extents, made = (f"{shapes.text}[{k}]" for k in range(count)), list[Code]()
    for kind in results:
        shape = [next(extents) for _ in range(getattr(kind, "ndim", 0))]
        made.append(arrays.allocate(w, forms.empty, shape or ["1"], kind.dtype, "result"))
    _step(w, made)
    w.shared.python_calls.add(function.__name__)
    values = tuple(
        code if isinstance(kind, kinds.Array) else arrays.of_array(w, code).at(["0"])
        for kind, code in zip(results, made, strict=True)
    )
    return Items(values) if is_tuple else values[0]


def _results(function: Any, samples: dict[Any, Any]) -> tuple[list[Any], bool]:
    named = {name: value for name, value in samples.items() if isinstance(name, str)}
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            result = function(*(v for k, v in samples.items() if k not in named), **named)
    except Exception:
        raise Declined("what it returns cannot be told") from None
    results = list(map(kinds.of_value, result if type(result) is tuple else (result,)))
    if not all(isinstance(kind, kinds.Scalar | kinds.Array) for kind in results):
        raise Declined("it returns more than numbers")
    return results, type(result) is tuple


def _step(w: Writer, passed: list[Code], **content: object) -> None:
    forms_of = [(code.kind.dtype, code.kind.ndim) for code in passed]  # type: ignore[union-attr]
    description = json.dumps({**content, "arrays": forms_of})
    names = "".join(f"{code.text}, " for code in passed)
    w.emit(w.use(forms.call_python, repr(description), f"({names})"))
