"""The sets of solutions over which problems range, and the moves within them."""

from heuristics.spaces.base import Move, Space
from heuristics.spaces.binary import Binary
from heuristics.spaces.integers import Integers
from heuristics.spaces.permutation import Permutation
from heuristics.spaces.reals import Reals
from heuristics.spaces.subset import Subset

__all__ = ["Binary", "Integers", "Move", "Permutation", "Reals", "Space", "Subset"]
