"""When agents were on duty and when available, and the wrap-up that the log does not record.

A log shows only calls. What an agent did between two is read from the queue: nobody stays idle
while a caller waits, so a short gap then is wrap-up, and a long one is time away.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.record import Bools, Floats, Ints
from .teams import Teams
from .timeline import HALF_HOUR, HOUR, MINUTE, SECOND, Spans, Timeline, latest

# Rules of thumb. `benches/replay*.py` measure what they give on generated and real logs.
_LONGEST_GAP = 30 * MINUTE  # past this an agent was off duty
_MOMENT = 2 * SECOND  # a wait this short is no queue
_QUICKEST_CALLS, _QUIETEST_HALF_HOURS = 0.02, 0.1  # shares; if even these wait, it is ringing
_ENOUGH_CALLS = 5  # in a half hour, for a median
_LONGEST_RINGING = 30 * SECOND
_AWAY = 2 * MINUTE  # of queue time within one gap, or if that is more, so many wrap-ups:
_WRAP_UPS_AWAY = 3
_LONGEST_WRAP_UP = 4  # medians; a longer gap is a break
HANDOVER = 10 * SECOND  # up to this, a gap is the phones finding the next call, and no work
_ENOUGH_GAPS = 20  # for their median to pass over a few breaks
_DROPPED_CALLS = 0.01  # so few without a handle time were lost as they were answered


@dataclass(frozen=True)
class Presence:
    """The spans are by team. `wrap_up` is minutes, and None where callers too seldom waited.

    `team_wrap_ups` and `channel_wrap_ups` are the same for each, and 0 in place of None.
    `ringing` is the minutes that a call waits even for an idle agent, as a greeting may make it.
    """

    on_duty: list[Spans]
    available: list[Spans]
    wrap_up: float | None
    team_wrap_ups: Floats
    channel_wrap_ups: Floats
    ringing: float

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
    is_timed: Bools  # whether the log gives the end of the call before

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
    calls, end, is_timed = _handled(timeline)
    agent, answer, channel = timeline.agent[calls], timeline.waited[calls], timeline.channel[calls]
    free = latest(end, agent)
    follows = np.append(False, agent[1:] == agent[:-1])[: len(calls)]
    was_free = np.where(follows, np.roll(free, 1), answer)

    # Time that is lent to another team counts there, as do the gaps between two such calls.
    home = teams.of_agent[agent]
    team = np.where(teams.serves[home, channel], home, teams.of_channel[channel])
    gap_team = np.where(team == np.roll(team, 1), team, home)
    begin = np.maximum(answer, was_free)
    kept = np.flatnonzero(follows & (answer - was_free <= _LONGEST_GAP))
    kept = kept[np.argsort(was_free[kept], kind="stable")]
    gaps = _Gaps(was_free[kept], begin[kept], gap_team[kept], calls[kept], is_timed[kept - 1])

    ringing = _ringing(timeline, calls)
    found = _wrap_ups(timeline, teams, gaps, max(_MOMENT, 2 * ringing))
    wrap_ups = np.zeros(len(teams.names)) if found is None else found
    ignored = gaps.queue_time(timeline, teams, gaps.begin, gaps.end, 2 * ringing)
    is_away = gaps.is_timed & (ignored > np.maximum(_AWAY, _WRAP_UPS_AWAY * wrap_ups)[gaps.team])

    # An agent also wraps up the last call before a break or the end of the shift.
    work = np.rint(wrap_ups - HANDOVER).clip(0).astype(np.int64)
    done = free + work[team]
    done[kept - 1] = free[kept - 1]  # where a gap follows, which holds it

    def spans(gap_ends: Ints) -> list[Spans]:
        owners = ((team == g, gaps.team == g) for g in range(len(teams.names)))
        return [
            Spans(np.append(begin[busy], gaps.begin[idle]), np.append(done[busy], gap_ends[idle]))
            for busy, idle in owners
        ]

    by_call = pd.Series(wrap_ups[team])
    by_channel = by_call.groupby(channel).mean().reindex(range(len(timeline.channels)))
    return Presence(
        on_duty=spans(gaps.end),
        available=spans(np.where(is_away, gaps.begin + work[gaps.team], gaps.end)),
        wrap_up=None if found is None else by_call.mean() / MINUTE,
        team_wrap_ups=wrap_ups / MINUTE,
        channel_wrap_ups=by_channel.fillna(by_call.mean()).to_numpy() / MINUTE,
        ringing=ringing / MINUTE,
    )


def _handled(timeline: Timeline) -> tuple[Ints, Ints, Bools]:
    """Each agent's calls in order of answer, their ends, and whether the log gives those.

    A call with a blank handle time lasts the usual one, or until its agent's next.
    """
    is_timed, is_blank = timeline.end > timeline.waited, np.isnan(timeline.log.handle_time)
    is_blank &= is_blank[timeline.agent >= 0].mean() > _DROPPED_CALLS
    calls = timeline.by_agent(is_timed | is_blank)
    answer, is_last = timeline.waited[calls], np.diff(timeline.agent[calls], append=-1) != 0
    guess = answer + round((timeline.end - timeline.waited)[is_timed].mean())
    guess = np.where(is_last, guess, np.minimum(guess, np.roll(answer, -1)))
    return calls, np.where(is_timed[calls], timeline.end[calls], guess), is_timed[calls]


def _wrap_ups(timeline: Timeline, teams: Teams, gaps: _Gaps, moment: int) -> Floats | None:
    """By team, from the gaps that began while a call had been waiting for more than a `moment`.
    A team with too few of them gets that of all."""
    lengths = gaps.end - gaps.begin
    was_needed = gaps.queue_time(timeline, teams, gaps.begin - SECOND, gaps.begin, moment) > 0
    # Others may clear the queue meanwhile, so only a gap that ends with a caller waiting is sure
    # to hold no idle time.
    is_needed = (timeline.waited - timeline.arrival)[gaps.call] > moment

    def among(which: Bools) -> float | None:
        return _wrap_up(lengths[which & was_needed], lengths[which & is_needed])

    if (overall := among(gaps.is_timed)) is None:
        return None
    own = (among(gaps.is_timed & (gaps.team == team)) for team in range(len(teams.names)))
    return np.array([overall if wrap_up is None else wrap_up for wrap_up in own])


def _wrap_up(from_a_queue: Ints, until_a_queue: Ints) -> float | None:
    """Real work is skewed, or follows only some calls, so it takes a mean."""
    if len(from_a_queue) < _ENOUGH_GAPS:
        return None
    median = float(np.median(from_a_queue))
    work = until_a_queue[until_a_queue <= max(_AWAY, _LONGEST_WRAP_UP * median)]
    if len(work) >= _ENOUGH_GAPS and (median > HANDOVER or work.mean() > median + HANDOVER):
        return float(work.mean())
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
