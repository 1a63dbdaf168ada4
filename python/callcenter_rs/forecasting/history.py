"""A history as a table by day, channel and slot, which is an interval of the day."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.calendar import DAY, clock_text, date_of
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, LimitError
from ..inputs.calls import Calls
from ..inputs.intervals import Intervals
from .clock import is_in_repeated_hour
from .extent import could_end, refuse_stray_dates
from .runs import run_totals

MOST_PAST_DAYS = 7305  # twenty years
_MOST_CELLS = 40_000_000
GAP_DAYS = 7  # so long without a row is a gap in the export, and no closed day
_SILENT_CALLS = 5  # missing from the rest of a log's last interval, which show that it was cut


@dataclass(frozen=True)
class History:
    """`calls` is NaN where it is unknown, and 0 where there is no row. `handled` are the calls
    over which each `handle_time` is a mean. Slots begin `phase` minutes after midnight, and the
    last day has ended its first `end` slots. `could_end` marks the days on which a history cut
    there would end, and `zeros` counts the days of 0 calls left out after the last."""

    names: tuple[str, ...]
    first: int
    interval: float
    phase: float
    end: int
    has_rows: Bools  # by slot
    could_end: Bools
    calls: Floats
    handle_time: Floats
    handled: Floats
    zeros: int = 0

    @property
    def last(self) -> int:
        return self.first + len(self.calls) - 1

    def time_of(self, slot: int) -> str:
        return clock_text(round(self.phase + slot * self.interval))


def of_intervals(rows: Intervals) -> History:
    if not (rows.calls > 0).any():
        raise InputError("the history has no calls; name their column with --column calls=NAME")
    minutes = _minutes(rows.start)
    day = (minutes // DAY).astype(np.int64)
    first, is_given = int(day[rows.calls > 0].min()), ~np.isnan(rows.calls)
    ends = could_end(day[day >= first], rows.calls[day >= first])
    last = first + len(ends) - 1
    # Blank rows at the end are times to come.
    is_past = minutes <= minutes[is_given & (day <= last)].max()
    known = slice(np.argmax(day >= first), np.flatnonzero(is_past)[-1] + 1)
    minutes = minutes[known]
    phase = minutes[0] % DAY % rows.interval
    if (is_off := np.abs(_turns(minutes % DAY - phase, rows.interval)) > 1e-6).any():
        raise InputError(
            f"the interval at {pd.Timestamp(rows.start[known][is_off.argmax()])} is out of step "
            "with the first; export intervals that start at the same times every day"
        )
    history, cell = _laid_out(rows.channel[known], minutes, rows.interval, phase)
    history = replace(history, could_end=ends, zeros=int(day[is_given].max()) - last)
    calls, handled = rows.calls[known], rows.calls if rows.answered is None else rows.answered
    handled = np.nan_to_num(np.where(np.isnan(handled), rows.calls, handled))[known]
    # The hour that a clock repeats counts as the mean of its two turns.
    history.calls.flat[:] = _sums(cell, calls, history) / np.maximum(_sums(cell, None, history), 1)
    return _with_handle_times(history, cell, rows.handle_time[known], handled)


def of_calls(log: Calls, interval: float) -> History:
    minutes = _minutes(log.start)
    history, cell = _laid_out(log.channel, minutes, interval, 0)
    turns = 1.0 + is_in_repeated_hour(minutes, log.utc_offset)
    history.calls.flat[:] = _sums(cell, 1 / turns, history)
    used = np.flatnonzero(history.has_rows)
    history.has_rows[used[0] : used[-1]] = True
    gone = max(minutes.max() % DAY % interval / interval, 1e-9)
    if history.calls[-1, :, history.end - 1].sum() * (1 - gone) / gone > _SILENT_CALLS:
        history = replace(history, end=history.end - 1)
        history.calls[-1, :, history.end] = np.nan
    return _with_handle_times(history, cell, log.handle_time, np.ones(len(log)))


def _minutes(start: np.ndarray) -> Floats:
    return np.asarray(start.astype("M8[ms]").astype(np.int64) / 60_000)


def _turns(minutes: Floats, interval: float) -> Floats:
    return minutes / interval - np.rint(minutes / interval)


def _laid_out(
    channels: np.ndarray, minutes: Floats, interval: float, phase: float
) -> tuple[History, Ints]:
    """A history still without values, and each row's place in its tables."""
    channel, names = pd.factorize(channels)
    day = (minutes // DAY).astype(np.int64)
    slot = np.floor((minutes % DAY - phase) / interval + 1e-6).astype(np.int64)
    refuse_stray_dates(day)
    first = int(day.min())
    shape = (int(day.max()) - first + 1, len(names), math.ceil((DAY - phase) / interval - 1e-6))
    if shape[0] > MOST_PAST_DAYS or math.prod(shape) > _MOST_CELLS:
        raise LimitError(
            f"the history runs from {date_of(first)} to {date_of(day.max())}, which makes "
            f"{math.prod(shape):,} intervals of all channels; the limits are 20 years and "
            f"{_MOST_CELLS:,}. Give the last year or two, and earlier days as --daily"
        )
    history = History(
        tuple(names),
        first,
        interval,
        phase,
        int(slot[day == day.max()].max()) + 1,
        np.bincount(slot, minlength=shape[2]) > 0,
        np.bincount(day - first) > 0,
        *np.zeros((3, *shape)),
    )
    return history, np.asarray(np.ravel_multi_index((day - first, channel, slot), shape))


def _sums(cell: Ints, values: Floats | None, history: History) -> Floats:
    return np.bincount(cell, values, history.calls.size).astype(float)


def _with_handle_times(history: History, cell: Ints, times: Floats, handled: Floats) -> History:
    """Also blanks what the export does not cover."""
    handled = np.where(times > 0, handled, 0)
    history.handled.flat[:] = _sums(cell, handled, history)
    minutes = _sums(cell, np.nan_to_num(times) * handled, history)
    history.handle_time.flat[:] = minutes / np.maximum(history.handled.ravel(), 1e-12)
    day, _, slot = np.unravel_index(cell, history.calls.shape)
    is_absent = np.bincount(day) == 0
    history.calls[run_totals(is_absent, 1.0) >= GAP_DAYS] = np.nan
    history.calls[0, :, : slot[day == 0].min()] = np.nan
    history.calls[-1, :, history.end :] = np.nan
    return history
