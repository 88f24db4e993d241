"""Text that is not Unicode. Its bytes do not say which code page they are in, but its words do."""

from __future__ import annotations

import re
import unicodedata
import warnings

from heuristics.support.files import FilePath

USUAL = "cp1252"
# Of two that fit equally well, the earlier is taken.
PAGES = (
    *(USUAL, "cp1250", "cp1254", "cp1257", "mac_roman", "cp850", "cp1251", "cp1253"),
    *("cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"),
)
MOST_WORDS = 300
_WORD = re.compile(rb"[A-Za-z\x80-\xff][^\x00-\x2f;]*")  # wide characters may end in @, \ or |
_MARKS = "\u00a0\u00b4\u00b7\u2013\u2014\u2018\u2019\u201c\u201d\u201e«»¡¿°"


def decode_by_words(data: bytes, path: FilePath) -> str | None:
    """The text in Windows-1252, or with a warning in another page, if its words look wrong so."""
    words = _foreign_words(data)
    readings = {page: _decoded(b" ".join(words), page) for page in PAGES}
    oddities = {page: _oddities(text) for page, text in readings.items() if text is not None}
    for page in sorted(oddities, key=oddities.__getitem__):
        if _decoded(data, page) is None:
            continue
        if page == USUAL:
            return _decoded(data, page)
        page = _likeliest(words, [p for p in oddities if oddities[p] == oddities[page]], data)
        other = USUAL if USUAL in oddities else next((p for p in oddities if p != page), page)
        word = next((w for w in words if _decoded(w, page) != _decoded(w, other)), words[0])
        line = data.count(b"\n", 0, data.find(word)) + 1
        warnings.warn(
            f"{path}, line {line}: this is read as {_decoded(word, page)!r:.40} ({page}), but may "
            f"mean {_decoded(word, other)!r:.40} ({other}). To be sure, save the file as UTF-8",
            stacklevel=2,
        )
        return _decoded(data, page)
    return None


def _foreign_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for match in _WORD.finditer(data):
        if not match[0].isascii():
            words[match[0]] = None
            if len(words) == MOST_WORDS:
                break
    return list(words)


def _decoded(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return None


def _oddities(text: str) -> int:
    """What words lack: a sign before a letter, a stray capital, accents on end, two scripts."""
    shape = "".join(map(_kind, text[:20_000]))
    return len(
        re.findall(r"(?=\?[aAeEoO]|[ae][EO]|o[O]|[AE]E[ae]|[eE]{4}|[aAeE][oO]|[oO][aAeE]|!)", shape)
    )


def _kind(character: str) -> str:
    """a: a plain letter, e: another Latin one, o: another script's; in its case. ?: a sign."""
    if character.isascii():
        return "A" if character.isupper() else "a" if character.islower() else " "
    name, category = unicodedata.name(character, ""), unicodedata.category(character)
    if category.startswith("C") or name.startswith(("HALFWIDTH", "BOX")):
        return "!"
    if name.startswith(("MICRO", "MASCULINE", "FEMININE")) or character in _MARKS:
        return " "
    if not category.startswith(("L", "M")):
        return "?"
    kind = "e" if name.startswith("LATIN") else "o"
    return kind.upper() if character.isupper() else kind


def _likeliest(words: list[bytes], pages: list[str], data: bytes) -> str:
    """Among pages in which all words are well formed, the frequencies of letters decide."""
    from charset_normalizer import from_bytes

    pages = [page for page in pages if _decoded(data, page) is not None]
    best = from_bytes(b" ".join(words), cp_isolation=pages, threshold=1).best()
    fitting = [] if best is None else best.could_be_from_charset
    return next((page for page in pages if page in fitting), pages[0])
