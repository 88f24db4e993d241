"""Rainbow connection numbers: proofs, near-diameter colourings, and the largest networks."""

from __future__ import annotations

import math
from collections.abc import Iterator

import networkx
import numpy as np

from combinatorial import Rainbow
from heuristics import solve

LOOPS = (
    *((5, 1, 2), (9, 1, 2), (17, 1, 2), (19, 1, 2), (9, 1, 3), (16, 1, 4), (25, 1, 5)),
    *((36, 1, 6), (18, 2, 3), (20, 2, 5), (28, 2, 7)),
)
SAMPLE = 200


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

    loops, times = list(distinct_loops(150)), []
    for k in np.random.default_rng(1).choice(len(loops), SAMPLE, replace=False):
        problem = Rainbow.circulant(*loops[k])
        goal = solve(problem, evaluations=1).details["diameter"] + 2
        result = solve(problem, seconds=10, target=goal, seed=1)
        times.append(result.seconds if result.value <= goal else math.inf)
        if result.value > goal:
            yield f"  G{loops[k]} has {result.value} colours, for a diameter of {goal - 2}"
    reached = [time for time in times if time < math.inf]
    yield (
        f"Diameter + 2 on {len(reached)} of {SAMPLE} out of {len(loops):,} double loops: "
        f"median {np.median(times):.2f} s, slowest {max(reached):.2f} s"
    )
    for loop in ((10_000, 1, 2), (9999, 1, 2), (10_000, 1, 100), (9990, 2, 5)):
        result = solve(Rainbow.circulant(*loop), evaluations=1)
        bound = result.details["papers_bound"]
        yield f"G{loop}: {result.value} colours (paper: {bound}), checked in {result.seconds:.1f} s"


def distinct_loops(most: int) -> Iterator[tuple[int, int, int]]:
    """The connected double loops, but for those that multiplying turns into an earlier one."""
    for n in range(5, most + 1):
        seen, units = set(), [t for t in range(1, n) if math.gcd(t, n) == 1]
        for b in range(2, n // 2 + 1):
            for a in range(1, b):
                if math.gcd(n, a, b) == 1 and frozenset((a, b)) not in seen:
                    seen |= {frozenset(min(t * s % n, -t * s % n) for s in (a, b)) for t in units}
                    yield n, a, b
