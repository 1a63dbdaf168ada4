"""An interval file laid out for planning: a center, and an unbroken table of what it is offered.

The table has a row for each interval and a column for each channel. Cells that the file leaves
blank or skips get a stand-in, so that the queue and the processor go on around them, but no plan
is reported for them.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, limits, units
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, LimitError, shown, unknown
from ..inputs.center import Center, column
from ..inputs.channel import Channel
from ..inputs.horizon import Horizon
from ..inputs.intervals import Intervals

_BRIDGED_MINUTES = 60  # a longer gap in a channel's rows is taken as closed
_CLOSED_MINUTES = 240  # enough of a closed time for its queues to empty


@dataclass(frozen=True)
class Demand:
    """`cells` is the (row, column) in the horizon of each row of `intervals`."""

    intervals: Intervals
    center: Center
    horizon: Horizon
    cells: tuple[Ints, Ints]

    @property
    def planned(self) -> list[str]:
        """The center's channels that the file has."""
        return [self.center.names[k] for k in np.flatnonzero(np.bincount(self.cells[1]))]

    def spread(self, values: Any, fill: float = np.nan) -> Floats:
        """A value for each row of the file, as a table."""
        table = np.full(self.horizon.arrival_rates.shape, fill)
        table[self.cells] = values
        return table


def lay_out(
    intervals: Intervals,
    center: Center | None,
    handle_time: float | None,
    patience: float | None,
    notes: list[str],
) -> Demand:
    """A time that is given comes before the file's, and the file's before the center's."""
    if np.isnan(intervals.calls).all():
        raise InputError(
            "the intervals have no volumes; name their column with --column calls=NAME"
        )
    has_center = center is not None
    codes, names = pd.factorize(intervals.channel)
    center, columns = _matched(list(names), center, notes)
    rows, days = _rows(intervals, len(center.channels))
    empty = np.zeros((len(days), len(center.channels)))
    horizon = Horizon(intervals.interval, empty, empty, empty, days)
    demand = Demand(intervals, center, horizon, (rows, columns[codes]))
    rates = _arrival_rates(demand, notes)
    own_times = column(center, "handle_time") if has_center else np.nan
    times = _times(demand, "handle_time", handle_time, own_times, notes)
    if (lacking := np.isnan(times[0]) & rates.any(axis=0)).any():
        raise InputError(
            f"the intervals have no handle time for {shown(center.names[lacking.argmax()])}; give "
            "one, as in --handle-time 4min, or name its column with --column handle_time=NAME"
        )
    horizon = replace(
        horizon,
        arrival_rates=rates,
        handle_times=np.nan_to_num(times, nan=1),
        patience=_times(demand, "patience", patience, column(center, "patience"), notes),
    )
    return replace(demand, center=with_patience(center, horizon), horizon=horizon)


def with_patience(center: Center, horizon: Horizon) -> Center:
    """The center with the least patience of each channel, so that it tells who can hang up."""
    least = zip(center.channels, horizon.patience.min(axis=0), strict=True)
    channels = [
        replace(channel, patience=units.Minutes(patience))
        if patience < math.inf
        else replace(channel, patience=None, patience_distribution=None)
        for channel, patience in least
    ]
    return replace(center, channels=tuple(channels))


def _matched(names: list[str], center: Center | None, notes: list[str]) -> tuple[Center, Ints]:
    """The center to plan, and the index in it of each name."""
    if center is None:
        return Center(Channel(name, 0, 1) for name in names), np.arange(len(names))
    if len(names) == len(center.channels) == 1:
        return center, np.zeros(1, np.int64)
    by_name = {c.name.casefold(): c for c in center.channels} | {c.name: c for c in center.channels}
    found = [by_name.get(name) or by_name.get(name.casefold()) for name in names]
    for name, channel in zip(names, found, strict=True):
        if channel is None or found.count(channel) > 1:
            error = unknown("channel", name, center.names)
            raise InputError(f"the intervals and the center must name the same channels: {error}")
    if not center.is_coupled:
        center = replace(center, channels=tuple(c for c in center.channels if c in found))
    elif others := [c.name for c in center.channels if c not in found]:
        notes.append(
            f"Not in the intervals, and so not planned: {', '.join(others)}. Their calls load "
            "the center at the scenario's rate whenever it is open"
            + (", and a group that serves them is staffed for those too." if center.groups else ".")
        )
    return center, np.array([center.channels.index(channel) for channel in found])


def _rows(intervals: Intervals, width: int) -> tuple[Ints, Ints]:
    """The table's row for each of the file's, and the day of each of the table's."""
    times, firsts, inverse = np.unique(intervals.elapsed, return_index=True, return_inverse=True)
    longest = 2 + math.ceil(_CLOSED_MINUTES / intervals.interval)
    steps = np.clip(np.rint(np.diff(times) / intervals.interval), 1, longest).astype(np.int64)
    if (cells := (1 + int(steps.sum())) * width) > 2 * limits.ROWS:
        raise LimitError(
            f"the intervals and their gaps span {cells:,} cells, past the limit of "
            f"{2 * limits.ROWS:,}; plan fewer days or channels at a time"
        )
    days = intervals.start[firsts].astype("datetime64[D]").astype(np.int64)
    return np.cumsum([0, *steps])[inverse], np.repeat(days, [*steps, 1])


def _arrival_rates(demand: Demand, notes: list[str]) -> Floats:
    length = demand.intervals.interval
    rates = demand.spread(demand.intervals.calls / length)
    present = demand.spread(1, fill=0) > 0
    known, bridged = ~np.isnan(rates), 0
    for k in np.flatnonzero(present.any(axis=0)):
        is_open = _bridged(present[:, k], _BRIDGED_MINUTES / length)
        bridged += (is_open & ~present[:, k]).sum()
        at = np.flatnonzero(known[:, k])
        usual = demand.center.channels[k].arrival_rate
        between = np.interp(np.arange(len(rates)), at, rates[at, k]) if len(at) else usual
        rates[:, k] = np.where(is_open, between, 0)
    absent = ~present.any(axis=0)
    any_open = rates[:, ~absent].any(axis=1, keepdims=True)
    rates[:, absent] = any_open * column(demand.center, "arrival_rate")[absent]
    if bridged:
        notes.append(
            f"The file skips {display.counted(bridged, 'interval')} in gaps of up to "
            f"{display.time(_BRIDGED_MINUTES)}; the plan has no rows for them."
        )
    return rates


def _bridged(present: Bools, longest: float) -> Bools:
    """`present`, with its inner gaps of up to `longest` rows filled."""
    at = np.flatnonzero(present)
    steps = np.diff(at)
    filled = present.copy()
    filled[at[0] : at[-1]] |= np.repeat(steps - 1 <= longest, steps)
    return filled


def _times(
    demand: Demand, field: str, given: float | None, usual: Floats | float, notes: list[str]
) -> Floats:
    """Blanks take the channel's mean over its calls, or failing that its `usual` time."""
    in_file = getattr(demand.intervals, field)
    table = demand.spread(np.nan if in_file is None else np.where(in_file > 0, in_file, np.nan))
    words = field.replace("_", " ")
    if given is not None:
        if not np.isnan(table).all():
            notes.append(f"The {words} of {display.time(given)} replaces the file's.")
        return np.full_like(table, given)
    finite = np.isfinite(table)
    for extreme in (table[finite].min(), table[finite].max()) if finite.any() else ():
        units.duration(extreme, f"a {words} in the intervals")
    calls = np.nan_to_num(demand.spread(demand.intervals.calls))
    weights = np.where(finite, calls + 1e-9, 0)
    total = weights.sum(axis=0)
    mean = (np.where(finite, table, 0) * weights).sum(axis=0) / np.where(total > 0, total, 1)
    if blanks := (np.isnan(table) & (calls > 0) & (total > 0)).sum():
        notes.append(
            f"The {words} is blank in {display.counted(blanks, 'interval')} with calls, where "
            "the channel's mean stands in."
        )
    return np.where(np.isnan(table), np.where(total > 0, mean, usual), table)
