"""Each day's total: a robust Kalman filter on log calls, for all channels at once.

    log calls = level + swing + weekday + day of the month + season + holiday + day after + noise

The level drifts, the swing fades, and the weekdays drift a little. Variances are in units of a
scale that each channel learns from its own errors. The constants were tuned on three public
series, which docs/forecast.md names.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, wrightomega

from ..base.calendar import YEAR, weekday_of
from ..base.record import Bools, Floats, Ints
from .steps import Steps

# Standard deviations of a day's step, and the share of a swing that is left a day later.
_SWING, _WEEKDAY, _NOISE, _FADE = 0.02, 0.001, 0.02, 0.7
_HOLIDAY_NOISE = 0.06
# Prior means and standard deviations.
_ANY_HOLIDAY, _EACH_HOLIDAY = (-0.4, 0.1), 0.45
_AFTER_OPEN, _AFTER_CLOSED, _AFTER = 0.06, 0.17, 0.04
_MONTH_DAY, _MONTH_DAY_REACH = 0.04, 3
_EVEN_DAYS = 60  # ahead, at which both filters count alike
SEASON_DAYS = 380
WEEK = 7

_LEVEL, _FIRST_WEEKDAY = 0, 2  # places in the state, with the swing between them
_CLIP, _SCALE_CLIP, _SCALE_RATE = 2.0, 3.0, 0.03
# The scale rests on some 66 days, whose errors a week ahead are alike for about four. So an error
# over it is Student's, and wider than normal; `benches/forecast_ranges.py` checks that.
_FREEDOM = 2 / _SCALE_RATE / 4
_SCALES = (0.05, 400.0)
_FIRST_SIGHT = 0.1  # a variance above this is of a weekday or a holiday never seen
_SCALED = 0.01  # and the part of it above this is not the channel's own
_MOST_VARIANCE = 0.6**2
_FEW_CALLS = 10.0  # below about this, an error is taken on the count and not on its log


class _Trend(NamedTuple):
    """Standard deviations: of the level's daily step, and of each harmonic of the season."""

    drift: float
    season: tuple[float, ...]


_DRIFTING = _Trend(0.005, (0.012, 0.012, 0.012))
_SEASONAL = _Trend(0.003, (0.08, 0.04, 0.025, 0.02, 0.015, 0.012))


class Day(NamedTuple):
    """`follows` is the holiday since the last open day; `was_closed`, whether a closure was."""

    number: int
    holiday: str
    follows: str
    was_closed: bool


class _Scale:
    """By channel, a fading mean of squared errors over the variances that the model gave them."""

    def __init__(self, channels: int) -> None:
        self.value, self._errors = np.ones(channels), np.zeros(channels)

    def observe(self, z: Floats, telling: Floats) -> None:
        """`telling` is the part of the variance that bears on the scale: all but Poisson's."""
        self._errors += telling
        rate = telling * np.maximum(_SCALE_RATE, 1 / (self._errors + 5))
        self.value *= 1 + rate * (np.minimum(z, _SCALE_CLIP) ** 2 - 1)
        np.clip(self.value, *_SCALES, out=self.value)


class Totals:
    """A filter whose level drifts. Past a year of history a second one, which puts the same moves
    down to the season, takes over for days far ahead, and sooner if it has forecast better."""

    def __init__(self, days: Ints, holidays: list[str], channels: int) -> None:
        trends = (_DRIFTING, _SEASONAL) if len(days) >= SEASON_DAYS else (_DRIFTING,)
        self._filters = [_Filter(days, holidays, channels, trend) for trend in trends]
        self._evidence = np.zeros((channels, 1))  # the log of the odds that the second has earned
        self._age = np.zeros(channels, np.int64)  # days, from each channel's first
        self._week_scale = _Scale(channels)
        self._foreseen: dict[int, tuple[Floats, Floats]] = {}

    def predict(self, days: list[Day], ahead: Ints) -> tuple[Floats, Floats]:
        """By channel: the calls of `days`, and the covariance of their log rates."""
        logs = [each.logs(days, ahead) for each in self._filters]
        # The drifting filter's range is the wider, and so the safer. A level that wanders more
        # than it allows hardly shows in the next day's errors, but does in those a week ahead.
        first, far = self._filters[0], np.minimum((ahead - 1) / (WEEK - 1), 1)
        week = np.maximum(self._week_scale.value, first.scale.value) * _FREEDOM / (_FREEDOM - 2)
        scale = np.outer(first.scale.value, 1 - far) + np.outer(week, far)
        return self._mixed(logs, ahead), first.covariance(days, ahead, scale)

    def foresee(self, day: Day) -> None:
        """Keeps the forecast of the `day` a week ahead, to learn from its error."""
        ahead = np.array([WEEK])
        calls = self._mixed([each.logs([day], ahead) for each in self._filters], ahead)
        variance = self._filters[0].covariance([day], ahead, np.ones_like(calls))
        self._foreseen[day.number] = calls[:, 0], variance[:, 0, 0]

    def expected(self, day: Day) -> Floats:
        """As `predict` for the next day, without its costly covariance."""
        ahead = np.ones(1, np.int64)
        return self._mixed([each.logs([day], ahead) for each in self._filters], ahead)[:, 0]

    def observe(self, day: Day, calls: Floats, part: Floats) -> None:
        """Moves on to `day`, on which `calls` came in a `part` of a usual day; NaN if unknown."""
        likelihoods = [each.observe(day, calls, part) for each in self._filters]
        self._evidence[:, 0] += (likelihoods[-1] - likelihoods[0]) * (self._age > YEAR)
        self._age += (self._age > 0) | ~np.isnan(calls)
        if day.number in self._foreseen:
            expected, spread = self._foreseen.pop(day.number)
            counts = ~np.isnan(calls) & (spread < _FIRST_SIGHT)
            expected, calls = np.where(counts, [expected * part, calls], 1)
            spread = spread * self._week_scale.value
            variance = spread + 1 / expected
            z = np.abs(_error(calls, expected)) / np.sqrt(variance)
            self._week_scale.observe(z, counts * spread / variance)

    @property
    def steps(self) -> Steps:
        return self._filters[0].steps

    def relearn_level(self, channels: Bools) -> None:
        self._relearn(_LEVEL, channels, 100)

    def relearn_weekday(self, weekday: int, channels: Bools) -> None:
        self._relearn(_FIRST_WEEKDAY + weekday, channels, 1)

    def _relearn(self, place: int, channels: Bools, variance: float) -> None:
        if channels.any():
            for each in self._filters:
                each.loosen(place, channels, variance)
            for _, spread in self._foreseen.values():
                spread[channels] += variance

    def holiday_effect(self, name: str) -> Floats:
        """By channel, the factor on the holiday's calls."""
        return np.exp(self._filters[0].holiday_log(name))

    def _mixed(self, logs: list[Floats], ahead: Ints) -> Floats:
        weight = expit(self._evidence + 3 * np.log(ahead / _EVEN_DAYS))
        weight *= (self._age >= SEASON_DAYS)[:, None]
        return np.asarray(np.exp(logs[0] + weight * (logs[-1] - logs[0])))


class _Filter:
    def __init__(self, days: Ints, holidays: list[str], channels: int, trend: _Trend) -> None:
        self._first, self._drift = int(days[0]), trend.drift
        self._fixed, covariance = _calendar(days, trend.season)
        at, count = len(covariance), len(holidays)
        self._any, self._after = at, at + 1
        self._own = {name: at + 3 + i for i, name in enumerate(holidays)}
        spread = [_ANY_HOLIDAY[1], _AFTER, _AFTER, *[_EACH_HOLIDAY] * count, *[_AFTER] * count]
        covariance = block_diag(covariance, np.diag(np.square(spread)))
        self._mean = np.zeros((channels, len(covariance)))
        self._mean[:, at : at + 3] = _ANY_HOLIDAY[0], _AFTER_OPEN, _AFTER_CLOSED
        self._covariance = np.tile(covariance, (channels, 1, 1))
        self.scale, self.steps = _Scale(channels), Steps(channels)
        # The calendar's part of the state, and the scale, from before a run of errors.
        self._calm, self._calm_scale = np.zeros((channels, at)), np.ones(channels)
        self._first_sight = np.full((channels, 7), -np.inf)  # the day, by weekday

    def logs(self, days: list[Day], ahead: Ints) -> Floats:
        return self._mean @ self._rows(days, ahead).T

    def covariance(self, days: list[Day], ahead: Ints, scale: Floats) -> Floats:
        x = self._rows(days, ahead)
        shared, apart = np.minimum.outer(ahead, ahead), np.abs(np.subtract.outer(ahead, ahead))
        swing = _SWING**2 * _FADE**apart * (1 - _FADE ** (2 * shared)) / (1 - _FADE**2)
        noise = np.diag([_noise(day) for day in days])
        known = x @ self._covariance @ x.T
        covariance = known + self._drift**2 * shared + swing + noise
        variance = np.einsum("cii->ci", covariance)
        novel = np.maximum(np.einsum("cii->ci", known) - _SCALED, 0)
        wanted = np.minimum(scale * (variance - novel) + novel, _MOST_VARIANCE)
        stretch = np.sqrt(wanted / variance)
        return np.asarray(covariance * stretch[:, :, None] * stretch[:, None, :])

    def observe(self, day: Day, calls: Floats, part: Floats) -> Floats:
        """Gives the day's log likelihood."""
        mean, covariance = self._mean, self._covariance
        mean[:, 1] *= _FADE
        covariance[:, 1] *= _FADE
        covariance[:, :, 1] *= _FADE
        drifting = np.arange(9)
        covariance[:, drifting, drifting] += np.square([self._drift, _SWING, *[_WEEKDAY] * 7])
        if not (is_known := ~np.isnan(calls)).any():
            return np.zeros(len(calls))
        x = self._row(day)
        calls, part = np.where(is_known, calls, 1), np.where(is_known, part, 1)
        expected = np.exp(mean @ x) * part
        gain = covariance @ x
        spread = gain @ x + _noise(day)
        is_new = spread > _FIRST_SIGHT
        step = self._step(day, x, calls, part, spread, is_known & ~is_new)
        error = _error(calls, expected)
        # Where little is known, that is too coarse: step to the likeliest rate, given the calls.
        likeliest = wrightomega(np.log(spread * expected) + spread * calls) / spread
        variance = spread + 1 / np.where(is_new, likeliest, expected * self.scale.value)
        error = np.where(is_new, np.log(likeliest / expected) * variance / spread, error)
        z = np.abs(error) / np.sqrt(variance * self.scale.value)
        weight = is_known * np.where(is_new, 1, _CLIP / np.maximum(z, _CLIP)) / variance
        mean += gain * (error * weight)[:, None]
        covariance -= gain[:, :, None] * (gain * weight[:, None])[:, None, :]
        clipped = np.minimum(z, _CLIP)
        likelihood = -np.log(variance * self.scale.value) / 2 - clipped * (z - clipped / 2)
        self.scale.observe(z, (is_known & ~is_new) * spread / variance)
        if not day.holiday:
            self._first_sight[is_known & is_new, weekday_of(np.array(day.number))] = day.number
        if step.any():
            self._take(step, spread)
        return np.asarray(likelihood * (is_known & ~is_new))

    def loosen(self, place: int, channels: Bools, variance: Floats | float) -> None:
        self._covariance[channels, place, place] += variance
        self.steps.forget(channels)

    def _take(self, step: Floats, spread: Floats) -> None:
        """Undoes what the run's days taught, which was put down to the wrong causes."""
        mean, has_stepped = self._mean, step != 0
        weekdays = mean[:, _FIRST_WEEKDAY : _FIRST_WEEKDAY + 7]
        before = weekdays + mean[:, [_LEVEL]]
        mean[has_stepped, : self._any] = self._calm[has_stepped]
        mean[:, _LEVEL] += step
        # A weekday that was first seen about then has the step in it already, but for those of a
        # channel's first week.
        since, sight = self.steps.since[:, None], self._first_sight
        began = sight.min(axis=1, keepdims=True, where=sight > -np.inf, initial=np.inf)
        is_fresh = (sight >= since) | ((sight > since - WEEK) & (sight >= began + WEEK))
        is_fresh &= has_stepped[:, None]
        weekdays[is_fresh] = (before - mean[:, [_LEVEL]])[is_fresh]
        self.loosen(_LEVEL, has_stepped, spread[has_stepped] / 2)

    def _step(
        self, day: Day, x: Floats, calls: Floats, part: Floats, spread: Floats, counts: Bools
    ) -> Floats:
        is_calm, at = self.steps.is_calm, self._any
        self._calm[is_calm], self._calm[:, 1] = self._mean[is_calm, :at], 0
        self._calm_scale[is_calm] = self.scale.value[is_calm]
        expected = np.exp(self._calm @ x[:at] + self._mean[:, at:] @ x[at:]) * part
        z = _error(calls, expected) / np.sqrt(spread * self._calm_scale + 1 / expected)
        log = np.log((calls + 0.5) / (expected + 0.5))
        return self.steps.observe(day.number, z, log, counts & (not day.holiday))

    def holiday_log(self, name: str) -> Floats:
        return self._mean[:, self._any] + self._mean[:, self._own[name]]

    def _rows(self, days: list[Day], ahead: Ints) -> Floats:
        x = np.array([self._row(day) for day in days])
        x[:, 1] = _FADE**ahead
        return x

    def _row(self, day: Day) -> Floats:
        x = np.zeros(self._mean.shape[1])
        x[: self._any] = self._fixed[day.number - self._first]
        if day.holiday:
            x[[self._any, self._own[day.holiday]]] = 1
        if day.follows:
            x[self._own[day.follows] + len(self._own)] = 1
        if day.follows or day.was_closed:
            x[self._after + day.was_closed] = 1
        return x


def _error(calls: Floats, expected: Floats) -> Floats:
    """Of the log. Logs of small counts are biased, and 0 has none."""
    padded = expected + _FEW_CALLS
    return np.asarray(np.log((calls + _FEW_CALLS) / padded) * padded / expected + 0.5 / padded)


def _noise(day: Day) -> float:
    return (_HOLIDAY_NOISE if day.holiday else _NOISE) ** 2


def _calendar(days: Ints, season: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The columns that the date alone decides, and their prior covariance."""
    dates = days.astype("M8[D]")
    months = dates.astype("M8[M]")
    gone, left = (dates - months).astype(int), (months + 1 - dates).astype(int)
    month_day = np.where(gone < 20, gone, 31 - left)  # the last days count from the month's end
    apart = np.abs(np.subtract.outer(np.arange(31), np.arange(31)))
    angles = np.outer(days, np.arange(1, len(season) + 1)) * 2 * np.pi / YEAR
    columns = [np.ones((len(days), 2)), np.eye(7)[weekday_of(days)], np.eye(31)[month_day]]
    covariance = block_diag(
        np.diag([100, _SWING**2 / (1 - _FADE**2)]),
        np.eye(7),
        _MONTH_DAY**2 * np.exp(-np.minimum(apart, 31 - apart) / _MONTH_DAY_REACH),
        np.diag(np.square(season * 2)),
    )
    return np.hstack([*columns, np.sin(angles), np.cos(angles)]), covariance
