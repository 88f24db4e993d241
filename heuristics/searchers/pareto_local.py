"""Two-phase Pareto local search (Paquete, Chiarandini and Stützle 2004; Lust and Teghem 2010)."""

from dataclasses import dataclass

import numpy as np

from heuristics.engine.front_walk import FrontWalk
from heuristics.engine.run import Run
from heuristics.engine.searcher import CompiledSearcher
from heuristics.engine.walk import VIOLATION
from heuristics.model.spaces.base import Space
from heuristics.native.marks import compiled
from heuristics.pareto.tree import NONE
from heuristics.searchers.descent import descend
from heuristics.searchers.kicks import any_length, kick
from heuristics.searchers.sampling import room_for_sample, sample_changes
from heuristics.searchers.scalarising import WeightedSums
from heuristics.searchers.scanning import LONGEST_SCAN, following, scatter
from heuristics.support.arrays import Array, real_number

LONGEST_KICK = 8
TRIES = 8
ROUNDS = [(0.0, 0.5), (0.5, 1.0)]  # an adapter's own solver perturbs better than kicks do


@dataclass(frozen=True, kw_only=True)
class ParetoLocal(CompiledSearcher):
    """Weighted sums, then the neighbours of every archived solution. For discrete spaces.

    `first_phase` is the share of the budget that goes to the weighted sums.
    """

    several_goals = True

    first_phase: float = 0.45

    def __post_init__(self) -> None:
        real_number("first_phase", self.first_phase, 0, 1)

    @classmethod
    def supports(cls, space: type[Space]) -> bool:
        return not space.continuous

    def search(self, run: Run) -> None:
        walk = run._walk
        kinds = np.lexsort((walk.sizes, walk.shares < 1))
        has_solver = run._binding.hooks.find("weighted") is not None
        for turn, (opens, closes) in enumerate(ROUNDS if has_solver else [(0.0, 1.0)]):
            middle = opens + self.first_phase * (closes - opens)
            if middle > opens:
                WeightedSums()._search_within(run, opens, middle, is_first=turn == 0)
            with run._stage(middle - 1e-9, closes):
                run._run_compiled(_explore_all, kinds, room_for_sample())


@compiled
def _explore_all(kinds: Array, changes: Array, walk: FrontWalk) -> None:
    """The cheapest kind of move settles the front before the next joins in."""
    store, depth, rounds = walk.store, 1, 0
    while True:
        member = _unexplored(depth, walk)
        if member != NONE:
            _explore(member, kinds[:depth], walk)
            continue
        if depth < len(kinds):
            depth += 1
            for member in range(store.rows_made):
                store.make_wait(member)
            continue
        if store.size:
            walk.resume_anywhere()
            _weigh_along_front(walk)
        if walk.has(VIOLATION) and rounds == 0:
            sample_changes(walk, changes)
        kick(walk, any_length(walk, LONGEST_KICK + rounds % len(walk.x) * (rounds % 8 == 0)))
        descend(walk)
        walk.adapt_penalty(1.2)
        rounds += 1


@compiled
def _unexplored(depth: int, walk: FrontWalk) -> int:
    """Those beside a wide gap come first, since a random direction tends to find them."""
    store = walk.store
    for _ in range(TRIES if store.size and store.waiting_count else 0):
        member = walk.any_member()
        if store.explored[member] < depth:
            return member
    while True:
        member = store.take_waiting(walk.budget.random())
        if member == NONE or store.explored[member] < depth:
            return member


@compiled
def _explore(member: int, kinds: Array, walk: FrontWalk) -> None:
    """Price a member's neighbours, until one of them has dominated it."""
    birth, done = walk.store.birth[member], walk.store.explored[member]
    walk.store.explored[member] = len(kinds)
    walk.resume(member)
    for kind in kinds[done:]:
        size, share = walk.sizes[kind], walk.shares[kind]
        number, stride = scatter(walk, size)
        for _ in range(int(share * share * min(size, LONGEST_SCAN if share == 1 else 1 << 12))):
            walk.price(kind, number)
            if walk.store.birth[member] != birth:
                return
            number = following(number, stride, size)


@compiled
def _weigh_along_front(walk: FrontWalk) -> None:
    """Weights for which the current solution would be about the best, were the front convex."""
    tree, total = walk.store.tree, 0.0
    if len(walk.weights) == 1:
        return
    for goal in range(len(walk.weights)):
        place = (walk.point[goal] - tree.ideal[goal]) * tree.scale[goal]
        walk.direction[goal] = (0.5 + walk.budget.random()) / (0.03 + max(place, 0.0))
        total += walk.direction[goal]
    for goal in range(len(walk.weights)):
        scale = tree.scale[goal] or 1 / (abs(walk.point[goal]) or 1.0)
        walk.weights[goal] = walk.direction[goal] / total * scale
    walk.cost = walk.best_cost = walk.cost_of(walk.point)
