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
