"""The weeks that a plan has whole.

A part week is not filled out: nothing can start on a Monday before the plan, and the days of
another week may be holidays.
"""

import numpy as np
from numpy.typing import NDArray

from ..base.calendar import weekday_of
from ..base.record import Bools, Floats, Ints
from ..errors import InputError
from ..files.reading.weeks import check_weeks

WEEK = np.timedelta64(7, "D")

_FRIDAY = 4
_STRAY_SHARE = 0.01  # of a channel's hours, as where an export skips intervals without calls


def whole_weeks(
    start: NDArray[np.datetime64], channel: Ints, hours: Floats
) -> NDArray[np.datetime64]:
    """Their Mondays. The first and the last are whole if they lack only times at which the
    plan's other weeks are closed, and no day from Monday to Friday for which those have rows."""
    days = start.astype("M8[D]")
    weekday = weekday_of(days.astype(np.int64))
    monday = days - weekday
    into_week, first, last = start - monday, start.argmin(), start.argmax()

    def is_open(rows: Bools) -> bool:
        within, in_all = np.bincount(channel, hours * rows), np.bincount(channel, hours)
        return bool((within > _STRAY_SHARE * in_all).any())

    check_weeks(count := int((monday[last] - monday[first]) // WEEK) + 1)
    due = np.arange(_FRIDAY + 1) if count == 1 else weekday[weekday <= _FRIDAY]
    begins_late = (due < weekday[first]).any() or is_open(into_week < into_week[first])
    ends_early = (due > weekday[last]).any() or is_open(into_week > into_week[last])
    weeks = monday[first] + WEEK * np.arange(int(begins_late), count - int(ends_early))
    if not len(weeks):
        raise InputError(
            f"the plan runs from {days[first]} to {days[last]} and has no whole week from a "
            "Monday; plan many weeks, or give a table of week, team and hours"
        )
    return np.asarray(weeks)
