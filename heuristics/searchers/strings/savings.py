"""First lists for a chain of pair costs, by the savings of Clarke and Wright (1964)."""

from __future__ import annotations

import numpy as np

from heuristics.terms.list_pricing import VIOLATION, Pricer
from heuristics.terms.pieces import Pieces


def join_by_savings(pieces: Pieces, pricer: Pricer) -> tuple[list[list[int]], int]:
    """Lists, the longest first and no more than there is room for, and how many were priced.

    Each item begins alone. Near ends are joined, the greatest saving first, unless that violates.
    """
    items, nearest, room = pieces.cut.items, pieces.pairs.nearest, pieces.cut.lists
    tails, heads = np.repeat(items, nearest.shape[1]), nearest[items].ravel()
    links, backlinks = (own[items].ravel() for own in pieces.pairs.near_links)
    order, can_turn = np.argsort(links, kind="stable"), np.allclose(links, backlinks)
    ending_in = {item: [item] for item in items.tolist()}  # each list, under both its ends
    count, priced = len(items), 0
    for tail, head, link in zip(*(a[order].tolist() for a in (tails, heads, links)), strict=True):
        first, second = ending_in.get(tail), ending_in.get(head)
        if first is None or second is None or first is second:
            continue
        if count <= room and link >= 0:
            break
        if not can_turn and (first[-1] != tail or second[0] != head):
            continue
        joined = (
            first[:: 1 if first[-1] == tail else -1] + second[:: 1 if second[0] == head else -1]
        )
        priced += 1
        if pricer.compiled(joined)[VIOLATION] == 0:
            del ending_in[tail], ending_in[head]
            ending_in[joined[0]] = ending_in[joined[-1]] = joined
            count -= 1
    lists = [own for end, own in ending_in.items() if end == own[0]]
    return sorted(lists, key=len, reverse=True)[:room], priced
