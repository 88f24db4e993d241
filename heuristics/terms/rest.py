"""What a subclass adds to its parent's objective and constraints, taken apart."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heuristics.model.hooks import CONSTRAINTS, Hook, Hooks
from heuristics.model.spaces import Binary, Integers, Permutation, Subset
from heuristics.native.marks import transparent
from heuristics.support.arrays import Array
from heuristics.terms.derivation import Derivation, domain_of, sort_terms
from heuristics.terms.nodes import NotUnderstood
from heuristics.terms.sorting import Sums


class Rest(NamedTuple):
    """The objective is `factor` times the parent's, plus the derivation's goal."""

    derivation: Derivation
    factor: float
    deltas: dict[str, Hook]  # the parent's, for its objective
    changes_objective: bool


class Legs(NamedTuple):
    """The terms of an order that join neighbours, and those of its ends, by element."""

    between: Array
    first: Array
    last: Array
    are_all: bool  # whether there are no other terms


def parents_deltas(hooks: Hooks) -> tuple[dict[str, Hook], type] | None:
    """And the class whose objective they are for, unless that is the problem's own model."""
    names = sorted({f"{move.name}_delta" for move in hooks.moves()})
    deltas = {name: hook for name in names if (hook := hooks.offer(name))}
    mro = type(hooks.problem).__mro__
    authors = [cls for cls in mro if vars(cls).keys() & deltas.keys()]
    if not authors or hooks.find("moves") or not hooks.problem.derives_deltas:
        return None
    is_changed = any(hooks.inherited(name) for name in names) or any(
        getattr(authors[0], role, None) is not getattr(type(hooks.problem), role, None)
        for role in CONSTRAINTS
    )
    is_mixed = any(map(hooks.find, deltas)) and not all(map(hooks.find, deltas))
    fits = type(hooks.space) in (Binary, Integers, Permutation, Subset)
    return (deltas, authors[0]) if is_changed and fits and not is_mixed else None


def derive_rest(
    hooks: Hooks, deltas: dict[str, Hook], parent: type, has_time: Callable[[], bool]
) -> Rest:
    """The parent's methods are traced as constants. Whether that is right, a trial must show."""
    found, factor = Derivation(has_time), 1.0
    changes_objective = not any(map(hooks.find, deltas))
    try:
        found.domain = domain = domain_of(hooks.space)
    except NotUnderstood as obstacle:
        found.obstacles["objective"] = obstacle
        return Rest(found, factor, deltas, changes_objective)
    goals, with_one = ([Sums(domain, np.zeros(1)) for _ in hooks.goals] for _ in range(2))
    with np.errstate(all="ignore"):
        for sums, constant in ((goals, _zero), (with_one, _one)) if changes_objective else ():
            replaced = {_function(parent, "objective"): constant}
            if not sort_terms(found, hooks, "objective", hooks.objective, sums, replaced):
                return Rest(found, factor, deltas, changes_objective)
            factor = float(with_one[0].constants[0] - goals[0].constants[0])
        found.goals, violation = goals, Sums(domain, np.zeros(1))
        replaced = {_function(parent, "violation"): _zero}
        roles = hooks.constraints.items()
        is_own = any(getattr(h, "__func__", h) is not _function(parent, role) for role, h in roles)
        if is_own and all(sort_terms(found, hooks, *role, [violation], replaced) for role in roles):
            found.violation = violation
    return Rest(found, factor, deltas, changes_objective)


def legs_of(sums: Sums) -> Legs:
    """As they are in the middle of the order."""
    length, width = sums.domain.is_allowed.shape
    middle, between, singles = length // 2, np.zeros((width, width)), np.zeros((3, width))
    for pairs in sums.pairs:
        for k in np.flatnonzero(np.minimum(pairs.first, pairs.second) == middle).tolist():
            table = pairs.factor[k] * pairs.tables[pairs.table[k]]
            between += table * (pairs.second[k] == middle + 1) + table.T * (
                pairs.first[k] == middle + 1
            )
    for own in sums.singles:
        for row, position in enumerate((0, middle, length - 1)):
            is_there = own.variable == position
            singles[row] += np.bincount(own.value[is_there], own.amount[is_there], width)
    return Legs(between, singles[0] - singles[1], singles[2] - singles[1], _is_uniform(sums))


def _is_uniform(sums: Sums) -> bool:
    """Whether all pairs are neighbours, and all positions but the ends have the same terms."""
    length, width = sums.domain.is_allowed.shape
    probe, marks = np.random.default_rng(0).random((width,)), np.zeros((2, length))
    for pairs in sums.pairs:
        if not np.isin(abs(pairs.first - pairs.second), (1, length - 1)).all():
            return False
        is_leg = abs(pairs.first - pairs.second) == 1
        amounts = is_leg * pairs.factor * (pairs.tables @ probe * probe).sum(axis=1)[pairs.table]
        marks[0] += np.bincount(np.minimum(pairs.first, pairs.second), amounts, length)
    for own in sums.singles:
        marks[1] += np.bincount(own.variable, own.amount * probe[own.value], length)
    inner = marks[0, :-1], marks[1, 1:-1]
    return not (sums.totals or sums.turns) and all(np.allclose(row, row[:1]) for row in inner)


def _function(cls: type, name: str) -> Any:
    return inspect.getattr_static(cls, name, None)


@transparent
def _zero(problem: Any, x: Array) -> float:
    return 0.0


@transparent
def _one(problem: Any, x: Array) -> float:
    return 1.0
