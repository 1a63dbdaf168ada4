"""Puts an interval file's rows in order of time, one for each interval and channel."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...base import display, units
from ...base.calendar import weekday_of
from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from . import headers
from .clock import as_datetimes, local_clock
from .content import Kind, kind_of
from .extract import ONLY_CHANNEL, Extract
from .hints import too_coarse
from .options import flag
from .stamps import DAY
from .tally import check_length
from .times import Times, later_times

_ROUNDING_SECONDS = 5  # what a spreadsheet's fraction of a day can be off by
_ENOUGH_STEPS = 8  # to take a channel's spacing for its interval, not for rows left out
_SHORTEST_PIECE = 300  # seconds, into which rows of unequal length may be cut
_COUNTS = ("calls", "answered", "abandoned")
# Means, and the count over which each is taken.
_MEANS = {"handle_time": "calls", "patience": "calls"}
_MEANS |= {"speed_of_answer": "answered", "time_to_abandon": "abandoned"}


def arrange(
    extract: Extract, times: Times, channel: Ints, names: list[str], measures: dict[str, Floats]
) -> tuple[dict[str, Any], float]:
    """The arrays of an `Intervals`, and the interval's length in minutes."""
    minutes = np.round(times.clock / 60) * 60
    is_rounded = np.abs(times.clock - minutes).max() <= _ROUNDING_SECONDS
    times = replace(times, clock=minutes if is_rounded else np.round(times.clock))
    clock, offset = local_clock(extract, times, _again(times.clock, channel))
    instant = (clock if offset is None else clock - offset).astype(np.int64)
    lengths = _stated_lengths(extract, times)
    if length := _common_length(extract, lengths, clock, instant, channel):
        assert lengths is not None
        extract.note(f"Rows of unequal length are cut into pieces of {display.time(length / 60)}.")
        pieces = (lengths // length).astype(np.int64)
        check_length(pieces.sum())
        row = np.repeat(np.arange(len(pieces)), pieces)
        later = (np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]) * length
        clock, instant, channel = clock[row] + later, instant[row] + later, channel[row]
        offset = None if offset is None else offset[row]
        measures = {n: (v / pieces if n in _COUNTS else v)[row] for n, v in measures.items()}
        extract.keep(row)
    else:
        length = _length(extract, times, lengths, instant, channel)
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


def channels(extract: Extract) -> tuple[Ints, list[str]]:
    if "channel" in extract and not (empty := extract["channel"].among("")).all():
        extract.note_rows(empty, "In {} the channel is blank, and is taken from above")
        extract.columns["channel"] = extract["channel"].filled_down(empty)
    codes, names = extract.channels(ONLY_CHANNEL)
    return codes.astype(np.int64), names


def _again(clock: Floats, channel: Ints) -> Bools:
    """The later row in time of any two that a channel has for one reading of the clock."""
    keys = pd.Series(clock.astype(np.int64) * (channel.max() + 1) + channel)
    return keys.duplicated(keep="first" if clock[0] <= clock[-1] else "last").to_numpy()


def _is_end_only(extract: Extract) -> bool:
    return "end" in extract and "start" in extract and extract["end"].name == extract["start"].name


def _length(
    extract: Extract, times: Times, lengths: Floats | None, instant: Ints, channel: Ints
) -> int:
    """The interval in seconds: as given, as the file states it, or as its rows are spaced."""
    order = np.lexsort((instant, channel))
    steps = np.diff(instant[order])
    is_step = (np.diff(channel[order]) == 0) & (steps > 0)
    steps, after = steps[is_step], order[1:][is_step]
    if not len(steps):  # channels may each have a single row
        steps, after = np.diff(np.unique(instant)), np.unique(instant, return_index=True)[1][1:]
    length = (
        round((extract.options.interval or 0) * 60)
        or _usual_length(lengths, steps)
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


def _stated_lengths(extract: Extract, times: Times) -> Floats | None:
    """Each row's seconds, from a column of lengths, a range of times, or its end."""
    if "length" in extract and not extract.options.interval:
        column = extract["length"]
        return column.mapped(partial(_seconds_in, column.name), float)
    lengths = times.length
    if lengths is None and "end" in extract and not _is_end_only(extract):
        lengths = None if extract.options.interval else later_times(extract, "end", times)
    if lengths is None or not (lengths > 0).any():
        return None
    # Some systems end the half hour at 8:29 or 8:29:59.
    lengths = np.round(lengths / 60) * 60
    return np.where(lengths % 300 == 240, lengths + 60, lengths)


def _seconds_in(name: str, text: str) -> float:
    if text.lower() == "daily":
        return DAY
    if re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        is_seconds = text in ("900", "1800", "3600")  # nobody plans by 15 hours
        unit = headers.heading(name).unit or ("s" if is_seconds else "min")
        text = text.replace(",", ".") + unit
    return max(round(units.duration(text, name) * 60), 1)


def _common_length(
    extract: Extract, lengths: Floats | None, clock: Floats, instant: Ints, channel: Ints
) -> int | None:
    """If rows have unequal lengths and do not overlap, the longest that divides them all."""
    if lengths is None or extract.options.interval or not (lengths > 0).all():
        return None
    usual = np.median(lengths)
    if not (is_odd := lengths != usual).any() or lengths.max() >= 2 * DAY:
        return None
    # A report may end within its last interval, and clocks go forward early on a Sunday.
    is_cut_short = (lengths < usual) & (instant == instant.max()) & (len(lengths) > _ENOUGH_STEPS)
    is_spring = (lengths == usual + 3600) & (weekday_of(clock // DAY) == 6)
    is_spring &= np.isin((clock + lengths) % DAY, (2 * 3600, 3 * 3600, 4 * 3600))
    order = np.lexsort((instant, channel))
    overlaps = (np.diff(instant[order]) < lengths[order][:-1]) & (np.diff(channel[order]) == 0)
    if overlaps.any() or not (is_odd & ~is_cut_short & ~is_spring).any():
        return None
    length = int(np.gcd.reduce(np.r_[lengths.astype(np.int64), instant - instant.min()]))
    return length if _SHORTEST_PIECE <= length < DAY else None


def _usual_length(lengths: Floats | None, steps: Ints) -> int | None:
    if lengths is None or not (lengths > 0).any():
        return None
    length = int(np.quantile(lengths[lengths > 0], 0.5, method="lower"))
    shortest = length - 3600 if length >= DAY else length  # a day may lose an hour
    return length if (steps >= shortest).all() else None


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
        rows = list(map(extract.rows.label, order[is_first.argmin() - 1 :][:2]))
        raise InputError(
            f"rows {rows[0]} and {rows[1]} are the same interval and channel. If a column tells "
            f"them apart{_telling_columns(extract)}, give "
            f"{flag('columns', 'channel=NAME', 'date=NAME')}; if the clock went "
            f"back, --timezone; otherwise {flag('duplicates', 'add', 'drop')}"
        )
    if extract.options.duplicates == "drop":
        extract.note_rows(repeats, "Skipped {} repeating an interval")
        return {name: values[order[is_first]] for name, values in measures.items()}
    extract.note_rows(repeats, "Added {} to an earlier row of the same interval")
    firsts, merged = np.flatnonzero(is_first), {}
    for name, values in measures.items():
        if name in _MEANS:
            weights = np.where(
                np.isnan(values), 0, np.nan_to_num(measures.get(_MEANS[name], measures["calls"]))
            )
            total = np.add.reduceat(np.nan_to_num(values * weights)[order], firsts)
            weight = np.add.reduceat(weights[order], firsts)
            merged[name] = total / np.where(weight > 0, weight, np.nan)
        else:
            merged[name] = np.add.reduceat(values[order], firsts)
    return merged


def _telling_columns(extract: Extract) -> str:
    table, used = extract.table, {column.name for column in extract.columns.values()}
    free = {name: table.cells(at) for at, name in enumerate(table.header) if name not in used}
    found = [n for n, cells in free.items() if len(set(cells)) > 1 and kind_of(cells) == Kind.WORDS]
    return f" (likely {' or '.join(map(shown, found[:5]))})" if found else ""


def _note_gaps(extract: Extract, clock: Floats, channel: Ints, length: int) -> None:
    """Counts the intervals missing between a channel's first and last of each day."""
    days = pd.Series(clock).groupby([channel, clock // DAY]).agg(["min", "max", "size"])
    if missing := int(((days["max"] - days["min"]) // length + 1 - days["size"]).clip(0).sum()):
        extract.note(
            f"Within its days, the file has no row for {display.counted(missing, 'interval')}."
        )
