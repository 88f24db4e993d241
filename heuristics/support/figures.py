"""Figures that stand apart from pyplot, so they need no display."""

from __future__ import annotations

import io
from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from heuristics.support.files import PICTURES, FilePath, require_suffix, write_atomically


def finish(draw: Callable[[], Figure], path: FilePath | None) -> Figure:
    """Draw a figure in which a label such as "$5 & 10%" is text, not TeX; and maybe save it."""
    suffix = None if path is None else require_suffix(path, PICTURES)
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = draw()
        if path is not None and suffix is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=suffix[1:], dpi=150)
            write_atomically(path, picture.getvalue())
    return figure
