import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

from heuristics import Integers, Maximize, Permutation, Problem, Searcher, compiled, solve
from heuristics.model.hooks import Hooks
from heuristics.searchers.strings.annealing import Strings
from heuristics.terms.pieces import pieces_of


class Routes(Problem):
    """`node` maps an element to its place, and every separator to the depot, 0."""

    def __init__(self, customers, separators, seed=0, slack=1.15):
        rng, size = np.random.default_rng(seed), customers + len(separators)
        self.space, self.node = Permutation(size), np.zeros(size, int)
        self.node[np.setdiff1d(np.arange(size), separators)] = np.arange(1, customers + 1)
        xy = rng.random((customers + 1, 2))
        self.distance = np.linalg.norm(xy[:, None] - xy, axis=2) + rng.random(len(xy)) / 10
        self.distance[0, 0] = 0
        self.demand = np.append(0, rng.integers(1, 10, customers))
        self.capacity = int(slack * self.demand.sum() / (len(separators) + 1)) + 1

    @compiled
    def objective(self, x):
        total, last = 100.0, 0
        for element in x:
            total += self.distance[last, self.node[element]]
            last = self.node[element]
        return total + self.distance[last, 0]

    @compiled
    def violation(self, x):
        excess = load = 0
        for element in x:
            load += self.demand[self.node[element]]
            if self.node[element] == 0:
                excess, load = excess + max(load - self.capacity, 0), 0
        return excess + max(load - self.capacity, 0)


class ClosedTour(Routes):
    """The last element leads back to the first, and the separators are copies of the depot."""

    violation = None

    @compiled
    def objective(self, x):
        nodes = self.node[x]
        return (self.distance[nodes, np.roll(nodes, 1)] ** 2).sum()


class Machines(Problem):
    """Weighted completion times, or the makespan, with set-ups. The lowest numbers separate."""

    def __init__(self, jobs, machines, is_makespan, seed=0):
        rng, size = np.random.default_rng(seed), jobs + machines - 1
        self.space, self.first, self.is_makespan = Permutation(size), machines - 1, is_makespan
        self.setup = rng.integers(1, 30, (size + 1, size))
        self.weight = rng.integers(1, 9, size)

    @compiled
    def objective(self, x):
        total = longest = time = 0
        last = -1
        for job in x:
            if job < self.first:
                time, last = 0, -1
            else:
                time, last = time + self.setup[last, job], job
                total, longest = total + self.weight[job] * time, max(longest, time)
        return longest if self.is_makespan else total


class Teams(Problem):
    """The most liking within teams, none of which may have fewer than two."""

    goals = Maximize("liking")

    def __init__(self, people, teams, seed=0):
        self.space, self.people = Permutation(people + teams - 1), people
        liking = np.random.default_rng(seed).integers(-3, 9, (people, people))
        self.liking = liking + liking.T

    @compiled
    def objective(self, x):
        total = start = 0
        for i in range(len(x)):
            if x[i] >= self.people:
                start = i + 1
            for j in range(start, i):
                total += self.liking[x[i], x[j]]
        return total

    @compiled
    def violation(self, x):
        missing = size = 0
        for person in x:
            if person < self.people:
                size += 1
            else:
                missing, size = missing + max(2 - size, 0), 0
        return missing + max(2 - size, 0)


class ByPosition(Routes):
    def __init__(self):
        super().__init__(9, [9, 10])

    @compiled
    def objective(self, x):
        return sum(place * self.demand[self.node[element]] for place, element in enumerate(x))


class Balanced(ByPosition):
    @compiled
    def objective(self, x):
        loads = [0]
        for element in x:
            loads[-1] += self.demand[self.node[element]]
            if self.node[element] == 0:
                loads.append(0)
        return max(loads) - min(loads)


class FixedLength(ByPosition):
    @compiled
    def objective(self, x):
        return sum(self.distance[self.node[x[k]], self.node[x[k + 1]]] for k in range(10))


class SeeksDepot(ByPosition):
    @compiled
    def objective(self, x):
        k = 0
        while self.node[x[k % len(x)]] != 0:
            k += 1
        return k


class Unmarked(ByPosition):
    def objective(self, x):
        return Routes.objective(self, x)


def changed(problem, **attributes):
    vars(problem).update(attributes)
    return problem


def strings(problem):
    return Strings(pieces_of(Hooks(problem)))


@pytest.mark.parametrize("separators", [[30], [0, 1, 2], [4, 17, 18, 25, 34]])
def test_separators_are_found_wherever_they_are(separators):
    pieces = pieces_of(Hooks(Routes(30, separators)))
    assert pieces.cut.separators.tolist() == separators
    assert pieces.is_chain and pieces.is_monotone and not pieces.order_violates
    assert f"into {len(separators) + 1} lists" in pieces.describe(1)


@pytest.mark.parametrize("depots", [[0, 1], [30, 31, 32, 33]])
def test_a_closed_tour_keeps_one_copy_of_its_depot_in_front(depots):
    pieces = pieces_of(Hooks(ClosedTour(30, depots)))
    assert sorted([*pieces.cut.lead, *pieces.cut.separators]) == depots and pieces.is_chain
    assert f"{len(depots)} elements cut x into {len(depots)} lists" in pieces.describe(1)


def test_a_customer_at_the_depot_is_no_separator():
    problem = Routes(30, [30, 31, 32])
    problem.distance[1] = problem.distance[0]
    problem.distance[:, 1] = problem.distance[:, 0]
    assert pieces_of(Hooks(problem)).cut.separators.tolist() == [30, 31, 32]


@pytest.mark.parametrize(
    "problem",
    [
        ByPosition(),
        Balanced(),
        FixedLength(),
        SeeksDepot(),
        Unmarked(),
        Routes(9, []),
        changed(Routes(9, [9]), space=Integers([0] * 10, [9] * 10)),
        changed(Routes(9, [9]), moves=Permutation(10).moves),
        changed(Routes(9, [9]), inequalities=lambda x: [x[0] - 3]),
    ],
    ids=lambda problem: type(problem).__name__,
)
def test_other_problems_are_refused(problem):
    assert pieces_of(Hooks(problem)) is None


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: Routes(5, [0, 3], seed),
        lambda seed: Routes(5, [5, 6], seed, slack=0.6),  # no solution is feasible
        lambda seed: ClosedTour(4, [0, 1, 2], seed),
        lambda seed: Machines(6, 2, False, seed),
        lambda seed: Machines(5, 3, True, seed),
        lambda seed: Teams(6, 2, seed),
    ],
)
def test_it_finds_what_enumeration_finds(make, seed):
    problem = make(seed)
    hooks = Hooks(problem)
    violation, sign = hooks.constraints.get("violation", lambda x: 0), hooks.goals[0].sign
    solutions = np.array(list(itertools.permutations(range(problem.space.n))))
    least = min((violation(x), sign * problem.objective(x)) for x in solutions)
    result = solve(problem, strings(problem), evaluations=100_000, seed=seed)
    assert (result.violation, sign * result.value) == pytest.approx(least)
    assert result.evaluations == 100_000


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_repeats(workers):
    problem = Routes(40, range(40, 45))
    first, second = (
        solve(problem, strings(problem), evaluations=200_000, seed=3, workers=workers) for _ in "12"
    )
    assert first.feasible and first.x.tolist() == second.x.tolist()


@dataclass(frozen=True)
class Staged(Searcher):
    inner: Strings
    seen: list

    def search(self, run):
        for stage in ((0.0, 0.9), (0.9, 0.901)):
            with run._stage(*stage):
                self.inner.search(run)
            self.seen.append((run.evaluations, run.score, run.best_score))


def test_a_stage_ends_on_its_limit_at_the_best_and_the_next_goes_on_from_there():
    problem, seen = Routes(40, range(40, 45)), []
    solve(problem, Staged(strings(problem), seen), evaluations=1_000_000, seed=1)
    assert [evaluations for evaluations, _, _ in seen] == [900_000, 901_000]
    assert all(current == best for _, current, best in seen)


def test_it_returns_where_the_pieces_are_wrong():
    problem = Routes(20, [20, 21])
    pieces = pieces_of(Hooks(problem))
    wrong = replace(pieces, cut=pieces.cut._replace(folds=pieces.cut.folds[:1] * 2))
    result = solve(problem, Strings(wrong), evaluations=100_000, seed=1)
    assert result.stopped_by == "finished" and result.evaluations < 5_000
    assert result.value == pytest.approx(problem.objective(result.x))
