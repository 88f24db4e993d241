"""Park and Miller's generator, by which a move turns its one number into many."""

from heuristics.native.marks import inlined

PRIME = 2**31 - 1  # its products fit in 64 bits


@inlined
def next_draw(draw: int) -> int:
    return draw * 48271 % PRIME
