"""Products of vectors and matrices of any number type."""

from __future__ import annotations

import functools
import operator
from typing import Any

import numpy as np

from heuristics.native.library.forms import (
    along,
    beforehand,
    cheap,
    each_of,
    family,
    lazy,
    refuse,
    replaces,
    require,
)


def _inner(a: Any, b: Any) -> Any:
    terms = a * b
    return terms.any() if terms.dtype == np.bool_ else terms.sum()


@replaces(np.matmul, operator.matmul)
def matmul(left: Any, right: Any) -> Any:
    a, b = np.asarray(left), np.asarray(right)
    if not (a.ndim > 0 and 0 < b.ndim <= 2):
        refuse("@ is given a number, or a stack of matrices on its right", "Use a loop")
    require(a.shape[-1] == len(b))
    if b.ndim == 1:
        column = b if a.ndim == 1 else cheap(b)
        return along(a, -1, lambda row: _inner(row, lazy(row.shape, lambda k: column[k])))
    rows = cheap(b) if a.ndim > 1 else b
    result = np.zeros((*a.shape[:-1], rows.shape[1]), (a.dtype.type(0) * np.ravel(rows)).dtype)
    for index in np.ndindex(a.shape):  # row by row, as memory lies
        factor = a[index]
        for j in range(rows.shape[1]):
            result[(*index[:-1], j)] += factor * rows[index[-1], j]
    return result


@replaces(np.dot, array="dot")
def _dot(a: Any, b: Any) -> Any:
    return a * b if family(a) == "number" or family(b) == "number" else a @ b


@replaces(np.inner)
def _inner_product(a: Any, b: Any) -> Any:
    return matmul(a, np.transpose(b))


@replaces(np.vdot)
def _flat_product(a: Any, b: Any) -> Any:
    return matmul(np.ravel(a), np.ravel(b))


@replaces(np.outer)
def _outer_product(a: Any, b: Any) -> Any:
    return np.multiply.outer(np.ravel(a), np.ravel(b))


@replaces(ufunc="outer")
def _outer(function: Any, a: Any, b: Any) -> Any:
    u, v = cheap(a), cheap(b)
    return lazy(u.shape + v.shape, lambda *i: function(u[i[: u.ndim]], v[i[u.ndim :]]))


@replaces(np.einsum)
def _einsum(subscripts: Any, *operands: Any) -> Any:
    inputs, kept, summed = letters_of(subscripts)
    arrays = each_of(cheap, operands)

    def extent(letter: Any) -> Any:
        return _extent(letter, inputs, arrays)

    for letters, array in zip(inputs, arrays):
        require(array.shape == each_of(extent, letters))

    def term(index: Any) -> Any:
        def element(letters: Any, array: Any) -> Any:
            return array[each_of(lambda letter: index[_place(letter, kept + summed)], letters)]

        return functools.reduce(operator.mul, each_of(element, inputs, arrays))

    def element(*outer: Any) -> Any:
        return np.sum(lazy(each_of(extent, summed), lambda *inner: term(outer + inner)))

    return lazy(each_of(extent, kept), element, True)


def _extent(letter: Any, inputs: Any, arrays: Any) -> Any:
    if letter in inputs[0]:
        return arrays[0].shape[_place(letter, inputs[0])]
    return _extent(letter, inputs[1:], arrays[1:])


def _place(letter: Any, letters: Any) -> Any:
    return 0 if letters[0] == letter else 1 + _place(letter, letters[1:])


@beforehand
def letters_of(subscripts: Any) -> Any:
    """Each operand's letters, the result's, and those that are summed over."""
    given, arrow, kept = subscripts.replace(" ", "").partition("->")
    letters = sorted(set(given) - {","})
    kept = kept if arrow else [letter for letter in letters if given.count(letter) == 1]
    summed = tuple(letter for letter in letters if letter not in kept)
    return tuple(map(tuple, given.split(","))), tuple(kept), summed


@replaces(np.convolve)
def _convolve(a: Any, v: Any, mode: Any = "full") -> Any:
    u, kernel = cheap(a), cheap(v)
    short, long = min(len(u), len(kernel)), max(len(u), len(kernel))
    require(short > 0)
    start = 0 if mode == "full" else (short - 1) // 2 if mode == "same" else short - 1
    count = long + short - 1 if mode == "full" else long if mode == "same" else long - short + 1

    def element(i: Any) -> Any:
        first, last = max(i + start - len(kernel) + 1, 0), min(i + start + 1, len(u))
        return sum(u[k] * kernel[i + start - k] for k in range(first, last))

    return lazy(count, element, True)
