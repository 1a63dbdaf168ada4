"""Settles the order of day, month and year for a whole column, or says that it cannot."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base.calendar import weekday_of
from ...base.record import Floats, Ints
from ...errors import InputError, shown
from .options import Options, flag
from .stamps import NO_YEAR, Stamps, Style

# Stands in for an unknown year. It begins on a Monday, and is too long ago to be taken for real.
PLACEHOLDER_YEAR = 2001
PLACEHOLDER_DAY = int(np.datetime64(f"{PLACEHOLDER_YEAR}-01-01").astype(int))

_PLACES = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_USUAL = {Style.DOTTED: "dmy", Style.COMPACT: "ymd"}


@dataclass(frozen=True)
class Dates:
    """Days since 1970 for each row, NaN where there is none, and what was decided on the way."""

    days: Floats
    notes: list[str]
    order: str | None = None


def read_dates(stamps: Stamps, options: Options) -> Dates:
    column = stamps.column
    parts = np.column_stack([stamps.numbers, stamps.style * np.int16(8) + stamps.weekday + 1])
    codes, keys = pd.factorize(np.ascontiguousarray(parts, np.int16).view(np.int64).ravel())
    distinct = keys.view(np.int16).reshape(-1, 4).astype(np.int64)
    style, weekday = distinct[:, 3] // 8, distinct[:, 3] % 8 - 1
    rows = codes[column.codes]

    def days_in(order: str) -> Floats:
        numbers = np.where(
            (style == Style.YMD)[:, None], distinct[:, :3], distinct[:, _PLACES[order]]
        )
        days = np.full(len(style), np.nan)
        days[style > 0] = calendar_days(numbers[style > 0], options.year)
        return days

    is_open = style > Style.YMD
    orders = [options.date_order] if options.date_order else list(_PLACES)
    orders = orders if is_open.any() else orders[:1]
    readings = {order: days_in(order) for order in orders}
    fewest = min(readings.values(), key=lambda days: np.isnan(days)[rows].sum())
    in_order = " in the order that the other rows have" if is_open.any() else ""
    column.refuse((np.isnan(fewest) & (style > 0))[rows], f"there is no such date{in_order}")
    valid = {o: days for o, days in readings.items() if not np.isnan(days[style > 0]).any()}
    notes = [year_note(options)] if (distinct[:, :3] == NO_YEAR).any() else []
    if not is_open.any():
        return Dates(fewest[rows], notes)
    likely = _likely(valid, Style(style.max()), np.where(bool(notes), -1, weekday))
    order, *rivals = likely
    for rival in rivals:
        if (differs := (np.nan_to_num(valid[order] - valid[rival]) != 0)[rows]).any():
            row = int(differs.argmax())
            either = [np.datetime64(int(valid[o][rows[row]]), "D") for o in (order, rival)]
            raise InputError(
                f"{shown(column[row])} in row {column.rows.label(row)} could be {either[0]} or "
                f"{either[1]}; give {flag('date_order', order, rival)}"
            )
    return Dates(valid[order][rows], [f"Dates are {_WORDS[order]}.", *notes], order)


def _likely(valid: dict[str, Floats], style: Style, weekday: Ints) -> list[str]:
    """The orders that a careful person would still hesitate between."""
    named = weekday >= 0
    orders = [
        order
        for order, days in valid.items()
        if (weekday_of(np.nan_to_num(days[named])) == weekday[named]).all()
    ] or list(valid)
    spans = {order: np.nanmax(valid[order]) - np.nanmin(valid[order]) for order in orders}
    if _USUAL.get(style) in orders and spans[_USUAL[style]] == min(spans.values()):
        return [_USUAL[style]]
    # A short year comes first only in files whose other readings scatter over the years.
    others = [order for order in orders if order != "ymd"]
    if others and spans.get("ymd", np.inf) >= min(spans[order] for order in others):
        return others
    return orders


def calendar_days(numbers: Ints, first_year: int | None) -> Floats:
    """Days since 1970 for rows of year, month and day; NaN for no such date."""
    year, month, day = numbers.T
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    if (missing := year == NO_YEAR).any():
        year = np.where(missing, _years(month, day, first_year), year)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    date = first.astype("datetime64[D]") + (day - 1)
    exists = (date.astype("datetime64[M]") == first) & (month >= 1) & (month <= 12)
    return np.where(exists & (year >= 1899) & (year <= 2200), date.astype(np.int64), np.nan)


def year_note(options: Options) -> str:
    if options.year:
        return f"The dates have no year, and begin in {options.year} as given."
    return "The dates have no year, so a placeholder stands in; --year gives the true weekdays."


def _years(month: Ints, day: Ints, first_year: int | None) -> Ints:
    """The file begins after its longest run of absent months, so December can precede January."""
    present = np.unique(month)
    gaps = np.diff(present, prepend=present[-1] - 12)
    later = (month < present[gaps.argmax()]).astype(np.int64)
    leap_days = later[(month == 2) & (day == 29)]
    placeholder = PLACEHOLDER_YEAR - 1 - leap_days[0] if len(leap_days) else PLACEHOLDER_YEAR
    return np.asarray((first_year or placeholder) + later)
