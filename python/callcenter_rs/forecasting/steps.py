"""Finds a lasting step in the volume, which a drifting level would take weeks to follow.

It is Page's cumulative sum of errors, against the forecast from before they began.
"""

import numpy as np

from ..base.record import Bools, Floats

# Rules of thumb, in standard deviations. A step takes seven open days or more, so that a busy
# week or the lull after Christmas is none.
_ALLOWED, _MOST, _STEP = 1.0, 3.0, 12.5
_DAYS, _LONGEST = 7, 10  # a longer run is a trend or a season
_SETTLED_DAYS = 14  # before a run, or else the forecast that it is set against is too rough
_PLAIN = np.log(1.5)  # but for a step of this size
_PASSING_DAYS, _BACK = 91, 0.15  # a step so soon after another, and so near its reverse, ends it
_SUSPECT, _SUSPECT_DAYS, _FAR = 4.5, 3, 1.5


class Steps:
    """By channel. A run of errors to one side began on the day `since`. The last step that was
    found began on `step_since`, and multiplied the calls by `step`, which is 1 if it only undid the
    one before."""

    def __init__(self, channels: int) -> None:
        self.since, self.step_since = np.zeros((2, channels), np.int64)
        self.step = np.ones(channels)
        self._sum, self._side = np.zeros((2, channels))
        self._all_days, self._days, self._far_days = np.zeros((3, channels), np.int64)
        self._logs = np.full((channels, _DAYS), np.nan)  # of the run's last days, over the forecast

    @property
    def is_calm(self) -> Bools:
        return np.asarray(self._sum == 0)

    @property
    def suspected(self) -> Floats:
        """The factor by which the last days were off, if they may be a step; else 1."""
        return np.exp(self._size((self._sum >= _SUSPECT) & (self._far_days >= _SUSPECT_DAYS)))

    def observe(self, day: int, z: Floats, log: Floats, counts: Bools) -> Floats:
        """Gives the log of a step that this day has confirmed, or 0."""
        begins = counts & self.is_calm
        self.since[begins], self._side[begins] = day, np.sign(z[begins])
        self._logs[begins] = np.nan
        self._days[begins] = self._far_days[begins] = 0
        self._all_days += counts
        self._days += counts
        along = z * self._side
        self._sum[counts] = np.maximum(self._sum + np.minimum(along, _MOST) - _ALLOWED, 0)[counts]
        self._far_days[counts] = ((self._far_days + 1) * (along > _FAR))[counts]
        self._logs[counts] = np.column_stack([self._logs[:, 1:], log])[counts]
        size = self._size(self._sum >= _STEP)
        size *= (self._all_days - self._days >= _SETTLED_DAYS) | (np.abs(size) >= _PLAIN)
        is_step, last = size != 0, np.log(self.step)
        is_back = (day - self.step_since < _PASSING_DAYS) & (size * last < 0)
        is_back &= np.abs(size + last) < _BACK
        self.step[is_step] = np.exp(size * ~is_back)[is_step]
        self.step_since[is_step] = self.since[is_step]
        self.forget(is_step | (self._days >= _LONGEST))
        return size

    def forget(self, channels: Bools) -> None:
        self._sum[channels] = 0

    def _size(self, channels: Bools) -> Floats:
        size = np.zeros(len(channels))
        if channels.any():
            size[channels] = np.nanmedian(self._logs[channels], axis=1)
        return size
