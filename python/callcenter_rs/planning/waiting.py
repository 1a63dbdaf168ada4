"""The time that callers waited in each row of an interval file, and how many hung up.

Their ratio is the patience, as in a call log.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .. import _core
from ..base.record import Bools, Floats, Ints
from ..erlang.result import answer
from ..inputs.center import column
from ..inputs.intervals import Intervals
from .demand import Demand
from .parts import teams
from .roots import Roots

_ENOUGH_DAYS = 10  # to tell how much days differ
_FIRST_GUESS = 5  # minutes of patience
_MOST_PASSES = 30
_TOLERANCE = 0.002
_LOG_PATIENCES = (-5, 8)  # a little beyond what is believed
_LEVELS = (0.001, 0.999)  # since no staffing gives exactly none or all


@dataclass(frozen=True)
class Waiting:
    """By row that tells both. What the file leaves out may make the `minutes` so many `fewer` or
    `more`. With `is_modelled`, they come from service levels."""

    channel: Ints
    day: Ints
    hang_ups: Floats
    minutes: Floats
    fewer: Floats
    more: Floats
    is_modelled: bool

    @classmethod
    def of(cls, demand: Demand, channels: Bools, run: _core.Run) -> Self:
        intervals, channel = demand.intervals, demand.cells[1]
        hang_ups, speed = hang_ups_in(intervals), intervals.speed_of_answer
        hang_ups = np.where(channels[channel] & (intervals.calls > 0), hang_ups, np.nan)
        if speed is None:
            minutes = _modelled(demand, hang_ups, run)
            fewer = more = np.zeros_like(minutes)
        else:
            minutes, fewer, more = _reported(demand, hang_ups, speed)
        day = intervals.start.astype("datetime64[D]").astype(np.int64)
        every_row = cls(channel, day, hang_ups, minutes, fewer, more, speed is None)
        return every_row[~np.isnan(hang_ups + minutes)]

    def __getitem__(self, rows: Bools) -> Self:
        arrays = {name: of for name, of in vars(self).items() if isinstance(of, np.ndarray)}
        kept: dict[str, Any] = {name: values[rows] for name, values in arrays.items()}
        return replace(self, **kept)

    @property
    def patience(self) -> float:
        return float(self.minutes.sum() / self.hang_ups.sum())

    def totals(self, channels: int) -> tuple[Floats, Floats]:
        """Each channel's minutes and hang-ups."""
        minutes, hang_ups = (
            np.bincount(self.channel, of, channels).astype(float)
            for of in (self.minutes, self.hang_ups)
        )
        return minutes, hang_ups.clip(min=0)

    def bounds(self) -> tuple[float, float]:
        """The 95% interval of a Poisson count, widened as far as the days differ by more than
        that (in a short file, the rows), and for what the file leaves out."""
        from ..fitting.durations import poisson_bounds  # SciPy, which most plans do not load

        surprise = self.hang_ups - self.minutes / self.patience
        days, day = np.unique(self.day, return_inverse=True)
        if len(days) >= _ENOUGH_DAYS:
            surprise = np.bincount(day, surprise).astype(float)
        total, stretch = self.hang_ups.sum(), len(surprise) / max(len(surprise) - 1, 1)
        fewest, most = poisson_bounds(total, max(stretch * (surprise @ surprise) / total, 1))
        return (
            float((self.minutes - self.fewer).sum() / most),
            float((self.minutes + self.more).sum() / max(fewest, 1e-9)),
        )


def lack_in(intervals: Intervals) -> str | None:
    """What the file lacks for an estimate, and the fix."""
    if intervals.abandoned is None and intervals.answered is None:
        return (
            "the file has no hang-ups; export the calls abandoned, name their column with "
            "--column abandoned=NAME"
        )
    if intervals.speed_of_answer is None and intervals.service_level is None:
        return (
            "the file has no waits; export the average speed of answer, name its column with "
            "--column speed_of_answer=NAME"
        )
    return None


def hang_ups_in(intervals: Intervals) -> Floats:
    """Where they are not given, the calls that were not answered."""
    lost = intervals.calls - (np.nan if intervals.answered is None else intervals.answered)
    if (given := intervals.abandoned) is None:
        return lost
    if intervals.answered is None and not (given == 0).any():  # some exports leave 0 blank
        lost = np.zeros_like(given)
    return np.where(np.isnan(given), lost, given)


def _reported(demand: Demand, hang_ups: Floats, speed: Floats) -> tuple[Floats, Floats, Floats]:
    """The minutes waited, and how many fewer or more they may be.

    Without their own mean wait, those who hung up are given that of the answered. In real logs it
    is down to half of that. In Erlang A it is longer, by up to the time between two calls.
    """
    intervals = demand.intervals
    own = (
        np.full_like(speed, np.nan)
        if intervals.time_to_abandon is None
        else intervals.time_to_abandon
    )
    answered = intervals.calls - hang_ups
    if intervals.answered is not None:
        answered = np.where(np.isnan(intervals.answered), answered, intervals.answered)
    minutes = np.where(answered > 0, answered * speed, 0)
    minutes += np.where(hang_ups != 0, hang_ups * np.where(np.isnan(own), speed, own), 0)
    untimed = np.where(np.isnan(own), hang_ups.clip(min=0), 0)
    between = intervals.interval / np.maximum(intervals.calls, 1)
    longer = np.minimum(between, demand.horizon.handle_times[demand.cells])
    return minutes, untimed * np.nan_to_num(speed) / 2, untimed * longer


def _modelled(demand: Demand, hang_ups: Floats, run: _core.Run) -> Floats:
    """The minutes waited by Erlang A, with the fractional agents that give each row's service
    level, and the patience that gives each channel's hang-ups. A team's channels are one queue."""
    levels, horizon, labels = demand.intervals.service_level, demand.horizon, teams(demand.center)
    assert levels is not None
    rows = np.flatnonzero(~np.isnan(hang_ups + levels))
    calls, cells = demand.intervals.calls[rows], tuple(index[rows] for index in demand.cells)
    channel, shares = cells[1], labels[:, None] == labels
    rate = (horizon.arrival_rates @ shares)[cells]
    queues = {
        "arrival_rate": rate,
        "handle_time": (horizon.arrival_rates * horizon.handle_times @ shares)[cells] / rate,
        "within": column(demand.center, "within")[channel],
        "service_level": levels[rows].clip(*_LEVELS),
    }
    seen = np.bincount(channel, hang_ups[rows], len(labels))
    roots = Roots(np.full(len(labels), np.log(_FIRST_GUESS)), _TOLERANCE, longest_step=1)
    minutes = np.full(len(levels), np.nan)
    for _ in range(_MOST_PASSES if len(rows) else 0):
        patience = np.exp(roots.guess.clip(*_LOG_PATIENCES))[channel]
        inputs = queues | {"patience": patience}
        lost = calls * answer("fractional agents", "offered", inputs, rate.shape, run).abandonment
        minutes[rows] = lost * patience
        too_many = np.log(np.bincount(channel, lost, len(labels)).clip(1e-9) / seen.clip(1e-9))
        is_open = (seen > 0) & (roots.guess == roots.guess.clip(*_LOG_PATIENCES))
        if not len(roots.advance(np.where(is_open, too_many, 0))):
            break
    return minutes
