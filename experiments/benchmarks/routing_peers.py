"""The other solvers of tours. Each returns the cities' indices, which our verifier prices."""

from __future__ import annotations

from typing import Any

import elkai
import fast_tsp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from combinatorial import GTSP, TSP

LONGEST = 65_535  # the edges that fast-tsp accepts


def length(problem: TSP | GTSP, tour: list[int]) -> float:
    return problem.verify([problem.labels[city] for city in tour])


def fast(problem: TSP, seconds: float) -> list[int]:
    return fast_tsp.find_tour(problem.distances.tolist(), seconds)


def lkh(problem: TSP) -> list[int]:
    """One run, with its default number of trials."""
    return elkai.DistanceMatrix(problem.distances.tolist()).solve_tsp(runs=1)[:-1]


def or_tools(problem: TSP | GTSP, seconds: float) -> list[int]:
    """Guided local search. A GTSP's tour must start somewhere: each city of its smallest cluster
    gets a share of the time."""
    if isinstance(problem, TSP):
        return _guided(problem, 0, [], seconds)
    groups = [
        problem.space.members[start : start + size].tolist()
        for start, size in zip(problem.space.starts, problem.space.sizes, strict=False)
    ]
    firsts, *others = sorted(groups, key=len)
    tours = [_guided(problem, first, [firsts, *others], seconds / len(firsts)) for first in firsts]
    return min(tours, key=lambda tour: length(problem, tour))


def _guided(problem: TSP | GTSP, first: int, groups: list[list[int]], seconds: float) -> list[int]:
    manager = pywrapcp.RoutingIndexManager(len(problem.distances), 1, first)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(problem.distances.tolist()))
    for group in groups:
        indices = [manager.NodeToIndex(city) for city in group if city != first]
        if first not in group:
            model.AddDisjunction(indices)
        for index in indices if first in group else ():
            model.AddDisjunction([index], 0)
            model.ActiveVar(index).SetValue(0)
    settings: Any = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    answer, index, tour = model.SolveWithParameters(settings), model.Start(0), []
    while not model.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = answer.Value(model.NextVar(index))
    return tour
