"""Handle times: a recent level, times the effects of the time of day and the weekday."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.calendar import weekday_of
from ..base.record import Bools, Floats, Ints
from .history import History

# Rules of thumb. An effect counts for half once it rests on so many calls: that is right if a
# call's length varies by about its mean, and the effects by 10% and 5%.
_CALLS_FOR_EFFECT, _CALLS_FOR_CELL = 100, 400
_HALF_LIFE, _RECENT_HALF_LIFE = 56, 14  # days
_DAYS = 365
_OUTLIER = 6  # standard deviations of a slot's mean, beyond twice the usual
_STEP_DAYS, _STEP_WITHIN = 5, 100  # open days: the fewest after a step, and the most in all
_STEP_Z, _LEAST_STEP, _SMOOTH_DAYS = 6, 0.08, 15


class Step(NamedTuple):
    """The history's last `days` had calls longer than was usual before, by a `factor`."""

    days: int
    factor: float


class HandleTimes(NamedTuple):
    """`minutes` are by weekday, channel and slot, and NaN for a channel with none. By channel,
    `error` is the standard deviation of a day's mean, relative to it."""

    minutes: Floats
    error: Floats
    steps: list[Step | None]


def handle_times(history: History, is_ignored: Bools) -> HandleTimes:
    """`is_ignored` is by day and channel."""
    handled = (history.handled * ~is_ignored[..., None])[-_DAYS:]
    has_times = np.asarray(handled.any(axis=(0, 2)))
    weekday = weekday_of(np.arange(history.last - len(handled), history.last) + 1)
    age = np.arange(len(handled))[::-1]
    minutes = history.handle_time[-_DAYS:].copy()
    by_day = (minutes * handled).sum(axis=2) / np.maximum(handled.sum(axis=2), 1e-9)
    steps = []
    for k, means in enumerate(by_day.T):
        step, factors = _last_step(means, weekday)
        minutes[:, k] *= factors[:, None]
        steps.append(step)
    usual = _ratio((minutes * handled).sum(axis=(0, 2)), handled.sum(axis=(0, 2)), 1e-9)[:, None]
    ratios = np.minimum(minutes / usual, 2 + _OUTLIER / np.sqrt(np.maximum(handled, 1)))
    weights = np.eye(7)[weekday].T * 0.5 ** (age / _HALF_LIFE)
    calls, work = (np.tensordot(weights, table, 1) for table in (handled, ratios * handled))
    model = np.ones(calls.shape)
    for axes, prior in (
        ((0, 2), 1e-9),
        ((0,), _CALLS_FOR_EFFECT),
        ((2,), _CALLS_FOR_EFFECT),
        ((), _CALLS_FOR_CELL),
    ):
        came, due = (table.sum(axis=axes, keepdims=True) for table in (work, calls * model))
        model *= _ratio(came, due, prior)
    actual, fitted = ((table * handled).sum(axis=2) for table in (ratios, model[weekday]))
    recent = 0.5 ** (age / _RECENT_HALF_LIFE)
    level = _ratio(recent @ actual, recent @ fitted, _CALLS_FOR_CELL)
    # Chance alone moves a day's mean by about one over the root of its calls.
    weight = weights.sum(axis=0)[:, None] * fitted
    excess = np.log(_ratio(actual, fitted, 1e-9)).clip(-0.5, 0.5) ** 2 - 1 / np.maximum(fitted, 1)
    variance = (weight * excess).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9)
    times = np.where(has_times[:, None], model * level[:, None] * usual, np.nan)
    return HandleTimes(times, np.sqrt(variance.clip(0)), steps)


def _last_step(means: Floats, weekday: Ints) -> tuple[Step | None, Floats]:
    """With the factors that bring the days before it to the level since."""
    days, factors = np.flatnonzero(means > 0), np.ones(len(means))
    logs = pd.Series(np.log(means[days]))
    drift = logs.rolling(_SMOOTH_DAYS, min_periods=1, center=True).median()
    logs -= (logs - drift).groupby(weekday[days]).transform("median")
    recent: Floats = np.asarray(logs)[-_STEP_WITHIN:]
    if len(recent) < 3 * _STEP_DAYS:
        return None, factors
    noise, since = float(np.median(np.abs(np.diff(recent)))), recent
    while at := _split(since, noise):
        since = since[at:]
    before, level = logs.iloc[: -len(since)], float(np.median(since))
    if len(since) == len(recent) or abs(np.median(since[-3:]) - level) > _LEAST_STEP + 2 * noise:
        return None, factors
    drift = before.rolling(_SMOOTH_DAYS, min_periods=1, center=True).median()
    factors[days[: len(before)]] = np.exp(level - drift)
    size = level - before.iloc[-_STEP_WITHIN:].median()
    return Step(len(means) - int(days[len(before)]), float(np.exp(size))), factors


def _split(logs: Floats, noise: float) -> int:
    """The days before the clearest change of level, or 0 if none is beyond chance."""
    if len(logs) < 2 * _STEP_DAYS:
        return 0
    before = np.arange(1, len(logs))
    weight = np.sqrt(before * before[::-1] / len(logs))
    tamed = logs.clip(*np.sort(logs)[[_STEP_DAYS // 2, -1 - _STEP_DAYS // 2]])
    at = int(np.abs(np.cumsum(tamed - tamed.mean())[:-1] / weight).argmax()) + 1
    size = abs(np.median(logs[at:]) - np.median(logs[:at]))
    is_clear = size >= max(_LEAST_STEP, _STEP_Z * noise / weight[at - 1])
    return at if is_clear and at <= len(logs) - _STEP_DAYS else 0


def _ratio(above: Floats, below: Floats, prior: float) -> Floats:
    return (above + prior) / (below + prior)
