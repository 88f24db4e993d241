"""Refuses rules that no choice of sites can meet, and names the cause."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.labels import Labels
from combinatorial.location.region import Region
from combinatorial.location.rules import Rules
from combinatorial.location.verifier import Terms, two_nearest
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError


def require_possible(region: Region, terms: Terms, rules: Rules) -> None:
    m, p = region.shape[1], terms.p
    if p and len(rules.required) > p:
        raise InputError(
            f"{len(rules.required)} sites are required, which is more than p = {p}: "
            f"{some_of(region.sites, rules.required)}"
        )
    if p > m - len(rules.forbidden):
        raise InputError(
            f"p is {p}, but only {m - len(rules.forbidden)} of the {m} sites are not forbidden"
        )
    nearest, distance = two_nearest(region, allowed := rules.allowed(m, p))
    is_stranded = (nearest[:, 0] < 0) | (distance[:, 0] > rules.reach)
    if terms.penalty is not None:
        is_stranded &= terms.penalty == math.inf
    if len(stranded := np.flatnonzero(is_stranded)) <= terms.outliers:
        return
    if not len(allowed):
        raise InputError("Every site is forbidden, so no customer can be served")
    named, first = some_of(region.customers, stranded), stranded[0]
    subject = "No site" if len(allowed) == m else "No allowed site"
    if len(allowed) < m - len(rules.forbidden):
        subject = f"The required sites use up p = {p}, and none"
    if nearest[first, 0] < 0:
        raise InputError(f"{subject} can reach customer {named}")
    raise InputError(
        f"{subject} is within the radius {rules.radius:.12g} of customer {named}. The nearest to "
        f"{region.customers.all[first]!r} is {region.sites.all[nearest[first, 0]]!r}, "
        f"at {distance[first, 0]:.12g}"
    )


def some_of(labels: Labels, indices: Array) -> str:
    more = f" and {len(indices) - 5} more" if len(indices) > 5 else ""
    return ", ".join(map(repr, labels.of(indices[:5]))) + more
