"""Test calls or a pilot before a channel's launch, which say nothing of its weekdays."""

import numpy as np

from ..base.calendar import SATURDAY, weekday_of
from ..base.record import Bools
from .history import History
from .runs import NEXT_TO_NONE

# Days with calls, by rule of thumb: the most before a launch, and the fewest after it.
_PILOT_DAYS, _LAUNCHED_DAYS = 21, 3


def before_launch(history: History, is_holiday: Bools) -> Bools:
    """By day and channel: the days up to a channel's launch, if they had test calls or a pilot."""
    totals = history.calls[..., history.has_rows].sum(axis=2)
    totals[is_holiday] = np.nan
    is_before = np.zeros(totals.shape, bool)
    for own, before in zip(totals.T, is_before.T, strict=True):
        days = np.flatnonzero(own > 0)
        for count in range(1, min(_PILOT_DAYS, len(days) - _LAUNCHED_DAYS) + 1):
            pilot, later = days[:count], days[count : count + 7]
            is_weekend = (
                later[0] - pilot[0] < 7 and weekday_of(history.first + pilot).min() >= SATURDAY
            )
            if len(later) < min(count, 7):  # a spike may last some days
                break
            most = NEXT_TO_NONE * np.median(own[later])
            if not is_weekend and own[pilot].max() < most <= own[later[0]]:
                before[: later[0]] = True
                break
    return is_before
