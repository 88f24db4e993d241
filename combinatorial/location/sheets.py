"""Customers, sites and costs in CSV files and workbooks."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from combinatorial.location import statuses
from combinatorial.location.region import QUANTITIES, Quantity, Region
from combinatorial.reading import places
from combinatorial.reading.matrices import Matrix, find_rectangle
from combinatorial.reading.tables import NoSuchTable, Table, column_name, find_tables
from heuristics.support.arrays import Array
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault

SYNONYMS = {
    **places.SYNONYMS,
    "name": (*places.SYNONYMS["name"], "customer", "client", "facility", "town", "index"),
    "demand": ("mean_demand", "mean", "weight", "population"),
    "penalty": ("penalty_cost",),
    "opening_cost": ("fixed_cost", "first_cost", "first_stage_cost", "cost_now", "opening"),
    "later_cost": ("second_cost", "second_stage_cost", "cost_later"),
    "failure": ("failure_probability",),
    "capacity": ("max_capacity", "supply"),
    **statuses.SYNONYMS,
}
COLUMNS = ("name", "x", "y", "lat", "lon", "role", *QUANTITIES, *statuses.LOCKS)
_NO_PLACES = ("total", "sum")
_RADII = ("radius", "service_radius", "max_distance")
_OWNERS = ("customer", "site")
_ROLES = {
    **dict.fromkeys(("customer", "client", "demand"), ("customer",)),
    **dict.fromkeys(("site", "facility", "candidate", "depot", "warehouse"), ("site",)),
    "both": _OWNERS,
}
_MARGINS = QUANTITIES | dict.fromkeys(statuses.LOCKS, Quantity("site", 1))
_ALIASES = {other: name for name in _MARGINS for other in (name, *SYNONYMS.get(name, ()))}
_SITE_COSTS = [n for n, (owner, _) in QUANTITIES.items() if owner == "site" and n != "capacity"]


Found = tuple[Region, dict[str, Any], dict[str, Table]]


def parse(files: Sequence[tuple[FilePath, bytes]], wanted: Sequence[str]) -> Found:
    """The region, those of the wanted quantities that are there, and each owner's table.

    With the quantities come the `required` and `forbidden` sites, and `capacity_at`, the place of
    any capacities.
    """
    tables: list[Table] = []
    matrices: list[Matrix] = []
    first_refusal = None
    for path, data in files:
        try:
            tables += find_tables(data, path, places.HEADERS, SYNONYMS)
        except NoSuchTable as error:
            first_refusal = first_refusal or error
            matrices += [matrix] if (matrix := find_rectangle(data, path)) else []
    if not first_refusal:
        return _from_places(tables, wanted)
    if len(matrices) > 1:
        raise InputError(f"{matrices[0].place} and {matrices[1].place} are both cost matrices")
    if not matrices:
        other = "an OR-Library file, or a cost matrix with an empty corner"
        raise InputError(f"{first_refusal}. Nor is it {other}")
    tables = []
    for path, data in files:
        try:
            headers = [("name", quantity) for quantity in (*QUANTITIES, *statuses.COLUMNS)]
            found = find_tables(data, path, headers, SYNONYMS)
            tables += [table for table in found if table.place != matrices[0].place]
        except NoSuchTable:
            if not matrices[0].place.startswith(str(path)):
                raise
    return _from_matrix(matrices[0], tables, wanted)


def _from_places(tables: list[Table], wanted: Sequence[str]) -> Found:
    if len(tables) > 2:
        named = ", ".join(table.place for table in tables)
        raise InputError(f"There is room for a table of customers and one of sites, not: {named}")
    if len(tables) == 1:
        customers, sites = (_with_role(tables[0], owner) for owner in _OWNERS)
    else:
        customers, sites = tables
        if _is_swapped(customers, sites):
            customers, sites = sites, customers
    (points, rule), (others, same) = map(places.coordinates_in, (customers, sites))
    if rule is not same:
        raise InputError(f"{customers.place} and {sites.place} must both use x, y or lat, lon")
    region = Region.from_points(points, others, rule, customers.names("name"), sites.names("name"))
    owners = dict(zip(_OWNERS, (customers, sites), strict=True))
    found = _remarks(sites) | statuses.locks_in(sites)
    statuses.warn_of_locked_customers(customers, sites)
    if customers.place != sites.place:
        _warn_of_radius(customers)
        if "capacity" not in sites:
            customers.warn_of_ignoring(["capacity"])
    for name in wanted:
        if name in (table := owners[QUANTITIES[name].owner]):
            found[name] = _column(table, name)
    return region, found, owners


def _remarks(table: Table) -> dict[str, Any]:
    _warn_of_radius(table)
    place = f"{table.place}, line {table.header.line}: the column capacity"
    return {"capacity_at": place} if "capacity" in table else {}


def _warn_of_radius(table: Table) -> None:
    for column in (column for column in _RADII if column in table):
        message = f"{table.place}, line {table.header.line}: the column {column} is ignored"
        warnings.warn(f"{message}. A radius is one number for all, as in --radius 5", stacklevel=6)


def _with_role(table: Table, owner: str) -> Table:
    for column in ("role", "type", "kind"):
        roles = table.texts(column, required=column == "role") if column in table else []
        unknown = [row for row, role in enumerate(roles) if role.casefold() not in _ROLES]
        if unknown and (column == "role" or {"site", "customer"} & set(map(str.casefold, roles))):
            cause = f"{column} is {roles[unknown[0]]!r}, not customer, site or both"
            raise table.fault(unknown[0], cause)
        if roles and not unknown:
            chosen = table.select([owner in _ROLES[role.casefold()] for role in roles])
            if not chosen.rows:
                raise fault(table.place, table.header.line, f"no row has the {column} {owner}")
            return chosen
    return table


def _is_swapped(first: Table, second: Table) -> bool:
    """Customers come first, unless only the first table has a site's terms, or is named so."""
    if _has_sites(first) != _has_sites(second):
        return _has_sites(first)
    if _has_limits(first) != _has_limits(second):
        return _has_limits(first)
    titles = [Path(t.place.rpartition(", sheet ")[2]).stem.casefold() for t in (first, second)]
    return titles[0] in ("sites", "facilities", "depots") or titles[1] in ("customers", "clients")


def _has_sites(table: Table) -> bool:
    return any(name in table for name in _SITE_COSTS)


def _has_limits(table: Table) -> bool:
    """A weaker sign of sites, and none beside a demand: a shop has a capacity too."""
    is_limited = any(name in table for name in ("capacity", *statuses.LOCKS))
    return (is_limited or statuses.has_locks(table)) and "demand" not in table


def _column(table: Table, name: str) -> Array:
    if name == "capacity":
        table.texts(name)  # it may be `inf`, but not empty
    empty = math.inf if name in ("penalty", "capacity") else None
    return table.numbers({name: (0, QUANTITIES[name].most)}, empty=empty)[:, 0]


def _from_matrix(matrix: Matrix, tables: list[Table], wanted: Sequence[str]) -> Found:
    """Rows are customers, unless a margin or a table shows them to be sites."""
    labels = [matrix.rows, matrix.columns]
    margins = [
        {_ALIASES[key]: k for k, name in enumerate(side) if (key := column_name(name)) in _ALIASES}
        for side in labels
    ]
    kept = [
        [k for k in range(len(side)) if k not in extra.values()]
        for side, extra in zip(labels, margins, strict=True)
    ]
    names = [[side[k] for k in keep] for side, keep in zip(labels, kept, strict=True)]
    for name in (name for side in names for name in side if column_name(name) in _NO_PLACES):
        raise fault(matrix.place, None, f"{name} would count as a customer or a site: remove it")
    customer_side = _side_of_customers(names, margins, tables)
    sides = {"customer": customer_side, "site": 1 - customer_side}
    matrix.require_numbers(kept[0], kept[1])
    core = matrix.values[np.ix_(*kept)]
    region = Region.from_matrix(
        core.T if customer_side else core, names[sides["customer"]], names[sides["site"]]
    )
    found = _locks(matrix, margins[customer_side], kept, sides["site"], tables, region)
    for name in wanted:
        side = sides[QUANTITIES[name].owner]
        if name in margins[1 - side]:
            rows, columns = ([margins[k][name]] if k != side else kept[k] for k in (0, 1))
            if name == "penalty":
                part = np.ix_(rows, columns)
                matrix.values[part] = np.nan_to_num(
                    matrix.values[part], nan=math.inf, posinf=math.inf
                )
            matrix.require_numbers(rows, columns, QUANTITIES[name].most)
            found[name] = matrix.values[np.ix_(rows, columns)].ravel()
        for table in (table for table in tables if name in table):
            if name in found:
                raise fault(table.place, table.header.line, f"{name} is stated a second time")
            found[name] = _joined(table, name, region)
    return region, found, {}


def _locks(
    matrix: Matrix,
    margin: dict[str, int],
    kept: list[list[int]],
    side: int,
    tables: list[Table],
    region: Region,
) -> dict[str, Any]:
    """What a matrix's margin and its tables say of the sites, which stand along this side."""
    found: dict[str, Any] = {}
    if "capacity" in margin:
        found["capacity_at"] = f"{matrix.place}: the capacity"
    for name in (name for name in statuses.LOCKS if name in margin):
        rows, columns = ([margin[name]] if k != side else kept[k] for k in (0, 1))
        marks = np.nan_to_num(matrix.values[np.ix_(rows, columns)].ravel())
        if not np.isin(marks, (0, 1)).all():
            raise fault(matrix.place, None, f"{name} must be 1, 0 or empty for each site")
        found[name] = region.sites.of(np.flatnonzero(marks))
    for table in tables:
        found |= _remarks(table)
        if not any(name in region.sites for name in table.texts("name")):
            if not any(name in table for name in QUANTITIES):
                table.known("name", region.sites)
            statuses.warn_of_locked_customers(table, table.select([]))
        elif any(column in table for column in statuses.COLUMNS):
            sites = _with_role(table, "site")
            for name, labels in statuses.locks_in(sites).items():
                sites.select(n in labels for n in sites.texts("name")).known("name", region.sites)
                found[name] = list(dict.fromkeys([*found.get(name, ()), *labels]))
    return found


def _side_of_customers(
    names: list[list[str]], margins: list[dict[str, int]], tables: list[Table]
) -> int:
    for side, extra in enumerate(margins):
        for name in extra:  # a row of demands belongs to the columns
            return side if _MARGINS[name].owner == "site" else 1 - side
    for table in tables:
        fits = [set(table.texts("name")) == set(side) for side in names]
        if fits[0] != fits[1]:
            return fits.index(not (_has_sites(table) or _has_limits(table)))
    return 0


def _joined(table: Table, name: str, region: Region) -> Array:
    owner = QUANTITIES[name].owner
    labels, table = region.sites if owner == "site" else region.customers, _with_role(table, owner)
    values = dict(zip(table.known("name", labels), _column(table, name), strict=True))
    for label in (label for label in labels.all if label not in values):
        raise fault(table.place, None, f"there is no row for {owner} {label!r}")
    return np.array([values[label] for label in labels.all])
