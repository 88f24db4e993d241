"""The rainbow connection number: constructions, search and SAT in turn."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from combinatorial.labels import as_cell
from combinatorial.rainbow.attempts import attempt
from combinatorial.rainbow.checker import Verdict, deadline, failing_pairs
from combinatorial.rainbow.constructions import constructed, papers_bound
from combinatorial.rainbow.files import read_colouring, read_graph
from combinatorial.rainbow.network import Network
from heuristics import InputError, Minimize, StateshiftError
from heuristics.solving.own_solver import Allowance, Finding, SelfSolving
from heuristics.support.arrays import Array
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.stopwatch import loading

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SECONDS_TO_VERIFY = 60
FIRST_CONFLICTS = 1500
LARGEST_FORMULA = 300_000  # edges times colours squared


class Rainbow(SelfSolving):
    """The fewest edge colours with which every two vertices have a path that repeats none.

    `graph` comes from networkx. With `strong`, that path must be a shortest one. A solution has
    [u, v, colour] for each edge.
    """

    goals = (Minimize("colours"),)
    solution_formats = (".csv",)
    _solver = "rainbow"

    def __init__(self, graph: Any, *, strong: bool = False) -> None:
        self._network, self._is_strong = Network.of(graph), bool(strong)

    @classmethod
    def circulant(cls, n: int, *steps: int, strong: bool = False) -> Self:
        """The vertices 0 to n - 1, each joined to those a step away. Two steps: a double loop."""
        return cls(Network.circulant(n, steps), strong=strong)

    @classmethod
    def read(cls, *given: FilePath, strong: bool = False) -> Self:
        """From an edge list, GraphML or graph6 file; or from the numbers n and its steps."""
        words = list(map(str, given))
        if len(words) > 1 and all(word.removeprefix("-").isdecimal() for word in words):
            return cls.circulant(*(int(word[:30]) for word in words), strong=strong)
        if len(words) != 1:
            raise InputError("Give one graph file, or the whole numbers N S1 S2")
        return cls(read_graph(given[0]), strong=strong)

    def check(self, colouring: Any, *, seconds: float = SECONDS_TO_VERIFY) -> Verdict:
        """Whether [u, v, colour] for each edge, or a mapping from (u, v), is rainbow connected."""
        network, is_over = self._network, deadline(seconds)
        colours = network.colours_of(colouring)
        failed = failing_pairs(network, colours, self._is_strong, is_over)
        pair = tuple(network.vertices.of(failed[0])) if failed else None
        return Verdict(
            None if failed is None else not failed, pair, network, colours, self._is_strong
        )

    def _findings(self, allowance: Allowance) -> Iterator[Finding]:
        network, is_strong = self._network, self._is_strong
        colours, lower = constructed(network, is_strong), max(network.diameter, self._bridges())
        if failed := failing_pairs(network, colours, is_strong, lambda: False):
            raise StateshiftError(f"A construction fails the pair {failed[0]}; please report this")
        details = {"diameter": network.diameter, "vertices": network.n, "edges": len(colours)}
        if not is_strong and (bound := papers_bound(network)) is not None:
            details["papers_bound"] = bound
        finding = self._finding(colours, lower, details)
        yield finding
        with loading():
            from combinatorial.rainbow.exact import Formula

        formula, failures = None, dict[int, int]()
        for turn in itertools.count():
            for k in _next_counts(lower, int(finding.value or 0), failures):
                found = attempt(network, k, is_strong, failures.get(k, 0), allowance)
                if found is not None:
                    yield (finding := self._finding(found, lower, details))
                    break
                failures[k] = failures.get(k, 0) + 1
            is_near = (finding.value or 0) - lower <= 2 or len(colours) <= 100 or turn > 12
            if is_near and len(colours) * lower**2 <= LARGEST_FORMULA:
                formula = formula or Formula(network, lower, is_strong)
                if (found := formula.work(FIRST_CONFLICTS * (turn + 1), allowance)) is not None:
                    yield self._finding(found, lower, details)
                if formula.is_impossible:
                    lower, formula = lower + 1, None
                    yield (finding := finding._replace(bound=lower))

    def _appraise(self, solution: Any) -> tuple[float, str | None]:
        verdict = self.check(solution)
        if verdict.connected is None:
            raise InputError(f"this colouring could not be decided in {SECONDS_TO_VERIFY} s")
        kind = "rainbow shortest path" if self._is_strong else "rainbow path"
        fault = verdict.pair and "no {} joins {!r} and {!r}".format(kind, *verdict.pair)
        return len(np.unique(verdict._colours)), fault or None

    def write_solution(self, solution: Any, path: FilePath) -> None:
        rows = (list(map(as_cell, row)) for row in solution)
        write_atomically(path, csv_text([("u", "v", "colour"), *rows]))

    def read_solution(self, path: FilePath) -> list[list[str]]:
        return read_colouring(path)

    def draw(self, solution: Any, axes: Axes) -> None:
        from combinatorial.rainbow.drawing import draw_colouring

        draw_colouring(self._network, self._network.colours_of(solution), axes)

    def _finding(self, colours: Array, lower: int, details: dict[str, int]) -> Finding:
        """Of a colouring that the checker has passed."""
        return Finding(self._network.listed(colours), lower, details, len(np.unique(colours)))

    def _bridges(self) -> int:
        """Any two lie on the only way between some two vertices, so all need their own colours."""
        if self._network.steps or not len(self._network.edges):
            return 0
        with loading():
            import networkx

        return sum(1 for _ in networkx.bridges(networkx.Graph(self._network.edges.tolist())))


def _next_counts(lower: int, upper: int, failures: dict[int, int]) -> list[int]:
    """Two above the lower bound is usually within reach. If it is not, come down from above."""
    counts = [min(lower + 2, upper - 1)]
    if failures.get(counts[0], 0) % 2 and counts[0] < upper - 1:
        failed = max(k for k in failures if k < upper)
        counts.insert(0, min(failed + 1 + failed // 12, upper - 1))
    return list(dict.fromkeys(counts))
