"""Reads call logs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from ...inputs.calls import Calls
from . import doubts, handling, hints, repairs
from .channels import ONLY_CHANNEL, clean_name, coded_channels, first_spellings, queues
from .clock import as_datetimes, local_clock
from .clutter import drop_clutter
from .column import Codes
from .extract import TITLE_CHANNEL, Extract
from .fields import Fields
from .gathering import gather
from .layouts import LAYOUTS, events
from .legs import Legs, LogLayout, plain_legs
from .merging import merge
from .options import Options
from .outcomes import Disposition
from .sheet import Sheet, Wanted
from .table import Source, name_of, naming
from .vocabulary import CALLS, TIME_FIELDS

_NO_AGENT = ("no_server", "no agent", "unassigned", "unknown", "[none]", "(none)")
# Without a handle time, one of these must show that the rows are calls.
_SIGNS_OF_CALLS = {"outcome", "answered", "answered_at", "abandoned", "call_id", "agent"}
_STILL_NEEDED = {*TIME_FIELDS, "channel", TITLE_CHANNEL, "media", "agent", "handle_time", "talk"}


def read_calls(
    source: Source | Calls,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    **options: Any,
) -> Calls:
    """Reads a call log (CSV, TSV, gzip, zip, xlsx, queue_log), a list of them, or a DataFrame.

    Rows with one `call_id` are joined into calls. The options, and the notes on standard error,
    are those of `read_intervals`.
    """
    checked = Options.checked(columns=columns, sheet=sheet, **options)
    if isinstance(source, Calls):
        return source
    wanted = Wanted(CALLS, LAYOUTS, checked)
    with naming(name := name_of(source)):
        extract = gather(source, wanted, lambda table: _places(table, wanted, source))
        drop_clutter(extract)
        _require_single_calls(extract, source)
        layout = extract.table.layout
        legs = layout.legs(extract) if isinstance(layout, LogLayout) else plain_legs(extract)
        extract.release(*(field for field in extract.columns if field not in _STILL_NEEDED))
        result, channels = _calls(extract, legs)
    headline = f"Read {name}: {result._extent(channels)}"
    return replace(result, notes=extract.describe(headline, legs.times.fields, depth=1))


def _places(table: Sheet, wanted: Wanted, source: Source) -> dict[str, int]:
    """The columns that will be used; the others are never held in memory."""
    given: dict[str, object] = dict(wanted.options.columns or {})
    if "calls" not in given:
        hints.refuse_intervals(table, source)
    fields = Fields(table, wanted, given)
    places = handling.without_unused_parts(fields.places, given)
    has_stamps = {"talk", "answered_at", "end"} <= places.keys() and "talk" not in given
    has_stamps &= "wrap_up" not in places  # which only adds to a column of talk
    if has_stamps and handling.names_whole_call(table.header[places["talk"]]):
        places = {field: at for field, at in places.items() if field not in handling.PARTS[:2]}
    has_handle_time = "handle_time" in places or "talk" in places
    has_durations = has_handle_time or not places.keys().isdisjoint({"wait", "answered_at", "end"})
    may_have_events = "call_id" in places and not has_durations and not table.layout.name
    if may_have_events and (place := events.place_in(table, places["call_id"])) is not None:
        table.layout = events.ANY
        places = {field: at for field, at in places.items() if at != place} | {"event": place}
    if has_handle_time:
        places.pop("transfer", None)
        if "wait" in places:
            places.pop("end", None)
            if "outcome" in places:
                places.pop("answered_at", None)
    elif "end" in places and not places.keys().isdisjoint({"answered_at", "wait"}):
        has_handle_time = True
    else:
        places.pop("end", None)
    if "wait" in places:
        places.pop("left_queue_at", None)
    needed = ["start"] if places.keys().isdisjoint(TIME_FIELDS) else []
    lacks = not (has_handle_time or "handle_time" in given or table.layout.name)
    if lacks and _SIGNS_OF_CALLS.isdisjoint(places) and "calls" not in places:
        needed.append("handle_time")
    if needed:
        raise hints.missing(fields, needed, ["handle_time"] if lacks else [])
    if lacks:
        likely = " or ".join(shown(table.header[at]) for at in hints.likely(fields, "handle_time"))
        hint = f" (likely {likely})" if likely else ""
        table.notes.append(f"No column is known to hold the handle time{hint}.")
    return places


def _require_single_calls(extract: Extract, source: Source) -> None:
    if "calls" in extract:
        extract["calls"].refuse(
            extract.counts("calls") > 1,
            "that is a count of calls, and a log has a row for each call. An interval file goes "
            f"straight to {hints.for_command('plan', source)}",
        )
        del extract.columns["calls"]
    if segments := extract.columns.pop("segment", None):
        segments.refuse(
            segments.among("Queue"), "its rows are segments of calls. Export a row for each call"
        )


def _calls(extract: Extract, legs: Legs) -> tuple[Calls, int]:
    """With the number of their channels."""
    clock, offset = local_clock(extract, legs.times, _again(legs.times.clock, extract.options))
    clock = clock + legs.delay * 60
    instant = clock if offset is None else clock - offset
    agent, agents = _agents(extract)
    queue = queues(extract)
    outcome, wait, handle_time = legs.outcome, legs.wait, legs.handle_time

    is_again = _in_an_earlier_file(extract, instant, queue, agent, wait, handle_time)
    extract.note_rows(is_again, "Skipped {} that an earlier file has too")
    is_no_call = (outcome == Disposition.NO_CALL) & ~is_again
    extract.note_rows(is_no_call, "Skipped {} of phantom, menu-only or unfinished calls")
    outcome[is_again], handle_time[is_again] = Disposition.NO_CALL, np.nan
    repairs.skip_repeated_rows(extract, legs, instant, queue, agent)
    repairs.fill_blank_waits(extract, legs, instant, queue)
    repairs.take_out_the_wait(extract, legs, queue)
    if "agent" in extract:
        order = _in_order(instant, outcome == Disposition.ANSWERED)
        waited = np.nan_to_num(wait[order]) * 60
        times = instant[order], waited, handle_time[order] * 60
        if doubts.overlapping_calls(extract, agent[order], *times):
            clock[order] -= waited
            instant = clock if offset is None else clock - offset
        del order, waited, times
    if legs.call is None:
        doubts.legs_taken_for_calls(extract, instant, wait, handle_time)
    else:
        merged = merge(legs, instant, queue, agent)
        extract.note_rows(merged.is_part, "Joined {} to earlier legs of the same calls")
        extract.note_rows(merged.reuses_id, "Took {} that repeat an id after a pause for new calls")
        outcome[merged.is_part] = Disposition.NO_CALL
        doubts.calls_taken_for_legs(extract, merged.is_added_up, outcome == Disposition.ANSWERED)
        if "channel" in extract and merged.is_part.any():
            extract.columns["channel"] = extract["channel"].take(merged.naming, extract.rows)
        del merged

    answered, abandoned = outcome == Disposition.ANSWERED, outcome == Disposition.ABANDONED
    handle_time[~(answered & (handle_time >= 0))] = np.nan
    repairs.blank_waits_of_hang_ups(extract, legs)
    never_waited = abandoned & (wait == 0)
    extract.note_rows(never_waited, "Skipped {} of callers who hung up before they waited")
    order = _in_order(instant, (outcome != Disposition.NO_CALL) & ~never_waited)
    if not len(order):
        skipped = " ".join(note for note in extract.notes if note.startswith("Skipped"))
        raise InputError(
            "none of its calls reached a queue; check the columns of wait, outcome and direction. "
            + skipped
        )
    doubts.absurd_durations(extract, handle_time, np.where(outcome == Disposition.NO_CALL, 0, wait))
    channel, names = coded_channels(extract, "(blank)" if "channel" in extract else ONLY_CHANNEL)
    extract.release(*extract.columns)
    channel = channel[order]
    calls = Calls(
        as_datetimes(clock[order], "ms"),
        np.array(names, dtype=object)[channel],
        wait[order],
        handle_time[order],
        answered[order],
        abandoned[order],
        utc_offset=None if offset is None else offset[order] / 60,
        agent=None if len(agents) == 1 else agents[np.where(answered, agent, -1)[order]],
    )
    return calls, int(np.count_nonzero(np.bincount(channel)))


def _in_order(instant: Floats, which: Bools) -> Ints:
    rows = np.flatnonzero(which)
    is_sorted = (instant[1:] >= instant[:-1]).all()
    return rows if is_sorted else rows[np.argsort(instant[rows], kind="stable")]


def _agents(extract: Extract) -> tuple[Codes, NDArray[np.object_]]:
    """Each row's agent as an index into the names, whose last is None."""
    column = extract.get("agent")
    is_nobody = column.blank_texts | column.texts.among(_NO_AGENT)
    names = np.array(list(map(clean_name, column.strings())), dtype=object)
    names[~is_nobody] = first_spellings(extract, names[~is_nobody].tolist(), "agent")
    names[is_nobody] = None
    of_text, distinct = pd.factorize(names)
    return of_text.astype(np.int32)[column.codes], np.array([*distinct, None], dtype=object)


def _in_an_earlier_file(extract: Extract, instant: Floats, *others: NDArray[Any]) -> Bools:
    """Exports whose days overlap have the same calls twice."""
    found = np.zeros(len(extract), dtype=bool)
    if not extract.rows.files:
        return found
    file = np.searchsorted([before for before, _ in extract.rows.files], extract.rows.numbers)
    order = np.argsort(instant, kind="stable")
    shared = instant[order[1:]][(np.diff(instant[order]) == 0) & (np.diff(file[order]) != 0)]
    rows = np.flatnonzero(pd.Series(instant).isin(shared))
    keys = pd.DataFrame(dict(enumerate(values[rows] for values in (instant, *others))))
    first = keys.assign(file=file[rows]).groupby(list(keys), dropna=False)["file"].transform("min")
    found[rows] = file[rows] > first.to_numpy()
    return found


def _again(clock: Floats, options: Options) -> Bools:
    """The calls after the clock went back, which only a log in order of time can show."""
    if options.timezone is None:
        return np.zeros(len(clock), dtype=bool)
    return np.asarray(clock < np.maximum.accumulate(clock))
