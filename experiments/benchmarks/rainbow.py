"""Rainbow connection numbers: proofs, near-diameter colourings, and the largest networks."""

from __future__ import annotations

import math
from collections.abc import Iterator

import networkx
import numpy as np

from combinatorial import Rainbow
from combinatorial.rainbow.network import Network
from heuristics import solve

LOOPS = (
    *((5, 1, 2), (9, 1, 2), (17, 1, 2), (19, 1, 2), (9, 1, 3), (16, 1, 4), (25, 1, 5)),
    *((36, 1, 6), (18, 2, 3), (20, 2, 5), (28, 2, 7)),
)
SAMPLE = 200
DENSEST = 40


def report() -> Iterator[str]:
    graphs = networkx.petersen_graph(), networkx.complete_bipartite_graph(2, 10)
    for title, problems, seconds in (
        (
            "Small networks",
            [*(Rainbow.circulant(*loop) for loop in LOOPS), *map(Rainbow, graphs)],
            10,
        ),
        ("G(n; 1, 2), odd n to 41", [Rainbow.circulant(n, 1, 2) for n in range(5, 42, 2)], 60),
    ):
        results = [solve(problem, seconds=seconds, seed=1) for problem in problems]
        proved, slowest = (
            sum(r.status == "optimal" for r in results),
            max(r.seconds for r in results),
        )
        yield f"{title}: {proved} of {len(results)} proved, the slowest in {slowest:.2f} s"
        yield f"  {[result.value for result in results]}"

    loops = list(distinct_loops(150))
    chosen = np.random.default_rng(1).choice(len(loops), SAMPLE, replace=False)
    yield from _near_diameter(
        f"{SAMPLE} of the {len(loops):,} double loops", [loops[k] for k in chosen]
    )
    yield from _near_diameter(f"the {DENSEST} densest", sorted(loops, key=_density)[-DENSEST:])
    for loop in ((10_000, 1, 2), (9999, 1, 2), (10_000, 1, 100), (9990, 2, 5)):
        result = solve(Rainbow.circulant(*loop), target=loop[0])  # the construction alone
        bound = result.details["papers_bound"]
        yield f"G{loop}: {result.value} colours (paper: {bound}), checked in {result.seconds:.1f} s"


def _near_diameter(title: str, loops: list[tuple[int, int, int]]) -> Iterator[str]:
    times = []
    for n, *steps in loops:
        goal = Network.circulant(n, steps).diameter + 2
        result = solve(Rainbow.circulant(n, *steps), seconds=10, target=goal, seed=1)
        if result.value > goal:
            yield f"  G({n}; {steps}) has {result.value} colours, for a diameter of {goal - 2}"
        else:
            times.append(result.seconds)
    yield (
        f"Diameter + 2 on {len(times)} of {title}: "
        f"median {np.median(times):.2f} s, slowest {max(times):.2f} s"
    )


def _density(loop: tuple[int, int, int]) -> float:
    """High for a large network with nearly all the vertices that its diameter allows."""
    diameter = Network.circulant(loop[0], loop[1:]).diameter
    return loop[0] * min(loop[0], 120) / (2 * diameter * (diameter + 1) + 1)


def distinct_loops(most: int) -> Iterator[tuple[int, int, int]]:
    """The connected double loops, but for those that multiplying turns into an earlier one."""
    for n in range(5, most + 1):
        seen, units = set(), [t for t in range(1, n) if math.gcd(t, n) == 1]
        for b in range(2, n // 2 + 1):
            for a in range(1, b):
                if math.gcd(n, a, b) == 1 and frozenset((a, b)) not in seen:
                    seen |= {frozenset(min(t * s % n, -t * s % n) for s in (a, b)) for t in units}
                    yield n, a, b
