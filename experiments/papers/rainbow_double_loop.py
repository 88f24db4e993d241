"""Sun's bounds for three families of double loops, against their rainbow connection numbers."""

from __future__ import annotations

from combinatorial import Rainbow
from experiments.papers.common import Report, Row, Table, solve

CORRECTIONS = (
    "The inequality for a spanning subgraph H of G is backwards: rc(G) <= rc(H).",
    "The second type of colouring in Theorem 3.6 is not rainbow for k >= 4. Its bound still "
    "holds, since ceil(k/2) + ceil(s/2) colours are enough.",
)
FAMILIES = {
    "Theorem 3.5, which leaves two values open for odd n": [(n, 1, 2) for n in range(5, 22)],
    "Theorem 3.6": [(9, 1, 3), (16, 1, 4), (25, 1, 5), (36, 1, 6)],
    "Theorem 3.7": [(18, 2, 3), (20, 2, 5), (28, 2, 7)],
}


def report() -> Report:
    yield (
        "The paper has bounds, and no experiments. Each of our colourings is checked, and is "
        "optimal if it meets the diameter or if SAT rules out one colour fewer."
    )
    for caption, loops in FAMILIES.items():
        yield Table(
            caption,
            ["network", "diameter", "paper's bound", "our colours", "status"],
            [_row(*loop) for loop in loops],
        )


def _row(n: int, first: int, second: int) -> Row:
    result = solve(Rainbow.circulant(n, first, second), evaluations=5_000_000, seed=1)
    facts = result.details["diameter"], result.details["papers_bound"]
    return [f"G({n}; {first}, {second})", *facts, result.value, result.status]
