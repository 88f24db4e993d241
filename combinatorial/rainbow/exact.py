"""Whether k colours are enough, by SAT.

A pair needs one of its paths of up to k edges to have pairwise different colours. Pairs join the
formula only once a model has failed them: a contradiction among some is one for all.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from pysat.formula import IDPool
from pysat.solvers import Solver

from combinatorial.rainbow.checker import failing_pairs
from combinatorial.rainbow.network import Network
from heuristics.solving.own_solver import Allowance
from heuristics.support.arrays import Array

MOST_STEPS = 30_000  # in listing one pair's paths; with more, the formula can prove nothing
MOST_LITERALS = 3_000_000
CONFLICTS = 1000  # between looks at the clock
PAIRS_AT_A_TIME = 40


class Formula:
    """`is_impossible` is a proof. `is_stuck` means that neither it nor a model will come."""

    def __init__(self, network: Network, colours: int, is_strong: bool) -> None:
        self.network, self.k, self.is_strong = network, colours, is_strong
        self.is_impossible = self.is_stuck = False
        self._is_whole, self._literals = True, 0
        self._solver, self._ids = Solver(name="cadical195"), IDPool()
        self._has = [[self._ids.id() for _ in range(colours)] for _ in network.edges]
        self._differs: dict[tuple[int, int], int] = {}
        first, neighbour, edge = (array.tolist() for array in network.links)
        self._links = [
            list(zip(neighbour[a:b], edge[a:b], strict=True)) for a, b in itertools.pairwise(first)
        ]
        for literals in self._has:
            self._add(*literals)
            for a, b in itertools.combinations(literals, 2):
                self._add(-a, -b)
        root = int(network.eccentricities.argmax())
        far = np.argsort(-network.distances([root])[0], kind="stable")[:8].tolist()
        tightest = min((self._paths(root, v) for v in far if v != root), key=len)
        order = list(dict.fromkeys([*itertools.chain(*tightest), *range(len(self._has))]))
        self._break_symmetries(order)
        self._is_whole = True
        roots = (
            range(network.n)
            if network.steps
            else np.flatnonzero(network.eccentricities == colours).tolist()
        )
        self._waiting: list[list[int]] = [
            [u, v]
            for u, row in zip(roots, network.distances(roots), strict=True)
            for v in np.flatnonzero(row >= colours).tolist()
            if u < v
        ]

    def work(self, conflicts: int, allowance: Allowance) -> Array | None:
        """Go on for about this many conflicts, and give a colouring if one was found."""
        while conflicts > 0 and not (self.is_impossible or self.is_stuck):
            while self._waiting and not self.is_stuck:
                allowance.seconds()
                conflicts -= self._require(*self._waiting[-1]) // 100
                self._waiting.pop()
                if conflicts <= 0:
                    return None
            before = self._solver.accum_stats()["conflicts"]
            self._solver.conf_budget(min(CONFLICTS, allowance.evaluations() or CONFLICTS))
            # In a thread, since pysat would otherwise take Ctrl-C for itself.
            is_satisfied = allowance.wait_for(self._solver.solve_limited)
            spent = self._solver.accum_stats()["conflicts"] - before + 1
            allowance.spend(spent)
            conflicts -= spent + 20
            if is_satisfied:
                colours = (np.array(self._solver.get_model())[np.array(self._has) - 1] > 0).argmax(
                    1
                )
                failed = failing_pairs(
                    self.network, colours, self.is_strong, allowance.is_over, 2000
                )
                allowance.seconds()
                if failed == []:
                    return colours
                self._waiting = allowance.rng.permutation(failed or [])[:PAIRS_AT_A_TIME].tolist()
            elif is_satisfied is not None:
                self.is_impossible, self.is_stuck = self._is_whole, not self._is_whole
        return None

    def _add(self, *literals: int) -> None:
        self._solver.add_clause(literals)
        self._literals += len(literals)
        self.is_stuck |= self._literals > MOST_LITERALS

    def _require(self, u: int, v: int) -> int:
        """Add a pair, and tell how many literals that took."""
        before, choices = self._literals, []
        for path in self._paths(u, v):
            choices.append(choice := self._ids.id())
            for a, b in itertools.combinations(sorted(path), 2):
                if (a, b) not in self._differs:
                    self._differs[a, b] = differs = self._ids.id()
                    for own, other in zip(self._has[a], self._has[b], strict=True):
                        self._add(-differs, -own, -other)
                self._add(-choice, self._differs[a, b])
        self._add(*choices)
        return self._literals - before

    def _paths(self, u: int, v: int) -> list[list[int]]:
        """All paths that are short enough; or if they are too many, the shortest ones."""
        distance, steps = self.network.distances([v])[0].tolist(), itertools.count()

        def extend(here: int, path: list[int], seen: set[int], limit: int) -> Iterator[list[int]]:
            if here == v:
                yield path
            elif next(steps) < MOST_STEPS:
                for there, edge in self._links[here]:
                    if there not in seen and len(path) + distance[there] < limit:
                        yield from extend(there, [*path, edge], seen | {there}, limit)

        paths: list[list[int]] = []
        for limit in range(distance[u], (distance[u] if self.is_strong else self.k) + 1):
            found = list(extend(u, [], {u}, limit))
            if next(steps) >= MOST_STEPS:
                self._is_whole = False
                return paths or found
            paths = found
        return paths

    def _break_symmetries(self, order: list[int]) -> None:
        """Keep only a colouring that is least in this order of edges, among those like it.

        So colours first occur in order, and swapping two twin vertices gives nothing less.
        """
        seen: list[int] = []  # whether each colour has occurred yet
        for edge in order[: 20 * self.k]:
            has, now = self._has[edge], [self._ids.id() for _ in range(self.k)]
            for c in range(self.k):
                self._add(-now[c], has[c], *seen[c : c + 1])
                if c:
                    self._add(-has[c], *seen[c - 1 : c])
            seen = now
        rank, twins = {edge: k for k, edge in enumerate(order)}, defaultdict(list)
        for v, links in enumerate(self._links):
            twins[frozenset(w for w, _ in links)].append(v)
        for a, b in (pair for group in twins.values() for pair in itertools.pairwise(group)):
            of_b = dict(self._links[b])
            swaps = [sorted((edge, of_b[w]), key=rank.__getitem__) for w, edge in self._links[a]]
            unless: list[int] = []
            for early, late in sorted(swaps, key=lambda swap: rank[swap[0]]):
                is_tied = self._ids.id()
                for c in range(self.k):
                    self._add(*unless, -self._has[early][c], *self._has[late][c:])
                    self._add(*unless, -self._has[early][c], -self._has[late][c], is_tied)
                unless = [-is_tied]
