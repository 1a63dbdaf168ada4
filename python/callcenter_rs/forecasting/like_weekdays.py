"""The mean of like weekdays: the rival in a back-test, and the method for a short history."""

import numpy as np

from ..base.record import Floats

WEEKS = 8


class LikeWeekdays:
    """Keeps the last known calls of each weekday, channel and slot."""

    def __init__(self, channels: int, slots: int) -> None:
        self._calls = np.zeros((7, channels, slots, WEEKS))
        self._count = np.zeros((7, channels, slots), np.int64)

    def observe(self, weekday: int, calls: Floats) -> None:
        cells = np.nonzero(~np.isnan(calls))
        count = self._count[weekday]
        self._calls[weekday][(*cells, count[cells] % WEEKS)] = calls[cells]
        count[cells] += 1

    def mean(self, weekday: int) -> Floats:
        """NaN where there is none."""
        count = np.minimum(self._count[weekday], WEEKS)
        return np.asarray(self._calls[weekday].sum(axis=2) / np.where(count > 0, count, np.nan))
