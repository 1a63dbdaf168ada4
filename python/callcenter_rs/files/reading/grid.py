"""Puts an interval file's rows in order of time, one for each interval and channel."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base import display, units
from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from .clock import as_datetimes, local_clock
from .extract import ONLY_CHANNEL, Extract
from .options import flag
from .stamps import DAY
from .times import Times, later_times

_ROUNDING_SECONDS = 5  # what a spreadsheet's fraction of a day can be off by
_ENOUGH_STEPS = 8  # to take a channel's spacing for its interval, not for rows left out
_MEANS = ("handle_time", "patience")


def too_coarse(what: str) -> InputError:
    return InputError(
        f"{what}. Daily totals cannot be staffed, because they hide the peaks that decide how "
        "many agents are needed; export intervals of 15, 30 or 60 minutes"
    )


def arrange(
    extract: Extract, times: Times, measures: dict[str, Floats]
) -> tuple[dict[str, Any], float]:
    """The arrays of an `Intervals`, and the interval's length in minutes."""
    channel, names = _channels(extract)
    minutes = np.round(times.clock / 60) * 60
    is_rounded = np.abs(times.clock - minutes).max() <= _ROUNDING_SECONDS
    times = replace(times, clock=minutes if is_rounded else np.round(times.clock))
    clock, offset = local_clock(extract, times, _again(times.clock, channel))
    instant = (clock if offset is None else clock - offset).astype(np.int64)
    length = _length(extract, times, instant, channel)
    if _is_end_only(extract):
        extract.note(f"{shown(extract['end'].name)} is taken as the end of each interval.")
        clock = clock - length

    order = np.lexsort((channel, instant))
    is_first = np.r_[True, (np.diff(instant[order]) != 0) | (np.diff(channel[order]) != 0)]
    if is_first.all():
        measures = {name: values[order] for name, values in measures.items()}
    else:
        measures = _merged(extract, measures, order, is_first)
    order = order[is_first]
    _note_gaps(extract, clock[order], channel[order], length)
    keys = {"start": as_datetimes(clock[order]), "channel": np.array(names, object)[channel[order]]}
    return keys | measures | {
        "utc_offset": None if offset is None else offset[order] / 60
    }, length / 60


def _channels(extract: Extract) -> tuple[Ints, list[str]]:
    if "channel" in extract:
        column = extract["channel"]
        if not (empty := (column.texts == "")[column.codes]).all():
            extract.note_rows(empty, "In {} the channel is blank, and is taken from above")
            extract.columns["channel"] = column.filled_down(empty)
    titles = (" ".join(row).strip() for row in extract.table.titles)
    named = (re.match(r"(?:split/skill|skill|queue)\s*:\s*(.+)", text, re.I) for text in titles)
    codes, names = extract.channels(next((m[1] for m in named if m), ONLY_CHANNEL))
    return codes.astype(np.int64), names


def _again(clock: Floats, channel: Ints) -> Bools:
    """The later row in time of any two that a channel has for one reading of the clock."""
    keys = pd.Series(clock.astype(np.int64) * (channel.max() + 1) + channel)
    return keys.duplicated(keep="first" if clock[0] <= clock[-1] else "last").to_numpy()


def _is_end_only(extract: Extract) -> bool:
    return "end" in extract and "start" in extract and extract["end"].name == extract["start"].name


def _length(extract: Extract, times: Times, instant: Ints, channel: Ints) -> int:
    """The interval in seconds: as given, as the file states it, or as its rows are spaced."""
    order = np.lexsort((instant, channel))
    steps = np.diff(instant[order])
    is_step = (np.diff(channel[order]) == 0) & (steps > 0)
    steps, after = steps[is_step], order[1:][is_step]
    if not len(steps):  # channels may each have a single row
        steps, after = np.diff(np.unique(instant)), np.unique(instant, return_index=True)[1][1:]
    length = (
        round((extract.options.interval or 0) * 60)
        or _stated_length(extract, times, steps)
        or _spacing(extract, steps, channel[after])
    )
    if length >= DAY - 3600:
        raise too_coarse("its rows are a day or more apart")
    # A new day may open at any time, but within one, intervals follow each other.
    is_off = (steps < length) | ((steps % length != 0) & (steps < 4 * length))
    wrong = np.zeros(len(instant), dtype=bool)
    wrong[after[is_off]] = True
    extract[times.fields[0]].refuse(
        wrong,
        f"that does not fit intervals of {display.time(length / 60)}. Correct it, or give "
        f"{flag('interval', 'LENGTH')}; a log of single calls goes to `callcenter fit`",
    )
    return length


def _stated_length(extract: Extract, times: Times, steps: Ints) -> int | None:
    if "length" in extract:
        column = extract["length"]
        if (text := column[0].lower()) == "daily":
            return DAY
        column.refuse((column.texts != column[0])[column.codes], "give all rows one length")
        return max(round(units.duration(text, column.name) * 60), 1)
    lengths = times.length
    if lengths is None and "end" in extract and not _is_end_only(extract):
        lengths = later_times(extract, "end", times)
    if lengths is None or not (lengths > 0).any():
        return None
    # Some systems end the half hour at 8:29 or 8:29:59.
    length = round(float(np.median(lengths[lengths > 0])) / 60) * 60
    if length % 300 == 240:
        length += 60
    shortest = length - 3600 if length >= DAY else length  # a day may lose an hour
    return length if length and (steps >= shortest).all() else None


def _spacing(extract: Extract, steps: Ints, channel: Ints) -> int:
    fix = flag("interval", "30min")
    if not len(steps):
        raise InputError(f"it has one time only, so the interval's length is unknown; give {fix}")
    lengths, counts = np.unique(steps, return_counts=True)
    length = int(lengths[0] if counts.sum() < _ENOUGH_STEPS else lengths[counts.argmax()])
    if length < 60:
        raise InputError(
            "its rows are seconds apart, like a log of single calls; "
            "turn it into intervals with `callcenter fit`"
        )
    by_channel = pd.Series(steps).groupby(channel).agg(["min", "size"])
    if len(coarser := by_channel.query(f"min > {length} and size >= {_ENOUGH_STEPS}")):
        raise InputError(
            f"some channels have a row every {display.time(length / 60)} and others every "
            f"{display.time(coarser['min'].min() / 60)}; export them alike, or if rows are only "
            f"left out, give {flag('interval', f'{length / 60:g}min')}"
        )
    return length


def _merged(
    extract: Extract, measures: dict[str, Floats], order: Ints, is_first: Bools
) -> dict[str, Floats]:
    repeats = np.zeros(len(order), dtype=bool)
    repeats[order[~is_first]] = True
    if extract.options.duplicates is None:
        rows = extract.rows[order[is_first.argmin() - 1 :][:2]]
        raise InputError(
            f"rows {rows[0]} and {rows[1]} are the same interval and channel. If a column tells "
            f"them apart, give {flag('columns', 'channel=NAME', 'date=NAME')}; if the clock went "
            f"back, --timezone; otherwise {flag('duplicates', 'add', 'drop')}"
        )
    if extract.options.duplicates == "drop":
        extract.note_rows(repeats, "Skipped {} repeating an interval")
        return {name: values[order[is_first]] for name, values in measures.items()}
    extract.note_rows(repeats, "Added {} to an earlier row of the same interval")
    firsts, merged = np.flatnonzero(is_first), {}
    for name, values in measures.items():
        if name in _MEANS:
            weights = np.where(np.isnan(values), 0, np.nan_to_num(measures["calls"]))
            total = np.add.reduceat(np.nan_to_num(values * weights)[order], firsts)
            weight = np.add.reduceat(weights[order], firsts)
            merged[name] = total / np.where(weight > 0, weight, np.nan)
        else:
            merged[name] = np.add.reduceat(values[order], firsts)
    return merged


def _note_gaps(extract: Extract, clock: Floats, channel: Ints, length: int) -> None:
    """Counts the intervals missing between a channel's first and last of each day."""
    days = pd.Series(clock).groupby([channel, clock // DAY]).agg(["min", "max", "size"])
    if missing := int(((days["max"] - days["min"]) // length + 1 - days["size"]).clip(0).sum()):
        extract.note(
            f"Within its days, the file has no row for {display.counted(missing, 'interval')}."
        )
