"""A table with several columns for each day, such as its calls and its handle time."""

import re
from collections import Counter

import numpy as np

from . import headers
from .column import Column, Rows, stacked
from .content import Kind, kind_of
from .sheet import Sheet, Wanted
from .stamps import evening_of
from .tally import check_length
from .vocabulary import INTERVALS, TIME_FIELDS

_MEASURES = headers.fields_by_name({f: n for f, n in INTERVALS.items() if f not in TIME_FIELDS})


def ungrouped(table: Sheet, wanted: Wanted) -> Sheet:
    """The table itself, unless it has such groups: then with a row for each day and time."""
    groups = _under_days(table) or _named_with_days(table.header)
    days = list(dict.fromkeys(day for day, _ in groups.values()))
    sizes = Counter(measure for _, measure in groups.values())
    if (
        len(days) < 2
        or set(sizes.values()) != {len(days)}
        or len(set(groups.values())) < len(groups)
    ):
        return table
    read = table.read(range(max(groups) + 1))
    check_length(len(days) * len(read[0]))
    rows = Rows(np.tile(read[0].rows.numbers, len(days)))
    place_of = {label: place for place, label in groups.items()}
    parts = [(read[place].name, [read[place]] * len(days)) for place in range(min(groups))]
    parts += [("date", [Column.filled("", day, read[0].rows) for day in days])]
    parts += [(measure, [read[place_of[day, measure]] for day in days]) for measure in sizes]
    long = Sheet.of([stacked(name, columns, rows) for name, columns in parts], wanted)
    long.separator, long.notes = table.separator, [*table.notes, "Each day has its own columns."]
    clocks = (
        cells for cells in map(table.cells, range(min(groups))) if kind_of(cells) == Kind.CLOCK
    )
    long.evening = next(map(evening_of, clocks), "")
    return long


def _under_days(table: Sheet) -> dict[int, tuple[str, str]]:
    """By place, the day and the measure, where the days head the header, as merged cells do."""
    above, found, day = table.titles[-1] if table.titles else [], {}, ""
    for place, name in enumerate(table.header):
        if place and any(above[place : place + 1]):
            day = above[place] if _is_day(above[place]) else ""
        if day and _is_measure(name):
            found[place] = (day, name)
    return found


def _named_with_days(header: list[str]) -> dict[int, tuple[str, str]]:
    """The same for headings such as "Mon Calls" or "AHT Mon"."""
    found = {}
    for place, name in enumerate(header):
        first, last = re.split("[ _]", name, maxsplit=1), re.split("[ _](?=[^ _]*$)", name)[::-1]
        for day, *rest in (first, last):
            if rest and _is_measure(rest[0]) and _is_day(day):
                found[place] = (day, rest[0])
    return found


def _is_day(text: str) -> bool:
    return kind_of([text]) in (Kind.DATE, Kind.WEEKDAY)


def _is_measure(name: str) -> bool:
    found = headers.heading(name)
    return found.whole in _MEASURES or found.key in _MEASURES
