"""Peaks and lulls that come back each year, too sharp or too large for the filters' seasons.

A day's excess is the log of its calls over the usual level, as a median of the week around it.
What the last two years agree on is taken out of the history, and put into the days to come.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.calendar import YEAR, weekday_of
from ..base.record import Bools, Floats, Ints
from .runs import TELLING_CALLS, run_totals, spans

_DATES = 12 * 31  # of a year, as if all months were long
# Rules of thumb. Sizes are logs.
_YEARS = 3
_LEAST_DAYS, _HALF_YEAR = 5, 182
_NOTABLE, _NOTABLE_ONCE, _FAINT = 0.15, 0.22, 0.03
_CLEAR, _WITHIN_NOISE = 4, 1.5  # standard deviations of a day's excess
_LIKE = 3  # times one year's excess, up to which the other's is like it
_ALIKE, _CONFIRMED = 0.6, 0.2  # shares of a peak's days: of those seen twice, and of all


class Swell(NamedTuple):
    """Of the days from `first` to `last`, which had `factor` times the usual calls."""

    first: int
    last: int
    factor: float


class Yearly:
    """`logs` is the yearly pattern by day and channel, over all the `days`. `calls` are those of
    the first of them, and NaN on days that tell nothing of the season."""

    def __init__(self, calls: Floats, days: Ints) -> None:
        self._days = days
        known = slice(max(len(calls) - round(_YEARS * YEAR), 0), len(calls))
        self._known = days[known]
        self._excess, self._own, self._noise = _excess(calls[known], weekday_of(self._known))
        each = zip(self._excess.T, self._noise, strict=True)
        patterns = [_pattern(excess, self._known, noise) for excess, noise in each]
        self.logs = np.column_stack(patterns)[_day_of_year(days)]

    def coming(self, k: int, after: int) -> Iterator[Swell]:
        """The pattern's peaks and lulls that last beyond the day `after`."""
        for first, last in spans(self.logs[:, k] != 0, self.logs[:, k] > 0):
            logs = self.logs[first : last + 1, k]
            if self._days[last] > after:
                furthest = logs[np.abs(logs).argmax()]
                yield Swell(self._days[first], self._days[last], float(np.exp(furthest)))

    def seen_once(self, k: int) -> Iterator[Swell]:
        """Those of the history that came and went, and are not in the pattern."""
        start = self._known[0] - self._days[0]
        left = np.where(self.logs[start:][: len(self._known), k], np.nan, self._excess[:, k])
        is_usual = np.abs(left) < max(_NOTABLE, _WITHIN_NOISE * self._noise[k])
        for first, last in spans(~is_usual & ~np.isnan(left), left > 0):
            has_ends = first > 0 and last + 1 < len(left) and is_usual[[first - 1, last + 1]].all()
            size = np.median(left[first : last + 1])
            is_clear = abs(size) > max(_NOTABLE_ONCE, _CLEAR * self._noise[k])
            if has_ends and is_clear and last - first >= _LEAST_DAYS:
                # A week's median blurs the edges, which the days' own calls tell.
                own = (left + self._own[:, k])[first : last + 1]
                if len(days := self._known[first : last + 1][own / size > 0.5]):
                    yield Swell(days[0], days[-1], float(np.exp(size)))


def _excess(calls: Floats, weekday: Ints) -> tuple[Floats, Floats, Floats]:
    """By day and channel; what each day has beyond it; and by channel, its noise."""
    table = pd.DataFrame(np.where(calls > 0, calls, np.nan))
    is_telling = table.groupby(weekday).transform("median") >= TELLING_CALLS
    logs = table.where(is_telling).transform("log")
    logs -= logs.groupby(weekday).transform("median")
    week = logs.rolling(7, min_periods=3, center=True).median()
    # A median follows a lasting step, but not a peak. At the ends it keeps to a whole year.
    usual = logs.rolling(2 * _HALF_YEAR + 1, min_periods=1, center=True).median().to_numpy()
    half = min(_HALF_YEAR, (len(calls) - 1) // 2)
    usual = usual[np.arange(len(calls)).clip(half, len(calls) - 1 - half)]
    noise = week.diff(7).abs().median().to_numpy()  # about one deviation, if the errors are normal
    return week.to_numpy() - usual, (logs - week).to_numpy(), np.nan_to_num(noise)


def _pattern(excess: Floats, days: Ints, noise: float) -> Floats:
    """By day of the year. A day seen once counts if it adjoins those that the years agree on."""
    years, pattern = _last_two(excess, days), np.zeros(_DATES)
    faint, clear = max(_FAINT, _WITHIN_NOISE * noise), max(_NOTABLE, _CLEAR * noise / np.sqrt(2))
    is_twice = ~np.isnan(years[:, 0])
    for side in (1, -1):
        least, most = (np.nan_to_num(of.reduce(side * years, axis=1)) for of in (np.fmin, np.fmax))
        # Campaigns and moving feasts may overlap by chance, but not for most of their days.
        is_swell, is_alike = most > _NOTABLE, is_twice & (least * _LIKE > most)
        every, twice, alike = (
            _around_the_year(is_swell, of) for of in (is_swell, is_twice, is_alike)
        )
        is_agreed = (
            is_alike & (least > clear) & (alike >= np.maximum(_ALIKE * twice, _CONFIRMED * every))
        )
        size = (least + np.minimum(most, _LIKE * least)) / 2
        is_kept = _around_the_year(size > faint, is_agreed) >= _LEAST_DAYS
        # Small values fade to 0, so that the pattern has no edges of its own.
        pattern += is_kept * side * (size - faint**2 / np.maximum(size, faint))
    return pattern


def _last_two(excess: Floats, days: Ints) -> Floats:
    """By day of the year, its last two values, or NaN."""
    year = days.astype("M8[D]").astype("M8[Y]").astype(np.int64)
    table = pd.Series(excess, [_day_of_year(days), year]).unstack().reindex(range(_DATES))
    years = table.interpolate(limit=3, limit_area="inside").to_numpy()
    years = np.column_stack([np.full(_DATES, np.nan), years])
    order = np.argsort(~np.isnan(years), axis=1, kind="stable")
    return np.take_along_axis(years, order[:, -2:], axis=1)


def _around_the_year(marked: Bools, counts: Bools) -> Floats:
    thrice = run_totals(np.tile(marked, 3), np.tile(counts, 3).astype(np.float64))
    return np.asarray(np.split(thrice, 3)[1])


def _day_of_year(days: Ints) -> Ints:
    months = days.astype("M8[D]").astype("M8[M]")
    return np.asarray(months.astype(np.int64) % 12 * 31 + days - months.astype("M8[D]").astype(int))
