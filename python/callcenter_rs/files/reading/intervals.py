"""Reads interval files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.record import Floats
from ...errors import InputError
from ...inputs.intervals import Intervals
from . import grid, handling, headers
from .extract import Extract
from .options import Options, flag
from .table import Sheet, Source, name_of, open_table
from .times import read_times, require_time
from .vocabulary import CALLS, INTERVALS


def read_intervals(
    source: Source | Intervals,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | int | None = None,
    **options: Any,
) -> Intervals:
    """Reads an interval file (CSV, TSV, gzip, xlsx) or a DataFrame.

    Says on standard error how it was understood, unless `quiet=True`. `columns` names the column
    of any field, as in `{"handle_time": "CCT"}`. Where the file leaves doubt, the error names the
    option that settles it: `sheet`, `interval`, `duration_unit`, `date_order`, `year`,
    `timezone`, `decimal`, `encoding` or `duplicates`.
    """
    checked = Options.checked(columns=columns, sheet=sheet, **options)
    if isinstance(source, Intervals):
        return source
    with open_table(source, INTERVALS, checked) as table:
        extract = _extract(table, checked)
        extract.drop_clutter()
        if (found := read_times(extract)) is None:
            raise grid.too_coarse("each row is a whole day or more, with no time of day")
        rows, length = grid.arrange(extract, found, _measures(extract))
        result = Intervals(interval=length, **rows)
        headline = f"Read {name_of(source)}: {result._extent()}"
        return replace(result, notes=extract.describe(headline, found.fields))


def _extract(table: Sheet, options: Options) -> Extract:
    given = dict(options.columns or {})
    side_by_side = _side_by_side(given, table.header)
    places = headers.choose(table.header, INTERVALS, given)
    if "end" in places and places.keys().isdisjoint({"start", "hour"}):
        places["start"] = places["end"]
    require_time(places, table.header, "there is no telling how fast calls arrive")
    _require_volume(places, table.header)
    places = handling.without_unused_parts(places, given)
    if ends_at := _end_of_range(table, places):
        places["until"] = ends_at
    places |= {f"calls {place}": place for place in side_by_side}
    extract = Extract(table, places, options)
    if ends_at:
        extract.columns["start"] = extract["start"].joined(extract.columns.pop("until"), " - ")
    if side_by_side:
        extract.stack([f"calls {place}" for place in side_by_side], values="calls", names="channel")
    return extract


def _side_by_side(given: dict[str, Any], header: list[str]) -> list[int]:
    """The columns of calls, where the user lists one for each channel."""
    names = given.get("calls")
    if isinstance(names, str) and "," in names and names not in header:
        names = names.split(",")
    if not isinstance(names, list | tuple) or not names:
        return []
    given["calls"] = names[0]
    return list(dict.fromkeys(headers.place_of(name, header) for name in names))


def _end_of_range(table: Sheet, places: dict[str, int]) -> int | None:
    """The last cell, where an interval takes three: 8:00, a dash, and 8:30AM."""
    start = places.get("start", len(table.header))
    dashes = sum(row[start + 1 : start + 2] == ["-"] for row in table.sample)
    is_range = 2 * dashes >= len(table.sample) > 0 and start + 2 < len(table.header)
    return start + 2 if is_range and start + 1 not in places.values() else None


def _require_volume(places: dict[str, int], header: list[str]) -> None:
    if not places.keys().isdisjoint({"calls", "answered", "agents", "scheduled"}):
        return
    if headers.recognized(header, CALLS, {}) & {"wait", "outcome", "answered_at"}:
        raise InputError(
            "it looks like a log of single calls; turn it into intervals with `callcenter fit`, "
            f"or give {flag('columns', 'calls=NAME')}"
        )
    raise InputError(
        f"no column is known to hold the calls; give {flag('columns', 'calls=NAME')}, or "
        f"calls=NAME,NAME with a column for each channel. Its columns are {headers.listed(header)}"
    )


def _measures(extract: Extract) -> dict[str, Floats]:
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
        found["answered"] = np.maximum(calls - abandoned, 0) if answered is None else answered
    elif answered is not None and "calls" in extract:
        found["answered"] = answered
    times = handling.handle_times(extract, calls if answered is None else answered)
    found["handle_time"] = blank if times is None else np.where(times > 0, times, np.nan)
    if times is not None:
        extract.note_rows((calls > 0) & ~(times > 0), "There are calls but no handle time in {}")
    if "patience" in extract:
        patience = extract.minutes("patience", like="handle_time")
        found["patience"] = np.where(patience > 0, patience, np.nan)
    if "observed_handle_time" in extract.table.header and "handle_time" in extract:
        _note_slowdown(extract)
    return found


def _outcome(extract: Extract, field: str) -> Floats | None:
    """The calls answered or abandoned. A column that is not needed may hold something else."""
    if field not in extract:
        return None
    durations = [extract[f].name for f in ("handle_time", *handling.PARTS) if f in extract]
    shares_totals = field == "answered" and any(headers.heading(d).is_total for d in durations)
    try:
        return extract.counts(field)
    except InputError:
        if shares_totals or "calls" not in extract:
            raise
    del extract.columns[field]
    return None


def _note_slowdown(extract: Extract) -> None:
    if extract["handle_time"].name == "handle_time":
        extract.note(
            "These handle times are before the slowdown that `fit` found. Plan with its scenario "
            "as --center, or else give --column handle_time=observed_handle_time."
        )
