"""Moves of whole demands, in an `x` that holds each customer's site."""

from __future__ import annotations

from combinatorial.location.capacitated.network import Network
from heuristics import Move
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array


class Reassign(Move):
    """`change(i, value)`: customer i goes to a site nearby. With p sites, that must be in use."""

    name = "change"
    essential = True

    def __init__(self, network: Network) -> None:
        self.network, self.size = network, network.near.size

    @compiled
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        network, (rank, i) = self.network, divmod(index, len(x))
        site = network.near[i, rank]
        is_open = network.p == 0 or network.locks[site] > 0
        for u in range(len(x)):
            is_open |= x[u] == site
        is_possible = is_open and site != x[i] and network.cost[i, site] < network.huge
        return (i, site) if is_possible else None

    @compiled
    def apply(self, x: Array, i: int, value: int) -> None:
        x[i] = value


class Relocate(Reassign):
    """`relocate(old, new)`: all customers of one site go to another, which is near one of them."""

    name = "relocate"

    @compiled
    def pick(self, x: Array, index: int) -> tuple[int, int] | None:
        rank, i = divmod(index, len(x))
        site = self.network.near[i, rank]
        is_possible = site != x[i] and self.network.cost[i, site] < self.network.huge
        return (x[i], site) if is_possible else None

    @compiled
    def apply(self, x: Array, old: int, new: int) -> None:
        for u in range(len(x)):
            x[u] = new if x[u] == old else x[u]
