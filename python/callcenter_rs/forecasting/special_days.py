"""What the planner knows about days: holidays, growth, and periods to adjust or ignore."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import units
from ..base.calendar import YEAR, date_of, day_number
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, shown, unknown

_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_PERIOD = re.compile(rf"(?:(.+?)\s*:\s*)?({_DATE})?\s*(\.\.|to)?\s*({_DATE})?")
_AFTER_PERIOD = rf"(?:(?<={_DATE})|(?<=\.\.)) ?,"  # a channel's name may have a comma too
_CHANGE = re.compile(r"([+-]?[0-9]{1,6}(?:\.[0-9]{1,9})?) ?%(?: ?/ ?(year|month|week))?")
_IN_A_YEAR = {None: 1.0, "year": 1.0, "month": 12.0, "week": YEAR / 7}
_MOST_GROWTH = 10.0  # times a year; more is a mistake of unit
_MOST_CHANGE = 100.0  # times
_MOST_NAMES = 150  # of holidays, each of which adds two unknowns to the filter
_LONGEST_TEXT = 100_000
OBSERVED = " (observed)"  # ends the name of a weekday that is free in a holiday's place


@dataclass(frozen=True)
class SpecialDays:
    """Tables by day and channel. A `factor` of 0 closes a day. A day `is_named` if an adjustment
    of under a week has it."""

    holiday: list[str]
    factor: Floats
    is_opened: Bools
    is_named: Bools
    is_ignored: Bools


class _Period(NamedTuple):
    days: Bools
    channels: slice
    is_short: bool

    @property
    def cells(self) -> tuple[Bools, slice]:
        return self.days, self.channels


def changes(
    adjust: object, ignore: object, days: Ints, names: Sequence[str], origin: int
) -> tuple[Floats, Bools, Bools, Bools]:
    """The tables of `SpecialDays`. `origin` is the history's last day."""
    factor = np.ones((len(days), len(names)))
    is_opened, is_named, is_ignored = np.zeros((3, *factor.shape), bool)
    if adjust is not None and not isinstance(adjust, Mapping):
        raise InputError(f"adjust is {shown(adjust)}; give one like {{'2025-11-28': '+20%'}}")
    for when, change in (adjust or {}).items():
        period = _period(when, "adjust", days, names)
        is_named[period.cells] |= period.is_short
        if (word := str(change).strip().lower()) == "open":
            is_opened[period.cells] = True
        else:
            factor[period.cells] *= 0 if word == "closed" else _change(change, when)
    if (factor > _MOST_CHANGE).any():
        raise InputError(f"adjust makes a day over {_MOST_CHANGE:g} times as busy; give less")
    for when in _items(ignore, "ignore", _AFTER_PERIOD):
        period = _period(when, "ignore", days, names)
        if not period.days[days <= origin].any():
            raise InputError(
                f"ignore is {shown(when)}, after the history's end on {date_of(origin)}; to "
                "change a day to come, use adjust"
            )
        is_ignored[period.cells] = True
    return factor, is_opened, is_named, is_ignored


def yearly_growth(growth: object, names: Sequence[str]) -> Floats:
    """Each channel's factor over a year."""
    if not isinstance(growth, Mapping):
        return np.full(len(names), _growth(growth))
    factors = np.ones(len(names))
    for name, value in growth.items():
        factors[_channel(name, "growth", names)] = _growth(value)
    return factors


def holiday_names(holidays: Any, days: Ints) -> list[str]:
    """The holiday on each of the `days`, or ""."""
    named: dict[int, str] = {}
    years = range(date_of(days[0]).year, date_of(days[-1]).year + 1)
    if hasattr(holidays, "country") and isinstance(holidays, Mapping):  # it fills as it is asked
        holidays = {date: holidays[date] for date in map(date_of, days) if date in holidays}
    if isinstance(holidays, Mapping):
        named = {_day(date, "holidays"): str(name) for date, name in holidays.items()}
    else:
        for item in _items(holidays, "holidays"):
            if isinstance(item, str) and item[:1].isalpha():
                named = _of_country(item, years) | named
            else:
                date, _, name = item.partition("=") if isinstance(item, str) else (item, "", "")
                day = _day(date, "holidays")
                if name.strip().lower() in ("closed", "open"):
                    raise InputError(
                        f"holidays has {shown(item)}, where a name follows the date; give "
                        f"--adjust {item}"
                    )
                named[day] = name.strip() or f"{date_of(day).day} {date_of(day):%B}"
    names = [named.get(day, "") for day in days.tolist()]
    if (count := len(set(names) - {""})) > _MOST_NAMES:
        raise InputError(
            f"holidays has {count} names, past the limit of {_MOST_NAMES}; give days that are "
            "alike one name, as in 2025-11-28=sale"
        )
    return names


def _of_country(code: str, years: range) -> dict[int, str]:
    import holidays

    country, _, part = code.strip().upper().partition("-")
    try:
        calendar = holidays.country_holidays(country, part or None, years, language="en_US")
    except NotImplementedError:
        raise InputError(
            f"holidays is {shown(code)}; give a country's code such as US or FR, with its region "
            "as in DE-BY or GB-ENG, or dates such as 2025-12-25"
        ) from None
    named = {date: calendar.get_list(date)[0] for date in sorted(calendar)}
    # Callers keep these days too wherever Christmas is kept, though few laws do.
    for year in years:
        if datetime.date(year, 12, 25) in named:
            named.setdefault(datetime.date(year, 12, 24), "Christmas Eve")
            named.setdefault(datetime.date(year, 12, 31), "New Year's Eve")
            mondays = [d for d, name in named.items() if (d.year, name) == (year, "Easter Monday")]
            western = (pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()
            sunday = mondays[0] - datetime.timedelta(1) if mondays else western
            named.setdefault(sunday, "Easter Sunday")
    return {day_number(date): name for date, name in named.items()}


def _items(value: object, field: str, comma: str = ",") -> list[Any]:
    items = [] if value is None else units.as_list(value)
    if any(isinstance(item, str) and len(item) > _LONGEST_TEXT for item in items):
        raise InputError(f"{field} is over {_LONGEST_TEXT:,} characters long; give a list")
    parts = [re.split(comma, item) if isinstance(item, str) else [item] for item in items]
    return [item.strip() if isinstance(item, str) else item for part in parts for item in part]


def _day(value: object, field: str) -> int:
    date = value.astype("M8[D]").item() if isinstance(value, np.datetime64) else value
    try:
        if isinstance(date, str) and re.fullmatch(_DATE, date.strip()):
            date = datetime.date.fromisoformat(date.strip())
        if isinstance(date, datetime.date):
            return day_number(date)
    except ValueError:
        pass
    raise InputError(f"{field} has {shown(value)}; give a date such as 2025-12-25")


def _period(when: object, field: str, days: Ints, names: Sequence[str]) -> _Period:
    channels, ends = slice(None), (when, when)
    if isinstance(when, str):
        found = _PERIOD.fullmatch(when.strip()) if len(when) < 1000 else None
        if not found or not (found[2] or found[4]) or (found[4] and not found[3]):
            raise InputError(
                f"{field} has {shown(when)}; give a day or a period, such as 2025-11-28, "
                "2025-07-01..2025-07-14 or sales:2025-07-01.."
            )
        ends = found[2], found[4] if found[3] else found[2]
        if found[1]:
            channel = _channel(found[1], field, names)
            channels = slice(channel, channel + 1)
    elif isinstance(when, tuple) and len(when) == 2:
        ends = when
    first, last = (
        usual if end is None else _day(end, field)
        for end, usual in zip(ends, days[[0, -1]], strict=True)
    )
    if not (within := (days >= first) & (days <= last)).any():
        raise InputError(
            f"{field} has {shown(when)}, which has no day of the history or the forecast; give "
            f"days from {date_of(days[0])} to {date_of(days[-1])}, the earlier first"
        )
    return _Period(within, channels, None not in ends and last - first < 6)


def _channel(name: object, field: str, names: Sequence[str]) -> int:
    folded = [each.casefold() for each in names]
    if str(name).casefold() not in folded:
        raise unknown(f"channel in {field}:", name, names)
    return names.index(name) if name in names else folded.index(str(name).casefold())


def _change(change: object, when: object) -> float:
    """The sign is needed, since 120% could be a fifth more or over double."""
    found = _CHANGE.fullmatch(change.strip()) if isinstance(change, str) else None
    if not found or found[2] or found[1][0] not in "+-" or float(found[1]) < -100:
        raise InputError(
            f"adjust is {shown(change)} for {shown(when)}; give a change with its sign, such as "
            "+20% or -10%, or closed, or open"
        )
    return 1 + float(found[1]) / 100


def _growth(growth: object) -> float:
    found = _CHANGE.fullmatch(growth.strip().lower()) if isinstance(growth, str) else None
    try:
        rate = float(found[1]) / 100 if found else units.number(growth, "", least=-1, most=1)
    except InputError:
        rate = -1
    if rate <= -1 or abs(log := np.log1p(rate) * _IN_A_YEAR[found and found[2]]) > np.log(
        _MOST_GROWTH
    ):
        raise InputError(
            f"growth is {shown(growth)}; give a change for a year, such as 10% or -5%, or "
            f"1%/month, up to {_MOST_GROWTH:g} times a year either way"
        )
    return float(np.exp(log))
