"""When each row happened, from one column or several."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from . import dates, headers
from .column import Column
from .extract import EVENING, TITLE_CHANNEL, TITLE_DATE, Extract
from .options import flag
from .stamps import DAY, MONTH_OF, NO_YEAR, WEEKDAY_OF, Stamps, runs_past_midnight, scan

_SMALL_NUMBER = re.compile(r"0{1,4}(?:[.,]0+)?")
_HAS_DIGIT = re.compile(".*0.*")
_HOURS = ("time", "hora", "heure", "uhrzeit")
_EXAMPLE = "write a date or time such as 2024-03-18 08:30"


@dataclass(frozen=True)
class Times:
    """By row, in seconds: `clock` since 1970 as written, and its `offset` from UTC if written."""

    clock: Floats
    offset: Floats | None
    length: Floats | None  # of a range such as 8:00-8:30
    fields: list[str]

    def take(self, keep: Bools | Ints) -> "Times":
        offset, length = (None if v is None else v[keep] for v in (self.offset, self.length))
        return replace(self, clock=self.clock[keep], offset=offset, length=length)


def read_times(extract: Extract) -> Times | None:
    """None if no column has a time of day. Drops the rows that have no time, such as notes."""
    _sort_out_fields(extract)
    if (main := next((field for field in ("start", "hour") if field in extract), None)) is None:
        return None
    _drop_notes(extract, main)
    extract.columns[main] = _as_clock(extract[main], is_hour=main == "hour")
    if main == "start" and (seconds := extract[main].iso_seconds()) is not None:
        return _known(extract, Times(seconds, _stated_offsets(extract, main), None, [main]))
    stamps = _scanned(extract, main)
    if not stamps.has_times:
        if main == "start" and "hour" in extract:
            extract.columns["date"] = extract.columns.pop("start")
            return read_times(extract)
        return None
    clock, fields = _clock(extract, stamps)
    if main == "hour" and "minute" in extract:
        clock, fields = clock + extract.counts("minute") * 60, [*fields, "minute"]
    length = _if_any(stamps.length, stamps.column)
    if (offset := _if_any(stamps.offset, stamps.column)) is None:
        offset = _stated_offsets(extract, main)
    return _known(extract, Times(clock, offset, length, [main, *fields]))


def read_days(extract: Extract) -> tuple[Floats, list[str]]:
    """Days since 1970, and the fields that gave them. Drops the rows that have no date."""
    _sort_out_fields(extract)
    if "start" in extract:
        _drop_notes(extract, "start")
        if not (stamps := _scanned(extract, "start")).has_dates:
            raise InputError(f"{shown(extract['start'].name)} has no dates; {_EXAMPLE}")
        days, fields = _days(extract, stamps), ["start"]
    elif all(field in extract for field in ("year", "month", "day")):
        days, fields = _separate_days(extract)
    else:
        raise InputError("it has no whole dates; add a column of them, such as 2024-03-18")
    extract.drop(np.isnan(days), "with no date")
    return days[~np.isnan(days)], fields


def _known(extract: Extract, times: Times) -> Times:
    missing = np.isnan(times.clock)
    extract.drop(missing, "with no date or time")
    return times.take(~missing) if missing.any() else times


def _clock(extract: Extract, stamps: Stamps) -> tuple[Floats, list[str]]:
    """Seconds since 1970, and the other fields that gave the date."""
    codes, time = stamps.column.codes, stamps.time
    if stamps.has_dates:
        if np.nanmin(time) <= 3600 or np.nanmax(time) >= DAY - 3600:
            time = np.nan_to_num(time)  # spreadsheets leave out the 00:00 of midnight
        return _days(extract, stamps) * DAY + time[codes], []
    if (stamps.weekday >= 0).any():
        weekday = np.where(stamps.weekday < 0, np.nan, stamps.weekday)[codes]
        return _weekdays(extract, weekday) * DAY + time[codes], []
    days, fields = _separate_days(extract)
    days = days + _past_midnight(extract, time[codes], has_days=bool(fields or extract.rows.files))
    return days * DAY + time[codes], fields


def _past_midnight(extract: Extract, time: Floats, *, has_days: bool) -> Bools:
    """The rows of a night that runs on from the evening above them: in a matrix, which has them
    under the evening's day, or in a file with no days."""
    if EVENING in extract:
        evening = extract.columns.pop(EVENING)
        is_next_day = time < scan(evening).time[evening.codes]
    elif not has_days and runs_past_midnight(time):
        is_next_day = time < time[np.isnan(time).argmin()]
    else:
        return np.zeros(len(time), dtype=bool)
    extract.note("The times run past midnight, into the next day.")
    return np.asarray(is_next_day)


def later_times(extract: Extract, field: str, start: Times) -> Floats:
    """Seconds from each start to the time in another column, which may lack the date."""
    if (seconds := extract[field].iso_seconds()) is not None:
        seconds -= start.clock
        return seconds
    stamps = _scanned(extract, field)
    codes = stamps.column.codes
    gap = stamps.time[codes] - start.clock
    if start.offset is not None:
        gap -= np.nan_to_num(stamps.offset[codes] - start.offset)
    if stamps.has_dates:
        midnight = np.where(np.isnan(stamps.time[codes]), -start.clock, gap)
        return _days(extract, stamps) * DAY + midnight
    # Clocks in one system differ by moments, so a little earlier is not the next day.
    return (gap + 600) % DAY - 600


def _sort_out_fields(extract: Extract) -> None:
    """A column called "Day" may hold dates or weekdays, and one called "Date" times too."""
    columns = extract.columns
    if "day" in columns and "month" not in columns:
        stamps = scan(columns["day"])
        if stamps.has_dates or (stamps.weekday >= 0).any():
            columns.setdefault("date" if stamps.has_dates else "weekday", columns.pop("day"))
    if "date" in columns and columns.keys().isdisjoint({"start", "hour"}):
        columns["start"] = columns.pop("date")
    elif "date" in columns:
        times = scan(columns["date"]).time
        has_times = len(np.unique(times[~np.isnan(times)])) > 2
        if has_times and not ("start" in columns and scan(columns["start"]).has_times):
            columns["start"] = columns.pop("date")


def _drop_notes(extract: Extract, field: str) -> None:
    """Drops words in place of a time before the first row of data, or after the last."""
    column = extract[field]
    ends = np.unique(np.r_[: min(len(column), 50), max(len(column) - 50, 0) : len(column)])
    edge = column.take(ends)
    is_data = (scan(edge).readable[edge.codes] & ~edge.blank) | edge.shaped_like(_SMALL_NUMBER)
    if is_data.any():
        first, last = ends[is_data][[0, -1]]
        others = np.sum(
            [~c.blank_texts[c.codes[ends]] for f, c in extract.columns.items() if " " not in f],
            axis=0,
        )
        is_note = ~edge.shaped_like(_HAS_DIGIT) | (others <= 1)
        notes = np.zeros(len(column), dtype=bool)
        notes[ends] = is_note & ((ends < first) | (ends > last))
        extract.drop(notes, "of notes around the table")


def _scanned(extract: Extract, field: str) -> Stamps:
    stamps = scan(extract[field])
    stamps.column.refuse(~stamps.readable[stamps.column.codes], _EXAMPLE)
    return stamps


def _as_clock(column: Column, *, is_hour: bool) -> Column:
    """Rewrites times that are bare numbers: Excel's 0.354, or 830, 8.30 and, for hours, 8."""
    if len(column.texts) > DAY or not (column.shaped_like(_SMALL_NUMBER) | column.blank).all():
        return column
    texts = np.where(column.blank_texts, "nan", column.strings()).tolist()
    values = np.array([float(text.replace(",", ".")) for text in texts])
    known = values[~np.isnan(values)]
    is_whole = not (known % 1).any()
    is_dotted = all(re.fullmatch(r"nan|\d+\.[0-5]\d", text) for text in texts)
    if (known < 1).all() or ((known < 2).all() and not is_whole and not is_dotted):
        seconds = values % 1 * DAY
    elif is_whole and known.max() >= 100:
        seconds = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, DAY + 1)
    elif is_whole and (is_hour or headers.heading(column.name).key in _HOURS):
        seconds = values * 3600
    elif is_dotted:
        seconds = values // 1 * 3600 + values % 1 * 6000
    else:
        return column
    column.refuse((seconds > DAY)[column.codes], _EXAMPLE)
    whole = [None if np.isnan(s) else round(s) for s in seconds]
    return column.rewritten(
        "" if s is None else f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in whole
    )


def _days(extract: Extract, stamps: Stamps) -> Floats:
    found = dates.read_dates(stamps, extract.options)
    for note in found.notes:
        extract.note(note)
    if found.order:  # it holds for the file's other columns too
        extract.options = replace(extract.options, date_order=found.order)
    return found.days


def _separate_days(extract: Extract) -> tuple[Floats, list[str]]:
    """The dates, where the column of times has none."""
    if "date" in extract:
        _fill_down(extract, "date")
        stamps = _scanned(extract, "date")
        if stamps.has_dates:
            return _days(extract, stamps), ["date"]
        extract.columns["weekday"] = extract.columns.pop("date")
    if "month" in extract and "day" in extract:
        month, day = _numbered(extract, "month", MONTH_OF), _numbered(extract, "day", {})
        year = _numbered(extract, "year", {}) if "year" in extract else np.full_like(day, NO_YEAR)
        if "year" not in extract:
            extract.note(dates.year_note(extract.options))
        known, days = ~np.isnan(year + month + day), np.full(len(day), np.nan)
        numbers = np.column_stack([year, month, day])[known].astype(np.int64)
        days[known] = dates.calendar_days(numbers, extract.options.year)
        extract["day"].refuse(known & np.isnan(days), "there is no such date")
        return days, ["year", "month", "day"]
    if "day" in extract:
        extract.note("The days are only numbered, so placeholder dates stand in.")
        return dates.PLACEHOLDER_DAY + _numbered(extract, "day", {}) - 1, ["day"]
    if "weekday" in extract:
        _fill_down(extract, "weekday")
        names = extract["weekday"]
        names.refuse(names.shaped_like(_HAS_DIGIT), "write the weekday's name, such as Mon")
        return _weekdays(extract, _numbered(extract, "weekday", WEEKDAY_OF)), ["weekday"]
    return _title_days(extract), []


def _weekdays(extract: Extract, weekday: Floats) -> Floats:
    extract.note("There are weekdays but no dates, so a placeholder week stands in.")
    return dates.PLACEHOLDER_DAY + weekday


def _title_days(extract: Extract) -> Floats:
    """The date in each file's title or name, or else a placeholder."""
    column = extract.get(TITLE_DATE)
    if not column.blank.any():
        extract.note(f"The date is that of the title or the file's name, as in {shown(column[0])}.")
        return _days(extract, scan(column))
    if extract.rows.files and (TITLE_CHANNEL not in extract or not column.blank.all()):
        raise InputError(
            f"row {extract.rows.label(int(column.blank.argmax()))} has a time but no date; add a "
            "column of dates, or put each file's date in its name, as in 2024-03-18.csv"
        )
    extract.note("There are times but no dates, so they are one day with a placeholder date.")
    return np.full(len(extract), float(dates.PLACEHOLDER_DAY))


def _numbered(extract: Extract, field: str, names: dict[str, int]) -> Floats:
    _fill_down(extract, field)
    column = extract[field]
    words = [re.sub(r"\.$|-feira$", "", text.lower()) for text in column.strings()]
    values = np.array(
        [int(w) if re.fullmatch("[0-9]{1,4}", w) else names.get(w, np.nan) for w in words], float
    )
    column.refuse((np.isnan(values) & ~column.blank_texts)[column.codes], f"write a {field}")
    return values[column.codes]


def _fill_down(extract: Extract, field: str) -> None:
    """A date written once for its day's rows holds until the next one."""
    column = extract[field]
    if (blank := column.blank).mean() >= 0.5:
        extract.note_rows(blank, f"In {{}} the {field} is blank, and is taken from above")
        extract.columns[field] = column.filled_down(blank)


def _stated_offsets(extract: Extract, field: str) -> Floats | None:
    """Seconds ahead of UTC, where times have none: as our own files say, or the heading does."""
    if "utc_offset" in extract:
        minutes = extract.counts("utc_offset", signed=True)
        extract["utc_offset"].refuse(
            (minutes % 15 != 0) | (np.abs(minutes) > 1440),
            f"write minutes ahead of UTC, or ignore it with {flag('columns', 'utc_offset=')}",
        )
        return minutes * 60
    is_utc = re.search(r"(?<![a-z])(utc|gmt)\b", extract[field].name.lower())
    return np.zeros(len(extract)) if is_utc else None


def _if_any(by_text: NDArray[np.float32], column: Column) -> Floats | None:
    return None if np.isnan(by_text).all() else by_text[column.codes].astype(float)
