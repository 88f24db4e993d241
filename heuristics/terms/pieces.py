"""A permutation that separators cut into lists, such as routes, machines' queues or bins.

All of it is learnt from the values of the adapter's methods on samples, so none of it is proved.
It may guide a search, but what is reported must come from the methods on a whole solution.
"""

from __future__ import annotations

import inspect
import warnings
from dataclasses import dataclass

import numpy as np

from heuristics.model.hooks import Hooks
from heuristics.model.spaces import Permutation
from heuristics.native.marks import is_compiled
from heuristics.support.arrays import Array
from heuristics.terms.list_pricing import COST, VIOLATION, Pricer, agree
from heuristics.terms.pairs import Pairs, is_chain, price_pairs
from heuristics.terms.separators import FEWEST_ITEMS, Cut, find_cut, find_leads

MOST_ELEMENTS = 4000  # the tables of pairs then take 256 MB
SAMPLES = 96


@dataclass(frozen=True, eq=False)
class Pieces:
    """What is known of the lists. It is only data, which workers may share."""

    cut: Cut
    pairs: Pairs
    bulk: Array  # by element, what it adds to a full list's violation: a demand, say
    order_costs: bool  # whether the order within a list affects its cost
    order_violates: bool  # or its violation
    is_chain: bool  # whether the order costs, and `pairs` gives the cost of any list
    is_monotone: bool  # whether one more item never lowers a list's violation
    is_maximised: bool

    def describe(self) -> str:
        """One line for `explain`."""
        lists = len(self.cut.separators) + 1
        count = lists - 1 + len(self.cut.lead)
        subject = "1 element cuts" if count == 1 else f"{count} elements cut"
        extreme = "least" if self.is_maximised else "greatest"
        fold = extreme if self.cut.cost.is_maximum else "sum"
        how = "from a table of pairs" if self.is_chain else "on its list alone"
        return (
            f"{subject} x into {lists} lists, and the objective is the {fold} of their values; "
            f"an insertion is priced {how}"
        )


def pieces_of(hooks: Hooks) -> Pieces | None:
    """The problem's lists, if probing finds any. The same problem always gives the same."""
    space, methods = hooks.space, [hooks.objective, *hooks.constraints.values()]
    if (
        type(space) is not Permutation
        or not FEWEST_ITEMS < space.n <= MOST_ELEMENTS
        or len(hooks.goals) > 1
        or hooks.find("moves")
        or hooks.constraints.keys() - {"violation"}
        or not all(inspect.ismethod(method) and is_compiled(method) for method in methods)
    ):
        return None
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            pricer, rng = Pricer(hooks, space.n), np.random.default_rng(0)
            if cut := find_cut(pricer, rng):
                return _study(pricer, cut, rng)
            for lead in find_leads(pricer, rng):
                if cut := find_cut(led := Pricer(hooks, space.n, [lead]), rng):
                    return _study(led, cut, rng)
    except Exception:  # the methods never promised to take a part of a solution
        pass
    return None


def _study(pricer: Pricer, cut: Cut, rng: np.random.Generator) -> Pieces:
    pairs = price_pairs(pricer, cut, rng)
    lengths = np.geomspace(2, len(cut.items), SAMPLES).round().astype(int)
    samples = [rng.permutation(cut.items)[:length] for length in lengths]
    values = np.array([pricer.compiled(items) for items in samples])
    shuffled = np.array([pricer.compiled(rng.permutation(items)) for items in samples])
    fewer = np.array([pricer.compiled(np.delete(s, rng.integers(len(s)))) for s in samples])
    is_ordered = ~agree(values, shuffled, abs(values)).all(axis=0)
    grows = (values >= fewer) | agree(values, fewer, abs(values))
    violating = [items for items, v in zip(samples, values[:, VIOLATION], strict=True) if v > 0]
    return Pieces(
        cut,
        pairs,
        _bulk(pricer, cut, violating[len(violating) // 4]) if violating else pairs.alone,
        is_chain=bool(is_ordered[COST]) and is_chain(pricer, cut, pairs, samples),
        order_costs=bool(is_ordered[COST]),
        order_violates=bool(is_ordered[VIOLATION]),
        is_monotone=bool(grows[:, VIOLATION].all()) and cut.violation.empty == 0,
        is_maximised=pricer.sign < 0,
    )


def _bulk(pricer: Pricer, cut: Cut, full: Array) -> Array:
    """What each item adds to the violation at the end of a list that has some already."""
    bulk, before = np.zeros(pricer.size), pricer.compiled(full)[VIOLATION]
    longer = np.append(full, 0)
    for item in np.setdiff1d(cut.items, full).tolist():
        longer[-1] = item
        bulk[item] = pricer.compiled(longer)[VIOLATION] - before
    for item in full.tolist():
        rest = full[full != item]
        after = pricer.compiled(np.append(rest, item))[VIOLATION]
        bulk[item] = after - pricer.compiled(rest)[VIOLATION]
    return bulk
