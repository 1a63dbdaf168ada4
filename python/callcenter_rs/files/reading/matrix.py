"""A planner's matrix, with days across and times down or the reverse, as a row for each cell.

Its numbers are calls, unless its sheet, a title, its corner or a column of labels says otherwise.
"""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import InputError, shown
from . import day_groups, headers, joining, labels
from .column import Column, Rows
from .content import Kind, kind_of
from .options import flag
from .sheet import Reader, Row, Sheet, Wanted
from .stamps import WEEKDAY_OF, evening_of
from .tally import check_length
from .vocabulary import INTERVALS, TIME_FIELDS, VOLUMES

_DAYS = {*INTERVALS["date"], *INTERVALS["day"], *INTERVALS["weekday"]}
_AXES = {*_DAYS, *INTERVALS["start"], *INTERVALS["hour"]}
_QUEUES = [name for name in INTERVALS["channel"] if name != "type"]  # which may be of measure
_LISTS_MEASURES = re.compile("(?:metric|measure|kpi|value|indicator|data|item)s?")
_SUMMARY = re.compile("^(?:max|min|peak|all$|week(?:ly)?$|daily$)|total|summe|gesamtergebnis")
_ROWS_OF_TITLES = 20
_FEWEST_BROKEN = 4  # days; a row of data may have a few dates
_SERIAL_DATE = re.compile(r"4\d{4}")  # as a spreadsheet counts the days from 2009 to 2036
_NUMBER = re.compile(r"[-+]?\d+(?:[., ]\d{3})*(?:[.,]\d+)?")


class UnwantedError(InputError):
    """A matrix of another measure or shape. A workbook's other sheets may still serve."""


@dataclass
class _Section:
    """The rows under one header, by their numbers. `across` is its days or times, by place."""

    header: Row
    across: dict[int, str]
    titles: list[str]
    rows: dict[int, Row] = field(default_factory=dict)

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.rows.values()]

    @property
    def sides(self) -> list[int]:
        """The columns that label the rows: all on the left, and on the right those so headed."""
        known = {*_AXES, *_QUEUES}
        return [
            place
            for place, key in enumerate(headers.heading(name).key for name in self.header)
            if place < min(self.across)
            or (place > max(self.across) and (key in known or _LISTS_MEASURES.fullmatch(key)))
        ]

    @cached_property
    def kinds(self) -> dict[int, Kind]:
        """Those of the sides, once all the rows are there."""
        columns = {place: self.column(place) for place in self.sides}
        return {
            place: Kind.DATE if cells and _SERIAL_DATE.fullmatch(cells[0]) else kind_of(cells)
            for place, cells in columns.items()
        }

    @property
    def has_times_across(self) -> bool:
        return kind_of(list(self.across.values())) == Kind.CLOCK


def unfolded(
    table: Sheet, head: list[Row], reader: Reader, sheet_name: str, wanted: Wanted
) -> Sheet:
    """The table itself, unless its first rows, `head`, show a matrix."""
    if (long := day_groups.ungrouped(table, wanted)) is not table:
        return long
    is_plain = table.fields & TIME_FIELDS and table.fields & VOLUMES and not _across(table.header)
    if is_plain:
        return table
    if (top := _top(head[:_ROWS_OF_TITLES])) is None:
        if not wanted.is_log and not wanted.options.columns:
            _refuse_broken_days(head[:_ROWS_OF_TITLES])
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
    sections, given = _sections(rows, top), (wanted.options.columns or {}).get("channel")
    skipped: list[str] = []
    for at, (section, (measure, title)) in enumerate(
        zip(sections, _measures(sections, sheet_name), strict=True)
    ):
        for number, name, label, row in _cells(section, measure, title, given):
            if name == labels.UNWANTED:
                skipped.append(label)
                continue
            if section_of.setdefault((name, *row[:-1]), at) != at:
                raise InputError(
                    f"row {number} is in a second table for the same days and times; head it "
                    "Volume or AHT, or give each queue's name in a column of one table"
                )
            cells.setdefault(name, []).append((number, row))
    if skipped and not cells:
        raise UnwantedError(
            f"it is a matrix of {_listed(skipped)}, and not of calls, handle times or agents; if "
            "it does hold calls, label it Volume"
        )
    if not cells:
        return table
    if len(evenings := {_evening(sections[at]) for at in set(section_of.values())}) > 1:
        raise InputError(
            "only some of its tables run past midnight, so the day of the night's hours is in "
            "doubt; make them one table"
        )
    sheets = [_sheet(name, found, wanted) for name, found in cells.items()]
    whole = joining.joined(sheets, wanted) if len(sheets) > 1 else None
    long, held = (whole, [*cells]) if whole else (sheets[0], [*cells][:1])
    skipped += [name for name in cells if name not in held]
    if given and "channel" in long.header:  # so that the user's name finds it again
        long.header[long.header.index("channel")] = str(given).strip()
    long.separator, long.evening = table.separator, evenings.pop()
    long.notes = [*table.notes, f"A matrix of days and times, which holds {' and '.join(held)}."]
    strays = [name for section in sections for name in _strays(section, given)]
    long.notes += [f"Skipped the columns of {_listed(strays)}."] if strays else []
    long.notes += [f"Skipped the rows of {_listed(skipped)}."] if skipped else []
    return long


def _listed(texts: list[str]) -> str:
    return headers.listed(list(dict.fromkeys(texts)), most=8)


def _measures(sections: list[_Section], sheet_name: str) -> list[tuple[str, str]]:
    """What each section holds, and the label that says so. It holds until another label."""
    of_sheet = labels.measure_in([sheet_name])
    found = [of_sheet or ("calls", "")]
    for section in sections:
        own = labels.measure_in([*section.header[: min(section.across)], *section.titles])
        is_forecast = len(found) > 1 and any(map(labels.is_vague, section.titles))
        found.append(own or (found[0] if is_forecast else found[-1]))
    known = [each for each in found[1:] if each[0] != labels.UNWANTED]
    is_named = of_sheet and of_sheet[0] != labels.UNWANTED
    if is_named and known and not any(labels.are_akin(found[0][0], each[0]) for each in known):
        raise InputError(
            f"the sheet {shown(sheet_name)} has the title {shown(known[0][1])}, so it could hold "
            f"{found[0][0]} or {known[0][0]}; rename one of them"
        )
    return found[1:]


def _evening(section: _Section) -> str:
    if section.has_times_across:
        return evening_of(list(section.across.values()))
    if (down := _down(section, section.kinds)) is None:
        return ""
    return evening_of(list(map(_as_time, dict.fromkeys(section.column(down)))))


def _across(row: Row) -> dict[int, str]:
    """A header's days or times by place: two at least, side by side, and no numbers."""
    if any(map(_NUMBER.fullmatch, row[1:])):
        return _bare_hours(row)
    found = _days_or_times(row)
    if len(found) < 2 or max(found) - min(found) >= len(found):
        return {}
    return found if kind_of(list(found.values())) in (Kind.DATE, Kind.WEEKDAY, Kind.CLOCK) else {}


def _days_or_times(row: Row) -> dict[int, str]:
    """The cells that could be, without the mark of a footnote."""
    has_no_corner = any(headers.heading(cell).key in _AXES for cell in row[2:][-3:])
    return {
        place: cell
        for place, cell in enumerate(cell.rstrip("*† ") for cell in row)
        if (place or has_no_corner)
        and (re.search(r"\d", cell) or re.sub(r"[ -]feira$|\.+$", "", cell.lower()) in WEEKDAY_OF)
    }


def _refuse_broken_days(head: list[Row]) -> None:
    """Says why a row of days with other cells among them is no header."""
    for number, row in enumerate(head, start=1):
        found = _days_or_times(row)
        if any(map(_NUMBER.fullmatch, row)) or len(found) < _FEWEST_BROKEN:
            continue
        between = [place for place in range(min(found), max(found)) if place not in found]
        days = [*found.values()]
        if not between or kind_of(days) not in (Kind.DATE, Kind.WEEKDAY):
            continue
        if 2 * len(set(days)) <= len(days):
            raise UnwantedError(
                f"row {number} has the same days twice, as if of two matrices side by side; put "
                "one under the other, or each on a sheet of its own"
            )
        raise UnwantedError(
            f"row {number} has {shown(row[between[0]])} among its days, in column "
            f"{between[0] + 1}; head that column with a day, or remove it"
        )


def _strays(section: _Section, given: object) -> list[str]:
    """The columns of numbers that are left out. One that may be a day or a time is refused."""
    kinds = section.kinds
    used = {*section.across, _down(section, kinds), *_label_columns(section, kinds, given)}
    found = []
    for place, name in enumerate(section.header):
        known = headers.heading(name)
        if place in used or known.key in _AXES or known.key in INTERVALS["end"]:
            continue
        if kind_of(section.column(place)) not in (Kind.NUMBER, Kind.CLOCK, Kind.DURATION):
            continue
        is_summary = known.is_total or known.says_mean or _SUMMARY.search(known.whole)
        is_label = is_summary or not name or labels.measure_in([name])
        if not is_label and (place > max(section.across) or _is_like_a_day(name)):
            axis = "time" if section.has_times_across else "day"
            raise InputError(
                f"column {place + 1} ({shown(name)}) has numbers, but its heading is not known as "
                f"one {axis}; give each {axis} a column of its own, or if it is none, remove it"
            )
        found.append(name or f"column {place + 1}")
    return found


def _is_like_a_day(name: str) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", name[:200].lower())
    days = [*WEEKDAY_OF, "weekend", "holiday"]
    return any(difflib.get_close_matches(word, days, cutoff=0.8) for word in words)


def _bare_hours(row: Row) -> dict[int, str]:
    """Hours that count up beside a heading such as "Date", which tells them from data."""
    hours = {
        place: int(cell) for place, cell in enumerate(row) if re.fullmatch(r"[12]?\d|0\d", cell)
    }
    corner = {headers.heading(cell).key for cell in row[: min(hours, default=0)]}
    counts_up = len(hours) > 2 and len({hour - place for place, hour in hours.items()}) == 1
    if not counts_up or max(hours.values()) > 23 or corner.isdisjoint(_DAYS):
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


def _down(section: _Section, kinds: dict[int, Kind]) -> int | None:
    """The column of the days or times that are not across."""
    wanted = (Kind.DATE, Kind.WEEKDAY) if section.has_times_across else (Kind.CLOCK, Kind.NUMBER)
    places = [
        place
        for place, kind in kinds.items()
        if kind != Kind.NUMBER or headers.heading(section.header[place]).key not in _QUEUES
    ]
    return next((place for kind in wanted for place in places if kinds[place] == kind), None)


def _label_columns(
    section: _Section, kinds: dict[int, Kind], given: object
) -> tuple[int | None, int | None]:
    """The column of channels, and that of measures. A queue may well be called "Inbound"."""
    header = [name if place in kinds else "" for place, name in enumerate(section.header)]
    channel = headers.choose(header, {"channel": _QUEUES}, {"channel": given} if given else {}).get(
        "channel"
    )
    worded = [place for place in kinds if kinds[place] == Kind.WORDS]
    naming = None
    for place in worded:
        texts = [t for t in dict.fromkeys(section.column(place)) if t and not _is_total(t)]
        known = [text for text in texts if labels.measure_of(text)]
        several = len(set(map(labels.measure_of, known))) > 1
        is_telling = known and (channel is not None or not any(map(labels.is_vague, known)))
        if place == channel:
            if several and known == texts and not given:
                channel, naming = None, place
        elif naming is not None:
            continue
        elif (
            _LISTS_MEASURES.fullmatch(headers.heading(header[place]).key)
            or (known == texts and (several or len(texts) == 1))
            or (is_telling and (several or any(map(labels.names_a_result, texts))))
        ):
            naming = place
        elif known and (channel is None or not all(map(labels.is_vague, known))):
            raise InputError(
                f"column {place + 1} has {_listed(texts)}, which could be queues or "
                f"measures; give {flag('columns', f'channel={place + 1}')}, or head it Measure"
            )
    if channel is None:
        channel = next((place for place in worded if place != naming), None)
    return channel, naming


def _cells(
    section: _Section, measure: str, title: str, given: object
) -> Iterator[tuple[int, str, str, Row]]:
    """For each filled cell: its row's number, its measure, the label that says so, and its day,
    time, channel and text."""
    kinds, has_times_across = section.kinds, section.has_times_across
    if (down := _down(section, kinds)) is None and not has_times_across:
        return
    channel, naming = _label_columns(section, kinds, given)
    above = dict.fromkeys(kinds, "")
    for number, row in section.rows.items():
        above |= {place: row[place] for place in kinds if row[place]}  # as merged cells mean it
        side, queue = ("" if place is None else above[place] for place in (down, channel))
        if total := next((row[place] for place in kinds if _is_total(row[place])), None):
            yield number, labels.UNWANTED, total, []
            continue
        if naming is not None:
            title = above[naming]
            measure = labels.measure_of(title) or labels.UNWANTED
        side = _as_time(side)
        for place, top in section.across.items():
            day, time = (side, top) if has_times_across else (top, side)
            if row[place]:
                yield number, measure, title, [day, time, queue, row[place]]


def _is_total(text: str) -> bool:
    return bool(headers.TOTAL.fullmatch(text))


def _as_time(text: str) -> str:
    return f"{text}:00" if text.isdecimal() and int(text) <= 24 else text


def _sheet(measure: str, cells: list[tuple[int, Row]], wanted: Wanted) -> Sheet:
    numbers = Rows(np.array([number for number, _ in cells], dtype=np.int32))
    by_column = zip(*(row for _, row in cells), strict=True)
    named = zip(("date", "start", "channel", measure), by_column, strict=True)
    columns = [Column.of(name, list(texts), 0) for name, texts in named if any(texts)]
    everything = np.ones(len(numbers), dtype=bool)
    return Sheet.of([column.take(everything, numbers) for column in columns], wanted)
