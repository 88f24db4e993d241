"""Names in a file that may mean the same thing, or may be no name at all."""

from __future__ import annotations

import unicodedata
import warnings
from collections.abc import Sequence

from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault


def folded(text: str) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def as_first_written(texts: Sequence[str]) -> list[str]:
    """Texts that no eye can tell apart, as with a no-break space or a loose accent, become one."""
    firsts: dict[str, str] = {}
    return [
        firsts.setdefault(unicodedata.normalize("NFC", text).replace("\xa0", " "), text)
        for text in texts
    ]


def edge_ends(pairs: Sequence[tuple[str, str]], path: FilePath) -> list[tuple[str, str]]:
    """Warns of vertices that are spelt nearly alike, but not of `a` and `A`, which is usual."""
    names, seen = as_first_written([name for pair in pairs for name in pair]), dict[str, str]()
    for name in (name for name in names if len(name) > 1):
        if (other := seen.setdefault(folded(name), name)) != name:
            warnings.warn(f"{path}: {name!r} and {other!r} count as two vertices", stacklevel=4)
            break
    return list(zip(names[::2], names[1::2], strict=True))


def refuse_total(name: str, place: str, line: int) -> None:
    """For the name of a last row or column, where a spreadsheet has its sums."""
    if folded(name).rstrip(":") in ("total", "totals", "grand total"):
        raise fault(place, line, f"{name!r} may be a name or a sum: rename it or take it out")
