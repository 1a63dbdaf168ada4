"""Arrivals by weekday and interval, and how much more they vary than Poisson arrivals would."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.calendar import DAY, weekday_of
from ..base.record import Bools, Floats, Ints
from ..inputs.calls import Calls
from .durations import Bounds, poisson_bounds

_ENOUGH_REPEATS = 10  # degrees of freedom, which give a variance to within about half
_SIGNIFICANT_Z = 3  # strict, since every channel is tested
_EDGE_CALLS = 21  # at each end of the log, whose 20 gaps give the usual one to about a quarter
_SILENT_GAPS = 8  # a Poisson silence of so many usual gaps has a chance of 1 in 3,000


@dataclass(frozen=True)
class Week:
    """A log laid over one week. A cell is a weekday's interval, counted from Monday midnight.

    `seen[slot]` is the share of each interval, on each day with calls, that the log covers.
    """

    interval: float
    cell: NDArray[np.int32]  # by call
    slot: NDArray[np.int32]  # by call
    seen: Floats
    cell_of_slot: Ints
    days: Ints  # since 1970

    @property
    def cells(self) -> int:
        return round(7 * DAY / self.interval)

    @property
    def exposure(self) -> Floats:
        """How many times the log covers each cell."""
        return np.bincount(self.cell_of_slot, self.seen, self.cells).astype(float)

    def open_cells(self) -> Ints:
        """On each weekday, the intervals from the first that ever had a call to the last."""
        used = (np.bincount(self.cell, minlength=self.cells) > 0).reshape(7, -1)
        since = np.maximum.accumulate(used, axis=1)
        until = np.maximum.accumulate(used[:, ::-1], axis=1)[:, ::-1]
        return np.flatnonzero((since & until).ravel() & (self.exposure > 0))


@dataclass(frozen=True)
class Arrivals:
    """One channel's calls in each open cell, and its rate a minute over all of them.

    `dispersion` is variance over mean between like intervals of different weeks, and
    `forecast_error` the relative error of volume that would cause its excess over 1.
    """

    calls: Floats
    low: Floats
    high: Floats
    rate: float
    rate_bounds: Bounds
    dispersion: float | None
    forecast_error: float


def while_closed(log: Calls) -> Bools:
    """The calls sent elsewhere in a half hour of the week in which none is ever answered."""
    half_hour = log.start.astype("datetime64[30m]").astype(np.int64) % (7 * 48)
    is_open = np.bincount(half_hour, log.answered) > 0
    return np.asarray(~is_open[half_hour] & ~log.abandoned)


def week_of(start: NDArray[np.datetime64], interval: float) -> Week:
    """Days without a call are closed or missing, and so are left out."""
    minutes = start.astype("datetime64[ms]").astype(np.int64) / 60_000
    per_day = round(DAY / interval)
    day, of_day = np.divmod(np.floor(minutes / interval + 1e-7).astype(np.int64), per_day)
    days = np.flatnonzero(np.bincount(day - day.min())) + day.min()
    slot = (np.searchsorted(days, day) * per_day + of_day).astype(np.int32)
    begins = (days[:, None] * DAY + np.arange(per_day) * interval).ravel()
    first = _edge(minutes[:_EDGE_CALLS], interval)
    last = -_edge(-minutes[::-1][:_EDGE_CALLS], interval)
    seen = np.clip(
        (np.minimum(begins + interval, last) - np.maximum(begins, first)) / interval, 0, 1
    )
    seen[(seen == 0) & (np.bincount(slot, minlength=len(seen)) > 0)] = 1
    cell_of_slot = (weekday_of(days)[:, None] * per_day + np.arange(per_day)).ravel()
    return Week(interval, cell_of_slot.astype(np.int32)[slot], slot, seen, cell_of_slot, days)


def _edge(first_calls: Floats, interval: float) -> float:
    """Where a log begins: with its first interval, unless that leaves too long a silence."""
    boundary = first_calls[0] // interval * interval
    usual_gap = (first_calls[-1] - first_calls[0]) / max(len(first_calls) - 1, 1)
    is_silent = first_calls[0] - boundary > _SILENT_GAPS * usual_gap > 0
    is_cut = is_silent and len(first_calls) > _EDGE_CALLS / 2
    return float(first_calls[0] - usual_gap if is_cut else boundary)


def arrivals(week: Week, calls: Ints, open_cells: Ints) -> Arrivals:
    """`calls` are the places of one channel's calls in the log."""
    exposure = week.exposure
    total = np.bincount(week.cell[calls], minlength=week.cells)
    mean = total / np.where(exposure > 0, exposure, 1)
    slots, counts = np.unique(week.slot[calls], return_counts=True)
    expected = mean[week.cell_of_slot[slots]] * week.seen[slots]

    # Pearson's statistic, to which an empty slot adds only its expected count.
    chi_square = float((counts**2 / expected).sum()) - len(calls)
    repeats = np.bincount(week.cell_of_slot, week.seen > 0, week.cells) - 1
    freedom = float(repeats[total > 0].sum())
    dispersion = chi_square / freedom if freedom >= _ENOUGH_REPEATS else None
    excess = 0.0
    if dispersion and chi_square - freedom > _SIGNIFICANT_Z * math.sqrt(2 * freedom):
        excess = (chi_square - freedom) / float(mean @ repeats)

    low, high = poisson_bounds(total[open_cells], 1 + excess * mean[open_cells])
    minutes = float(exposure[open_cells].sum()) * week.interval
    overall = max(_daily_dispersion(week, slots, counts, mean), dispersion or 1) if excess else 1
    fewest, most = poisson_bounds(len(calls), overall)
    return Arrivals(
        mean[open_cells],
        low / exposure[open_cells],
        high / exposure[open_cells],
        len(calls) / minutes,
        (float(fewest) / minutes, float(most) / minutes),
        dispersion,
        math.sqrt(excess),
    )


def _daily_dispersion(week: Week, slots: NDArray[np.int32], counts: Ints, mean: Floats) -> float:
    """Variance over mean of whole days, since a busy day is busy in all its intervals."""
    expected = (mean[week.cell_of_slot] * week.seen).reshape(len(week.days), -1).sum(axis=1)
    observed = np.bincount(slots // (week.cells // 7), counts, len(week.days))
    repeated = 1 - len(np.unique(week.days % 7)) / len(week.days)
    return float(((observed - expected) ** 2).sum() / expected.sum() / repeated)
