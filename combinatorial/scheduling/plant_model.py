"""The MILP with event points on each unit (Zhou, Gao and Yang, equations 16 to 24)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from combinatorial.scheduling.plant import Plant
from heuristics.solving.own_solver import Allowance
from heuristics.support import highs
from heuristics.support.arrays import Array


class Schedule(NamedTuple):
    batches: list[tuple[int, float, float]]  # each one's mode, start and amount
    worth: float  # the profit, less a prohibitive price for any shortfall
    shortfall: Array  # of each state's demand


class _Model:
    def __init__(self) -> None:
        self.upper: list[float] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []

    def variables(self, upper: Any, *shape: int) -> Array:
        first = len(self.upper)
        self.upper += np.broadcast_to(upper, shape).ravel().tolist()
        return np.arange(first, len(self.upper)).reshape(shape)

    def require(self, terms: dict[int, float], low: float, high: float = math.inf) -> None:
        self._rows.append((terms, low, high))

    def with_costs(self, costs: Array, is_whole: Array) -> highs.Model:
        terms, low, high = zip(*self._rows, strict=True)
        cells = [(row, *term) for row, own in enumerate(terms) for term in own.items()]
        rows, columns, factors = zip(*cells, strict=True)
        matrix = sparse.csr_matrix((factors, (rows, columns)), (len(terms), len(self.upper)))
        return highs.Model(matrix, low, high, costs, 0, self.upper, is_whole)


def schedule(
    plant: Plant, events: int, allowance: Allowance, offer: Callable[[Schedule], None]
) -> bool:
    """Offer ever better schedules with up to `events` batches a unit. True if proved best."""
    model, modes, horizon = _Model(), plant.modes, plant.horizon
    runs = model.variables(1, events, len(modes))
    amount = model.variables([mode.capacity for mode in modes], events, len(modes))
    start, end = model.variables(horizon, 2, events, len(plant.units.all))
    for n in range(events):
        for unit in range(len(plant.units.all)):
            own = [k for k, mode in enumerate(modes) if mode.unit == unit]
            model.require({runs[n, k]: 1 for k in own}, 0, 1)  # 16
            fixed = {runs[n, k]: -modes[k].fixed for k in own}
            rate = {amount[n, k]: -modes[k].per_amount for k in own}
            model.require({end[n, unit]: 1, start[n, unit]: -1, **fixed, **rate}, 0, 0)  # 20
            if n:
                model.require({start[n, unit]: 1, end[n - 1, unit]: -1}, 0)
        for k, mode in enumerate(modes):
            model.require({amount[n, k]: 1, runs[n, k]: -mode.minimum}, 0)  # 17
            model.require({amount[n, k]: -1, runs[n, k]: mode.capacity}, 0)
            made = plant.outputs[mode.task] * np.isfinite(plant.initial)
            fed = {other.unit for other in modes if made @ plant.inputs[other.task]}
            for unit in fed - {mode.unit} if n else ():  # 24
                terms = {start[n, unit]: 1, end[n - 1, mode.unit]: -1, runs[n - 1, k]: -horizon}
                model.require(terms, -horizon)
    sold, short = _balance(model, plant, amount)

    costs, integrality = np.zeros((2, len(model.upper)))
    costs[sold], integrality[runs] = -plant.price, 1
    costs[short] = 1000 * (plant.price.max() or 1)
    whole, spent = model.with_costs(costs, integrality), 0

    def polish(found: highs.Incumbent) -> None:
        """A binary may be off by a millionth, and a time by the horizon times that: so fix them."""
        nonlocal spent
        allowance.spend(max(found.nodes - spent, 0))
        spent = max(found.nodes, spent)
        low, high = np.zeros(len(costs)), np.array(model.upper, float)
        low[runs] = high[runs] = np.rint(found.x[runs])
        exact = highs.solve(whole._replace(low=low, high=high, is_whole=False))
        x = found.x if exact.x is None else exact.x
        batches = [
            (k, x[start[n, modes[k].unit]], x[amount[n, k]])
            for n, k in np.argwhere(x[amount] > 1e-9).tolist()
        ]
        offer(Schedule(batches, float(-costs @ x), x[short]))

    outcome = highs.solve(
        whole,
        seconds=allowance.seconds(),
        nodes=allowance.evaluations(),
        gap=1e-7,
        should_stop=allowance.is_over,
        on_incumbent=polish,
    )
    allowance.spend(max(outcome.nodes, spent, 1) - spent)
    return outcome.status == "optimal"


def _balance(model: _Model, plant: Plant, amount: Array) -> tuple[Array, Array]:
    """Equations 4, 5 and 18. A batch's output counts from the next event, and one more ends it."""
    events, states = len(amount), len(plant.initial)
    stock = model.variables(plant.capacity, events + 1, states)
    sold = model.variables(np.where(plant.is_sold, math.inf, 0), events + 1, states)
    short = model.variables(plant.demand, states)
    for s in np.flatnonzero(np.isfinite(plant.initial)):
        for n in range(events + 1):
            terms = {stock[n, s]: 1.0, sold[n, s]: 1.0} | ({stock[n - 1, s]: -1.0} if n else {})
            for k, mode in enumerate(plant.modes):
                if n and plant.outputs[mode.task, s]:
                    terms[amount[n - 1, k]] = -plant.outputs[mode.task, s]
                if n < events and plant.inputs[mode.task, s]:
                    terms[amount[n, k]] = plant.inputs[mode.task, s]
            model.require(terms, *[0 if n else plant.initial[s]] * 2)
        model.require({short[s]: 1} | dict.fromkeys(sold[:, s].tolist(), 1), plant.demand[s])
    return sold, short


def most_of(plant: Plant, worth: Array, demand: Array) -> float:
    """A bound on the worth of the final stock, for any number of event points; -inf if none is.

    It keeps only the totals: what each state gains and loses, and each unit's time at full
    batches, from when its first inputs could be ready.
    """
    modes, is_limited = plant.modes, np.isfinite(plant.initial)
    gains = np.array([plant.outputs[m.task] - plant.inputs[m.task] for m in modes]).T[is_limited]
    earliest = earliest_starts(plant)
    fits = [at + m.fixed <= plant.horizon for at, m in zip(earliest, modes, strict=True)]
    time, idle = (
        np.zeros((len(plant.units.all), len(modes))),
        np.full(len(plant.units.all), plant.horizon),
    )
    for k, mode in enumerate(modes):
        time[mode.unit, k] = mode.fixed / mode.capacity + mode.per_amount
        idle[mode.unit] = min(idle[mode.unit], earliest[k])
    initial = plant.initial[is_limited]
    found = highs.solve(
        highs.Model(
            sparse.csr_matrix(np.vstack([time, -gains])),
            row_low=-math.inf,
            row_high=np.concatenate([plant.horizon - idle, initial - demand[is_limited]]),
            costs=-worth[is_limited] @ gains,
            high=np.where(fits, math.inf, 0),
        )
    )
    return float(worth[is_limited] @ initial - found.bound)


def earliest_starts(plant: Plant, *, in_steps: bool = False) -> list[float]:
    """For each mode, the time or the count of batches before which it cannot have its inputs."""
    ready, starts = np.where(plant.initial > 0, 0, math.inf), []
    for _ in range(len(ready) + 1):
        starts = [ready[plant.inputs[mode.task] > 0].max() for mode in plant.modes]
        for at, mode in zip(starts, plant.modes, strict=True):
            made = plant.outputs[mode.task] > 0
            ready[made] = np.minimum(ready[made], at + (1 if in_steps else mode.fixed))
    return starts


def batches_to_fill(plant: Plant) -> int:
    """How many further batches may pass with no gain, while they gather a unit's minimum."""
    count = 0
    for mode in plant.modes:
        for state in np.flatnonzero(plant.inputs[mode.task] * np.isfinite(plant.initial)):
            made = [m.capacity * plant.outputs[m.task, state] for m in plant.modes]
            least = min((amount for amount in made if amount), default=math.inf)
            count += max(math.ceil(mode.minimum * plant.inputs[mode.task, state] / least) - 1, 0)
    return min(count, sum(int(plant.horizon / (m.fixed or 1e-9)) for m in plant.modes))
