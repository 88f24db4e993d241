"""Small adapters on the spaces whose `x` is more than a flat array."""

from dataclasses import dataclass

import numpy as np

from heuristics import (
    Binary,
    Choice,
    Integer,
    Integers,
    Lists,
    Maximize,
    Minimize,
    Mixed,
    Permutation,
    Problem,
    Real,
    Reals,
    compiled,
)


class Vans(Problem):
    """Each van has its own depot and capacity, unless they are `alike`."""

    def __init__(self, stops, vans, *, alike=False, optional=False, seed=0):
        rng = np.random.default_rng(seed)
        self.space, self.stops = Lists(stops, vans, optional=optional), stops
        places = rng.integers(100, size=(stops + vans, 2))
        self.km = np.linalg.norm(places[:, None] - places, axis=2).round().astype(int)
        self.load, self.prize = rng.integers(1, 10, stops), rng.integers(20, 90, stops) * optional
        self.depot = stops + np.arange(vans) * (not alike)
        self.capacity = self.load.sum() // vans + 4 + 2 * np.arange(vans) * (not alike)

    def length(self, van, route):
        here, total = self.depot[van], 0
        for stop in route:
            total, here = total + self.km[here, stop], stop
        return total + self.km[here, self.depot[van]]

    @compiled
    def objective(self, x):
        return sum(self.length(k, route) - self.prize[route].sum() for k, route in enumerate(x))

    @compiled
    def violation(self, x):
        return sum(max(self.load[x[k]].sum() - self.capacity[k], 0) for k in range(len(x)))


class Longest(Vans):
    @compiled
    def objective(self, x):
        lengths = [self.length(k, route) for k, route in enumerate(x)]
        return sum(lengths) + 3 * max(lengths)


class TwoGoals(Vans):
    goals = Minimize("km"), Minimize("longest")

    @compiled
    def objective(self, x):
        lengths = [self.length(k, route) for k, route in enumerate(x)]
        return sum(lengths), max(lengths)


class Coupled(Vans):
    """No sum of its lists' values."""

    @compiled
    def objective(self, x):
        return self.length(0, x[0]) * (1 + len(x[1])) + self.length(1, x[1])


class Teams(Problem):
    def __init__(self, people, teams):
        self.space = Lists(people, teams, ordered=False)
        self.skill = np.random.default_rng(0).integers(1, 99, people)

    @compiled
    def objective(self, x):
        totals = np.array([self.skill[team].sum() for team in x])
        return totals.max() - totals.min()

    @compiled
    def inequalities(self, x):
        return [1 - len(team) for team in x]


class Rota(Problem):
    goals = Maximize("wishes")

    def __init__(self, nurses=3, days=4, shifts=1):
        shape = nurses, days
        self.space = Binary(shape) if shifts == 1 else Integers(0, shifts, shape=shape)
        self.wish = np.random.default_rng(0).integers(-5, 9, shape)

    @compiled
    def objective(self, x):
        return (self.wish * x).sum()

    @compiled
    def inequalities(self, x):
        return x[:, 1:] + x[:, :-1] - 1


class Table(Problem):
    space = Reals(-1, 1, shape=(2, 3))
    aim = np.arange(6).reshape(2, 3) / 10

    @compiled
    def objective(self, x):
        return ((x - self.aim) ** 2).sum()

    @compiled
    def gradient(self, x):
        return 2 * (x - self.aim)


class Cars(Problem):
    def __init__(self, repeats=(3, 2, 2)):
        self.space = Permutation(len(repeats), repeats=repeats)
        self.cost = np.random.default_rng(0).integers(9, size=(len(repeats),) * 2)

    @compiled
    def objective(self, x):
        return sum(self.cost[x[i], x[i + 1]] for i in range(len(x) - 1))


@dataclass(frozen=True)
class Metal:
    name: str
    price: float


class Design(Problem):
    """Its least value is 1."""

    space = Mixed(
        kind=Choice(["sgd", "adam", "lion"]),
        rate=Real(1e-5, 0.1, log=True),
        layers=Integer(1, 10),
        metal=Choice([Metal("tin", 3.0), Metal("zinc", 1.0)]),
        knots=Reals(0, 1, shape=2),
    )

    @compiled
    def objective(self, x):
        loss = (np.log10(x.rate) + 3) ** 2 + abs(x.layers - 4) + (x.kind != "adam")
        return loss + x.metal.price + ((x.knots - 0.5) ** 2).sum()


class Plan(Problem):
    """Its least value is 0."""

    space = Mixed(
        order=Permutation(4), crews=Lists(3, 2), size=Integer(0, 5), is_on=Choice([False, True])
    )

    @compiled
    def objective(self, x):
        return abs(x.order - np.arange(4)).sum() + len(x.crews[0]) + abs(x.size - 2) + 1 - x.is_on


class TimedPlan(Plan):
    space = Mixed(time=Real(0, 1), **Plan.space.parts)

    @compiled
    def objective(self, x):
        return super().objective(x) + (x.time - 0.3) ** 2
