"""Facility games: run a truthful rule, audit any rule, or design one for your data."""

from mechanisms.auditing.course import audit
from mechanisms.auditing.report import Audit, Manipulation
from mechanisms.catalogue import mechanism
from mechanisms.designing import design
from mechanisms.games import Game
from mechanisms.lottery import Lottery, Outcome
from mechanisms.optima.best import Optimum, optimum
from mechanisms.placement import Placement, run
from mechanisms.rules.base import Mechanism
from mechanisms.spaces.circle import Circle
from mechanisms.spaces.euclidean import Euclidean
from mechanisms.spaces.finite import Finite
from mechanisms.spaces.line import Line
from mechanisms.spaces.network import Network
from mechanisms.spaces.tree import Tree

__all__ = [
    "Audit",
    "Circle",
    "Euclidean",
    "Finite",
    "Game",
    "Line",
    "Lottery",
    "Manipulation",
    "Mechanism",
    "Network",
    "Optimum",
    "Outcome",
    "Placement",
    "Tree",
    "audit",
    "design",
    "mechanism",
    "optimum",
    "run",
]
