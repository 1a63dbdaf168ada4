"""Puts an interval file's rows in order of time, one for each interval and channel."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base import display, units
from ...base.calendar import date_of, weekday_of
from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from ...inputs.uncertainty import CARRIED
from . import headers
from .channels import ONLY_CHANNEL, coded_channels
from .clock import as_datetimes, local_clock
from .content import Kind, kind_of
from .extract import Extract
from .hints import too_coarse
from .options import flag
from .spacing import spacings, wider_spacing
from .stamps import DAY
from .tally import check_length
from .times import Times, later_times

_ROUNDING_SECONDS = 5  # what a spreadsheet's fraction of a day can be off by
_ENOUGH_STEPS = 8  # to take a channel's spacing for its interval, not for rows left out
_SHORTEST_PIECE = 300  # seconds, into which rows of unequal length may be cut
_COUNTS = ("calls", "answered", "abandoned")
# Means, and the count over which each is taken.
_MEANS = {"handle_time": "calls", "patience": "calls", "service_level": "calls"}
_MEANS |= {"speed_of_answer": "answered", "time_to_abandon": "abandoned"}
_MEANS |= dict.fromkeys(CARRIED, "calls")


class _Steps(NamedTuple):
    """From each row to the next in time of its channel, a channel at a time."""

    before: Ints
    after: Ints
    seconds: Ints


def arrange(
    extract: Extract, times: Times, channel: Ints, names: list[str], measures: dict[str, Floats]
) -> tuple[dict[str, Any], float]:
    """The arrays of an `Intervals`, and the interval's length in minutes."""
    minutes = np.round(times.clock / 60) * 60
    is_rounded = np.abs(times.clock - minutes).max() <= _ROUNDING_SECONDS
    times = replace(times, clock=minutes if is_rounded else np.round(times.clock))
    clock, offset = local_clock(extract, times, _again(times.clock, channel))
    instant = (clock if offset is None else clock - offset).astype(np.int64)
    steps, lengths = _steps(instant, channel), _stated_lengths(extract, times)
    each = _spaced_lengths(extract, steps, clock, channel) if lengths is None else lengths
    if length := _common_length(extract, each, clock, instant, channel):
        assert each is not None
        extract.note(f"Rows of unequal length are cut into pieces of {display.time(length / 60)}.")
        pieces = (each // length).astype(np.int64)
        check_length(pieces.sum())
        row = np.repeat(np.arange(len(pieces)), pieces)
        later = (np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]) * length
        clock, instant, channel = clock[row] + later, instant[row] + later, channel[row]
        offset = None if offset is None else offset[row]
        measures = {n: (v / pieces if n in _COUNTS else v)[row] for n, v in measures.items()}
        extract.keep(row)
        steps = _steps(instant, channel)
    length = length or _length(extract, times, lengths, steps, instant, channel)
    if _is_end_only(extract):
        extract.note(f"{shown(extract['end'].name)} is taken as the end of each interval.")
        clock = clock - length

    order: Ints | slice = slice(None)
    if not (np.diff(key := instant * len(names) + channel) > 0).all():
        order = np.argsort(key, kind="stable")
        if (is_first := np.r_[True, np.diff(key[order]) != 0]).all():
            measures = {name: values[order] for name, values in measures.items()}
        else:
            measures, order = _merged(extract, measures, order, is_first), order[is_first]
    _note_gaps(extract, clock, steps, length)
    keys = {"start": as_datetimes(clock[order]), "channel": np.array(names, object)[channel[order]]}
    utc_offset = None if offset is None else offset[order] / 60
    return keys | measures | {"utc_offset": utc_offset}, length / 60


def channels(extract: Extract) -> tuple[Ints, list[str]]:
    if "channel" in extract and 0 < (empty := extract["channel"].among("")).sum() < len(extract):
        extract.note_rows(empty, "In {} the channel is blank, and is taken from above")
        extract.columns["channel"] = extract["channel"].filled_down(empty)
    codes, names = coded_channels(extract, ONLY_CHANNEL)
    return codes.astype(np.int64), names


def _again(clock: Floats, channel: Ints) -> Bools:
    """The later row in time of any two that a channel has for one reading of the clock."""
    if _is_by_channel(clock, channel):
        return np.zeros(len(clock), dtype=bool)
    keys = pd.Index(clock.astype(np.int64) * (channel.max() + 1) + channel)
    return np.asarray(keys.duplicated(keep="first" if clock[0] <= clock[-1] else "last"))


def _steps(instant: Ints, channel: Ints) -> _Steps:
    small = channel.astype(np.min_scalar_type(channel.max()))  # NumPy sorts these in linear time
    if _is_by_channel(instant, small):
        before = np.flatnonzero(small[1:] == small[:-1])
        return _Steps(before, before + 1, np.diff(instant)[before])
    if (instant[1:] >= instant[:-1]).all():
        order = np.argsort(small, kind="stable")
    else:
        order = np.lexsort((instant, small))
    seconds = np.diff(instant[order])
    is_step = (np.diff(small[order]) == 0) & (seconds > 0)
    return _Steps(order[:-1][is_step], order[1:][is_step], seconds[is_step])


def _is_by_channel(time: Floats | Ints, channel: Ints) -> bool:
    """Whether one channel follows another, each in order of time, which spares a sort."""
    before, after = channel[:-1], channel[1:]
    return bool((after >= before).all() and ((after > before) | (time[1:] > time[:-1])).all())


def _is_end_only(extract: Extract) -> bool:
    return "end" in extract and "start" in extract and extract["end"].name == extract["start"].name


def _length(
    extract: Extract,
    times: Times,
    lengths: Floats | None,
    found: _Steps,
    instant: Ints,
    channel: Ints,
) -> int:
    """The interval in seconds: as given, as the file states it, or as its rows are spaced."""
    steps, after = found.seconds, found.after
    if not len(steps):  # channels may each have a single row
        firsts = np.unique(instant, return_index=True)[1]
        steps, after = instant[firsts[1:]] - instant[firsts[:-1]], firsts[1:]
    length = (
        round((extract.options.interval or 0) * 60)
        or _usual_length(lengths, steps)
        or _spacing(extract, steps, channel[after])
    )
    if length >= DAY - 3600:
        raise too_coarse("its rows are a day or more apart")
    if extract.options.interval and (apart := wider_spacing(steps, length)):
        extract.doubt(
            f"its rows are {display.time(apart / 60)} apart, but --interval puts each one's calls "
            f"into {display.time(length / 60)}, at a higher rate; to keep the rate, leave it out"
        )
    # A new day may open at any time, but within one, intervals follow each other.
    is_off = (
        (steps < 4 * length) & (steps != length) & (steps != 2 * length) & (steps != 3 * length)
    )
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


def _spaced_lengths(extract: Extract, steps: _Steps, clock: Floats, channel: Ints) -> Floats | None:
    """Each row's seconds, if their spacing shows that the interval changes."""
    own = channel[steps.before]
    if (found := spacings(steps.seconds, own)) is None:
        return None
    at = int(((np.diff(found) != 0) & (np.diff(own) == 0)).argmax())
    day = date_of(clock[steps.after[at]] // DAY)
    before, after = (display.time(seconds / 60) for seconds in found[at : at + 2])
    change = f"rows are {before} apart, and {after} from {day} on"
    if _is_end_only(extract):
        raise InputError(f"{change}; export them alike, or with their starts")
    if extract.options.interval:
        extract.doubt(f"{change}; if the interval changed, leave out --interval")
        return None
    extract.doubt(
        f"{change}, so the longer ones share their calls evenly among shorter intervals; if rows "
        f"are only left out, give {flag('interval', f'{found.min() / 60:g}min')}"
    )
    lengths = np.full(len(clock), found.min(), float)
    lengths[steps.after] = found  # for a channel's last row, which no step leaves
    lengths[steps.before] = found
    return lengths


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
    firsts = np.flatnonzero(np.diff(channel, prepend=-1))
    least, sizes = np.minimum.reduceat(steps, firsts), np.diff(firsts, append=len(steps))
    if len(coarser := least[(least > length) & (sizes >= _ENOUGH_STEPS)]):
        raise InputError(
            f"some channels have a row every {display.time(length / 60)} and others every "
            f"{display.time(coarser.min() / 60)}; export them alike, or if rows are only "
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


def _note_gaps(extract: Extract, clock: Floats, steps: _Steps, length: int) -> None:
    """Counts the intervals missing between a channel's first and last of each day."""
    long = np.flatnonzero(steps.seconds > length)
    long = long[clock[steps.before[long]] // DAY == clock[steps.after[long]] // DAY]
    if missing := int((steps.seconds[long] // length - 1).sum()):
        extract.note(
            f"Within its days, the file has no row for {display.counted(missing, 'interval')}."
        )
