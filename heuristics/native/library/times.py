"""Stand-ins for dates, times and durations. They compare and hash as tuples of their fields."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any

from heuristics.native.library.forms import (
    replaces,
)

SECOND, DAY = 10**6, 86_400 * 10**6  # in microseconds


@dataclass(frozen=True, eq=False)
class Duration:
    """A timedelta, in microseconds."""

    ticks: Any

    @property
    def days(self) -> Any:
        return self.ticks // DAY

    @property
    def seconds(self) -> Any:
        return self.ticks % DAY // SECOND

    def total_seconds(self) -> Any:
        return self.ticks / SECOND

    def __bool__(self) -> Any:
        return self.ticks != 0

    def __abs__(self) -> Any:
        return Duration(abs(self.ticks))

    def __neg__(self) -> Any:
        return Duration(-self.ticks)

    def __add__(self, other: Any) -> Any:
        return Duration(self.ticks + other.ticks) if isinstance(other, Duration) else other + self

    def __sub__(self, other: Any) -> Any:
        return Duration(self.ticks - other.ticks)

    def __mul__(self, factor: Any) -> Any:
        return _duration(microseconds=self.ticks * factor)

    def __rmul__(self, factor: Any) -> Any:
        return self * factor

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Duration):
            return self.ticks / other.ticks
        return _duration(microseconds=self.ticks / other)

    def __floordiv__(self, other: Any) -> Any:
        return (
            self.ticks // other.ticks
            if isinstance(other, Duration)
            else Duration(self.ticks // other)
        )

    def __mod__(self, other: Any) -> Any:
        return Duration(self.ticks % other.ticks)


@dataclass(frozen=True, eq=False)
class Moment:
    """A date or a datetime, in microseconds since the day before the year 1."""

    ticks: Any
    grain: Any  # a date moves by whole days

    def __add__(self, duration: Any) -> Any:
        return Moment(self.ticks + duration.ticks // self.grain * self.grain, self.grain)

    def __sub__(self, other: Any) -> Any:
        if isinstance(other, Moment):
            return Duration(self.ticks - other.ticks)
        return Moment(self.ticks - other.ticks // self.grain * self.grain, self.grain)

    def date(self) -> Any:
        return Moment(self.ticks // DAY * DAY, DAY)

    def toordinal(self) -> Any:
        return self.ticks // DAY

    def weekday(self) -> Any:
        return (self.toordinal() + 6) % 7

    def isoweekday(self) -> Any:
        return self.weekday() + 1

    @property
    def hour(self) -> Any:
        return self.ticks % DAY // (3600 * SECOND)

    @property
    def minute(self) -> Any:
        return self.ticks // (60 * SECOND) % 60

    def calendar(self) -> Any:
        """The year, the month and the day, by counting years from March."""
        centuries, rest = divmod(4 * (self.toordinal() + 305) + 3, 146_097)
        years, rest = divmod(rest // 4 * 4 + 3, 1461)
        months, rest = divmod(rest // 4 * 5 + 2, 153)
        return 100 * centuries + years + (months > 9), (months + 2) % 12 + 1, rest // 5 + 1

    @property
    def year(self) -> Any:
        return self.calendar()[0]

    @property
    def month(self) -> Any:
        return self.calendar()[1]

    @property
    def day(self) -> Any:
        return self.calendar()[2]


@replaces(datetime.timedelta)
def _duration(
    days: Any = 0,
    seconds: Any = 0,
    microseconds: Any = 0,
    milliseconds: Any = 0,
    minutes: Any = 0,
    hours: Any = 0,
    weeks: Any = 0,
) -> Any:
    whole_seconds = ((weeks * 7 + days) * 24 + hours) * 3600 + minutes * 60 + seconds
    ticks = whole_seconds * SECOND + milliseconds * 1000 + microseconds
    return Duration(round(ticks) if isinstance(ticks, float) else ticks)


@replaces(datetime.datetime)
def _moment(
    year: Any, month: Any, day: Any, hour: Any = 0, minute: Any = 0, second: Any = 0
) -> Any:
    years, months = year - (month < 3), (month + 9) % 12
    days = 365 * years + years // 4 - years // 100 + years // 400 + (153 * months + 2) // 5 + day
    return Moment(_duration(days - 306, second, minutes=minute, hours=hour).ticks, 1)


@replaces(datetime.date)
def _date(year: Any, month: Any, day: Any) -> Any:
    return _moment(year, month, day).date()


@dataclass(frozen=True, eq=False)
class Member:
    """An enumeration's member, whose `code` alone tells it from others."""

    code: Any
    name: Any
    value: Any


def member_for(members: Any, value: Any) -> Any:
    return next(member for member in members if member.value == value)
