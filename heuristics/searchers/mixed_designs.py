"""The default on `Mixed`: moves for what has no order, and the portfolio for the numbers."""

from __future__ import annotations

from typing import Any

from heuristics.engine.run import Run
from heuristics.engine.walk import Stop
from heuristics.model.spaces import Choice
from heuristics.searchers.annealing import Annealing
from heuristics.searchers.reals.base import Region
from heuristics.searchers.reals.portfolio import Portfolio

# Each stage's end, as a share of the budget, and whether it makes moves.
WITH_ORDERS = (0.7, True), (0.9, False), (0.95, True), (1.0, False)
WITH_CHOICES = (0.2, True), (0.85, False), (0.9, True), (1.0, False)


def search_mixed(run: Run) -> None:
    """The portfolio leaves orders as the best solution has them."""
    space: Any = run.space
    has_choices = any(isinstance(part, Choice) for part in space.parts.values())
    stages = WITH_ORDERS if space._orders else WITH_CHOICES if has_choices else [(1.0, False)]
    opens = 0.0
    for closes, makes_moves in stages:
        with run._stage(opens, closes):
            run.jump(run._best_x)
            if not makes_moves and (region := Region(run)).n:
                Portfolio()._search(region)
            cold = 1e-300 if opens else None
            Annealing(start_temperature=cold, end_temperature=cold).search(run)
        opens = closes
        run._binding.poll(0)
        if run._walk.budget.stopped:
            raise Stop
