"""The built-in problem adapters."""

from combinatorial.routing.gtsp import GTSP
from combinatorial.routing.tsp import TSP

__all__ = ["GTSP", "TSP"]
