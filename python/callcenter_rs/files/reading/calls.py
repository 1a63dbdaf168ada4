"""Reads call logs."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.record import Bools, Floats
from ...errors import InputError
from ...inputs.calls import Calls
from . import handling, headers
from .clock import as_datetimes, local_clock
from .extract import ONLY_CHANNEL, Extract
from .options import Options, flag
from .outcomes import Disposition, is_not_inbound, read_outcomes
from .table import Sheet, Source, name_of, open_table
from .times import Times, later_times, read_times, require_time
from .vocabulary import CALLS

_A_TIME = re.compile(r".*0:00.*|0{9,}.*|0{5}[.,]0+")


def read_calls(
    source: Source | Calls,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    **options: Any,
) -> Calls:
    """Reads a call log (CSV, TSV, gzip, xlsx, Asterisk's queue_log) or a DataFrame.

    The options, and the notes on standard error, are those of `read_intervals`.
    """
    checked = Options.checked(columns=columns, sheet=sheet, **options)
    if isinstance(source, Calls):
        return source
    with open_table(source, CALLS, checked) as table:
        extract = Extract(table, _places(table, checked), checked)
        extract.drop_clutter()
        _require_single_calls(extract)
        if "direction" in extract:
            extract.drop(is_not_inbound(extract.columns.pop("direction")), "of calls not inbound")
        if (times := read_times(extract)) is None:
            raise InputError(
                "its rows have no time of day, which a call log needs; if a column has it, give "
                f"{flag('columns', 'start=NAME')}"
            )
        result = _calls(extract, times)
        headline = f"Read {name_of(source)}: {result._extent()}"
        return replace(result, notes=extract.describe(headline, times.fields))


def _places(table: Sheet, options: Options) -> dict[str, int]:
    """The columns that will be used; the others are never held in memory."""
    given = options.columns or {}
    places = handling.without_unused_parts(headers.choose(table.header, CALLS, given), given)
    require_time(places, table.header, "there is no telling when calls arrive")
    if "answered" in places and _holds_times(table, places["answered"]):
        places.setdefault("answered_at", places.pop("answered"))
    if "handle_time" in places or "talk" in places:
        if "wait" in places:
            places.pop("end", None)
            if "outcome" in places:
                places.pop("answered_at", None)
    elif "end" not in places or places.keys().isdisjoint({"answered_at", "wait"}):
        places.pop("end", None)
        if "calls" not in places and "handle_time" not in given:
            raise InputError(
                f"no column is known to hold the handle time; give "
                f"{flag('columns', 'handle_time=NAME')}. Its columns are "
                + headers.listed(table.header)
            )
    if "wait" in places:
        places.pop("left_queue_at", None)
    return places


def _holds_times(table: Sheet, place: int) -> bool:
    cells = (re.sub("[0-9]", "0", row[place]) for row in table.sample if len(row) > place)
    return any(map(_A_TIME.fullmatch, cells))


def _require_single_calls(extract: Extract) -> None:
    if "calls" in extract:
        extract["calls"].refuse(
            extract.counts("calls") > 1,
            "that is a count of calls, and a log has a row for each call. An interval file goes "
            "straight to `callcenter plan`",
        )
        del extract.columns["calls"]
    if segments := extract.columns.pop("segment", None):
        segments.refuse(
            (segments.texts == "Queue")[segments.codes],
            "its rows are segments of calls. Export a row for each call",
        )


def _calls(extract: Extract, times: Times) -> Calls:
    wait, handle_time, was_handled = _durations(extract, times)
    outcome = read_outcomes(extract, was_handled)
    answered, abandoned = outcome == Disposition.ANSWERED, outcome == Disposition.ABANDONED
    handle_time[~(answered & (handle_time >= 0))] = np.nan
    if was_handled is not None:
        handle_time[~was_handled] = np.nan  # a zero with no time of answer only fills the cell
        extract.note_rows(answered & np.isnan(handle_time), "No handle time in {} marked answered")
    skipped = {
        "of phantom, menu-only or unfinished calls": outcome == Disposition.NO_CALL,
        "of callers who hung up before they waited": abandoned & (wait == 0),
    }
    for why, which in skipped.items():
        extract.note_rows(which, f"Skipped {{}} {why}")
    kept = np.flatnonzero(~np.any(list(skipped.values()), axis=0))
    if not len(kept):
        raise InputError("none of its calls reached a queue; check the columns of wait and outcome")

    clock, offset = local_clock(extract, times, _again(times.clock, extract.options))
    if "menu_time" in extract:
        clock = clock + np.nan_to_num(extract.minutes("menu_time", like="wait", signed=True)) * 60
        extract.note("A call starts when it leaves the menu.")
    order = kept[np.argsort((clock if offset is None else clock - offset)[kept], kind="stable")]
    channel, names = extract.channels("(blank)" if "channel" in extract else ONLY_CHANNEL)
    return Calls(
        as_datetimes(clock[order], "ms"),
        np.array(names, dtype=object)[channel[order]],
        wait[order],
        handle_time[order],
        answered[order],
        abandoned[order],
        utc_offset=None if offset is None else offset[order] / 60,
    )


def _durations(extract: Extract, times: Times) -> tuple[Floats, Floats, Bools | None]:
    """Waits and handle times, as written or between timestamps, and which calls were handled."""
    unknown = np.full(len(extract), np.nan)
    answer, left, end = (
        _minutes_until(extract, field, times) if field in extract else unknown
        for field in ("answered_at", "left_queue_at", "end")
    )
    handle_time = handling.handle_times(extract)
    if "wait" in extract:
        wait = extract.minutes("wait", like="talk" if "talk" in extract else "handle_time")
    else:
        wait = np.where(np.isnan(answer), np.where(np.isnan(left), end, left), answer)
        if "answered_at" not in extract and handle_time is not None:
            wait = np.where(np.isnan(left), np.maximum(end - np.nan_to_num(handle_time), 0), left)
    if handle_time is None and "end" in extract:
        handle_time = end - (answer if "answered_at" in extract else wait)
        extract.note("Handle time runs from the answer to the end of the call.")
    if handle_time is None:
        return wait, unknown.copy(), None
    return wait, handle_time, (handle_time > 1e-6) | ~np.isnan(answer)


def _minutes_until(extract: Extract, field: str, times: Times) -> Floats:
    seconds = later_times(extract, field, times)
    extract.note_rows(seconds < -60, f"Ignored {field} in {{}} where it precedes the start")
    return np.where(seconds < -60, np.nan, np.maximum(seconds, 0) / 60)


def _again(clock: Floats, options: Options) -> Bools:
    """The calls after the clock went back, which only a log in order of time can show."""
    if options.timezone is None:
        return np.zeros(len(clock), dtype=bool)
    return np.asarray(clock < np.maximum.accumulate(clock))
