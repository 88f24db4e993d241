"""A stand-in for a networkx graph: its nodes, edges and neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from heuristics.native.library.forms import (
    apart,
    family,
    is_display,
    real,
    refuse,
    replaces,
    series,
)


@dataclass(frozen=True, eq=False)
class Graph:
    """A networkx graph, as dicts of dicts."""

    adj: Any
    pred: Any  # None unless it is directed
    attributes: Any  # each node's
    links: Any  # each edge's ends and attributes; None in a graph that can change

    @property
    def is_one_way(self) -> Any:
        return self.pred is not None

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
        return len(self.edges)

    def is_directed(self) -> Any:
        return self.is_one_way

    def size(self, weight: Any = None) -> Any:
        return len(self.edges) if weight is None else sum(e[2] for e in self.edges.data(weight, 1))

    def each_edge(self) -> Any:
        seen: Any = set()
        for u, ends in self.adj.items():
            for v, own in ends.items():
                if v not in seen:
                    yield u, v, own
            if not self.is_one_way:
                seen.add(u)

    @apart
    def add_node(self, node: Any) -> Any:
        if node not in self.adj:
            self.adj[node], self.attributes[node] = {}, {}
            if self.is_one_way:
                self.pred[node] = {}

    def add_nodes_from(self, nodes: Any) -> Any:
        for node in nodes:
            self.add_node(node)

    def add_edge(self, u: Any, v: Any, **attributes: Any) -> Any:
        self.join(u, v, attributes)

    def join(self, u: Any, v: Any, attributes: Any) -> Any:
        self.add_node(u)
        self.add_node(v)
        own = self.adj[u].setdefault(v, {})
        own.update(_numbers(attributes))
        (self.pred if self.is_one_way else self.adj)[v][u] = own

    def add_edges_from(self, edges: Any) -> Any:
        for edge in edges:
            self.join(edge[0], edge[1], edge[2] if is_display(edge) and len(edge) > 2 else {})

    def add_weighted_edges_from(self, edges: Any, weight: Any = "weight") -> Any:
        for u, v, value in edges:
            self.join(u, v, {weight: value})

    def remove_edge(self, u: Any, v: Any) -> Any:
        del self.adj[u][v]
        (self.pred if self.is_one_way else self.adj)[v].pop(u, None)

    def remove_edges_from(self, edges: Any) -> Any:
        for edge in edges:
            if self.has_edge(edge[0], edge[1]):
                self.remove_edge(edge[0], edge[1])

    def remove_node(self, node: Any) -> Any:
        for other in real(list(self.adj[node])):
            self.remove_edge(node, other)
        if self.is_one_way:
            for other in self.pred.pop(node):
                del self.adj[other][node]
        del self.adj[node], self.attributes[node]

    def remove_nodes_from(self, nodes: Any) -> Any:
        for node in nodes:
            if node in self.adj:
                self.remove_node(node)

    def subgraph(self, nodes: Any) -> Any:
        kept, graph = set(nodes), _new_graph((), self.is_one_way)
        for node in self.adj:
            if node in kept:
                graph.add_node(node)
                graph.attributes[node] = _numbers(self.attributes[node])
        graph.add_edges_from(e for e in self.edges.data() if e[0] in kept and e[1] in kept)
        return graph

    def copy(self) -> Any:
        return self.subgraph(self.adj)


def _with(row: Any, attributes: Any, data: Any, default: Any) -> Any:
    if family(data) == "text":
        return (*row, attributes.get(data, default))
    return (*row, attributes) if data else row


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
class _Edges:
    """A graph's view of its edges, which gives their attributes."""

    graph: Any

    def __len__(self) -> Any:
        return len(self.data(False))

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
        if links is None:
            return [_with((u, v), own, data, default) for u, v, own in self.graph.each_edge()]
        return series(len(links), lambda k: _with(links[k][:2], links[k][2], data, default), links)


@dataclass(frozen=True, eq=False)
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


@replaces("networkx.Graph")
def _new_graph(edges: Any = (), is_one_way: Any = None) -> Any:
    graph = Graph(real({}), real({}) if is_one_way else None, real({}), None)
    graph.add_edges_from(edges)
    return graph


@replaces("networkx.DiGraph")
def _new_directed_graph(edges: Any = ()) -> Any:
    return _new_graph(edges, True)


def _numbers(attributes: Any) -> Any:
    """A copy of a node's or an edge's attributes, which in a graph made here are all numbers."""
    return {name: float(value) for name, value in attributes.items()}
