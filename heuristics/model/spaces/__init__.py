"""The sets of solutions over which problems range, and the moves within them."""

from heuristics.model.spaces.base import Move, Space
from heuristics.model.spaces.binary import Binary
from heuristics.model.spaces.integers import Integers
from heuristics.model.spaces.lists import Lists
from heuristics.model.spaces.mixed import Mixed
from heuristics.model.spaces.permutation import Permutation
from heuristics.model.spaces.reals import Reals
from heuristics.model.spaces.subset import Subset
from heuristics.model.spaces.variables import Choice, Integer, Real

__all__ = [
    "Binary",
    "Choice",
    "Integer",
    "Integers",
    "Lists",
    "Mixed",
    "Move",
    "Permutation",
    "Real",
    "Reals",
    "Space",
    "Subset",
]
