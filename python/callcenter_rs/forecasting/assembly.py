"""From what was learned to a `Forecast`, with a row for each interval and channel."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base.calendar import DAY, YEAR, weekday_of
from ..base.record import Bools, Floats, Ints, Values
from ..errors import InputError
from ..inputs.calls import Calls
from ..inputs.intervals import Intervals
from .backtest import Backtest
from .clock import on_the_clock
from .handle_times import HandleTimes, handle_times
from .history import History
from .learner import Learner, Prediction
from .ranges import call_range
from .result import Forecast
from .special_days import SpecialDays
from .yearly import Yearly

_DECIMALS = 4  # of calls, minutes and errors, which keeps the files short


@dataclass(frozen=True)
class Outlook:
    """What is known at the history's end. `today` is the forecast of its last day, and `growth`
    each channel's factor over a year."""

    history: History
    special: SpecialDays
    learner: Learner
    today: Prediction
    growth: Floats
    yearly: Yearly
    zone: str | None

    @property
    def days(self) -> Ints:
        """From the history's last to the forecast's last, since 1970."""
        return self.learner.numbers[self.learner.length - 1 :]

    @cached_property
    def is_open(self) -> Bools:
        """By day to come and channel."""
        learner = self.learner
        closed = [learner.is_closed(day) for day in range(learner.length, len(learner.numbers))]
        return ~np.array(closed, bool).reshape(-1, len(self.history.names))

    @cached_property
    def handle_times(self) -> HandleTimes:
        is_ignored = self.special.is_ignored[self.learner.earlier : self.learner.length]
        return handle_times(self.history, is_ignored)


def assembled(outlook: Outlook, backtest: Backtest, rows: Intervals | Calls) -> Forecast:
    history, learner, days = outlook.history, outlook.learner, outlook.days
    calls, scatter, day_variance, week_variance = _tables(outlook)
    times, time_error, _ = outlook.handle_times
    is_wanted = np.tile(history.has_rows | calls.any(axis=(0, 1)), (len(days), 1))
    is_wanted[0, : history.end] = False
    day, slot = np.nonzero(is_wanted)
    minutes = days[day] * DAY + history.phase + slot * history.interval
    starts = np.rint(minutes * 60).astype(np.int64).astype("M8[s]")
    places, offsets = on_the_clock(starts, outlook.zone)
    if not len(places):
        raise InputError("days is 0, and the history's last day is over; give 1 or more")
    day, slot, width = day[places], slot[places], len(history.names)

    def by_row(table: Floats) -> Floats:
        return np.broadcast_to(table, calls.shape)[day, :, slot].ravel().round(_DECIMALS)

    day_error, interval_error = by_row(np.sqrt(day_variance)), by_row(np.sqrt(scatter))
    low, high = call_range(by_row(calls), day_error**2 + interval_error**2)
    has_times = ~np.isnan(times).all()
    return Forecast(
        start=np.repeat(starts[places], width),
        channel=np.tile(np.array(history.names, object), len(places)),
        calls=by_row(calls),
        low=low,
        high=high,
        handle_time=by_row(times[weekday_of(days)]),
        interval=history.interval,
        patience=None if (patience := _patience(rows, history)) is None else by_row(patience),
        utc_offset=None if offsets is None else np.repeat(offsets, width),
        day_error=day_error,
        interval_error=interval_error,
        week_error=by_row(np.sqrt(week_variance)),
        handle_time_error=by_row(time_error[:, None]) if has_times else None,
        method="like weekdays" if learner.is_short.all() else "kalman",
        record=backtest.record(),
        holidays=_holidays(outlook),
        past=_past(outlook, backtest),
    )


def _tables(outlook: Outlook) -> tuple[Floats, Floats, Floats, Floats]:
    """By day, channel and slot: the calls, and the variances of a slot, its day and its week."""
    learner, days = outlook.learner, outlook.days
    ahead = np.arange(1, len(days))
    weeks = np.split(ahead, np.flatnonzero(weekday_of(days[1:]) == 0))
    made = [learner.predict((learner.length - 1 + week).tolist()) for week in weeks if len(week)]
    made.insert(0, outlook.today)
    calls = np.concatenate([each.calls for each in made])
    calls *= (outlook.growth ** (np.arange(len(days))[:, None] / YEAR))[..., None]
    calls[0, :, : outlook.history.end] = 0
    week_variance = []
    for each in made:
        totals = each.calls.sum(axis=2).T
        parts = totals / np.maximum(totals.sum(axis=1, keepdims=True), 1e-12)
        variance = np.einsum("ci,cij,cj->c", parts, each.covariance, parts)
        week_variance += [variance[:, None]] * len(each.calls)
    scatter = np.concatenate([each.scatter for each in made]) * (calls > 0)
    day_variance = np.concatenate([each.day_variance for each in made])
    day_variance *= calls.any(axis=2, keepdims=True)
    return calls, scatter, day_variance, np.array(week_variance)


def _patience(rows: Intervals | Calls, history: History) -> Floats | None:
    """The history's own, if it states one: by channel, as a mean over its calls."""
    if not isinstance(rows, Intervals) or rows.patience is None:
        return None
    weights = np.where(rows.patience > 0, np.nan_to_num(rows.calls), 0)
    means = []
    for name in history.names:
        own = (rows.channel == name) & (weights > 0)
        means.append(np.average(rows.patience[own], weights=weights[own]) if own.any() else np.nan)
    return np.array(means)[:, None]


def _holidays(outlook: Outlook) -> Values:
    """Each holiday's effect on all channels together, and its next date within the forecast."""
    learner = outlook.learner
    names = [learner.holiday(day) for day in range(len(learner.numbers))]
    sizes = np.nansum(learner.daily[-365:], axis=0) + 1e-9
    coming: dict[str, int] = {}
    for at, day in enumerate(outlook.days[1:].tolist(), learner.length):
        if not learner.is_closed_weekly(at).all():
            coming.setdefault(names[at], day)
    rows: list[tuple[Any, ...]] = []
    for name in dict.fromkeys(names[learner.length :] + names):
        is_seen = bool(np.any(learner.closures.holiday_seen.get(name, False)))
        if name and (is_seen or name in coming):
            is_open = ~learner.closures.holiday_closed.get(name, np.False_)
            factor = np.average(learner.totals.holiday_effect(name) * is_open, weights=sizes)
            rows.append((name, coming.get(name), factor - 1, is_seen))
    named, date, effect, is_known = zip(*rows, strict=True) if rows else [()] * 4
    return Values(
        {
            "name": np.array(named, object),
            "next": np.array(date, "M8[D]"),
            "effect": np.array(effect, float),
            "seen": np.array(is_known, bool),
        }
    )


def _past(outlook: Outlook, backtest: Backtest) -> Values:
    learner = outlook.learner
    return Values(
        {
            "day": learner.numbers[: learner.length].astype("M8[D]"),
            "holiday": np.array(outlook.special.holiday[: learner.length], object),
            "calls": learner.daily,
            "week_ahead": backtest.week_ahead,
        }
    )
