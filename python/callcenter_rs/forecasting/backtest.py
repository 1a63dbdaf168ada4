"""The record: what the method forecast for the history's last weeks, against what came."""

from typing import NamedTuple

import numpy as np

from ..base.record import Floats, Values
from .daily_totals import MATCHED_DAYS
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
    """Leads a learner through its days, and scores what it had forecast for them."""

    def __init__(self, history: History, learner: Learner, horizon: int) -> None:
        self._history, self._learner = history, learner
        self._leads = [*_LEADS, *(lead for lead in _LONG_LEADS if lead <= horizon)]
        is_long = len(history.calls) >= SHORT_DAYS + 7
        self._first_origin = SHORT_DAYS if is_long else MATCHED_DAYS
        self._made: dict[tuple[int, int], _Made] = {}
        self._sums = np.zeros((8, len(self._leads), len(history.names)))
        self.week_ahead = np.full(learner.daily.shape, np.nan)

    def observe(self) -> Floats:
        self._forecast()
        self._score(calls := self._learner.observe())
        return calls

    def _forecast(self) -> None:
        """A history cut on a day without calls ends earlier, and so does what is known of it."""
        learner, ends = self._learner, self._history.could_end
        at = learner.today - learner.earlier
        if at < 1 or not ends[at - 1]:
            return
        origins = range(max(at, self._first_origin), at + int(ends[at:].argmax()) + 1)
        wanted = [
            (day, lead)
            for origin in origins
            for lead in self._leads
            if 0 < learner.length - (day := learner.earlier + origin + lead - 1) <= _SCORED_DAYS
        ]
        if not wanted:
            return
        made = learner.predict([day for day, _ in wanted])
        variance = made.day_variance + made.scatter
        for i, (day, lead) in enumerate(wanted):
            rival = learner.like_weekdays.mean(learner.weekdays[day])
            self._made[day, lead] = _Made(made.calls[i], variance[i], rival)
            if lead == 7:
                self.week_ahead[day] = made.calls[i].sum(axis=1)

    def _score(self, calls: Floats) -> None:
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
