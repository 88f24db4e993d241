"""Dates and clock times, as numbers that count from a start."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from heuristics.support.errors import InputError, suggestion

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}

Moment = datetime | timedelta
"""A date, or a clock time as the time since midnight."""

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_HALF_DAY = re.compile(r"\d\d?(:\d\d){0,2} ?[ap]\.?m\.?", re.ASCII | re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)\b", re.ASCII)
_WITH_YEAR = re.compile(r"\d{4}([/.-])\d\d?\1\d|(?=.*[a-z]{3}).*\d{4}", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`, and machines run round the clock."""

    start: Moment
    unit: str

    def number(self, moment: Any) -> float:
        try:
            return (moment - self.start).total_seconds() / SECONDS[self.unit]
        except (TypeError, AttributeError):
            raise InputError(
                f"{text_of_moment(moment)} cannot count from {self.text(0)}: all must be dates, "
                "or all clock times, and all or none must have a time zone"
            ) from None

    def text(self, number: float) -> str:
        try:
            return text_of_moment(self.start + timedelta(seconds=number * SECONDS[self.unit]))
        except OverflowError:
            raise InputError(
                f"{number:g} {self.unit} after {self.text(0)} is beyond the calendar: "
                "is the unit right?"
            ) from None


def text_of_moment(moment: Moment) -> str:
    if isinstance(moment, datetime):
        return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
    minutes, rest = divmod(abs(moment), timedelta(minutes=1))
    seconds = f":{rest.total_seconds():09.6f}".removesuffix(".000000") * bool(rest)
    return f"{'-' * (moment.days < 0)}{minutes // 60:02}:{minutes % 60:02}{seconds}"


def unit_named(unit: str) -> str:
    """The full name of a unit of time, from its beginning."""
    word = str(unit).strip().lower()
    word = {"hr": "h", "hrs": "h", "mins": "m", "secs": "s"}.get(word, word)
    for name in (name for name in SECONDS if word and name.startswith(word)):
        return name
    raise InputError(f"There is no unit {unit!r}; {suggestion(word, SECONDS)}")


def as_moment(value: Any, day_first: bool | None = None) -> Moment | None:
    """The date or clock time that a value is or spells, or None. A date alone is its midnight."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, str):
        return _parsed(value.strip(), day_first)
    if isinstance(value, datetime):  # also pandas' kinds, of which NaT is not equal to itself
        return datetime.combine(value.date(), value.timetz()) if value == value else None
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, time):
        return datetime.combine(date.min, value, None) - datetime.min
    return None


def is_day_first(values: Iterable[Any]) -> bool | None:
    """Whether dates such as 3/4/2026 begin with the day, if any of them shows it."""
    for value in values:
        if isinstance(value, str) and (found := _DAY_AND_MONTH.match(value.strip())):
            if int(found[1]) > 12 or found[2] == ".":
                return True
            if int(found[3]) > 12:
                return False
    return None


def is_missing(value: Any) -> bool:
    with contextlib.suppress(TypeError, ValueError):
        return value is None or str(value) in ("", "NaT", "<NA>") or math.isnan(value)
    return False


def _parsed(text: str, day_first: bool | None) -> Moment | None:
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if found := _DAY_AND_MONTH.match(text):
        day_first = is_day_first([text]) if day_first is None else day_first
        if day_first is None and int(found[1]) != int(found[3]):
            raise InputError(f"{text} may have the day or the month first: write 2026-12-31")
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        text = f"{'20' * (len(found[4]) == 2)}{found[4]}-{month}-{day}{text[found.end() :]}"
    is_clock = _HALF_DAY.fullmatch(text)
    if len(text) > 60 or not (is_clock or _WITH_YEAR.match(text)):
        return None
    from dateutil import parser

    try:  # a part that is left out would come from the default
        first, second = (parser.parse(text, default=datetime(2000, k, k)) for k in (1, 3))
    except (ValueError, OverflowError):
        return None
    return as_moment(first.time()) if is_clock else first if first == second else None
