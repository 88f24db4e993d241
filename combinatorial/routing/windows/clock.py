"""Clock times, which count as minutes after midnight."""

from __future__ import annotations

import datetime
import re

HOUR = 60.0

_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)


def minutes_of(value: object) -> float | None:
    """Of 8:30, 8:30:15, 8:30 pm, 26:00 or a `datetime.time`. Anything else gives None."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    is_text = isinstance(value, str | datetime.time)
    if not is_text or not (clock := _CLOCK.fullmatch(str(value).strip())):
        return None
    hours = int(clock[1])
    if clock[4]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (clock[4].lower() == "p")
    return HOUR * hours + int(clock[2]) + float(clock[3] or 0) / 60


def as_clock(minutes: float) -> str:
    """To the second. The hours of a later day go on from 24."""
    whole, seconds = divmod(round(60 * minutes), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + f":{seconds:02}" * (seconds > 0)
