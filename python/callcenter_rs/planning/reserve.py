"""The fewest further agents with which each day of one rank keeps its targets."""

import numpy as np

from ..base.record import Bools, Floats, Ints
from .bounds import most_agents, within_bounds
from .days_held import scattered
from .uncertain_days import UncertainDays

# Rules of thumb.
_HALVINGS = 9  # of a bracket: to an agent, or to a thousandth of the agents
_DOUBLINGS = 4  # of the first guess, after which more agents are not what a day lacks
_PASSES = 3  # on a shared processor, where one team's agents slow another's
_STEP = 0.15  # of the range of agents over which an interval's service rises
_STEPS_ABOVE = 3  # the even rise, from which the descent starts
_AT_ONCE = 1 / 3  # of a day's intervals, which may give up a step in one round


def with_reserve(days: UncertainDays, least: Ints, rank: float) -> tuple[Ints, Bools]:
    """The agents, and by day and channel where no staffing was found to hold."""
    trial = _Trial(days, least, days.factors(rank))
    _raise_evenly(trial)
    if days.is_quick and least.shape[1] == 1:
        _descend(trial)
    return trial.agents, trial.fails()


class _Trial:
    """A staffing and its slack. Only the rows that change are evaluated again."""

    def __init__(self, days: UncertainDays, least: Ints, factors: Floats) -> None:
        self.days, self.least, self.factors = days, least, factors
        self.has_calls = (days.calls > 0) @ days.center._serves.T
        self._most = most_agents(days.center)
        self.agents = least.copy()
        self.slack = np.zeros((len(least), len(days.limited)))
        rows = np.flatnonzero(self.has_calls.any(axis=1))
        self.slack[rows] = days.slack(least[rows], rows, factors)

    def add(self, reserve: Ints) -> None:
        agents = within_bounds(self.days.center, self.least, reserve * self.has_calls, self._most)
        rows = np.flatnonzero((agents != self.agents).any(axis=1))
        self.agents, self.slack[rows] = agents, self.days.slack(agents[rows], rows, self.factors)

    def fails(self) -> Bools:
        return self.days.by_channel(self.days.by_day(self.slack)) < 0


def _raise_evenly(trial: _Trial) -> None:
    """Bisects on one share for each day and team. Its intervals round at different points, so
    that they rise one at a time."""
    days, least = trial.days, trial.least
    in_team = days.team[:, None] == np.arange(days.team.max() + 1)
    of_group = days.team[days.center._serves.argmax(axis=1)]
    rounding = scattered(least.size).reshape(least.shape)

    def fails(shares: Floats) -> Bools:
        trial.add((shares[days.day][:, of_group] * least.clip(1) + rounding).astype(np.int64))
        return np.asarray(trial.fails() @ in_team)

    calls = days.by_day(days.calls)
    within = days.by_day(days.calls * days.sigma) / np.where(calls > 0, calls, 1)
    guess = ((trial.factors - 1).clip(0) + within + 0.02)[:, in_team.argmax(axis=0)]
    high, is_hopeless = np.zeros(guess.shape), np.zeros(guess.shape, bool)
    for left in range(_PASSES, 0, -1):
        low, is_short = high, fails(high) & ~is_hopeless
        step = guess if left == _PASSES else guess / 4
        for doubling in range(_DOUBLINGS + 1):
            low, high = np.where(is_short, high, low), high + is_short * step * 2**doubling
            is_short = fails(high) & ~is_hopeless
        is_hopeless |= is_short
        low, high = (np.where(is_hopeless, guess, ends) for ends in (low, high))
        for _ in range(_HALVINGS if left > 1 else 0):
            is_short = fails(middle := (low + high) / 2)
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    fails(high)


def _descend(trial: _Trial) -> None:
    """From a few steps more everywhere, takes agents away where they do least for the day, for as
    long as it holds. Where each agent adds less than the one before, that is the least cost."""
    days, even = trial.days, trial.agents
    holds = np.asarray(~trial.fails()[days.day].any(axis=1))
    spread = np.sqrt(even + (days.sigma.max(axis=1, keepdims=True) * even) ** 2)
    step = np.maximum(_STEP * spread, 1).astype(np.int64)
    trial.add(even - trial.least + _STEPS_ABOVE * step * holds[:, None])
    lower, loss = trial.agents.copy(), np.zeros(trial.slack.shape)
    rows = np.flatnonzero(holds & (trial.agents > trial.least)[:, 0])
    while len(rows):
        lower[rows] = np.maximum(trial.agents - step, trial.least)[rows]
        loss[rows] = trial.slack[rows] - days.slack(lower[rows], rows, trial.factors)
        rows = _cheapest(days, loss, days.by_day(trial.slack), (trial.agents - lower)[:, 0])
        trial.agents[rows] = lower[rows]
        trial.slack[rows] -= loss[rows]
    is_worse = (days.by_day(trial.agents - even)[:, 0] > 0) | trial.fails().any(axis=1)
    trial.add(np.where(is_worse[days.day, None], even, trial.agents) - trial.least)


def _cheapest(days: UncertainDays, loss: Floats, slack: Floats, saved: Ints) -> Ints:
    """The rows that spend least of their day's `slack` for each agent saved, as far as it lasts."""
    spent = (loss / np.maximum(slack, 1e-300)[days.day]).clip(0, 2)
    rows = np.flatnonzero((saved > 0) & (spent.max(axis=1) < 1))
    rows = rows[np.lexsort((spent[rows].max(axis=1) / saved[rows], days.day[rows]))]
    day, total = days.day[rows], spent[rows].cumsum(axis=0)
    first = np.searchsorted(day, day)
    fits = (total - total[first] + spent[rows][first]).max(axis=1) < 1
    is_early = np.arange(len(rows)) - first < _AT_ONCE * np.bincount(day)[day]
    return np.asarray(rows[fits & is_early])
