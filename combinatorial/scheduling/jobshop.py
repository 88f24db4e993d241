"""The job shop."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from combinatorial.fixed import FixedData
from combinatorial.labels import Labels
from combinatorial.scheduling import schedules, workshop_output
from combinatorial.scheduling.conditions import conditions_of
from combinatorial.scheduling.critical_moves import Overtake
from combinatorial.scheduling.disjunctive import Graph, Operations
from combinatorial.scheduling.dispatch import dispatched
from combinatorial.scheduling.flexible_graph import FlexibleGraph
from combinatorial.scheduling.flexible_moves import Reinsert, Trade
from combinatorial.scheduling.flexible_space import Reorder, Reroute, Routings
from combinatorial.scheduling.flexible_walk import FlexibleWalk
from combinatorial.scheduling.mixins import YieldsViolation
from combinatorial.scheduling.orders import count_of, per_job, require_size
from combinatorial.scheduling.routes import Operation, as_options, checked_route
from combinatorial.scheduling.shop_files import read_job_shop
from combinatorial.scheduling.term_columns import Wishes
from combinatorial.scheduling.timer import FrontTimer, PlainTimer, Timer
from combinatorial.scheduling.times import as_ticks
from combinatorial.scheduling.timetable import Entry
from combinatorial.scheduling.workshop import Shop, Workshop, goal_names
from combinatorial.scheduling.workshop_bounds import workshop_bound
from combinatorial.scheduling.workshop_verifier import verified
from heuristics import Annealing, Budget, Iterated, Minimize, Move, Permutation, Problem, compiled
from heuristics.model.goals import Goal
from heuristics.model.spaces.reordering import Shift
from heuristics.support.arrays import Array, read_only
from heuristics.support.files import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Starts = Sequence[Sequence[Any]]


class JobShop(FixedData, YieldsViolation, Problem):
    """Schedule jobs that each have their own route through the machines.

    `jobs` holds each job's operations, in order, as (machine, time) or (machine, time, set-up), or
    as a list of such alternatives. A solution is each job's start times, or with alternatives its
    [machine, start] pairs. `goals` names one or more of "makespan", "flowtime" and "tardiness",
    which needs `due`. docs/scheduling.md has the other keywords.

    In `x`, the k-th element that belongs to a job stands for its k-th operation, so every order is
    a schedule; elements are numbered job by job. Each operation's alternative follows the order.
    """

    space: Permutation | Routings
    goals: Sequence[Goal] = (Minimize("makespan"),)
    solution_formats = (".csv",)
    _file_options = ("setup_matrix",)
    _trusted = True
    _fixed = ("jobs",)
    _is_plain = True  # the textbook problem, which has faster code of its own

    def __init__(
        self,
        jobs: Sequence[Sequence[Operation]],
        *,
        labels: Iterable[Hashable] | None = None,
        goals: str | Sequence[str] = "makespan",
        due: Any = None,
        weight: ArrayLike | None = None,
        release: Any = None,
        deadline: Any = None,
        setup: ArrayLike = 0,
        setup_matrix: Any = None,
        families: Iterable[Hashable] | None = None,
        start: Any = None,
        unit: str = "hours",
    ) -> None:
        self._jobs = Labels(labels, count_of("jobs", jobs), "job")
        self.labels, routes = self._jobs.all, list(map(checked_route, self._jobs.all, jobs))
        self.jobs: list[list[Any]] = [[op if op[1:] else op[0] for op in route] for route in routes]
        flat = [way for route in routes for operation in route for way in operation]
        require_size(len(flat))
        names = list(dict.fromkeys(way[0] for way in flat))
        names = sorted(names) if all(isinstance(name, int) for name in names) else names
        self._machines, n = Labels(names, len(names), "machine"), sum(map(len, routes))
        conditions = conditions_of(
            self._jobs,
            release=release,
            due=due,
            deadline=deadline,
            setup_matrix=setup_matrix,
            families=families,
            start=start,
            unit=unit,
        )
        chosen, setups = goal_names(goals, due is not None), per_job("setup", setup, self._jobs)
        if weight is not None and "tardiness" not in chosen:
            warnings.warn("weight is unused: it counts only in the goal tardiness", stacklevel=2)
        is_plain = conditions.are_plain and chosen == ["makespan"] and due is None
        if is_plain and sum(map(len, flat)) == 2 * n and not setups.any():
            ticks, self._grid = as_ticks(np.array([*(time for _, time in flat), 0], float))
            machines = self._machines.indices([machine for machine, _ in flat])
            self._operations = _operations(ticks, list(map(len, routes)), machines)
            self.space, self._seconds_to_check = Permutation(n), 1e-5 * n
            self._next_of_job = self._operations.first_of_job.copy()
            self._free = np.zeros(len(routes) + len(names), ticks.dtype)
            return
        options = as_options(routes, self._machines, setups.tolist())
        weights = None if weight is None else per_job("weight", weight, self._jobs)
        # Not under the names of the cached properties, which a study's key leaves out.
        self._stated = Workshop(self._jobs, self._machines, options, conditions, chosen, weights)
        self._is_plain, self.space, self._seconds_to_check = False, Permutation(n), 4e-5 * n
        if len(flat) > n:
            counts = tuple(len(operation) for route in routes for operation in route)
            self.space = Routings(n, tuple(map(len, routes)), counts)
        if type(self).goals is JobShop.goals:  # a subclass may have its own
            self.goals = tuple(map(Minimize, chosen))
        if chosen != ["makespan"]:
            vars(self)["local_search"] = None

    @functools.cached_property
    def _workshop(self) -> Workshop:
        if not self._is_plain:
            return self._stated
        routes = [[[way] for way in route] for route in self.jobs]
        options = as_options(routes, self._machines, [0] * len(routes))
        return Workshop(
            self._jobs, self._machines, options, conditions_of(self._jobs), ["makespan"]
        )

    @functools.cached_property
    def _shop(self) -> Shop:
        return self._workshop.in_ticks()

    @functools.cached_property
    def _timer(self) -> Timer | PlainTimer:
        if self._is_plain:
            return PlainTimer(self._operations, self._grid, self._next_of_job, self._free)
        goals, length = self._workshop.goals, self.space.n * (1 + self._workshop.is_flexible)
        return (FrontTimer if len(goals) > 1 else Timer)(self._shop, goals, length)

    @classmethod
    def read(
        cls,
        path: FilePath,
        setup_matrix: FilePath | None = None,
        *,
        goals: str = "makespan",
        start: str | None = None,
        unit: str | None = None,
    ) -> Self:
        """From a table of operations, or from a benchmark file of a plain or a flexible shop."""
        jobs, terms = read_job_shop(path, Wishes(setup_matrix, goals, start, unit))
        return cls(jobs, **terms)

    @compiled
    def objective(self, x: Array) -> Any:
        return self._timer.objective(x)

    @compiled
    def violation(self, x: Array) -> float:
        """The sum of the times past the deadlines."""
        return self._timer.violation(x)

    def is_constrained(self) -> bool:
        return not self._is_plain and self._workshop.conditions.deadline is not None

    @property
    def _hard_terms(self) -> str:
        return "deadlines" * JobShop.is_constrained(self)

    @compiled
    def ends(self, x: Array) -> Array:
        """For subclasses: when each job's last operation ends, by the job's index."""
        return self._timer.job_ends(x)

    def moves(self) -> list[Move]:
        if self._is_plain:
            return [Overtake(self._operations), Shift(self.space.n, 0.1)]
        moves = [Reinsert(self._shop), Trade(self._shop), Reorder(self.space.n, 0.1)]
        if isinstance(self.space, Routings):
            moves.append(Reroute(self.space.options, 0.1))
        return moves

    def new_cache(self) -> Graph | FlexibleGraph:
        if self._is_plain:
            return Graph(self._operations)
        goals = self._workshop.goals
        return (
            FlexibleWalk(self._shop) if goals == ["makespan"] else FlexibleGraph(self._shop, goals)
        )

    @compiled
    def fill_cache(self, x: Array, cache: Graph | FlexibleGraph) -> None:
        cache.load(x)

    @compiled
    def local_search(self, x: Array, budget: Budget, cache: Graph | FlexibleWalk) -> None:
        cache.walk(x, budget)

    def default_searcher(self) -> Iterated | Annealing | None:
        if self._is_plain or (goals := self._workshop.goals) == ["makespan"]:
            return Iterated(kick=6)
        # One operation's delay to one job. A sample of moves, which delay many, is far too hot.
        shop = self._shop
        heat = (shop.time + shop.setup).mean() / shop.grid
        heat *= shop.weight.mean() if goals == ["tardiness"] else 1
        if len(goals) > 1 or heat < 1e-100:
            return None
        return Annealing(start_temperature=float(heat), end_temperature=float(heat / 8))

    def initial_solution(self, rng: np.random.Generator) -> Array:
        """By dispatching; plainly, by the work that the jobs have left, a little shaken."""
        if not self._is_plain:
            x = dispatched(self._shop, self._workshop.goals[0], rng)
            return x if self._workshop.is_flexible else x[: self.space.n]
        left = np.concatenate([np.cumsum([t for _, t in r[::-1]])[::-1] for r in self.jobs])
        return (-left * rng.uniform(0.9, 1.1, len(self.jobs))[self._operations.job[:-1]]).argsort()

    def bound(self) -> float:
        return workshop_bound(self._shop, self._workshop.goals[0])

    def decode(self, x: Array) -> list[list[Any]]:
        return schedules.decoded(self._workshop, self._shop, np.asarray(x))

    def encode(self, solution: Starts) -> Array:
        return schedules.encoded(self._workshop, self._entries(solution))

    def verify(self, solution: Starts) -> Any:
        return verified(self._workshop, self._entries(solution))

    def details(self, x: Array) -> dict[str, Any]:
        return workshop_output.details(self._workshop, self._entries(self.decode(x)))

    def write_solution(self, solution: Starts, path: FilePath) -> None:
        workshop_output.write(self._workshop, self._entries(solution), path)

    def read_solution(self, path: FilePath) -> list[list[Any]]:
        return schedules.read(self._workshop, path)

    def draw(self, solution: Starts, axes: Axes) -> None:
        workshop_output.draw(self._workshop, self._entries(solution), axes)

    def _entries(self, solution: Any) -> list[Entry]:
        return schedules.entries_of(self._workshop, solution)


def _operations(ticks: Array, counts: list[int], machines: list[int]) -> Operations:
    n, ends = len(machines), np.cumsum(counts)
    before, after = np.arange(-1, n), np.arange(1, n + 2)
    before[ends - counts] = after[ends - 1] = before[n] = after[n] = n
    job = np.append(np.repeat(range(len(counts)), counts), 0)
    return Operations(
        *map(read_only, (ticks, job, np.array([*machines, 0]), before, after, ends - counts))
    )
