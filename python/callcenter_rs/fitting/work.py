"""The work in a log's calls: their handle times, less what load and hang-ups did to them."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.calendar import DAY, SATURDAY, weekday_of
from ..base.record import Floats, Ints, Values
from .answered_calls import AnsweredCalls
from .other_causes import despite_waits, without_agents
from .slowdown import Slowdown, fit_curve, load_curve
from .timeline import Timeline

# Rules of thumb.
_DAYS_FOR_EACH_WEEKDAY = 21  # three of each, to compare with one another
_LIKE_TIMES = 30  # minutes within which handle time is taken not to follow the clock


@dataclass(frozen=True)
class Work:
    """Handle times without the slowdown, and what its curve adds to each channel's error."""

    minutes: Floats
    extra_variance: list[float]
    slowdown: Slowdown | None
    load_curve: Values
    is_given: bool = False

    def sample(self, minutes: Floats) -> Floats:
        """Those that tell of spread and error, which a handle time that was given does not."""
        return minutes[:0] if self.is_given else minutes


def known_times(minutes: Floats, own: Ints) -> Floats:
    """A channel's handle times, or everyone's if it has none."""
    times = minutes[own]
    times = times[~np.isnan(times)]
    return times if times.any() else minutes[~np.isnan(minutes)].mean(keepdims=True)


def work_in(timeline: Timeline, members: list[Ints], *, is_given: bool, knows_agents: bool) -> Work:
    """`is_given` says that the handle times are the user's one figure, and not observed."""
    log, work = timeline.log, _without_slowdown(timeline, members, is_given, knows_agents)
    if is_given:
        return work
    for own in itertools.compress(members, timeline.automated):
        # Long calls are the likelier to be cut short, so the finished ones understate the mean.
        work.minutes[own] *= 1 + log.abandoned[own].sum() / log.answered[own].sum()
    return work


def _without_slowdown(
    timeline: Timeline, members: list[Ints], is_given: bool, knows_agents: bool
) -> Work:
    log, codes = timeline.log, timeline.channel
    used = np.flatnonzero(log.handle_time > 1e-6)
    times = [known_times(log.handle_time, own) for own in members]
    wait, channel = np.nan_to_num(log.wait[used]), codes[used].astype(np.int16)
    calls = AnsweredCalls(
        log.elapsed[used] + wait,
        log.handle_time[used],
        _strata(log.start[used], wait, channel),
        _paces(log.start[used], timeline.agent[used], channel),
    )
    channel = channel[calls.order]
    mean = np.array([own.mean() for own in times])[channel]
    median = np.array([np.median(own[own > 0]) for own in times])[channel]
    by_load = load_curve(calls, mean)
    curve = None if is_given else fit_curve(calls, median)
    if curve and curve.slowdown.found:
        curve = despite_waits(curve, calls, median, wait[calls.order], channel.astype(np.int64))
    if curve and curve.slowdown.found and not knows_agents:
        answers = (log.elapsed[used] + wait)[calls.order]
        curve = without_agents(curve, calls, median, timeline, answers)
    minutes = log.handle_time.copy()
    if curve is None or not curve.slowdown.found:
        slowdown = curve.slowdown if curve else None
        return Work(minutes, [0.0] * len(members), slowdown, by_load, is_given)
    everyone = calls.time_by_load(1 / mean)
    minutes[used[calls.order]] = calls.work(curve.at_each_load(calls.most))
    extra = [
        curve.variance_of_mean_work(calls.time_by_load(own * 1.0) if own.any() else everyone)
        for own in (channel == k for k in range(len(members)))
    ]
    return Work(minutes, extra, curve.slowdown, by_load)


def _paces(start: NDArray[np.datetime64], agent: Ints, channel: NDArray[np.int16]) -> list[Ints]:
    """The calls of each agent in a channel, and of each agent's day. The unnamed count as one."""
    day = pd.factorize(start.astype("datetime64[D]").astype(np.int64))[0]
    if agent.max() < 0:
        return [day]
    return [pd.factorize(agent * (int(of.max()) + 1) + of)[0] for of in (channel, day)]


def _strata(start: NDArray[np.datetime64], wait: Floats, channel: NDArray[np.int16]) -> Ints:
    """Groups the calls of one channel that arrived, and were answered, at like times of the week.

    A short log has too little of each weekday, so it pools workdays, and weekend days.
    """
    day, of_day = np.divmod(start.astype("datetime64[ms]").astype(np.int64) / 60_000, DAY)
    weekday, is_short = weekday_of(day), np.ptp(day) < _DAYS_FOR_EACH_WEEKDAY
    period, into = np.divmod(
        (weekday >= SATURDAY if is_short else weekday) * DAY + of_day, _LIKE_TIMES
    )
    like_times = period.astype(np.int64) * 2 + (into + wait >= _LIKE_TIMES)
    return np.asarray(like_times * (int(channel.max()) + 1) + channel)
