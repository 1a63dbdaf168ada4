"""The record: what the method forecast for the history's last weeks, against what came."""

from typing import NamedTuple

import numpy as np

from ..base.calendar import weekday_of
from ..base.record import Floats, Values
from .history import History
from .learner import SHORT_DAYS, Learner
from .ranges import is_in_range

_SCORED_DAYS = 91
_LEADS, _LONG_LEADS = (1, 7, 14), (28, 91)


class _Made(NamedTuple):
    """By channel and slot."""

    calls: Floats
    variance: Floats
    rival: Floats


class Backtest:
    """Call `forecast` before the learner observes each day, and `score` after."""

    def __init__(self, history: History, learner: Learner, horizon: int) -> None:
        self._history, self._learner = history, learner
        self._leads = [*_LEADS, *(lead for lead in _LONG_LEADS if lead <= horizon)]
        is_long = len(history.calls) >= SHORT_DAYS + 7
        self._first_origin = history.earlier + (SHORT_DAYS if is_long else 7)
        self._made: dict[tuple[int, int], _Made] = {}
        self._sums = np.zeros((8, len(self._leads), len(history.names)))
        self.week_ahead = np.full(learner.daily.shape, np.nan)

    def forecast(self) -> None:
        learner, history = self._learner, self._history
        first = learner.length - _SCORED_DAYS
        days = {learner.today + lead - 1: lead for lead in self._leads}
        days = {day: lead for day, lead in days.items() if first <= day < learner.length}
        if learner.today < self._first_origin or not days:
            return
        made = learner.predict(list(days))
        variance = made.day_variance + made.scatter
        for i, (day, lead) in enumerate(days.items()):
            weekday = int(weekday_of(np.array(history.first - history.earlier + day)))
            rival = learner.like_weekdays.mean(weekday)
            self._made[day, lead] = _Made(made.calls[i], variance[i], rival)
            if lead == 7:
                self.week_ahead[day] = made.calls[i].sum(axis=1)

    def score(self, calls: Floats) -> None:
        for i, lead in enumerate(self._leads):
            if (made := self._made.pop((self._learner.today - 1, lead), None)) is not None:
                self._sums[:, i] += _scores(calls, made)

    def record(self) -> Values:
        """A row for each lead and channel that was scored, and for all channels as None."""
        sums, names = self._sums, [*self._history.names, None]
        sums = np.concatenate([sums, sums.sum(axis=2, keepdims=True)], axis=2)
        sums[0, :, -1] = sums[0, :, :-1].max(axis=1)
        lead, channel = np.nonzero(sums[1] > 0)
        days, calls, miss, rival_miss, day_miss, excess, slots, inside = sums[:, lead, channel]
        return Values(
            {
                "channel": np.array(names, object)[channel],
                "days_ahead": np.array(self._leads)[lead],
                "days": days.astype(np.int64),
                "error": miss / calls,
                "like_weekdays_error": rival_miss / calls,
                "day_error": day_miss / calls,
                "bias": excess / calls,
                "inside": inside / slots,
            }
        )


def _scores(calls: Floats, made: _Made) -> Floats:
    """The rival is not charged for days that were known to be closed."""
    is_open = (calls > 0) | (made.calls > 0)
    is_scored = ~np.isnan(calls + made.rival) & is_open.any(axis=1, keepdims=True)
    is_inside = is_open & is_in_range(calls, made.calls, made.variance)
    errors = made.calls - calls
    terms = [calls, np.abs(errors), np.abs(made.rival - calls), errors, is_open, is_inside]
    calls, miss, rival_miss, excess, slots, inside = np.sum(terms, axis=2, where=is_scored)
    return np.array([slots > 0, calls, miss, rival_miss, np.abs(excess), excess, slots, inside])
