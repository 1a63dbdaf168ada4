"""Successive intervals, as the simulator takes them."""

from dataclasses import dataclass, replace
from typing import Self

from ..base.record import Floats, Ints


@dataclass(frozen=True)
class Horizon:
    """The tables have a row for each interval and a column for each channel, and no blanks.

    In each run, all volumes of one of the `days` are off by one factor, whose mean is 1 and whose
    standard deviation is `forecast_error`.
    """

    interval: float
    arrival_rates: Floats
    handle_times: Floats
    patience: Floats  # infinite where nobody hangs up
    days: Ints
    forecast_error: float = 0.0

    def __getitem__(self, rows: Ints) -> Self:
        """Some of the intervals."""
        tables = ("arrival_rates", "handle_times", "patience", "days")
        return replace(self, **{name: getattr(self, name)[rows] for name in tables})
