"""What is known of a problem's lists, such as routes, machines' queues, bins or teams.

All of it is learnt from the values of the adapter's methods on samples, so none of it is proved.
It may guide a search, but what is reported must come from the methods on a whole solution.
"""

from __future__ import annotations

import contextlib
import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics.model.hooks import Hooks
from heuristics.model.spaces import Lists, Permutation
from heuristics.model.spaces.splices import GAP
from heuristics.native.marks import is_compiled
from heuristics.support.arrays import Array
from heuristics.terms import folds
from heuristics.terms.folds import Fold
from heuristics.terms.list_pricing import COST, VIOLATION, Pricer, agree
from heuristics.terms.loads import Loads, find_loads, shortest_violating
from heuristics.terms.pairs import Pairs, Probe, is_chain, price_pairs
from heuristics.terms.separators import FEWEST_ITEMS, Cut, find_cut, find_leads

MOST_ELEMENTS = 4000  # of a permutation
MOST_ROWS = 1000  # lists that differ; a price then takes time for each of them
SAMPLES, LONGEST_SAMPLE = 96, 1000

Measure = Callable[[Array], Array]  # of a whole flat solution


@dataclass(frozen=True, eq=False)
class Pieces:
    """It is only data, which workers may share."""

    cut: Cut
    pairs: Pairs
    loads: Loads
    kind: Array  # by list: those of one kind have the same costs
    twin: Array  # and twins the same violations too
    order_costs: bool  # whether the order within a list affects its costs
    order_violates: bool  # or its violation
    is_chain: bool  # whether the order costs, and `pairs` gives the one cost of any list
    is_hinted: bool  # whether instead it only violates, and `pairs` gives the length that does
    is_flat: bool  # whether a list costs the same whatever it holds
    has_neighbours: bool  # whether `pairs` tells any items apart
    is_monotone: bool  # whether one more item never lowers a list's violation

    @property
    def is_whole(self) -> bool:
        """Whether the lists give every measure."""
        return None not in self.cut.folds

    def pricer(self, hooks: Hooks, *, private: bool) -> Pricer:
        size = len(self.loads.bulk)
        return Pricer(hooks, size, self.cut.lead, rows=self.cut.rows, private=private)

    def describe(self, sign: int) -> str:
        """One line for `explain`."""
        lists, fold = self.cut.lists, self.cut.folds[COST]
        count = lists - 1 + len(self.cut.lead)
        subject = "1 element cuts" if count == 1 else f"{count} elements cut"
        how = "from a table of pairs" if self.is_chain else "on its list alone"
        return (
            f"{subject} x into {lists} lists, and the objective is {in_words(fold, sign)}; "
            f"an insertion is priced {how}"
        )


def in_words(fold: Fold | None, sign: int) -> str:
    names = ["sum", *["greatest", "least"][::sign]]
    used = [name for name, factor in zip(names, fold[1:4] if fold else (), strict=False) if factor]
    return f"made of the {' and the '.join(used)} of the lists' values" if used else "a constant"


def pieces_of(hooks: Hooks, measure: Measure | None = None) -> Pieces | None:
    """The problem's lists, if probing finds any. The same problem always gives the same."""
    space, methods = hooks.space, [hooks.objective, *hooks.constraints.values()]
    if hooks.find("moves") or not all(inspect.ismethod(m) and is_compiled(m) for m in methods):
        return None
    rng = np.random.default_rng(0)
    # The methods never promised to take a part of a solution.
    with (
        contextlib.suppress(Exception),
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore"),
    ):
        if type(space) is Lists and measure is not None and space.items > FEWEST_ITEMS:
            return _of_lists(hooks, space, measure, rng)
        if type(space) is Permutation and not space._repeats:
            return _of_permutation(hooks, space.n, rng)
    return None


def _of_permutation(hooks: Hooks, n: int, rng: np.random.Generator) -> Pieces | None:
    is_plain = len(hooks.goals) == 1 and hooks.constraints.keys() <= {"violation"}
    if not (is_plain and FEWEST_ITEMS < n <= MOST_ELEMENTS):
        return None
    if cut := find_cut(pricer := Pricer(hooks, n), rng):
        return _study(pricer, cut, rng)
    for lead in find_leads(pricer, rng):
        if cut := find_cut(led := Pricer(hooks, n, [lead]), rng):
            return _study(led, cut, rng)
    return None


def _of_lists(
    hooks: Hooks, space: Lists, measure: Measure, rng: np.random.Generator
) -> Pieces | None:
    """A list is priced alone if that serves; else beside an empty one; else in its own place."""
    n, m, solutions = space.items, space.lists, list(folds.samples(space, rng))
    wholes, found = np.array([measure(x) for x in solutions]), []
    for rows in sorted({1, min(m, 2), m if m <= MOST_ROWS else 1}):
        with contextlib.suppress(Exception):
            pricer = Pricer(hooks, n, rows=rows)
            for length in range(3):
                pricer.require_brief(rng.permutation(n)[:length], 100_000 + 20 * n)
            empty = pricer.compiled(np.zeros(0, np.int64))
            parts = np.array(
                [folds.measure_lists(pricer.quotes, x, m, len(empty)) for x in solutions]
            )
            own = tuple(map(folds.fit, wholes.T, parts.transpose(2, 0, 1), empty))
            gaps = np.full(space._length - n, GAP)
            found.append(
                (own.count(None), pricer, Cut(gaps, np.arange(n), own, (), rows, space.optional))
            )
            if None not in own:
                break
    return _study(*min(found, key=lambda each: each[0])[1:], rng) if found else None


def _study(pricer: Pricer, cut: Cut, rng: np.random.Generator) -> Pieces:
    lengths = np.geomspace(2, min(len(cut.items), LONGEST_SAMPLE), SAMPLES).round().astype(int)
    samples = [rng.choice(cut.items, length, replace=False) for length in lengths]
    kind, twin = _classes(pricer, cut, [*samples[::-12], *samples[-3:]])
    homes = [k % cut.lists for k in range(SAMPLES)]

    def measured(lists: list[Array]) -> Array:
        return np.array([*map(pricer.compiled, lists, homes)])

    values, shuffled = measured(samples), measured([*map(rng.permutation, samples)])
    fewer = measured([np.delete(own, rng.integers(len(own))) for own in samples])
    is_ordered = ~agree(values, shuffled, abs(values)).all(axis=0)
    is_same = agree(values, fewer, abs(values))
    empty = pricer.compiled(samples[0][:0]) if cut.rows else [f.empty for f in cut.folds if f]
    order_costs, order_violates = bool(is_ordered[:-1].any()), bool(is_ordered[VIOLATION])

    models, line = np.unique(kind, return_index=True)[1], int(is_ordered[:-1].argmax())
    probe, bare = Probe(line, samples[0][:0], models), np.full(len(models), empty[line])
    full = shortest_violating(pricer, cut.items, 0, rng)
    is_hinted = order_violates and not order_costs and full is not None and len(full) < 200
    if is_hinted and full is not None:
        probe, bare = Probe(len(empty) - 1, full, models[:1]), np.array(pricer.compiled(full)[-1:])
    pairs = price_pairs(pricer, cut.items, probe, bare, rng)
    is_linked = (order_costs or is_hinted) and is_chain(pricer, pairs, samples[::2])
    links = pairs.near_links[0, cut.items]
    return Pieces(
        cut,
        pairs,
        find_loads(pricer, cut.items, twin, samples, rng),
        kind,
        twin,
        order_costs,
        order_violates,
        is_chain=is_linked and order_costs and len(empty) == 2,
        is_hinted=is_linked and is_hinted,
        is_flat=bool(is_same[:, :-1].all()),
        has_neighbours=bool(np.ptp(links) > 1e-6 * abs(pairs.alone).max()),
        is_monotone=bool(
            (is_same | (values > fewer))[:, VIOLATION].all() and empty[VIOLATION] == 0
        ),
    )


def _classes(pricer: Pricer, cut: Cut, samples: list[Array]) -> tuple[Array, Array]:
    """Numbers for the lists: the same where they give the same costs, and the same measures."""
    if not pricer.knows_index:
        return np.zeros(cut.lists, np.int64), np.zeros(cut.lists, np.int64)
    values = np.array([[pricer.compiled(own, k) for own in samples] for k in range(cut.lists)])

    def numbered(part: Array) -> Array:
        seen: dict[str, int] = {}
        keys = (" ".join(f"{value:.9g}" for value in row.flat) for row in part)
        return np.array([seen.setdefault(key, len(seen)) for key in keys])

    return numbered(values[:, :, :-1]), numbered(values)
