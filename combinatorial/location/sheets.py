"""Customers, sites and costs in CSV files and workbooks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from combinatorial.location.region import QUANTITIES, Region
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
}
COLUMNS = ("name", "x", "y", "lat", "lon", "role", *QUANTITIES)
_NO_PLACES = ("capacity", "supply", "total", "sum")
_OWNERS = ("customer", "site")
_ROLES = {
    **dict.fromkeys(("customer", "client", "demand"), ("customer",)),
    **dict.fromkeys(("site", "facility", "candidate", "depot", "warehouse"), ("site",)),
    "both": _OWNERS,
}
_ALIASES = {other: name for name in QUANTITIES for other in (name, *SYNONYMS.get(name, ()))}


Found = tuple[Region, dict[str, Array], dict[str, Table]]


def parse(files: Sequence[tuple[FilePath, bytes]], wanted: Sequence[str]) -> Found:
    """The region, those of the wanted quantities that are there, and each owner's table."""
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
            headers = [("name", quantity) for quantity in QUANTITIES]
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
    sites.warn_of_ignoring(["capacity"])
    (points, rule), (others, same) = map(places.coordinates_in, (customers, sites))
    if rule is not same:
        raise InputError(f"{customers.place} and {sites.place} must both use x, y or lat, lon")
    region = Region.from_points(points, others, rule, customers.names("name"), sites.names("name"))
    owners = dict(zip(_OWNERS, (customers, sites), strict=True))
    found = {}
    for name in wanted:
        if name in (table := owners[QUANTITIES[name].owner]):
            found[name] = _column(table, name)
    return region, found, owners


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
    titles = [Path(t.place.rpartition(", sheet ")[2]).stem.casefold() for t in (first, second)]
    return titles[0] in ("sites", "facilities", "depots") or titles[1] in ("customers", "clients")


def _has_sites(table: Table) -> bool:
    return any(name in table for name, quantity in QUANTITIES.items() if quantity.owner == "site")


def _column(table: Table, name: str) -> Array:
    empty = math.inf if name == "penalty" else None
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
    found = {}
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


def _side_of_customers(
    names: list[list[str]], margins: list[dict[str, int]], tables: list[Table]
) -> int:
    for side, extra in enumerate(margins):
        for name in extra:  # a row of demands belongs to the columns
            return side if QUANTITIES[name].owner == "site" else 1 - side
    for table in tables:
        fits = [set(table.texts("name")) == set(side) for side in names]
        if fits[0] != fits[1]:
            return fits.index(not _has_sites(table))
    return 0


def _joined(table: Table, name: str, region: Region) -> Array:
    owner = QUANTITIES[name].owner
    labels, table = region.sites if owner == "site" else region.customers, _with_role(table, owner)
    values = dict(zip(table.known("name", labels), _column(table, name), strict=True))
    for label in (label for label in labels.all if label not in values):
        raise fault(table.place, None, f"there is no row for {owner} {label!r}")
    return np.array([values[label] for label in labels.all])
