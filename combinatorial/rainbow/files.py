"""Graphs and colourings in files. A file's kind is told by its content, not its name."""

from __future__ import annotations

import io
import re
from typing import Any

from combinatorial.rainbow.network import MOST_VERTICES, Network
from combinatorial.reading.spellings import edge_ends
from combinatorial.reading.tables import NoSuchTable, find_table
from heuristics.support.errors import InputError
from heuristics.support.files import FilePath
from heuristics.support.reading.grids import grids, is_workbook, text_of
from heuristics.support.reading.text import decode, fault, read_bytes

SYNONYMS = {
    "u": ("source", "from", "start", "node1", "node_1", "vertex1", "tail"),
    "v": ("target", "to", "end", "node2", "node_2", "vertex2", "head"),
    "colour": ("color",),
}
_GRAPH6 = re.compile(r"(>>graph6<<)?([?-~]+\s*)+")


def read_graph(path: FilePath) -> Network:
    import networkx

    data = read_bytes(path)
    text = "" if is_workbook(data) else decode(data, path).strip()
    if text.startswith("<") and "graphml" in text[:2000]:
        graph = _graphml(text, path)
    elif " " not in text and "\t" not in text and _GRAPH6.fullmatch(text):
        graph = _graph6(text.removeprefix(">>graph6<<"), path)
    else:
        graph = networkx.Graph(_edges(data, text, path))
    try:
        return Network.of(graph)
    except InputError as error:
        raise fault(path, None, str(error)) from None


def read_colouring(path: FilePath) -> list[list[str]]:
    table = find_table(read_bytes(path), path, [tuple(SYNONYMS)], SYNONYMS)
    return [list(row) for row in zip(*map(table.texts, SYNONYMS), strict=True)]


def _graphml(text: str, path: FilePath) -> Any:
    import networkx

    if "<!ENTITY" in text:
        raise fault(path, None, "GraphML with entities is not read")
    try:
        return networkx.read_graphml(io.BytesIO(re.sub(r"^<\?xml.*?\?>", "", text).encode()))
    except Exception as error:  # networkx lets a damaged file raise anything
        raise fault(path, None, f"is not readable GraphML: {error}") from None


def _graph6(text: str, path: FilePath) -> Any:
    import networkx

    if len(text.split()) > 1:
        raise fault(path, 2, "there is more than one graph: keep one")
    if len(text) > MOST_VERTICES**2 // 100:
        raise fault(path, None, "is too large for graph6: use an edge list")
    try:
        return networkx.from_graph6_bytes(text.encode())
    except (networkx.NetworkXError, ValueError, IndexError) as error:
        raise fault(path, 1, f"is not graph6: {error}") from None


def _edges(data: bytes, text: str, path: FilePath) -> list[tuple[Any, Any]]:
    """Under a header such as source, target; or bare, with two vertices first on each line."""
    try:
        table = find_table(data, path, [("u", "v")], SYNONYMS)
        pairs = list(zip(table.texts("u"), table.texts("v"), strict=True))
    except NoSuchTable:
        pairs = _bare_edges(data, text, path)
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", name) for pair in pairs for name in pair):
        return [(int(u), int(v)) for u, v in pairs]
    return edge_ends(pairs, path)


def _bare_edges(data: bytes, text: str, path: FilePath) -> list[tuple[str, str]]:
    lines = decode(data, path).split("\n") if text else []
    rows = [(k, line.split()) for k, line in enumerate(lines, 1)]
    rows = [(k, words) for k, words in rows if words and words[0][0] not in "#%"]
    if not text or re.search(r"[,;\t]", "".join(rows[0][1]).partition("{")[0] if rows else ""):
        readings = [
            [(r.line, list(map(text_of, r.cells))) for r in g.rows] for g in grids(data, path)
        ]
        readings = [[row for row in rows if not row[1][0].startswith("#")] for rows in readings]
        rows = max(readings, key=lambda rows: sum(len(cells) > 1 for _, cells in rows))
    elif "\t" in text:
        rows = [(k, lines[k - 1].strip().split("\t")) for k, _ in rows]
    for line, cells in rows:
        is_weighted = len(cells) > 2 and not re.match(r"[-+.\d{#]", cells[2])
        if len(cells) < 2 or not all(cells[:2]) or is_weighted:
            raise fault(path, line, "an edge needs two vertices, and maybe a weight")
    if not rows:
        raise fault(path, None, "there are no edges")
    if [cell.casefold() for cell in rows[0][1][:2]] in (["source", "target"], ["from", "to"]):
        rows = rows[1:]
    return [(cells[0], cells[1]) for _, cells in rows]
