"""Which of an export's days belong to the history."""

import numpy as np

from ..base import display
from ..base.calendar import SATURDAY, date_of, weekday_of
from ..base.record import Bools, Floats, Ints
from ..errors import InputError

# Days apart from the rest, by rule of thumb: for a few rows, and for a whole day or two.
_APART, _FAR_APART = 28, 300


def could_end(day: Ints, calls: Floats) -> Bools:
    """By day, from the first to the last on which the history can end, given each row's `day`.

    Exports run on to the month's end with rows of 0. So a history ends on a day with calls, or on
    the days of 0 right after it that are closed every week, if the export ends with those.
    """
    first = int(day.min())
    has_calls = np.bincount(day - first, calls > 0) > 0
    ends = has_calls.copy()
    zeros = np.flatnonzero((np.bincount(day - first, calls == 0) > 0) & ~has_calls)
    for at in zeros:
        like = has_calls[at % 7 : at : 7][-3:]
        is_closed = not like.any() if len(like) else weekday_of(np.array(first + at)) >= SATURDAY
        ends[at] = ends[at - 1] and is_closed
    last = np.flatnonzero(ends)[-1]
    if (zeros > last).any():
        last = np.flatnonzero(has_calls)[-1]
    return ends[: last + 1]


def refuse_stray_dates(day: Ints) -> None:
    """One mistyped year would move the whole forecast, or pass for a year of history."""
    rows = np.bincount(day - day.min())
    days = np.flatnonzero(rows)
    if not len(breaks := np.flatnonzero(np.diff(days) >= _APART) + 1):
        return
    for at, edge in ((breaks[0], days[: breaks[0]]), (breaks[-1], days[breaks[-1] :])):
        apart, count = int(days[at] - days[at - 1]), int(rows[edge].sum())
        is_few = count < np.median(rows[days]) / 4
        if is_few or (apart >= _FAR_APART and len(edge) <= 2 and len(days) > 2 * len(edge)):
            raise InputError(
                f"the history has {display.counted(count, 'row')} dated "
                f"{' and '.join(str(date_of(day.min() + each)) for each in edge[:2])}, "
                f"{apart:,} days from the rest; correct the year, or remove them"
            )
