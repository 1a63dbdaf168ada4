"""When agents were on duty and when available, and the wrap-up that the log does not record.

A log shows only calls. What an agent did between two is read from the queue: nobody stays idle
while a caller waits, so a short gap then is wrap-up, and a long one is time away.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.record import Ints
from .teams import Teams
from .timeline import HALF_HOUR, HOUR, MINUTE, SECOND, Spans, Timeline

# Rules of thumb. `benches/replay*.py` measure what they give on generated and real logs.
_LONGEST_GAP = 30 * MINUTE  # past this an agent was off duty
_MOMENT = 2 * SECOND  # a wait this short is no queue
_QUICKEST_CALLS, _QUIETEST_HALF_HOURS = 0.02, 0.1  # shares; if even these wait, it is ringing
_ENOUGH_CALLS = 5  # in a half hour, for a median
_LONGEST_RINGING = 30 * SECOND
_AWAY = 2 * MINUTE  # of queue time within one gap, or if that is more, so many wrap-ups:
_WRAP_UPS_AWAY = 3
_LONGEST_WRAP_UP = 4  # medians; a longer gap is a break
_HANDOVER = 10 * SECOND  # up to this, a gap is the phones finding the next call, and no work
_ENOUGH_GAPS = 20  # for their median to pass over a few breaks
_BRIEF_OVERLAP = 10 * SECOND  # clocks differ by moments


@dataclass(frozen=True)
class Presence:
    """The spans are by team. `wrap_up` is minutes, and None where callers too seldom waited.

    `ringing` is the minutes that a call waits even for an idle agent, as a greeting may make it.
    `overlapping` is the share of calls that were answered during another of the same agent.
    """

    on_duty: list[Spans]
    available: list[Spans]
    wrap_up: float | None
    ringing: float
    overlapping: float

    @property
    def on_duty_hours(self) -> float:
        return sum(spans.total for spans in self.on_duty) / HOUR

    @property
    def available_hours(self) -> float:
        return sum(spans.total for spans in self.available) / HOUR


@dataclass(frozen=True)
class _Gaps:
    """Each from an agent's latest end to the answer of their next `call`, in order of time."""

    begin: Ints
    end: Ints
    team: Ints
    call: Ints

    def queue_time(
        self, timeline: Timeline, teams: Teams, since: Ints, until: Ints, after: int
    ) -> Ints:
        """Within each stretch, for how long a call that the gap's team serves had been waiting."""
        waiting = np.zeros(len(since), np.int64)
        for team, serves in enumerate(teams.serves):
            own, queue = self.team == team, timeline.queue(serves[timeline.channel], after)
            waiting[own] = queue.between(since[own], until[own])
        return waiting


def find_presence(timeline: Timeline, teams: Teams) -> Presence:
    calls = np.flatnonzero((timeline.agent >= 0) & (timeline.end > timeline.waited))
    calls = calls[np.lexsort((timeline.waited[calls], timeline.agent[calls]))]
    agent, answer, channel = timeline.agent[calls], timeline.waited[calls], timeline.channel[calls]
    free = _latest(timeline.end[calls], agent)
    follows = np.append(False, agent[1:] == agent[:-1])[: len(calls)]
    was_free = np.where(follows, np.roll(free, 1), answer)

    # Time that is lent to another team counts there, as do the gaps between two such calls.
    home = teams.of_agent[agent]
    team = np.where(teams.serves[home, channel], home, teams.of_channel[channel])
    gap_team = np.where(team == np.roll(team, 1), team, home)
    begin = np.maximum(answer, was_free)
    kept = np.flatnonzero(follows & (answer - was_free <= _LONGEST_GAP))
    kept = kept[np.argsort(was_free[kept], kind="stable")]
    gaps = _Gaps(was_free[kept], begin[kept], gap_team[kept], calls[kept])

    ringing = _ringing(timeline, calls)
    wrap_up = _wrap_up(timeline, teams, gaps, max(_MOMENT, 2 * ringing))
    ignored = gaps.queue_time(timeline, teams, gaps.begin, gaps.end, 2 * ringing)
    is_away = ignored > max(_AWAY, _WRAP_UPS_AWAY * (wrap_up or 0))

    # An agent also wraps up the last call before a break or the end of the shift.
    work = round(max((wrap_up or 0) - _HANDOVER, 0))
    done = free + work
    done[kept - 1] -= work  # where a gap follows, which holds it

    def spans(gap_ends: Ints) -> list[Spans]:
        owners = ((team == g, gaps.team == g) for g in range(len(teams.names)))
        return [
            Spans(np.append(begin[busy], gaps.begin[idle]), np.append(done[busy], gap_ends[idle]))
            for busy, idle in owners
        ]

    return Presence(
        on_duty=spans(gaps.end),
        available=spans(np.where(is_away, gaps.begin + work, gaps.end)),
        wrap_up=None if wrap_up is None else wrap_up / MINUTE,
        ringing=ringing / MINUTE,
        overlapping=float((was_free - answer > _BRIEF_OVERLAP).sum() / max(len(calls), 1)),
    )


def _wrap_up(timeline: Timeline, teams: Teams, gaps: _Gaps, moment: int) -> float | None:
    """From the gaps that began while a call had been waiting for more than a `moment`."""
    lengths = gaps.end - gaps.begin
    was_needed = gaps.queue_time(timeline, teams, gaps.begin - SECOND, gaps.begin, moment) > 0
    if was_needed.sum() < _ENOUGH_GAPS:
        return None
    median = float(np.median(lengths[was_needed]))
    # Real work is skewed, so it takes a mean. And others may clear the queue meanwhile, so only
    # a gap that ends with a caller waiting is sure to hold no idle time.
    is_work = (timeline.waited - timeline.arrival)[gaps.call] > moment
    is_work &= lengths <= max(_AWAY, _LONGEST_WRAP_UP * median)
    if median > _HANDOVER and is_work.sum() >= _ENOUGH_GAPS:
        return float(lengths[is_work].mean())
    return median


def _ringing(timeline: Timeline, calls: Ints) -> int:
    """The usual wait in the quietest half hours, where hardly any call is answered at once."""
    calls = calls[~np.isnan(timeline.log.wait[calls])]
    waits = (timeline.waited - timeline.arrival)[calls]
    if not len(calls) or np.quantile(waits, _QUICKEST_CALLS) <= SECOND:
        return 0
    half_hours = pd.Series(waits).groupby(timeline.arrival[calls] // HALF_HOUR)
    usual = half_hours.median()[half_hours.size() >= _ENOUGH_CALLS].quantile(_QUIETEST_HALF_HOURS)
    return round(usual) if _MOMENT < usual <= _LONGEST_RINGING else 0


def _latest(times: Ints, agent: Ints) -> Ints:
    """The running maximum within each agent's calls, which lie together."""
    apart = agent * (np.ptp(times) + 1 if len(times) else 0)
    return np.asarray(np.maximum.accumulate(times + apart) - apart)
