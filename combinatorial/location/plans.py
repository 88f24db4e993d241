"""A plan as a result's details and as a CSV file."""

from __future__ import annotations

from typing import Any

import numpy as np

from combinatorial.labels import as_cell
from combinatorial.location.region import Region
from combinatorial.location.verifier import Plan
from combinatorial.reading import places
from combinatorial.reading.tables import bare_list, find_table
from heuristics.support.arrays import tidy
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.text import read_bytes


def details(plan: Plan) -> dict[str, Any]:
    terms, sites, customers = plan.terms, plan.region.sites, plan.region.customers
    found: dict[str, Any] = {"costs": {part: tidy(cost) for part, cost in plan.parts.items()}}
    if terms.risk is not None:
        found["fortified"] = sites.of(plan.fortified)
        found["fortification_cost"] = tidy(terms.risk.price[plan.fortified].sum())
    if terms.is_later is not None:
        found["open_now"] = sites.of(plan.sites[~terms.is_later[plan.sites]])
        found["open_later"] = sites.of(plan.sites[terms.is_later[plan.sites]])
    if terms.penalty is not None:
        found["penalised"] = customers.of(np.flatnonzero(plan.status == "penalised"))
        found["outliers"] = customers.of(np.flatnonzero(plan.status == "outlier"))
    if (plan.status == "unserved").any():
        found["unserved"] = customers.of(np.flatnonzero(plan.status == "unserved"))
    return found | {"assignments": _assignments(plan)}


def write_plan(plan: Plan, path: FilePath) -> None:
    """A row for each open site, then one for each customer. The costs add up to the value."""
    terms, rows = plan.terms, []
    served = np.bincount(plan.nearest[:, 0] + 1, terms.demand, plan.region.shape[1] + 1)[1:]
    for site in plan.sites.tolist():
        status = "fortified" if site in plan.fortified else "open"
        if terms.is_later is not None:
            status = "open later" if terms.is_later[site] else "open now"
        cost = 0 if terms.opening is None else tidy(terms.opening[site])
        label = plan.region.sites.all[site]
        rows.append(["site", label, status, tidy(served[site]), None, None, None, cost])
    for row, status, demand in zip(_assignments(plan), plan.status, terms.demand, strict=True):
        customer, *rest = row.values()
        rows.append(["customer", customer, status, tidy(demand), *rest])
    header = ["role", "name", "status", "demand", "primary", "backup", "distance", "cost"]
    write_atomically(path, csv_text([header, *(list(map(as_cell, row)) for row in rows)]))


def read_sites(region: Region, path: FilePath) -> list[Any]:
    """The sites in a table with a column `name`, or in a bare list of their labels."""
    data = read_bytes(path)
    if words := bare_list(data, path, region.sites):
        return words
    table = find_table(data, path, [("name",)], places.SYNONYMS)
    if "role" in table:
        table = table.select([role.casefold() == "site" for role in table.texts("role")])
    return table.known("name", region.sites)


def _assignments(plan: Plan) -> list[dict[str, Any]]:
    sites = [*plan.region.sites.all, None]  # so that -1 is no site
    columns = plan.nearest.tolist(), plan.distance[:, 0].tolist(), plan.paid.tolist()
    return [
        {
            "customer": customer,
            "primary": sites[primary],
            "backup": sites[backup],
            "distance": None if primary < 0 else tidy(distance),
            "cost": tidy(paid),
        }
        for customer, (primary, backup), distance, paid in zip(
            plan.region.customers.all, *columns, strict=True
        )
    ]
