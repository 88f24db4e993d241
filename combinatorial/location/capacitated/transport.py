"""The cheapest deliveries from given sites, by successive shortest paths between the sites."""

from __future__ import annotations

import math

import numpy as np

from combinatorial.location.capacitated.network import Network
from combinatorial.location.capacitated.verifier import Deliveries
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled, copy, inlined, outlined
from heuristics.support.arrays import Array

COUNT, IS_SOLVED = range(2)
COST, SHORTAGE = range(2)


class Transport:
    """Each customer starts at its cheapest site, and overloads then move on along shortest paths.

    A row stands for each of the `opened` sites, and a last one, of no limit and a prohibitive cost,
    for no site. A step from one row to another is the move of a customer that costs least a unit.
    Throughout, each customer is at the sites that are cheapest when capacity costs `price`, and a
    site with room to spare has the price 0. So the result is optimal, and the prices prove it.
    """

    def __init__(self, network: Network) -> None:
        n, m = network.cost.shape
        self.network, self.x = network, np.zeros(m, np.int64)
        self.opened, self.tally, self.outcome = (
            np.zeros(m, np.int64),
            np.zeros(2, np.int64),
            np.zeros(2),
        )
        self.flow, self.load, self.price = np.zeros((m + 1, n)), np.zeros(m + 1), np.zeros(m + 1)
        self.step, self.mover = np.zeros((m, m + 1)), np.zeros((m, m + 1), np.int32)
        self.is_unseen, self.is_final = np.zeros(m + 1, np.bool_), np.zeros(m + 1, np.bool_)
        self.length = np.zeros(m + 1)
        self.parent, self.via = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
        self.members = np.zeros(n, np.int64)
        self.least, self.home = np.zeros(n), np.zeros(n, np.int64)
        dearest = network.cost.max(axis=1, where=network.cost < network.huge, initial=0)
        is_real = network.demand > 0
        # For a unit that no site supplies: more than any path between sites costs.
        self.fine = (m + 1) * float((dearest[is_real] / network.demand[is_real]).max(initial=0)) + 1

    @outlined
    def solve(self, x: Array, cutoff: float) -> bool:
        """Fill `outcome` for the open sites in `x`, unless it is short or dearer than `cutoff`.

        An infinite cutoff accepts anything. The last solution is remembered.
        """
        is_known = self.tally[IS_SOLVED] == 1
        for site in range(len(x)):
            is_known &= x[site] == self.x[site]
        if not is_known:
            copy(x, self.x)
            self.tally[IS_SOLVED] = 0
            least = self._start()
            for row in range(self.tally[COUNT]):
                while self.load[row] > self.network.room[self.opened[row]]:
                    least += self._relieve(row)
                    if least > cutoff:
                        return False
            self._add_up()
        is_good = self.outcome[SHORTAGE] == 0 and self.outcome[COST] <= cutoff
        return is_good or cutoff == math.inf

    @inlined
    def _start(self) -> float:
        """Give each customer to its cheapest site. Returns what that costs."""
        network, count, total = self.network, 0, 0.0
        least, home = self.least, self.home
        for u in range(len(least)):
            least[u], home[u] = network.huge, -1
        for site in range(len(self.x)):
            if self.x[site]:
                self.opened[count], costs = site, network.by_site[site]
                for u in range(len(least)):
                    home[u] = count if costs[u] < least[u] else home[u]
                    least[u] = min(least[u], costs[u])
                count, total = count + 1, total + network.opening[site]
        self.tally[COUNT] = count
        for row in range(count + 1):
            self.load[row], self.price[row], self.is_unseen[row] = 0.0, 0.0, True
            flow = self.flow[row]
            for u in range(len(flow)):
                flow[u] = 0.0
        for u in range(len(least)):
            home[u] = count if home[u] < 0 else home[u]
            self.flow[home[u], u] = network.demand[u]
            self.load[home[u]] += network.demand[u]
            total += least[u] if home[u] < count else 0.0
        return total

    @outlined
    def _relieve(self, source: int) -> float:
        """Move what one path can carry of a site's overload. Returns what that costs."""
        end, capacity = self._shortest_path(source), self.network.capacity
        amount = self.load[source] - capacity[self.opened[source]]
        if end < self.tally[COUNT]:
            amount = min(amount, capacity[self.opened[end]] - self.load[end])
        row = end
        while row != source:
            amount, row = min(amount, self.flow[self.parent[row], self.via[row]]), self.parent[row]
        row = end
        while row != source:
            u, giver = self.via[row], self.parent[row]
            self.flow[giver, u] -= amount
            if self.flow[giver, u] <= 0:
                self._withdraw(giver, u)
            self.flow[row, u] += amount
            if not self.is_unseen[row]:
                self._offer(row, u)
            row = giver
        self.load[source] -= amount
        self.load[end] += amount
        return amount * self.price[source]

    @inlined
    def _shortest_path(self, source: int) -> int:
        """Dijkstra's, to the first row with room to spare. The prices on the way go up."""
        count, length, price = self.tally[COUNT], self.length, self.price
        for row in range(count + 1):
            length[row], self.is_final[row] = math.inf, False
        row, length[source], self.via[source] = source, 0.0, -1
        while row < count and self.load[row] >= self.network.capacity[self.opened[row]]:
            if self.is_unseen[row]:
                self._first_steps(row)
            self.is_final[row], nearest = True, count
            for k in range(count + 1):
                other = count - k
                if not self.is_final[other]:
                    further = length[row] + self.step[row, other] + price[other] - price[row]
                    if further < length[other]:
                        length[other], self.via[other] = further, self.mover[row, other]
                        is_passed_on = (
                            self.via[other] == self.via[row]
                        )  # so it may as well go direct
                        self.parent[other] = self.parent[row] if is_passed_on else row
                    nearest = other if length[other] < length[nearest] else nearest
            row = nearest
        for other in range(count):
            if self.is_final[other]:
                price[other] += length[row] - length[other]
        return row

    @inlined
    def _first_steps(self, row: int) -> None:
        for other in range(self.tally[COUNT] + 1):
            self.step[row, other] = math.inf
        flow, self.is_unseen[row] = self.flow[row], False
        for u in range(len(flow)):
            if flow[u] > 0:
                self._offer(row, u)

    @outlined
    def _offer(self, row: int, u: int) -> None:
        """Let a customer of this row lower the steps from it."""
        network, count, steps = self.network, self.tally[COUNT], self.step[row]
        costs, per_unit = network.cost[u], 1 / network.demand[u]
        own = costs[self.opened[row]]
        for other in range(count):
            cost = costs[self.opened[other]]
            if (cost - own) * per_unit < steps[other] and cost < network.huge:
                steps[other], self.mover[row, other] = (cost - own) * per_unit, u
        if self.fine - own * per_unit < steps[count]:
            steps[count], self.mover[row, count] = self.fine - own * per_unit, u

    @outlined
    def _withdraw(self, row: int, u: int) -> None:
        """Find anew the steps that a customer gave, who has left this row."""
        network, count, flow, size = self.network, self.tally[COUNT], self.flow[row], 0
        own = network.by_site[self.opened[row]]
        for v in range(len(flow)):
            if flow[v] > 0:
                self.members[size], size = v, size + 1
        for other in range(count + 1):
            if self.mover[row, other] == u:
                costs, least = network.by_site[self.opened[min(other, count - 1)]], math.inf
                for k in range(size):
                    v = self.members[k]
                    step = (costs[v] - own[v]) / network.demand[v]
                    if other == count:
                        step = self.fine - own[v] / network.demand[v]
                    if step < least and (other == count or costs[v] < network.huge):
                        least, self.mover[row, other] = step, v
                self.step[row, other] = least

    @inlined
    def _add_up(self) -> None:
        """The shortage counts in usual demands, and 1 for an unreached customer who has none."""
        network, count, cost = self.network, self.tally[COUNT], 0.0
        shortage = self.load[count] / network.usual_demand
        for row in range(count):
            flow, costs = self.flow[row], network.by_site[self.opened[row]]
            cost += network.opening[self.opened[row]]
            for u in range(len(flow)):
                if flow[u] > 0:
                    cost += costs[u] * (flow[u] / network.demand[u])
        for u in range(len(self.home)):
            if network.demand[u] == 0:
                cost += self.least[u] if self.home[u] < count else 0.0
                shortage += self.home[u] == count
        self.outcome[COST], self.outcome[SHORTAGE], self.tally[IS_SOLVED] = cost, shortage, 1


class Dispatcher:
    """A `Transport` for Python, at compiled speed."""

    def __init__(self, network: Network) -> None:
        self._transport, self._x = Transport(network), np.zeros(len(network.opening), np.int64)
        self._solve = prepare(_solve, self._transport, self._x)

    def cost(self, x: Array) -> float:
        """Infinite if the open sites cannot meet the demand."""
        self._x[:] = x
        self._solve(0)
        cost, shortage = self._transport.outcome.tolist()
        return math.inf if shortage else cost

    def deliveries(self, x: Array) -> Deliveries:
        """Each customer's, the largest first."""
        self.cost(x)
        transport, demand = self._transport, self._transport.network.demand
        count = transport.tally[COUNT]
        shares = transport.flow[: count + 1] / np.where(demand > 0, demand, 1)
        shares[transport.home[demand == 0], demand == 0] = 1
        shares[:count][shares[:count] < 1e-14] = 0  # left by rounding
        rows, customers = np.nonzero(shares)
        order = np.lexsort((-shares[rows, customers], rows == count, customers))
        rows, customers, prices = rows[order], customers[order], np.zeros(len(x))
        prices[transport.opened[:count]] = transport.price[:count]
        sites = np.append(transport.opened[:count], -1)
        return Deliveries(customers, sites[rows], shares[rows, customers], prices)


@compiled
def _solve(transport: Transport, x: Array) -> None:
    transport.solve(x, math.inf)
