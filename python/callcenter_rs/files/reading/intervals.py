"""Reads interval files."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.record import Floats, Ints
from ...errors import InputError, shown
from ...inputs.intervals import MEAN_WAITS, Intervals
from ...inputs.uncertainty import CARRIED, MOST_ERROR
from . import doubts, durations, grid, group_rows, handling, headers, hints, repairs, saved_forecast
from .clutter import drop_clutter
from .column import Column, stacked
from .content import Kind
from .extract import Extract
from .fields import Fields
from .gathering import gather
from .layouts import LAYOUTS
from .options import Options
from .sheet import Sheet, Wanted
from .table import Source, name_of, naming
from .times import read_times
from .vocabulary import (
    ANY_CALLS,
    DURATIONS,
    INBOUND_CALLS,
    INTERVALS,
    OUTBOUND_CALLS,
    TIME_FIELDS,
    VOLUMES,
)

_WHOLE_DAYS = "each row is a whole day or more, with no time of day"
_SIDE_BY_SIDE = "calls of "
_PERCENT = re.compile(".*%")


def read_intervals(
    source: Source | Intervals,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | int | None = None,
    **options: Any,
) -> Intervals:
    """Reads an interval file (CSV, TSV, gzip, zip, xlsx), a list of them, or a DataFrame.

    Says on standard error how it was understood, unless `quiet=True`. `columns` names the column
    of any field, as in `{"handle_time": "CCT"}`. Where the file leaves doubt, the error names the
    option that settles it: `sheet`, `interval`, `duration_unit`, `sums`, `date_order`, `year`,
    `timezone`, `decimal`, `encoding` or `duplicates`.
    """
    return _read(source, Options.checked(columns=columns, sheet=sheet, **options), "calls")


def read_staffing(
    source: Source | Intervals, groups: Collection[str] = (), /, **options: Any
) -> Intervals:
    """As `read_intervals`, for a table that must have agents and needs no calls. The rows of known
    `groups` are kept, even of one that is called "all"."""
    return _read(source, Options.checked(**options), "agents", groups)


def _read(
    source: Source | Intervals, checked: Options, volume: str, groups: Collection[str] = ()
) -> Intervals:
    if isinstance(source, Intervals):
        return source
    wanted = Wanted(INTERVALS, LAYOUTS, checked, volume == "agents", groups)
    with naming(name := name_of(source)):
        source = saved_forecast.as_table(source)
        extract = gather(source, wanted, lambda table: _places(table, wanted, source, volume))
        if "until" in extract:
            until = extract.columns.pop("until")
            extract.columns["start"] = extract["start"].combined(until, _as_range)
        _stack_side_by_side(extract)
        drop_clutter(extract, groups)
        group_rows.keep_one_kind(extract, wanted)
        if (found := read_times(extract)) is None:
            raise hints.too_coarse(_WHOLE_DAYS)
        channel, names = grid.channels(extract)
        rows, length = grid.arrange(extract, found, channel, names, _measures(extract, channel))
    result = Intervals(
        interval=length, of_groups=group_rows.are_read(extract.table, wanted), **rows
    )
    headline = f"Read {name}: {result._extent(len(names))}"
    return replace(result, notes=extract.describe(headline, found.fields, depth=2))


def _places(table: Sheet, wanted: Wanted, source: Source, volume: str) -> dict[str, int]:
    given: dict[str, Any] = dict(wanted.options.columns or {})
    side_by_side = _side_by_side(given, table.header)
    if not given.keys() & VOLUMES:
        hints.refuse_a_log(table, source, lacks_volume=False)
    fields = Fields(table, wanted, given)
    places = fields.places
    if "end" in places and places.keys().isdisjoint({"start", "hour"}):
        places["start"] = places["end"]
    _require_times_and_volume(fields, source, volume)
    _prefer_inbound(fields)
    if table.is_our_own:
        places = {field: at for field, at in places.items() if field not in MEAN_WAITS}
    if "service_level" not in given and ("speed_of_answer" in places or "abandoned" not in places):
        places.pop("service_level", None)  # only a patience needs it, for want of a mean wait
    places = group_rows.of_one_kind(places, table, wanted)
    places = handling.without_unused_parts(places, given)
    if ends_at := _end_of_range(table, places):
        places["until"] = ends_at
    return places | {f"{_SIDE_BY_SIDE}{at}": place for at, place in enumerate(side_by_side)}


def _require_times_and_volume(fields: Fields, source: Source, volume: str) -> None:
    places, header, needed = fields.places, fields.table.header, []
    if VOLUMES.isdisjoint(places) or fields.holds("answered", Kind.WORDS):
        hints.refuse_a_log(
            fields.table, source, lacks_volume=VOLUMES & places.keys() <= {"answered"}
        )
    has_days = not TIME_FIELDS.isdisjoint(places)
    has_clock = "hour" in places or fields.holds("date", Kind.STAMP, Kind.CLOCK, Kind.NUMBER)
    has_clock |= "start" in places and not fields.holds("start", Kind.DATE)
    if has_days and not has_clock and not fields.repeats_dates:
        raise hints.too_coarse(_WHOLE_DAYS)
    if not has_clock:
        needed.append("start")
    if VOLUMES.isdisjoint(places):
        needed.append(volume)
    lacks_time = volume == "calls" and {"handle_time", "talk"}.isdisjoint([*places, *fields.given])
    if needed:
        raise hints.missing(fields, needed, ["handle_time"] if lacks_time else [])
    if volume == "calls" and places.keys().isdisjoint({"calls", "answered"}):
        if names := " or ".join(shown(header[at]) for at in hints.likely(fields, "calls")[:5]):
            fields.table.notes.append(f"If {names} is the calls, give --column calls=NAME.")
    elif lacks_time and "calls" in places and (likely := hints.likely(fields, "handle_time")):
        names = " or ".join(shown(header[place]) for place in likely[:5])
        fields.table.notes.append(f"If {names} is the handle time, give --column handle_time=NAME.")


def _prefer_inbound(fields: Fields) -> None:
    """Beside "Inbound Calls", "Total Calls" has the outbound ones too."""
    names = list(map(headers.heading, fields.table.header))
    place = fields.places.get("calls")
    if place is None or "calls" in fields.given or names[place].key not in ANY_CALLS.split():
        return
    inbound, outbound = (
        [
            at
            for at, name in enumerate(names)
            if name.key in words.split() and not (name.is_mean or name.unit)
            if fields.kind(at) == Kind.NUMBER
        ]
        for words in (INBOUND_CALLS, OUTBOUND_CALLS)
    )
    if inbound and (outbound or names[place].is_total):
        fields.places["calls"] = inbound[0]
    elif outbound and names[place].is_total:
        total, out = (shown(fields.table.header[at]) for at in (place, outbound[0]))
        fields.table.notes.append(f"If {total} includes {out}, take those out: they are no demand.")


def _side_by_side(given: dict[str, Any], header: list[str]) -> list[int]:
    """The columns of calls, where the user lists one for each channel."""
    names = given.get("calls")
    if isinstance(names, str) and "," in names and names not in header:
        names = names.split(",")
    if not isinstance(names, list | tuple) or not names:
        return []
    given["calls"] = names[0]
    return list(dict.fromkeys(headers.place_of(name, header) for name in names))


def _stack_side_by_side(extract: Extract) -> None:
    fields = [field for field in extract.columns if field.startswith(_SIDE_BY_SIDE)]
    if parts := [extract.columns.pop(field) for field in fields]:
        labels = [Column.filled("", part.name, part.rows) for part in parts]
        extract.keep(np.tile(np.arange(len(extract)), len(parts)))
        name = ", ".join(part.name for part in parts)
        extract.columns["calls"] = stacked(name, parts, extract.rows)
        extract.columns["channel"] = stacked("the header", labels, extract.rows)


def _end_of_range(table: Sheet, places: dict[str, int]) -> int | None:
    """The last cell, where an interval takes three: 8:00, a dash, and 8:30AM."""
    start = places.get("start", len(table.header))
    dashes = sum(row[start + 1 : start + 2] == ["-"] for row in table.sample)
    is_range = 2 * dashes >= len(table.sample) > 0 and start + 2 < len(table.header)
    return start + 2 if is_range and start + 1 not in places.values() else None


def _as_range(start: str, end: str) -> str:
    return f"{start} - {end}" if end else start


def _measures(extract: Extract, channel: Ints) -> dict[str, Floats]:
    found = {f: extract.counts(f) for f in ("calls", "agents", "scheduled") if f in extract}
    answered, abandoned = (_outcome(extract, field) for field in ("answered", "abandoned"))
    if "calls" not in found and answered is not None:
        if abandoned is None:
            extract.note("Calls are only those answered, so they leave out callers who hung up.")
        else:
            extract.note("Calls are answered + abandoned.")
            only_answered = np.isnan(abandoned) & ~np.isnan(answered)
            extract.note_rows(only_answered, "In {} abandoned is blank, so only answered counts")
        found["calls"] = answered + (0 if abandoned is None else np.nan_to_num(abandoned))
    blank = np.full(len(extract), np.nan)
    if "calls" in found:
        extract.note_rows(np.isnan(found["calls"]), "The volume is blank, not zero, in {}")
    calls = found.setdefault("calls", blank)
    if abandoned is not None:
        found["abandoned"] = abandoned
    if answered is not None and (abandoned is not None or "calls" in extract):
        found["answered"] = answered
    if answered is None:
        answered = calls if abandoned is None else calls - np.nan_to_num(abandoned)
    handled = extract.counts("handled") if "handled" in extract else answered
    _check_sums(extract)
    doubts.sums_and_means(extract, handled, channel)
    times = handling.handle_times(extract, handled)
    found["handle_time"] = blank if times is None else np.where(times > 0, times, np.nan)
    if times is not None:
        extract.note_rows((calls > 0) & ~(times > 0), "There are calls but no handle time in {}")
        if not extract.table.is_our_own:
            doubts.absurd_durations(extract, times)
    if "patience" in extract:
        patience = durations.minutes(extract, "patience", like="handle_time")
        found["patience"] = np.where(patience > 0, patience, np.nan)
    for field, over in (("speed_of_answer", answered), ("time_to_abandon", abandoned)):
        if (waits := _waits(extract, field, blank if over is None else over)) is not None:
            found[field] = waits
    found |= {field: _error(extract, field) for field in CARRIED if field in extract}
    if (levels := _service_levels(extract, calls)) is not None:
        found["service_level"] = levels
    if "observed_handle_time" in extract.table.header and "handle_time" in extract:
        _note_slowdown(extract)
    return found


def _error(extract: Extract, field: str) -> Floats:
    errors = extract.counts(field)
    extract[field].refuse(errors > MOST_ERROR, "write a share of the forecast, such as 0.1")
    return errors


def _check_sums(extract: Extract) -> None:
    names = [name for f in DURATIONS if f in extract for name in (f, extract[f].name)]
    known = {headers.heading(name).whole for name in (*names, "handle_time")}
    for name in extract.options.sums or ():
        if headers.heading(name).whole not in known:
            raise InputError(
                f"--sum is {shown(name)}, which is no duration that is read; give one of: "
                + headers.listed(list(dict.fromkeys(["handle_time", *names])))
            )


def _outcome(extract: Extract, field: str) -> Floats | None:
    """The calls answered or abandoned. A column that is not needed may hold something else."""
    if field not in extract:
        return None
    if headers.heading(name := extract[field].name).is_share:
        raise InputError(f"{field} is {shown(name)}, which is a share; name a count of calls")
    has_sums = any(handling.is_sum(extract, part) for part in handling.fields_of(extract))
    try:
        return repairs.counts_from_shares(extract, field)
    except InputError:
        if (has_sums and field == "answered") or "calls" not in extract:
            raise
    del extract.columns[field]
    return None


def _waits(extract: Extract, field: str, calls: Floats) -> Floats | None:
    """A mean wait. A plan can do without, so one that leaves doubt is left out."""
    if field not in extract:
        return None
    try:
        like = "talk" if "talk" in extract else "handle_time"
        waits = handling.mean_minutes(extract, field, like, calls)
        if (waits > 0).any():
            return waits
        extract.note(f"Left out {field}: {shown(extract[field].name)} has no time above 0.")
    except InputError as error:
        if extract.is_given(field):
            raise
        extract.note(f"Left out {field}: {error}.")
    del extract.columns[field]
    return None


def _service_levels(extract: Extract, calls: Floats) -> Floats | None:
    """As shares. A plan can do without, so a column that leaves doubt is left out."""
    if (field := "service_level") not in extract:
        return None
    column, is_given = extract[field], extract.is_given(field)
    if has_signs := column.shaped_like(_PERCENT).any():
        extract.columns[field] = column.rewritten(text.rstrip("% ") for text in column.strings())
    try:
        levels = extract.counts(field)
        column.refuse(levels > 100, "write a share, such as 0.8 or 80%")
    except InputError:
        if is_given:
            raise
    else:
        is_percent = has_signs or headers.heading(column.name).is_share
        could_count = not ((levels % 1 > 0) | (levels > calls)).any()  # the calls answered in time
        if is_given or is_percent or not could_count:
            return levels / 100 if has_signs or (levels > 1).any() else levels
    del extract.columns[field]
    return None


def _note_slowdown(extract: Extract) -> None:
    if extract["handle_time"].name == "handle_time":
        extract.note(
            "These handle times are before the slowdown that `fit` found. Plan with its scenario "
            "as --center, or else give --column handle_time=observed_handle_time."
        )
