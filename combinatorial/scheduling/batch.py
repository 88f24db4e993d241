"""Short-term scheduling of a batch plant."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from combinatorial.scheduling import timetable
from combinatorial.scheduling.plant import LARGEST, plant_of, read_description
from combinatorial.scheduling.plant_verifier import KEYS, replay
from heuristics import InputError, Maximize
from heuristics.solving.own_solver import Allowance, Finding, SelfSolving
from heuristics.support.arrays import tidy, whole_number
from heuristics.support.errors import suggestion
from heuristics.support.files import FilePath, csv_text, write_atomically
from heuristics.support.reading.text import fault
from heuristics.support.stopwatch import loading

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from combinatorial.scheduling.plant_model import Schedule

EXAMPLES = ("1", "1-rounded", "2")
PATIENCE = 2  # further event points that bring nothing, after which no more are tried
MOST_EVENTS = 500

Batches = Sequence[Mapping[str, Any]]


class BatchPlant(SelfSolving):
    """Schedule the batches of a state-task network for the most profit, by a MILP.

    `description` is what a plant's TOML file holds. `events` is the most batches on a unit; left
    out, it grows until two more bring nothing. A solution is a list of batches.
    """

    goals = (Maximize("profit"),)
    solution_formats = (".csv",)
    _solver = "highs"

    def __init__(self, description: Mapping[str, Any], *, events: int | None = None) -> None:
        self._plant = plant_of(description)
        self._events = None if events is None else whole_number("events", events, 1, MOST_EVENTS)

    @classmethod
    def read(
        cls,
        path: FilePath | None = None,
        *,
        example: str | None = None,
        horizon: float | None = None,
        events: int | None = None,
    ) -> Self:
        """From a TOML file, or one of the paper's plants: `example` 1, 1-rounded or 2."""
        if (path is None) == (example is None):
            raise InputError(f"Give either a file or an example: {', '.join(EXAMPLES)}")
        if path is None and str(example) not in EXAMPLES:
            raise InputError(f"There is no example {example}; {suggestion(str(example), EXAMPLES)}")
        path = path or str(resources.files(__package__).joinpath("plants", f"{example}.toml"))
        description = read_description(path) | ({} if horizon is None else {"horizon": horizon})
        try:
            return cls(description, **({} if events is None else {"events": events}))
        except InputError as error:
            raise fault(path, None, str(error)) from None

    def _findings(self, allowance: Allowance) -> Iterator[Finding]:
        with loading():
            from combinatorial.scheduling import plant_model as model

        plant = self._plant
        self._require_possible_demand()
        bound = math.ceil(1e4 * model.most_of(plant, plant.price, plant.demand) * (1 + 1e-9)) / 1e4
        details = {"event_points": 0, "best_for_these_events": False}
        yield (finding := Finding([], bound, details | self._details([])))
        steps = [s for s in model.earliest_starts(plant, in_steps=True) if s < math.inf]
        first, idle = self._events or int(max(steps, default=0)) + 1, 0
        best: Schedule | None = None

        def offer(found: Schedule) -> None:
            """More event points must bring more than rounding."""
            nonlocal best, finding
            margin = 1e-6 * (finding.details["event_points"] != events)
            if best is None or found.worth > best.worth + margin * abs(best.worth):
                best, batches = found, self._batches(found.batches)
                details = {"event_points": events, "best_for_these_events": False}
                finding = Finding(batches, bound, details | self._details(batches))
                allowance.report(finding)

        for events in range(first, (self._events or MOST_EVENTS) + 1):
            is_proved = model.schedule(plant, events, allowance, offer)
            if finding.details["event_points"] == events:
                idle, proof = 0, {"best_for_these_events": is_proved}
                yield finding._replace(details={**finding.details, **proof})
            elif (idle := idle + 1) >= PATIENCE + model.batches_to_fill(plant) and is_proved:
                break
            if not is_proved:
                allowance.end()
        assert best is not None
        for state in np.flatnonzero(best.shortfall > 1e-6 * plant.demand)[:1]:
            made = plant.demand[state] - best.shortfall[state]
            raise self._unmet(
                state, f"the best schedule with {events} event points (--events) makes {made:.6g}"
            )

    def _appraise(self, solution: Batches) -> tuple[float, str | None]:
        replayed = replay(self._plant, solution)
        profit = round(math.fsum(self._plant.price * replayed.final), 7)
        return profit, next(iter(replayed.faults), None)

    def write_solution(self, solution: Batches, path: FilePath) -> None:
        rows = ([batch[key] for key in KEYS] for batch in solution)
        write_atomically(path, csv_text([(*timetable.COLUMNS, "amount"), *rows]))

    def read_solution(self, path: FilePath) -> Batches:
        tasks, units = self._plant.tasks, self._plant.units
        entries, table = timetable.read_timetable(path, tasks, units)
        amounts = table.numbers({"amount": (0, LARGEST)})[:, 0].tolist()
        return [
            dict(zip(KEYS, (tasks.all[task], units.all[unit], start, end, amount), strict=True))
            for (task, unit, start, end, _), amount in zip(entries, amounts, strict=True)
        ]

    def draw(self, solution: Batches, axes: Axes) -> None:
        from combinatorial.scheduling.gantt import Bar, draw_gantt

        plant, replayed = self._plant, replay(self._plant, solution)
        bars = [
            Bar(e.machine, e.start, e.end, e.job, f"{plant.tasks.all[e.job]}\n{amount:.4g}")
            for e, amount in zip(replayed.entries, replayed.amounts, strict=True)
        ]
        draw_gantt(axes, plant.units.all, bars, "time")
        axes.set_xlim(0, plant.horizon)

    def _require_possible_demand(self) -> None:
        from combinatorial.scheduling.plant_model import most_of

        plant = self._plant
        for state in np.flatnonzero(plant.demand).tolist():
            others = np.where(np.arange(len(plant.demand)) < state, plant.demand, 0)
            most = most_of(plant, np.eye(len(others))[state], others)
            if most < plant.demand[state] * (1 - 1e-7):
                beside = ", beside the demands before it" if others.any() else ""
                raise self._unmet(state, f"at most {most + 0.0:.6g} can be made{beside}")

    def _unmet(self, state: int, reason: str) -> InputError:
        plant = self._plant
        return InputError(
            f"The demand of {plant.demand[state]:g} for {plant.states.all[state]!r} is not met "
            f"within the horizon of {plant.horizon:g}: {reason}"
        )

    def _batches(self, found: list[tuple[int, float, float]]) -> Batches:
        plant, batches = self._plant, []
        for k, start, amount in sorted(found, key=lambda batch: batch[1]):
            mode = plant.modes[k]
            numbers = start, start + mode.fixed + mode.per_amount * amount, amount
            names = plant.tasks.all[mode.task], plant.units.all[mode.unit]
            values = *names, *(tidy(round(number, 10)) for number in numbers)
            batches.append(dict(zip(KEYS, values, strict=True)))
        return batches

    def _details(self, batches: Batches) -> dict[str, Any]:
        plant, replayed = self._plant, replay(self._plant, batches)
        sold = {
            plant.states.all[s]: replayed.final[s] for s in np.flatnonzero(plant.is_sold).tolist()
        }
        return {
            "sold": {name: tidy(round(amount, 7)) for name, amount in sold.items()},
            "storage_exceeded": replayed.overflows,
            "batches": batches,
        }
