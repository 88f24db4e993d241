"""Deliveries as a result's details, as a CSV file and as a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.labels import as_cell
from combinatorial.location.capacitated.verifier import Supply
from combinatorial.location.region import Region
from combinatorial.location.verifier import Plan
from combinatorial.reading import places
from combinatorial.reading.tables import find_table
from heuristics.support.arrays import tidy
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.text import read_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEADER = ["role", "name", "status", "demand", "primary", "backup", "distance", "cost", "capacity"]


def details(supply: Supply) -> dict[str, Any]:
    sites, customers = supply.region.sites, supply.region.customers
    found: dict[str, Any] = {"costs": {part: tidy(cost) for part, cost in supply.parts.items()}}
    found["loads"] = [
        {
            "site": sites.all[k],
            "load": tidy(supply.loads[k]),
            "capacity": tidy(supply.terms.capacity[k]),
        }
        for k in supply.sites
    ]
    if len(supply.overloaded):
        found["overloaded"] = sites.of(supply.overloaded)
    if not supply.is_served.all():
        found["unserved"] = customers.of(supply.deliveries.customer[~supply.is_served])
    return found | {"assignments": _assignments(supply)}


def write_plan(supply: Supply, path: FilePath) -> None:
    """A row for each open site, then one for each delivery. The costs add up to the value."""
    terms, rows = supply.terms, []
    for site in supply.sites.tolist():
        status = "overloaded" if site in supply.overloaded else "open"
        cost = 0 if terms.opening is None else tidy(terms.opening[site])
        label, load = supply.region.sites.all[site], tidy(supply.loads[site])
        rows.append(
            ["site", label, status, load, None, None, None, cost, tidy(terms.capacity[site])]
        )
    for row, is_served in zip(_assignments(supply), supply.is_served, strict=True):
        status = "served" if is_served else "unserved"
        rows.append(["customer", row["customer"], status, *map(row.get, HEADER[3:])])
    write_atomically(path, csv_text([HEADER, *(list(map(as_cell, row)) for row in rows)]))


def read_sources(region: Region, path: FilePath) -> dict[str, list[str]]:
    """Each open site's customers, from a table with a customer's `name` and its `primary` site."""
    synonyms = {"name": ("customer", *places.SYNONYMS["name"][:-1]), "primary": ("site",)}
    table = find_table(read_bytes(path), path, [("name", "primary")], synonyms)
    found: dict[str, list[str]] = {}
    if "role" in table:
        is_site = [role.casefold() == "site" for role in table.texts("role")]
        found = {site: [] for site in table.select(is_site).known("name", region.sites)}
        table = table.select(not own for own in is_site)
    sites = table.known("primary", region.sites, repeats=True)
    for customer, site in zip(table.known("name", region.customers), sites, strict=True):
        found.setdefault(site, []).append(customer)
    return found


def draw(supply: Supply, axes: Axes) -> None:
    from combinatorial.location.drawing import draw_plan

    made, terms = supply.deliveries, supply.terms
    first = np.unique(made.customer, return_index=True)[1]
    is_short = np.bincount(made.customer, ~supply.is_served) > 0
    plan = Plan(
        supply.region,
        terms,
        supply.sites,
        made.site[first, None],
        supply.distance[first, None],
        np.bincount(made.customer, supply.paid),
        np.where(is_short, "unserved", "served"),
        rules=supply.rules,
    )
    lesser = np.delete(np.column_stack([made.customer, made.site]), first, axis=0)
    notes = [f"({supply.loads[k]:,.7g}/{terms.capacity[k]:,.7g})" for k in supply.sites]
    draw_plan(plan, axes, notes=notes, lesser=lesser[lesser[:, 1] >= 0])


def _assignments(supply: Supply) -> list[dict[str, Any]]:
    made, sites = supply.deliveries, [*supply.region.sites.all, None]  # so that -1 is no site
    columns = made.customer, made.site, made.share, supply.amount, supply.distance, supply.paid
    return [
        {
            "customer": supply.region.customers.all[customer],
            "primary": sites[site],
            "backup": None,
            "distance": tidy(distance) if distance < np.inf else None,
            "cost": tidy(paid),
            "demand": tidy(float(f"{amount:.15g}")),
            "share": tidy(share),
        }
        for customer, site, share, amount, distance, paid in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]
