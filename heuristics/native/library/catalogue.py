"""Brings in every module of the library, each of which claims its functions as it is imported."""

from __future__ import annotations

import numpy as np

from heuristics.native.library import (
    algebra,
    arithmetic,
    comparing,
    graphs,
    iterators,
    joining,
    lists,
    making,
    paths,
    products,
    queues,
    reductions,
    searching,
    sets,
    shaping,
    sorting,
    tables,
    times,
)

MODULES = (
    *(arithmetic, comparing, iterators, joining, lists, making, products, reductions),
    *(searching, sets, shaping, sorting, tables, algebra, graphs, paths, queues, times),
)

SYMBOLS: dict[object, str] = {
    np.add: "+",
    np.subtract: "-",
    np.multiply: "*",
    np.true_divide: "/",
    np.floor_divide: "//",
    np.remainder: "%",
    np.power: "**",
    np.bitwise_and: "&",
    np.bitwise_or: "|",
    np.bitwise_xor: "^",
    np.equal: "==",
    np.not_equal: "!=",
    np.less: "<",
    np.less_equal: "<=",
    np.greater: ">",
    np.greater_equal: ">=",
}
