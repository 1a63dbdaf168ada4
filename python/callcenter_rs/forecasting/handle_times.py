"""Handle times: a recent level, times the effects of the time of day and the weekday."""

from typing import NamedTuple

import numpy as np

from ..base.calendar import weekday_of
from ..base.record import Bools, Floats
from .history import History

# Rules of thumb. An effect counts for half once it rests on so many calls: that is right if a
# call's length varies by about its mean, and the effects by 10% and 5%.
_CALLS_FOR_EFFECT, _CALLS_FOR_CELL = 100, 400
_HALF_LIFE, _RECENT_HALF_LIFE = 56, 14  # days
_DAYS = 365
_OUTLIER = 6  # standard deviations of a slot's mean, beyond twice the usual
_STEP_DAYS, _STEP_WITHIN = 5, 100  # open days: the fewest on either side, and the most in all
_STEP_Z, _LEAST_STEP = 5, 0.08


class Step(NamedTuple):
    """The history's last `days` had calls longer by a `factor`."""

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
    steps = [_step(means) for means in by_day.T]
    for k, step in enumerate(steps):
        if step:
            minutes[: -step.days, k] *= step.factor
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


def _step(means: Floats) -> Step | None:
    """The clearest split of the days' means in two, if it is beyond chance and has lasted."""
    days = np.flatnonzero(means > 0)[-_STEP_WITHIN:]
    if len(days) < 3 * _STEP_DAYS:
        return None
    logs, before = np.log(means[days]), np.arange(1, len(days))
    weight = np.sqrt(before * before[::-1] / len(days))
    tamed = logs.clip(*np.sort(logs)[[_STEP_DAYS // 2, -1 - _STEP_DAYS // 2]])
    at = int(np.abs(np.cumsum(tamed - tamed.mean())[:-1] / weight).argmax()) + 1
    if not _STEP_DAYS <= at <= len(days) - _STEP_DAYS:
        return None
    earlier, later = np.median(logs[:at]), np.median(logs[at:])
    noise = np.append(tamed[:at] - earlier, tamed[at:] - later).std()
    size, has_lasted = later - earlier, np.median(logs[-3:]) - earlier
    if abs(size) < max(_LEAST_STEP, _STEP_Z * noise / weight[at - 1]) or has_lasted / size < 0.5:
        return None
    return Step(len(means) - int(days[at]), float(np.exp(size)))


def _ratio(above: Floats, below: Floats, prior: float) -> Floats:
    return (above + prior) / (below + prior)
