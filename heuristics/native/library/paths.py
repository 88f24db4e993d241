"""networkx's simplest algorithms: what is connected, and how far apart."""

from __future__ import annotations

import heapq
from typing import Any

from heuristics.native.library.forms import (
    real,
    replaces,
    require,
)


def _reached(graph: Any, source: Any, seen: Any) -> Any:
    """The nodes that are reached from one, short of those seen before."""
    found = [source]
    seen.add(source)
    for node in found:
        for other in graph.adj[node]:
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


@replaces("networkx.connected_components")
def _components(graph: Any) -> Any:
    require(not graph.is_one_way)
    seen: Any = set()
    for node in graph:
        if node not in seen:
            yield set(_reached(graph, node, seen))


@replaces("networkx.number_connected_components")
def _count_components(graph: Any) -> Any:
    seen: Any = set()
    return sum(len(_reached(graph, node, seen)) > 0 for node in graph if node not in seen)


@replaces("networkx.node_connected_component")
def _component(graph: Any, n: Any) -> Any:
    _reached(graph, n, seen := real(set()))
    return seen


@replaces("networkx.descendants")
def _descendants(graph: Any, source: Any) -> Any:
    return _component(graph, source) - {source}


@replaces("networkx.is_connected")
def _is_connected(graph: Any) -> Any:
    return len(_component(graph, next(iter(graph)))) == len(graph)


@replaces("networkx.is_forest")
def _is_forest(graph: Any) -> Any:
    return graph.number_of_edges() == len(graph) - _count_components(graph)


@replaces("networkx.is_tree")
def _is_tree(graph: Any) -> Any:
    return graph.number_of_edges() == len(graph) - 1 and _is_connected(graph)


@replaces("networkx.has_path")
def _has_path(graph: Any, source: Any, target: Any) -> Any:
    return target in _component(graph, source)


@replaces("networkx.single_source_dijkstra_path_length")
def _distances(graph: Any, source: Any, cutoff: Any = None, weight: Any = "weight") -> Any:
    distances, heap, count = {}, [(0, 0, source)], 0
    while heap:
        distance, _, node = heapq.heappop(heap)
        if node not in distances:
            distances[node] = distance
            for other, edge in graph.adj[node].items():
                further = distance + (1 if weight is None else edge.get(weight, 1))
                if other not in distances and (cutoff is None or further <= cutoff):
                    heapq.heappush(heap, (further, count := count + 1, other))
    return distances


@replaces("networkx.single_source_shortest_path_length")
def _hops(graph: Any, source: Any, cutoff: Any = None) -> Any:
    return _distances(graph, source, cutoff, None)


@replaces("networkx.all_pairs_dijkstra_path_length")
def _all_distances(graph: Any, cutoff: Any = None, weight: Any = "weight") -> Any:
    return ((node, _distances(graph, node, cutoff, weight)) for node in graph)


@replaces("networkx.all_pairs_shortest_path_length")
def _all_hops(graph: Any, cutoff: Any = None) -> Any:
    return _all_distances(graph, cutoff, None)


@replaces("networkx.shortest_path_length")
def _path_length(graph: Any, source: Any = None, target: Any = None, weight: Any = None) -> Any:
    if source is None:
        require(target is None)
        return _all_distances(graph, None, weight)
    distances = _distances(graph, source, None, weight)
    if target is None:
        return distances
    require(target in distances, "NetworkXNoPath")
    return distances[target]


@replaces("networkx.dijkstra_path_length")
def _weighted_length(graph: Any, source: Any, target: Any, weight: Any = "weight") -> Any:
    return _path_length(graph, source, target, weight)


@replaces("networkx.average_shortest_path_length")
def _mean_length(graph: Any, weight: Any = None) -> Any:
    total, count = 0, len(graph)
    for _, distances in _all_distances(graph, None, weight):
        require(len(distances) == count)
        total += sum(distances.values())
    return total / max(count * (count - 1), 1)
