"""Location problems worked out by enumeration and by a MIP solver."""

import itertools

import numpy as np
from scipy import optimize, sparse


def subsets(m, sizes=None):
    sizes = range(m + 1) if sizes is None else sizes
    return [list(s) for size in sizes for s in itertools.combinations(range(m), size)]


def cost_of(sites, costs, opening=0, penalty=np.inf, outliers=0):
    paid = np.minimum(costs[:, sites].min(axis=1, initial=np.inf), penalty)
    opened = np.broadcast_to(opening, costs.shape[1])[sites].sum()
    return opened + np.sort(paid)[: len(paid) - outliers].sum()


def reliable_cost_of(sites, distances, demand, failure, price, budget):
    values = []
    for fortified in ([sites[k] for k in chosen] for chosen in subsets(len(sites))):
        if sum(price[site] for site in fortified) <= budget:
            total = 0
            for row, amount in zip(distances, demand, strict=True):
                first, second = sorted(sites, key=row.__getitem__)[:2]
                q = 0 if first in fortified else failure[first]
                total += amount * ((1 - q) * row[first] + q * row[second])
            values.append(total)
    return min(values)


def mip(costs, opening, penalty=None, outliers=0, p=None, relaxed=False):
    """The variables: open, serves, penalised, outlier."""
    n, m = costs.shape
    eye, ones = sparse.eye, lambda k: np.ones((1, k))
    served = sparse.hstack([np.zeros((n, m)), sparse.kron(eye(n), ones(m)), eye(n), eye(n)])
    linked = sparse.hstack([-sparse.kron(ones(n).T, eye(m)), eye(n * m), np.zeros((n * m, 2 * n))])
    counted = np.zeros((2, m + n * m + 2 * n))
    counted[0, :m] = counted[1, -n:] = 1
    penalty = np.full(n, 1e7) if penalty is None else penalty
    return optimize.milp(
        np.concatenate([np.broadcast_to(opening, m), costs.ravel(), penalty, np.zeros(n)]),
        constraints=[
            optimize.LinearConstraint(served, 1, 1),
            optimize.LinearConstraint(linked, ub=0),
            optimize.LinearConstraint(counted, [p or 0, 0], [p or m, outliers]),
        ],
        integrality=0 if relaxed else 1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    ).fun


def planar(rng, n, m):
    customers, sites = rng.uniform(0, 100, (n, 2)), rng.uniform(0, 100, (m, 2))
    return customers, sites, np.linalg.norm(customers[:, None] - sites, axis=2)


def random_rules(rng, m):
    """Each of the three terms comes in half of all cases."""
    order, counts = rng.permutation(m).tolist(), rng.integers(1, 3, 2) * rng.integers(2, size=2)
    rules = {"required": order[: counts[0]], "forbidden": order[counts[0] :][: counts[1]]}
    return rules | {"radius": int(rng.integers(6, 12)) if rng.integers(2) else None}


def choices(m, rules, p=None):
    return [
        sites
        for sites in subsets(m, p and [p])
        if set(rules["required"]) <= set(sites) and set(rules["forbidden"]).isdisjoint(sites)
    ]


def within(costs, distances, rules):
    return np.where(distances > (rules.get("radius") or np.inf), np.inf, costs)


def capacitated_mip(costs, demand, capacity, opening, p, is_whole, rules):
    """The variables: open, then each pair's share. Infinite if nothing is feasible."""
    n, m = costs.shape
    is_gap, low, high = np.isinf(costs).ravel(), np.zeros(m), np.ones(m)
    low[rules["required"]], high[rules["forbidden"]] = 1, 0
    rows = [
        (np.zeros((n, m)), np.kron(np.eye(n), np.ones(m)), 1, 1),
        (-np.diag(capacity), np.kron(demand, np.eye(m)), -np.inf, 0),
        (-np.tile(np.eye(m), (n, 1)), np.eye(n * m), -np.inf, 0),
        (np.ones((1, m)), np.zeros((1, n * m)), p or 0, p or m),
    ]
    found = optimize.milp(
        np.append(np.broadcast_to(opening, m), np.where(is_gap, 0, costs.ravel())),
        constraints=[optimize.LinearConstraint(np.hstack(row[:2]), *row[2:]) for row in rows],
        integrality=np.append(np.ones(m), np.full(n * m, is_whole)),
        bounds=(np.append(low, np.zeros(n * m)), np.append(high, ~is_gap)),
        options={"mip_rel_gap": 0},
    )
    return np.inf if found.fun is None else found.fun
