"""Random moves, made whatever they cost, that carry a search out of a basin."""

import math

from heuristics.engine.walk import Walk
from heuristics.native.marks import compiled, outlined


@outlined
def kick(walk: Walk, moves: int) -> None:
    """Make random moves. Where possible ones are scarce it gives up, so that the search goes on."""
    for _ in range(20 * moves):
        step = walk.draw(walk.draw_kind(walk.shares))
        if not math.isnan(step.score):
            walk.make(step)
            moves -= 1
            if moves == 0:
                return


@compiled
def any_length(walk: Walk, longest: int) -> int:
    """A length from 1 to `longest`, with each order of magnitude as likely as the next."""
    return int((longest + 1.0) ** walk.budget.random())
