"""A planner's matrix, with days across and times down or the reverse, as a row for each cell.

Its numbers are calls, unless its sheet, a title, its corner or a column of labels says otherwise.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from . import day_groups, headers, joining
from .column import Column, Rows
from .content import Kind, kind_of
from .options import DURATION_UNITS
from .sheet import Reader, Row, Sheet, Wanted
from .stamps import WEEKDAY_OF
from .tally import check_length
from .vocabulary import INTERVALS, TIME_FIELDS, VOLUMES

# If a title has words for several, the first of these is meant.
_MEASURES = ["handle_time", "talk", "hold", "wrap_up", "patience", "abandoned", "answered", "calls"]
_MEASURES += ["scheduled", "agents"]
_MEASURES_BY_NAME = headers.fields_by_name({name: INTERVALS[name] for name in _MEASURES})
_DAYS = {*INTERVALS["date"], *INTERVALS["day"], *INTERVALS["weekday"]}
_ROWS_OF_TITLES = 20
_SERIAL_DATE = re.compile(r"4\d{4}")  # as a spreadsheet counts the days from 2009 to 2036
_NUMBER = re.compile(r"[-+]?\d+(?:[., ]\d{3})*(?:[.,]\d+)?")


@dataclass
class _Section:
    """The rows under one header, by their numbers. `across` is its days or times, by place."""

    header: Row
    across: dict[int, str]
    titles: list[str]
    rows: dict[int, Row] = field(default_factory=dict)

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.rows.values()]


def unfolded(
    table: Sheet, head: list[Row], reader: Reader, sheet_name: str, wanted: Wanted
) -> Sheet:
    """The table itself, unless its first rows, `head`, show a matrix."""
    if (long := day_groups.ungrouped(table, wanted)) is not table:
        return long
    is_plain = table.fields & TIME_FIELDS and table.fields & VOLUMES and not _across(table.header)
    if is_plain or (top := _top(head[:_ROWS_OF_TITLES])) is None:
        return table
    # A reader of logs unfolds one only to send it on. A log with no header has times under times.
    below = (cell for row in head[top + 1 : top + 4] for cell in row[max(_across(head[top])) :])
    if wanted.is_log and (table.layout.name or not any(map(_NUMBER.fullmatch, below))):
        return table
    columns = reader(dict.fromkeys(range(max(map(len, head))), ""), 0, None)
    check_length(len(columns[0]) * len(columns))
    rows = list(map(list, zip(*(column.cells() for column in columns.values()), strict=True)))
    cells: dict[str, list[tuple[int, Row]]] = {}
    section_of: dict[tuple[str, ...], int] = {}
    measure = _measure_in([sheet_name]) or "calls"
    for at, section in enumerate(_sections(rows, top)):
        measure = _measure_in([*section.header[: min(section.across)], *section.titles]) or measure
        for number, name, row in _cells(section, measure):
            if section_of.setdefault((name, *row[:-1]), at) != at:
                raise InputError(
                    f"row {number} is in a second table for the same days and times; head it "
                    "Volume or AHT, or give each queue's name in a column of one table"
                )
            cells.setdefault(name, []).append((number, row))
    if not cells:
        return table
    sheets = [_sheet(name, found, wanted) for name, found in cells.items()]
    long = joining.joined(sheets, wanted) or sheets[0]
    long.separator = table.separator
    long.notes = [*table.notes, f"A matrix of days and times, which holds {' and '.join(cells)}."]
    return long


def _across(row: Row) -> dict[int, str]:
    """A header's days or times by place: two at least, side by side, and no numbers."""
    if any(map(_NUMBER.fullmatch, row[1:])):
        return _bare_hours(row)
    found = {
        place: cell
        for place, cell in enumerate(row)
        if place and (re.search(r"\d", cell) or cell.lower().rstrip(".") in WEEKDAY_OF)
    }
    if len(found) < 2 or max(found) - min(found) >= len(found):
        return {}
    return found if kind_of(list(found.values())) in (Kind.DATE, Kind.WEEKDAY, Kind.CLOCK) else {}


def _bare_hours(row: Row) -> dict[int, str]:
    """Hours that count up beside a heading such as "Date", which tells them from data."""
    hours = {
        place: int(cell) for place, cell in enumerate(row) if re.fullmatch(r"[12]?\d|0\d", cell)
    }
    labels = {headers.heading(cell).key for cell in row[: min(hours, default=0)]}
    counts_up = len(hours) > 2 and len({hour - place for place, hour in hours.items()}) == 1
    if not counts_up or max(hours.values()) > 23 or labels.isdisjoint(_DAYS):
        return {}
    return {place: f"{hour}:00" for place, hour in hours.items()}


def _top(head: list[Row]) -> int | None:
    """The first header. A row of times under a wider row is a plain table's data."""
    for top, row in enumerate(head):
        if across := _across(row):
            return None if any(sum(map(bool, r)) > len(across) for r in head[:top]) else top
    return None


def _sections(rows: list[Row], top: int) -> list[_Section]:
    titles = [cell for row in rows[:top] for cell in row if cell]
    sections = [_Section(rows[top], _across(rows[top]), titles[::-1])]
    titles = []
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        last = sections[-1]
        values = [row[place] for place in last.across]
        # Durations look like times of day, so only the same times make a header.
        is_same = values == list(last.across.values())
        could_head = is_same or any(re.search(r"[^\W\d]{2}|\d[-./]\d+[-./]|/", v) for v in values)
        if could_head and (across := _across(row)):
            if last.rows:
                sections.append(_Section(row, across, titles[::-1]))
            elif kind_of(list(across.values())) == Kind.DATE:  # dates under weekdays
                last.header, last.across = row, across
            titles = []
        elif any(values):
            last.rows[number], titles = row, []
        else:
            titles += filter(None, row)
    return sections


def _cells(section: _Section, measure: str) -> Iterator[tuple[int, str, Row]]:
    """For each filled cell: its row's number, its measure, and its day, time, channel and text."""
    kinds = {place: kind_of(section.column(place)) for place in range(min(section.across))}
    has_times_across = kind_of(list(section.across.values())) == Kind.CLOCK
    wanted = (Kind.DATE, Kind.WEEKDAY) if has_times_across else (Kind.CLOCK, Kind.NUMBER)
    kinds |= {
        p: Kind.DATE for p in kinds if _SERIAL_DATE.fullmatch(next(iter(section.column(p)), ""))
    }
    down = next((place for kind in wanted for place in kinds if kinds[place] == kind), None)
    if down is None and not has_times_across:
        return
    labels = [place for place in kinds if kinds[place] == Kind.WORDS]
    naming = next((p for p in labels if any(map(_measure_of, set(section.column(p))))), None)
    channel = next((place for place in labels if place != naming), None)
    above = dict.fromkeys(kinds, "")
    for number, row in section.rows.items():
        above |= {place: row[place] for place in kinds if row[place]}  # as merged cells mean it
        side, queue = ("" if place is None else above[place] for place in (down, channel))
        if any(map(headers.TOTAL.fullmatch, row[: len(kinds)])):
            continue
        if side.isdecimal() and int(side) <= 24:
            side += ":00"
        if name := measure if naming is None else _measure_of(above[naming]):
            for place, top in section.across.items():
                day, time = (side, top) if has_times_across else (top, side)
                if row[place]:
                    yield number, name, [day, time, queue, row[place]]


def _measure_of(text: str, unit: str | None = None) -> str | None:
    """The heading for a column of the measure that a label names."""
    found = headers.heading(text)
    fields = _MEASURES_BY_NAME.get(found.whole) or _MEASURES_BY_NAME.get(found.key)
    if not fields:
        return None
    name, unit = min(fields, key=_MEASURES.index), found.unit or unit
    is_sum = found.is_total and name in _MEASURES[:4]
    return f"{'total ' if is_sum else ''}{name}{f' ({unit})' if unit else ''}"


def _measure_in(titles: Sequence[str]) -> str | None:
    """Also by some of a title's words, as in "AHT by half hour (s)"."""
    for title in titles:
        words = re.findall(r"[^\W_]+", title[:200])
        unit = next((DURATION_UNITS.get(w.lower()) for w in re.findall(r"\((\w+)\)", title)), None)
        for length in (len(words), 3, 2, 1):
            runs = (" ".join(words[i : i + length]) for i in range(len(words) - length + 1))
            if found := [name for run in runs if (name := _measure_of(run, unit))]:
                return min(found, key=lambda name: [m in name for m in _MEASURES].index(True))
    return None


def _sheet(measure: str, cells: list[tuple[int, Row]], wanted: Wanted) -> Sheet:
    numbers = Rows(np.array([number for number, _ in cells], dtype=np.int32))
    by_column = zip(*(row for _, row in cells), strict=True)
    named = zip(("date", "start", "channel", measure), by_column, strict=True)
    columns = [Column.of(name, list(texts), 0) for name, texts in named if any(texts)]
    everything = np.ones(len(numbers), dtype=bool)
    return Sheet.of([column.take(everything, numbers) for column in columns], wanted)
