"""A forecast, and how it reads."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base import display
from ..base.calendar import weekday_of
from ..base.record import Floats, Values, hidden
from ..inputs.intervals import Intervals
from ..inputs.uncertainty import ERRORS
from .like_weekdays import WEEKS
from .ranges import LEVEL, call_range

_COLUMNS = ("start", "channel", "calls", "low", "high", "handle_time", "patience", *ERRORS)
_DAYS_SHOWN = 36
_TELLING_DAYS = 5  # of a back-test
_METHODS = {
    "kalman": "a Kalman filter for each day's calls, times its weekday's profile",
    "like weekdays": "the mean of like weekdays",
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Forecast(Intervals):
    """Intervals to come, which `plan` takes as they are. Times are minutes.

    `low` to `high` holds 80% of outcomes. `record` is the back-test, with a value for each
    `channel` (None for all together) and `days_ahead`: the intervals' `error` as a share of their
    calls, `like_weekdays_error`, the whole days' `day_error`, the `bias`, and the share `inside`
    the range. `holidays` has each one's `name`, `next` date, `effect`, and whether it was `seen`.
    """

    low: Floats
    high: Floats
    method: str
    record: Values
    holidays: Values
    past: Values = hidden()
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        names = [name for name in (*_COLUMNS, "utc_offset") if getattr(self, name) is not None]
        columns = {name: getattr(self, name) for name in names}
        return pd.DataFrame(columns | {"interval_minutes": self.interval})

    def by_day(self) -> pd.DataFrame:
        """Each day's `calls`, `low`, `high` and `handle_time`, by channel."""
        sums = self._sums(self.start.astype("M8[D]"), self.day_error)
        return sums.rename(columns={"period": "day"})

    def _weeks(self) -> pd.DataFrame:
        days = self.start.astype("M8[D]")
        return self._sums(days - weekday_of(days.astype(np.int64)), self.week_error)

    def _sums(self, periods: Any, error: Any) -> pd.DataFrame:
        """By period and channel, where `error` is that of a period's rate."""
        columns = {"period": periods.astype("M8[s]"), "channel": self.channel, "calls": self.calls}
        weighted = {"spread": self.calls * error, "work": self.calls * self.handle_time}
        groups = pd.DataFrame(columns | weighted).groupby(["period", "channel"], sort=False)
        sums = groups.sum(min_count=1).reset_index()
        calls = sums["calls"].where(sums["calls"] > 0)
        variance = (sums.pop("spread") / calls).fillna(0).to_numpy() ** 2
        sums["low"], sums["high"] = call_range(sums["calls"].to_numpy(), variance)
        sums["handle_time"] = sums.pop("work") / calls
        return sums

    def _more_sheets(self) -> dict[str, pd.DataFrame]:
        sheets = {
            "Days": self.by_day(),
            "Back-test": pd.DataFrame(dict(self.record)),
            "Holidays": pd.DataFrame(dict(self.holidays)),
        }
        return {name: frame for name, frame in sheets.items() if len(frame)}

    def _summary(self) -> display.Summary:
        days = self.start.astype("M8[D]")
        if days[-1] - days[0] < np.timedelta64(_DAYS_SHOWN, "D"):
            periods = _periods("day", self._sums(days, self.day_error))
        else:
            periods = _periods("week of", self._weeks())
        tables = [periods, _channels(self), _record(self), _holidays(self)]
        notes = [*self.notes, f"Method: {_METHODS[self.method]}."]
        if not len(self.record.days):
            notes.insert(-1, "The history is too short for a back-test, which takes over a week.")
        return display.Summary(_headline(self), [table for table in tables if table.rows], notes)


def _headline(forecast: Forecast) -> str:
    calls = display.counted(round(forecast.calls.sum()), "call")
    text = f"{calls} in {forecast._channels_and_span(None)}."
    record = forecast.record
    if not len(rows := np.flatnonzero(pd.isna(record.channel))):
        return text
    at = rows[record.days_ahead[rows] == _lead(record)][0]
    return (
        f"{text} On the history, {'a week' if record.days_ahead[at] == 7 else 'a day'} ahead, "
        f"intervals were {record.error[at]:.1%} off against {record.like_weekdays_error[at]:.1%} "
        f"for the mean of {WEEKS} like weekdays, and the {LEVEL:.0%} range held "
        f"{record.inside[at]:.0%} of them."
    )


def _lead(record: Values) -> int:
    """The days ahead of the record that is shown first."""
    is_telling = (record.days_ahead == 7) & (record.days >= _TELLING_DAYS)
    return 7 if is_telling.any() else int(record.days_ahead.min(initial=7))


def _periods(name: str, sums: pd.DataFrame) -> display.Table:
    """Channels' errors move together, so their ranges add up."""
    totals = sums.groupby("period")[["calls", "low", "high"]].sum().round()
    totals = totals[(totals["high"] > 0).cummax()]
    labels = pd.DatetimeIndex(totals.index).strftime("%a %Y-%m-%d")
    rows = [
        [label, *map(display.amount, values)]
        for label, values in zip(labels, totals.to_numpy(), strict=True)
    ]
    return display.Table([name, "calls", "low", "high"], rows)


def _channels(forecast: Forecast) -> display.Table:
    sums = forecast._sums(np.zeros(len(forecast), "M8[D]"), 0)
    record = forecast.record
    lead = _lead(record)
    scored = {record.channel[at]: at for at in np.flatnonzero(record.days_ahead == lead)}
    rows = [
        [
            name,
            display.amount(round(calls)),
            display.time(minutes),
            *(_scores(record, scored[name]) if name in scored else [display.MISSING] * 5),
        ]
        for name, calls, minutes in sums[["channel", "calls", "handle_time"]].to_numpy()
    ]
    title = f"By channel, with its back-test {display.counted(lead, 'day')} ahead"
    return display.Table(["channel", "calls", "handle time", *_SCORES], rows, title)


_SCORES = ("error", "like weekdays", "day's error", "bias", "in range")


def _scores(record: Values, at: np.integer[Any]) -> list[str]:
    errors = [record[name][at] for name in ("error", "like_weekdays_error", "day_error")]
    return [*map(display.percent, errors), f"{record.bias[at]:+z.1%}", f"{record.inside[at]:.0%}"]


def _record(forecast: Forecast) -> display.Table:
    record = forecast.record
    rows = [
        [str(record.days_ahead[at]), str(record.days[at]), *_scores(record, at)]
        for at in np.flatnonzero(pd.isna(record.channel))
    ]
    return display.Table(["days ahead", "days", *_SCORES], rows, "Back-test of all channels")


def _holidays(forecast: Forecast) -> display.Table:
    rows = [
        [name, str(date), effect_text(effect) + ("" if is_seen else " (a guess)")]
        for name, date, effect, is_seen in zip(*forecast.holidays.values(), strict=True)
        if not np.isnat(date)
    ]
    return display.Table(["holiday", "next", "calls"], rows, labels=2)


def effect_text(effect: float) -> str:
    return "closed" if effect == -1 else f"{effect:+z.0%}"
