"""A log's calls on one true clock, and stretches of time on it. Times are whole milliseconds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..base import limits
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, LimitError
from ..inputs.calls import Calls

SECOND, MINUTE, HOUR = 1000, 60_000, 3_600_000
HALF_HOUR = 30 * MINUTE

# Rules of thumb: so many answered at once, beside so many hang-ups, make a channel automated.
_ENOUGH_CALLS, _ENOUGH_HANG_UPS = 100, 20
_BRIEF_OVERLAP = 10 * SECOND  # clocks differ by moments
_SIGN_OF_WAITS = 0.005  # of calls overlap: a rule of thumb


@dataclass(frozen=True)
class Timeline:
    """By call. Time 0 is the start of the first call's half hour, and unknown durations are 0.

    `channel` indexes `channels`, and `agent` is -1 where none is named. `waited` is the moment at
    which the wait ended, and `end` that at which the agent was done. `automated` is by channel.
    """

    log: Calls
    channels: tuple[str, ...]
    automated: Bools
    channel: Ints
    agent: Ints
    arrival: Ints
    waited: Ints
    end: Ints

    @classmethod
    def of(cls, log: Calls) -> Self:
        channel, names = pd.factorize(log.channel, sort=True)
        if len(names) > limits.CHANNELS:
            raise LimitError(
                f"the log has {len(names):,} channels, past the limit of {limits.CHANNELS}; "
                "name the column of queues with --column channel=NAME"
            )
        automated, agent = _automated_lines(log, channel), np.full(len(log), -1)
        if log.agent is not None:  # a machine that answers under a name is no agent
            is_staffed = ~automated[channel]
            agent[is_staffed] = pd.factorize(log.agent[is_staffed])[0]
        into = log.start[0].astype("datetime64[ms]").astype(np.int64) % HALF_HOUR
        arrival = milliseconds(log.elapsed) + into
        waited = arrival + milliseconds(log.wait)
        end = waited + milliseconds(log.handle_time)
        return cls(log, tuple(names), automated, channel, agent, arrival, waited, end)

    @property
    def agents(self) -> int:
        return int(self.agent.max()) + 1

    @property
    def names_agents(self) -> bool:
        return 0 < self.agents <= limits.AGENTS

    @property
    def has_waits(self) -> bool:
        """Whether most answered calls have one."""
        return bool(2 * np.isnan(self.log.wait[self.log.answered]).sum() < self.log.answered.sum())

    @property
    def hides_waits(self) -> bool:
        """Whether callers waited though it has no waits, so that it mistimes their calls."""
        return not self.has_waits and self.overlapping > _SIGN_OF_WAITS

    @property
    def has_gaps(self) -> bool:
        """Whether it tells when some agent's calls began and ended."""
        return self.has_waits and bool(((self.end > self.waited) & (self.agent >= 0)).any())

    @property
    def reached_queue(self) -> Bools:
        """The calls that were not turned away at once."""
        return np.asarray(self.log.answered | self.log.abandoned | (self.log.wait > 0))

    @cached_property
    def overlapping(self) -> float:
        """The share of calls that were answered during another of the same agent."""
        calls = self.by_agent(self.end > self.waited)
        agent = self.agent[calls]
        shared = latest(self.end[calls], agent)[:-1] - self.waited[calls[1:]]
        return float(((shared > _BRIEF_OVERLAP) & (np.diff(agent) == 0)).sum() / max(len(calls), 1))

    def by_agent(self, which: Bools) -> Ints:
        """Those of these calls that name an agent, each agent's in order of answer."""
        calls = np.flatnonzero(which & (self.agent >= 0))
        return calls[np.lexsort((self.waited[calls], self.agent[calls]))]

    def filled_waits(self) -> Floats:
        """Minutes. A blank one is the mean of its channel's calls with the same outcome, if any."""
        log = self.log
        if not (is_blank := np.isnan(log.wait)).any():
            return log.wait
        like = self.channel * 3 + log.answered + 2 * log.abandoned
        return np.where(is_blank, pd.Series(log.wait).groupby(like).transform("mean"), log.wait)

    def require_agents(self, purpose: str) -> None:
        if not self.names_agents:
            found = f"{self.agents:,} agents, past the limit of {limits.AGENTS:,}"
            raise InputError(
                f"the log names {found if self.agents else 'no agents'}, and {purpose} needs to "
                "know who answered each call; export each call's agent, by name or number, and "
                "if that column is there, give --column agent=NAME"
            )

    def queue(self, calls: Bools, after: int = 0) -> "Spans":
        """When any of these calls had been waiting for longer than `after`."""
        queued = calls & (self.waited > self.arrival + after)
        return Spans.union(self.arrival[queued] + after, self.waited[queued])


def _automated_lines(log: Calls, channel: Ints) -> Bools:
    """The lines whose callers hang up though none served ever waited, while elsewhere they do."""
    served, held, left = (
        np.bincount(channel, calls)
        for calls in (log.answered, log.answered & (log.wait != 0), log.abandoned & (log.wait > 0))
    )
    others_wait = (log.wait[log.answered] > 0).any()
    return np.asarray(
        (served >= _ENOUGH_CALLS) & (held == 0) & (left >= _ENOUGH_HANG_UPS) & others_wait
    )


def latest(times: Ints, agent: Ints) -> Ints:
    """The running maximum within each agent's calls, which lie together."""
    apart = agent * (np.ptp(times) + 1 if len(times) else 0)
    return np.asarray(np.maximum.accumulate(times + apart) - apart)


def milliseconds(minutes: Floats) -> Ints:
    return np.rint(np.nan_to_num(minutes) * MINUTE).astype(np.int64)


class Spans:
    """Stretches of time, which count twice where two overlap."""

    def __init__(self, begins: Ints, ends: Ints) -> None:
        self._edges = np.sort(begins), np.sort(ends)
        self._sums = [np.append(0, np.cumsum(edges)) for edges in self._edges]
        self.total = int((ends - begins).sum())

    @classmethod
    def union(cls, begins: Ints, ends: Ints) -> Self:
        order = np.argsort(begins, kind="stable")
        begins, latest = begins[order], np.maximum.accumulate(ends[order])
        return cls(np.maximum(begins, np.append(begins[:1], latest[:-1])), latest)

    def between(self, since: Ints, until: Ints) -> Ints:
        """Quickest where the times are in order."""
        return self._before(until) - self._before(since)

    def _before(self, times: Ints) -> Ints:
        begun, ended = (np.searchsorted(edges, times) for edges in self._edges)
        return np.asarray((begun - ended) * times - self._sums[0][begun] + self._sums[1][ended])
