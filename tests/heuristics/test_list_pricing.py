"""What is derived on `Lists`, held against the adapter's own values and against enumeration."""

import numpy as np
import pytest
from support.structured import Coupled, Longest, Teams, TwoGoals, Vans

from heuristics import Searcher, compiled, explain, solve
from heuristics.model.hooks import Hooks
from heuristics.model.spaces.base import as_solution
from heuristics.searchers.strings.shelves import Shelves
from heuristics.solving.deriving import trusted_terms
from heuristics.terms import pairs
from heuristics.terms.separators import Cut

MAKERS = {
    "alike": lambda n: Vans(n, 3, alike=True),
    "depots": lambda n: Vans(n, 3),
    "optional": lambda n: Vans(n, 2, optional=True),
    "longest": lambda n: Longest(n, 3),
    "teams": lambda n: Teams(n, 3),
    "coupled": lambda n: Coupled(n, 2),
}


class Wander(Searcher):
    several_goals = True

    def search(self, run):
        problem = run.problem
        for _ in range(300):
            run.accept(proposal := run.propose())
            assert proposal.score.cost == pytest.approx(np.ravel(problem.objective(run.x)))
            assert proposal.score.violation == run.evaluate(run.x).violation
        assert not run._walk.was_misled
        assert run._walk.is_sampled != isinstance(problem, Coupled)


@pytest.mark.parametrize("make", [*MAKERS.values(), lambda n: TwoGoals(n, 3)], ids=[*MAKERS, "two"])
def test_deltas_are_the_changes_in_value(make):
    assert solve(make(30), Wander(), evaluations=10**6, seed=1).stopped_by == "finished"


@pytest.mark.parametrize("name", MAKERS)
def test_the_searchers_find_what_enumeration_finds(name):
    problem = MAKERS[name](5)
    space, hooks = problem.space, Hooks(problem)
    every = [space._view(as_solution(space, x)) for x in space.list_all(10**6)]
    feasible = [x for x in every if np.max([own(x) for own in hooks.constraints.values()]) <= 0]
    for searcher in (None, "destroy-repair", "memetic"):
        result = solve(problem, searcher, evaluations=100_000, seed=1)
        assert result.feasible and result.value == min(map(problem.objective, feasible))


def pieces(problem):
    return trusted_terms(Hooks(problem)).terms.pieces


def test_neighbours_and_loads_are_learnt():
    problem = Vans(90, 3)
    found = pieces(problem)
    km = np.where(np.eye(90), np.inf, problem.km[:90, :90])
    assert (km[range(90), found.pairs.nearest[:, 0]] == km.min(axis=1)).all()
    assert found.loads.bulk.tolist() == problem.load.tolist() and found.is_chain
    assert found.loads.capacity.tolist() == problem.capacity.tolist()
    assert found.twin.tolist() == [0, 1, 2] and not pieces(Vans(90, 3, alike=True)).twin.any()


def test_without_a_table_of_pairs_the_search_is_about_as_good(monkeypatch):
    problem = Vans(300, 12, alike=True)
    tabled = solve(problem, evaluations=3_000_000, seed=1)
    monkeypatch.setattr(pairs, "MOST_TABLED", 1)
    found, km = pieces(problem), np.where(np.eye(300), np.inf, problem.km[:300, :300])
    assert not found.pairs.links.size and found.is_chain
    assert (km[range(300), found.pairs.nearest[:, 0]] == km.min(axis=1)).mean() > 0.95
    assert solve(problem, evaluations=3_000_000, seed=1).value < 1.05 * tabled.value


class Rare(Vans):
    """It is a sum of its lists, but for a bonus that no sample meets."""

    @compiled
    def objective(self, x):
        total = Vans.objective(self, x)
        return total - 500 * (sum(map(len, x)) == self.stops and total < 900)


@pytest.mark.parametrize("searcher", [None, "annealing"])
def test_what_the_samples_missed_does_no_harm(searcher):
    problem = Rare(30, 3)
    assert "objective: derived" in explain(problem)
    result = solve(problem, searcher, evaluations=1_000_000, seed=1)
    assert result.value == problem.objective(result.x) < 400


def test_explain_names_the_fold():
    assert "the sum and the greatest of the lists' values" in explain(Longest(30, 3))
    assert "Deltas of objective: not derived" in explain(Coupled(30, 2))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_repeats(workers):
    first, second = (solve(Vans(40, 3), evaluations=300_000, seed=3, workers=workers) for _ in "12")
    assert first.feasible and first.solution == second.solution


def test_shelves_keep_their_lists_through_growth_and_undo():
    rng, cut = np.random.default_rng(0), Cut(np.full(4, -1), np.arange(12), ())
    x = np.append(np.arange(12), cut.separators)
    shelves = Shelves(cut, np.array([0, 1, 0, 1, 1]), x)
    kept = [list(range(12)), [], [], [], []]
    for _ in range(400):
        lists = [own.copy() for own in kept]
        source, target = rng.choice(5, 2, replace=False)
        shelves.touch(source), shelves.touch(target)
        for _ in range(rng.integers(len(lists[source]) + 1)):
            shelves.resize(source, len(lists[source]) - 1)
            shelves.insert(target, 0, item := lists[source].pop())
            lists[target].insert(0, item)
        kept = (shelves.keep() or lists) if rng.random() < 0.7 else (shelves.undo() or kept)
        assert [shelves.of(k).tolist() for k in range(5)] == kept
        assert shelves.used == sum(map(bool, kept))
        ranges = zip(shelves.class_start, shelves.first_empty, strict=False)
        assert all(kept[k] for first, stop in ranges for k in shelves.members[first:stop])
