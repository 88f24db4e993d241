"""The cells of a CSV file or a workbook, before any meaning is given to them."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from heuristics.support.errors import InputError
from heuristics.support.files import FilePath, unescape
from heuristics.support.reading.text import LARGEST_FILE, decode, fault

SEPARATORS = ",;\t|"
MOST_CELLS = 30_000_000  # each takes up to 100 bytes
MOST_ROWS = 2_000_000
ROWS_ABOVE_HEADER = 50
_END = "\0"  # no decoded text holds it

Cell = str | float  # a workbook's numbers stay numbers: only text can be misread


class Row(NamedTuple):
    line: int
    cells: list[Cell]


@dataclass
class Grid:
    """A sheet, or a text split at one separator. Empty rows and trailing cells are left out."""

    place: str  # the file, and the sheet if there are several
    rows: Iterator[Row]
    separator: str | None


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grids(data: bytes, path: FilePath) -> list[Grid]:
    """Each sheet of a workbook, or a text's reading under each separator that it may have."""
    if is_workbook(data):
        return _sheets(data, path)
    text, skipped = decode(data, path), 0
    separators = [s for s in SEPARATORS if s in text] or [","]
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text, separators, skipped = text[declared.end() :], [declared[1]], 1
    _require_size(text, separators, path)
    return [Grid(str(path), _split(text, s, skipped, path), s) for s in separators]


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def _require_size(text: str, separators: list[str], path: FilePath) -> None:
    """Counted before any cell is made. A saved front has lists, whose commas split nothing."""
    rows = text.count("\n") - text.count("\n\n")
    if rows > MOST_ROWS + ROWS_ABOVE_HEADER:
        raise fault(path, None, f"has more than the limit of {MOST_ROWS:,} rows")
    if rows + max(map(text.count, separators)) > MOST_CELLS and '"[' not in text[:10_000]:
        raise fault(path, None, f"has more than the limit of {MOST_CELLS:,} cells")


def _split(text: str, separator: str, skipped: int, path: FilePath) -> Iterator[Row]:
    line = skipped + 1
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 2))  # a solution can be long
    try:
        # The last line is a row of its own, unless a quotation is open and swallows it.
        lines = io.StringIO(f"{text}\n{_END}")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise ValueError("this row has no end")
            yield from _row(line, (unescape(cell.strip()) for cell in cells))
            line = reader.line_num + skipped + 1
    except (csv.Error, ValueError) as error:
        raise fault(path, line, f"{error}; is a quotation mark left open?") from None


def _row(line: int, cells: Iterable[Cell]) -> Iterator[Row]:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    if kept:
        yield Row(line, kept)


def _sheets(data: bytes, path: FilePath) -> list[Grid]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > LARGEST_FILE
        ):
            raise fault(path, None, f"unpacks to more than the limit of {LARGEST_FILE >> 30} GiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found, count = [], 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare a wrong size
                rows: list[Row] = []
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    if (count := count + len(values) + 1) > MOST_CELLS:
                        raise fault(path, None, f"has more than the limit of {MOST_CELLS:,} cells")
                    rows += _row(line, (_cell(value, book.epoch) for value in values))
                place = f"{path}, sheet {sheet.title}" if len(book.worksheets) > 1 else str(path)
                found.append(Grid(place, iter(rows), None))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets a damaged file raise anything
        raise fault(path, None, f"is not a readable workbook ({error}); save it as .xlsx") from None
    return found


def _cell(value: object, epoch: datetime.datetime) -> Cell:
    """A time of 25:00 may be stored as a duration, or as 1:00 on the calendar's first day."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(epoch, value) - epoch
    elif isinstance(value, datetime.datetime) and (days := (value - epoch).days) < 3 * 365:
        value = value - epoch - datetime.timedelta(days=epoch.year == 1899 and 0 < days <= 60)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()
