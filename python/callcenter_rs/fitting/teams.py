"""Which agents serve which channels, from who answered what."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.record import Bools, Floats, Ints
from ..errors import unknown
from .timeline import Timeline

KINDS = ("pools", "skills")

# Rules of thumb. `benches/replay*.py` measure what they give on generated and real logs.
_SHARED = 0.2  # of a channel's calls; another pool that answers less only helps out
_FEW_CALLS = 50  # which say little of who may answer them
_RARE = 0.01  # of all calls
_LARGE_PART = 0.1  # of a pool's calls; a smaller line is a duty that its agents take in turn
_SKILLED = 0.2  # an agent's share of a channel's calls, against that of one who takes any call
_MOST_SKILL_SETS = 12
_NAMED_CHANNELS = 2


@dataclass(frozen=True)
class Teams:
    """`serves` is by team and channel, and the busiest team comes first.

    A channel whose calls name no agent has no team, unless it has hardly any calls.
    """

    names: tuple[str, ...]
    serves: Bools
    of_agent: Ints

    @property
    def is_served(self) -> Bools:
        return np.asarray(self.serves.any(axis=0))

    @property
    def of_channel(self) -> Ints:
        """The first team that serves each."""
        return np.asarray(self.serves.argmax(axis=0))


def checked_kind(groups: object) -> str:
    if not isinstance(groups, str) or groups not in KINDS:
        raise unknown("groups", groups, KINDS)
    return groups


def find_teams(timeline: Timeline, kind: str) -> Teams:
    """For a log that names agents."""
    width, named = len(timeline.channels), timeline.agent >= 0
    agent, channel = timeline.agent[named], timeline.channel[named]
    is_staffed = np.isin(range(width), channel) | (np.bincount(timeline.channel) < _FEW_CALLS)

    def calls_of(row: Ints) -> Floats:
        counts = np.bincount(row * width + channel, minlength=(row.max() + 1) * width)
        return counts.reshape(-1, width)[:, is_staffed].astype(float)

    answered = calls_of(agent)
    if kind == "pools":
        day = timeline.log.start[named].astype("datetime64[D]").astype(np.int64)
        own = _pools_by_day(answered, calls_of(pd.factorize(day * timeline.agents + agent)[0]))
        of_agent = (answered @ own.T).argmax(axis=1)
    else:
        own, of_agent = _skills(answered)
    order = np.argsort(-np.bincount(of_agent, answered.sum(axis=1), len(own)), kind="stable")
    serves = np.zeros((len(own), width), bool)
    serves[:, is_staffed] = own[order]
    return Teams(team_names(serves, timeline), serves, np.argsort(order)[of_agent])


def _pools_by_day(by_agent: Floats, by_agents_day: Floats) -> Bools:
    """Splits a pool whose large parts are joined only by those who change lines overnight."""
    calls, parts = by_agent.sum(axis=0), []
    for pool in _pools(by_agent, min(2 * _FEW_CALLS, _RARE * calls.sum())):
        days = by_agents_day[:, pool]
        inner = _pools(days[days.any(axis=1)], _LARGE_PART * calls[pool].sum())
        parts.append(inner @ np.eye(len(pool), dtype=bool)[pool])
    return np.vstack(parts)


def _pools(answered: Floats, fewest_calls: float) -> Bools:
    """Joins channels, and then the pools that they make, until each answers its own calls."""
    is_heard = answered.sum(axis=0) > 0
    pool = np.where(is_heard, np.arange(len(is_heard)), answered.sum(axis=0).argmax())
    while True:
        pool = np.unique(pool, return_inverse=True)[1]
        serves = pool == np.arange(pool.max() + 1)[:, None]
        by_pool = answered @ serves.T
        main = by_pool.argmax(axis=1)
        taken = np.zeros((len(serves), len(serves)))
        np.add.at(taken, main, by_pool)
        joined = _first_linked(_links(taken.T))
        if len(np.unique(joined)) == len(serves):
            calls = by_pool.sum(axis=0)
            is_stray = calls < min(fewest_calls, calls.max())
            if not is_stray.any():
                return np.asarray(serves)
            # Such as a line and an agent for tests, which are no team to plan for.
            joined = np.where(is_stray, calls.argmax(), joined)
        pool = joined[pool]


def _links(taken: Floats) -> Bools:
    """`taken[a, b]` is the calls of pool a that the agents of pool b answered."""
    calls, pools = taken.sum(axis=1), np.arange(len(taken))
    links = (taken >= _SHARED * calls[:, None]) & (calls >= _FEW_CALLS)[:, None]
    # Where many like channels are all shared, no one pool has a fifth of another's calls.
    is_adrift = ~links.any(axis=1) | (2 * taken.diagonal() < calls) & (links.sum(axis=1) == 1)
    others = np.where(np.eye(len(taken), dtype=bool) & (calls >= _FEW_CALLS), -1, taken)
    links[pools[is_adrift], others.argmax(axis=1)[is_adrift]] = True
    return np.asarray(links)


def _first_linked(links: Bools) -> Ints:
    """For each, the first that a chain of links leads to. SciPy's takes longer to import than a
    month's log does to replay."""
    reach = links | links.T | np.eye(len(links), dtype=bool)
    for _ in range(len(links).bit_length()):
        reach = reach @ reach
    return np.asarray(reach.argmax(axis=1))


def _skills(answered: Floats) -> tuple[Bools, Ints]:
    """The commonest sets of skills, and each agent's nearest. Rare channels are one skill."""
    is_rare = answered.sum(axis=0) < _RARE * answered.sum()
    skill = np.unique(np.where(is_rare, -1, np.arange(len(is_rare))), return_inverse=True)[1]
    by_skill = answered @ (skill[:, None] == np.arange(skill.max() + 1))
    calls, by_agent = by_skill.sum(axis=0), by_skill.sum(axis=1)
    has = (by_skill > 0) & (by_skill >= _SKILLED * np.outer(by_agent, calls / calls.sum()))
    sets, which = np.unique(has, axis=0, return_inverse=True)
    sizes = np.bincount(which.ravel(), by_agent)
    order = np.argsort(-sizes, kind="stable")[:_MOST_SKILL_SETS]
    sets, sizes = sets[order], sizes[order]
    brings_a_skill = (sets & (sets.cumsum(axis=0) == 1)).any(axis=1)
    sets = sets[(sizes >= _RARE * calls.sum()) | brings_a_skill]
    nearest = ((has * calls) @ ~sets.T + (~has * calls) @ sets.T).argmin(axis=1)
    used, of_agent = np.unique(nearest, return_inverse=True)
    sets = sets[used]
    return (sets | ~sets.any(axis=0))[:, skill], of_agent


def team_names(serves: Bools, timeline: Timeline) -> tuple[str, ...]:
    """Such as "all", "sales", "sales+support" and "sales+support+3", for three channels more."""
    names: list[str] = []
    by_calls = np.argsort(-np.bincount(timeline.channel), kind="stable")
    for own in serves:
        busiest = [timeline.channels[k] for k in by_calls if own[k]]
        more = len(busiest) - _NAMED_CHANNELS
        name = "+".join(busiest if more <= 1 else [*busiest[:_NAMED_CHANNELS], str(more)])
        if len(busiest) > 1 and len(busiest) == serves.any(axis=0).sum():
            name = "all"
        numbered = (f"{name} ({number})" if number > 1 else name for number in range(1, 1000))
        names.append(next(name for name in numbered if name not in names))
    return tuple(names)
