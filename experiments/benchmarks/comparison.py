"""One of our figures beside a peer's from the same run, and the table of all of them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

GAP, SECONDS, RATE = "{:.3%}", "{:.3g} s", "{:,.0f}"


class Comparison(NamedTuple):
    """`form` is one of the three above. Only for a rate is more better."""

    work: str
    form: str
    ours: float
    peer: str
    theirs: float

    @property
    def ratio(self) -> float:
        """Above 1 where ours is the better figure."""
        top, bottom = (self.ours, self.theirs) if self.form == RATE else (self.theirs, self.ours)
        return 1.0 if top == bottom else top / bottom if bottom > 0 else math.inf


Report = Iterator[str | Comparison]
"""What a benchmark gives: the lines of its own section, and its rows of the peers' table."""


def table(comparisons: Iterable[Comparison]) -> Iterator[str]:
    yield "| Work | Ours | Peer | Theirs | Ratio |"
    yield "|---|---|---|---|---|"
    for row in comparisons:
        ours, theirs = row.form.format(row.ours), row.form.format(row.theirs)
        ratio = "∞" if row.ratio == math.inf else f"{float(f'{row.ratio:.2g}'):,g}"
        yield f"| {row.work} | {ours} | {row.peer} | {theirs} | {ratio} |"
