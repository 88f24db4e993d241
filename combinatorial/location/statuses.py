"""The columns that say which sites are required or forbidden."""

from __future__ import annotations

import warnings

from combinatorial.reading.tables import Table, column_name

LOCKS = ("required", "forbidden")
COLUMNS = (*LOCKS, "status")
SYNONYMS = {
    "required": ("mandatory", "must_open", "is_required"),
    "forbidden": ("excluded", "prohibited", "is_forbidden"),
}
_MEANINGS = {
    **{word: name for name in LOCKS for word in (name, *SYNONYMS[name])},
    **dict.fromkeys(("", "candidate", "optional", "potential", "allowed", "free"), "candidate"),
}
_YES = ("yes", "y", "true", "x", "1", "1.0", "1,0")
_NO = ("no", "n", "false", "", "-", "0", "0.0", "0,0")
# An existing site may or may not be free to close, and a closed one to open.
_UNCLEAR = ("existing", "open", "closed", "fixed")


def locks_in(table: Table) -> dict[str, list[str]]:
    """The names of the required and of the forbidden sites, if there are any."""
    statuses = _statuses(table)
    marks = {}
    for name in LOCKS:
        stated = _truths(table, name) if name in table else [False] * len(statuses)
        marks[name] = [
            is_set or status == name for is_set, status in zip(stated, statuses, strict=True)
        ]
    for row, both in enumerate(zip(*marks.values(), strict=True)):
        if all(both):
            raise table.fault(row, "this site is both required and forbidden")
    return {name: table.select(rows).texts("name") for name, rows in marks.items() if any(rows)}


def has_locks(table: Table) -> bool:
    """Whether its column `status` calls any row required or forbidden."""
    texts = table.texts("status", required=False) if "status" in table else []
    return any(_MEANINGS.get(column_name(text)) in LOCKS for text in texts)


def warn_of_locked_customers(table: Table, sites: Table) -> None:
    """Rows that are no sites cannot be required or forbidden."""
    lines = {row.line for row in sites.rows} if table.place == sites.place else set()
    table = table.select(row.line not in lines for row in table.rows)
    for column in (column for column in COLUMNS if column in table):
        for row, text in zip(table.rows, table.texts(column, required=False), strict=True):
            is_yes = column != "status" and text.casefold() in _YES
            if is_yes or _MEANINGS.get(column_name(text)) in LOCKS:
                cause = f"{column} is ignored for customers, since only a site can be so"
                warnings.warn(f"{table.place}, line {row.line}: {cause}", stacklevel=5)
                break


def _truths(table: Table, column: str) -> list[bool]:
    texts = table.texts(column, required=False)
    for row, text in enumerate(texts):
        if text.casefold() not in (*_YES, *_NO, column):
            raise table.fault(row, f"{column} is {text!r:.40}, not yes or no")
    return [text.casefold() not in _NO for text in texts]


def _statuses(table: Table) -> list[str | None]:
    """A column `status` may be about something else, unless it has one of the `LOCKS`."""
    texts = table.texts("status", required=False) if "status" in table else [""] * len(table.rows)
    meanings = [_MEANINGS.get(column_name(text)) for text in texts]
    if set(LOCKS) & set(meanings) and None in meanings:
        row = meanings.index(None)
        cause = f"status is {texts[row]!r:.40}, not required, forbidden or candidate"
        raise table.fault(row, cause)
    unclear = [f"the status {text!r}" for text in texts if column_name(text) in _UNCLEAR]
    unclear += [f"the column {column}" for column in _UNCLEAR if column in table]
    if unclear and not any(name in table or name in meanings for name in LOCKS):
        warnings.warn(
            f"{table.place}, line {table.header.line}: {unclear[0]} is ignored. To keep a site "
            "open or closed, call it required or forbidden",
            stacklevel=6,
        )
    return meanings
