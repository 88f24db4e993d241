"""A stand-in for a networkx graph: its nodes, edges and neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from heuristics.native.library.forms import (
    family,
    refuse,
    series,
)


@dataclass(frozen=True)
class Graph:
    """A networkx graph, as dicts of dicts."""

    adj: Any
    pred: Any
    attributes: Any  # each node's
    links: Any  # each edge's ends and attributes
    is_one_way: Any

    def __len__(self) -> Any:
        return len(self.adj)

    def __iter__(self) -> Any:
        return self.adj.keys()

    def __contains__(self, node: Any) -> Any:
        return node in self.adj

    def __getitem__(self, node: Any) -> Any:
        return self.adj[node]

    @property
    def succ(self) -> Any:
        return self.adj

    @property
    def nodes(self) -> Any:
        return _Nodes(self)

    @property
    def edges(self) -> Any:
        return _Edges(self)

    @property
    def degree(self) -> Any:
        return _Degrees(self, True, True)

    @property
    def in_degree(self) -> Any:
        return _Degrees(self, True, False)

    @property
    def out_degree(self) -> Any:
        return _Degrees(self, False, True)

    def neighbors(self, node: Any) -> Any:
        return self.adj[node].keys()

    def successors(self, node: Any) -> Any:
        return self.adj[node].keys()

    def predecessors(self, node: Any) -> Any:
        return self.pred[node].keys()

    def has_node(self, node: Any) -> Any:
        return node in self.adj

    def has_edge(self, u: Any, v: Any) -> Any:
        return u in self.adj and v in self.adj[u]

    def get_edge_data(self, u: Any, v: Any, default: Any = None) -> Any:
        return self.adj[u][v] if self.has_edge(u, v) else default

    def number_of_nodes(self) -> Any:
        return len(self.adj)

    def number_of_edges(self) -> Any:
        return len(self.links)

    def is_directed(self) -> Any:
        return self.is_one_way


def _with(row: Any, attributes: Any, data: Any, default: Any) -> Any:
    if family(data) == "text":
        return (*row, attributes.get(data, default))
    return (*row, attributes) if data else row


@dataclass(frozen=True)
class _Nodes:
    """A graph's view of its nodes, which gives their attributes."""

    graph: Any

    def __len__(self) -> Any:
        return len(self.graph)

    def __iter__(self) -> Any:
        return self.graph.adj.keys()

    def __contains__(self, node: Any) -> Any:
        return node in self.graph

    def __getitem__(self, node: Any) -> Any:
        return self.graph.attributes[node]

    def __call__(self, data: Any = False, default: Any = None) -> Any:
        return self.data(data, default) if data else self

    def data(self, data: Any = True, default: Any = None) -> Any:
        return [_with((node,), own, data, default) for node, own in self.graph.attributes.items()]


@dataclass(frozen=True)
class _Edges:
    """A graph's view of its edges, which gives their attributes."""

    graph: Any

    def __len__(self) -> Any:
        return len(self.graph.links)

    def __iter__(self) -> Any:
        return self.data(False)

    def __contains__(self, edge: Any) -> Any:
        return self.graph.has_edge(edge[0], edge[1])

    def __getitem__(self, edge: Any) -> Any:
        return self.graph.adj[edge[0]][edge[1]]

    def __call__(self, nbunch: Any = None, data: Any = False, default: Any = None) -> Any:
        if nbunch is None:
            return self.data(data, default)
        if family(nbunch) not in ("number", "text", "tuple"):
            refuse("the edges of several nodes are asked for", "Loop over the nodes")
        return [_with((nbunch, v), own, data, default) for v, own in self.graph[nbunch].items()]

    def data(self, data: Any = True, default: Any = None) -> Any:
        links = self.graph.links
        return series(len(links), lambda k: _with(links[k][:2], links[k][2], data, default), links)


@dataclass(frozen=True)
class _Degrees:
    """A graph's view of its degrees, which may be weighted."""

    graph: Any
    counts_in: Any
    counts_out: Any

    def __iter__(self) -> Any:
        return self()

    def __getitem__(self, node: Any) -> Any:
        return self(node)

    def __call__(self, node: Any = None, weight: Any = None) -> Any:
        if node is None:
            return [(own, self(own, weight)) for own in self.graph]

        def size(ends: Any) -> Any:
            return len(ends) if weight is None else sum(e.get(weight, 1) for e in ends.values())

        ends = self.graph.adj[node]
        if self.graph.is_one_way:
            return self.counts_out * size(ends) + self.counts_in * size(self.graph.pred[node])
        loop = (1 if weight is None else ends[node].get(weight, 1)) if node in ends else 0
        return size(ends) + loop
