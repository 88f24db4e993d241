"""LaTeX in which users' text stays text."""

from __future__ import annotations

from collections.abc import Sequence

_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",  # after a line break, these two would be its options
        "*": "{*}",
        "\n": " ",
        "\r": " ",
    }
)


def tabular(header: Sequence[str], rows: Sequence[Sequence[object]], columns: str = "") -> str:
    """Unless `columns` says otherwise, numbers are set to the right, and text to the left."""
    first = rows[0] if rows else header
    columns = columns or "".join("l" if isinstance(cell, str) else "r" for cell in first)
    lines = [" & ".join(map(_cell, row)) + r" \\" for row in (header, *rows)]
    body = [r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}", ""])


def _cell(content: object) -> str:
    text = f"{content:.10g}" if isinstance(content, float) else str(content)
    return text.translate(_ESCAPES)
