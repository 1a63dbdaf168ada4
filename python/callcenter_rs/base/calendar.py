"""Times of day, weekdays and ranges of them, as people write them."""

import datetime
import re
from collections.abc import Callable
from typing import SupportsInt, TypeVar

import numpy as np

from ..errors import InputError, shown, unknown
from . import units
from .record import Floats, Ints

T = TypeVar("T")

DAY = 1440
YEAR = 365.25  # days
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SATURDAY = WEEKDAYS.index("saturday")

_CLOCK = re.compile(r"([0-9]{1,2})(?::([0-5][0-9])(?::00)?)? ?([ap]m)?")
_DASH = re.compile(r"\s*[-–—]\s*|\s+to\s+")
_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun", "daily": "mon-sun"}
_LONGEST_TEXT = 10_000
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def several(value: object, field: str) -> list[object]:
    """The items of a list or of text with commas, or else the one value."""
    if isinstance(value, str) and len(value) <= _LONGEST_TEXT:
        return [part.strip() for part in value.split(",")]
    if isinstance(value, list | tuple) and not value:
        raise InputError(f"{field} is empty; give at least one")
    return list(value) if isinstance(value, list | tuple) else [value]


def span(value: object, field: str, read: Callable[[object, str], T]) -> tuple[T, T]:
    """The two ends of "a-b" or "a to b". One value is both ends."""
    is_text = isinstance(value, str) and len(value) <= _LONGEST_TEXT
    ends = _DASH.split(str(value).strip()) if is_text else [value]
    if len(ends) != 2 or not all(ends):
        ends = [value]
    return read(ends[0], field), read(ends[-1], field)


def whole_minutes(value: object, field: str, *, zero: bool = False) -> int:
    """A length of up to a day. It needs a unit, since 8 could be hours."""
    if isinstance(value, int | float) and not isinstance(value, units.Minutes) and value != 0:
        raise InputError(f'{field} is {shown(value)}, which needs a unit; write "8h" or "30min"')
    minutes = units.duration(value, field, bare=False, zero=zero)
    if abs(minutes - round(minutes)) > 1e-9 * minutes or minutes > DAY:
        raise InputError(f"{field} is {shown(value)}; give whole minutes, up to 24h")
    return round(minutes)


def is_clock(value: object) -> bool:
    return isinstance(value, datetime.time) or (
        isinstance(value, str) and bool(re.search(r":|[ap]m", value.lower()))
    )


def clock(value: object, field: str) -> int:
    """Minutes after midnight, from "06:30", "6:30am" or a `datetime.time`."""
    found = _CLOCK.fullmatch(str(value).strip().lower()) if is_clock(value) else None
    if found:
        hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
        if half and 1 <= hour <= 12:
            return (hour % 12 + (12 if half == "pm" else 0)) * 60 + minute
        if not half and hour * 60 + minute <= DAY:
            return hour * 60 + minute
    raise InputError(f'{field} is {shown(value)}; give a time of day, such as "06:30" or "2pm"')


def weekdays(value: object, field: str) -> list[int]:
    """The days in "mon-fri", "sat, sun" or a list, with Monday as 0."""
    days: set[int] = set()
    for item in several(value, field):
        named = _GROUPS.get(item.lower(), item) if isinstance(item, str) else item
        first, last = span(named, field, _weekday)
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return sorted(days)


def _weekday(value: object, field: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if isinstance(value, str) and len(value) >= 2 and name.startswith(value.lower()):
            return number
    raise unknown(f"day in {field}:", value, WEEKDAYS)


def weekday_of(days: Floats | Ints) -> Ints:
    """Of days since 1970, which began on a Thursday. Monday is 0."""
    return (days.astype(np.int64) + 3) % 7


def day_number(date: datetime.date) -> int:
    """Days since 1970."""
    return date.toordinal() - _EPOCH


def date_of(day: SupportsInt) -> datetime.date:
    return datetime.date.fromordinal(int(day) + _EPOCH)


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def length_text(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return (f"{hours}h" if hours else "") + (f"{rest}min" if rest or not hours else "")


def span_text(ends: tuple[int, int], write: Callable[[int], str]) -> str:
    return "-".join(map(write, dict.fromkeys(ends)))
