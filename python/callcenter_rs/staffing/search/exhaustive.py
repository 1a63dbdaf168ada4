"""Every staffing within the bounds, but for those that provably cannot win."""

import math

import numpy as np

from ...base import limits
from ...base.record import Ints
from ..ceiling import Ceiling
from ..problem import Outcome, Problem, Score, step

_BATCH = 4096


def exhaustive(problem: Problem, ceiling: Ceiling, incumbent: Score, most: int) -> Outcome | None:
    """The best of all staffings, or None at once if more than `most` could beat `incumbent`."""
    floor = incumbent.profit if incumbent.meets_targets else -np.inf
    staffings = _contenders(problem, ceiling, floor - 1e-6 * abs(floor), most)
    if staffings is None:
        return None
    best = incumbent
    for first in range(0, len(staffings), _BATCH):
        best = max([best, *problem.score_allowed(staffings[first : first + _BATCH])])
    return Outcome(best, (step(f"best of {len(staffings):,} contenders", best),), complete=True)


def _contenders(problem: Problem, ceiling: Ceiling, floor: float, most: int) -> Ints | None:
    """The staffings whose ceiling reaches `floor`, built up one channel at a time."""
    channels = range(len(problem.lower))
    peaks = [ceiling.channel_profit(k).max() for k in channels]
    staffings, hopes = np.zeros((1, 0), np.int64), np.zeros(1)
    if not np.isfinite(peaks).all():
        return np.zeros((0, len(channels)), np.int64)
    # A box inside the contenders shows at once, for a large center, that they are too many.
    slack, spare = sum(peaks) - floor, problem.most_agents - problem.lower.sum()
    sides = (
        ceiling.channel_profit(k)[: int(min(spare / len(peaks), limits.AGENTS)) + 1]
        > peaks[k] - slack / len(peaks)
        for k in channels
    )
    if math.prod(int(side.sum()) for side in sides) > most:
        return None
    for k in channels:
        profit = ceiling.channel_profit(k)
        order = np.argsort(-profit, kind="stable")[: np.isfinite(profit).sum()]
        order = order[order <= spare]
        counts = np.searchsorted(-profit[order], hopes + sum(peaks[k + 1 :]) - floor, side="right")
        if counts.sum() > 4 * most:  # room for those that the cap removes below
            return None
        rows = np.repeat(np.arange(len(counts)), counts)
        choices = order[np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)]
        staffings = np.column_stack([staffings[rows], problem.lower[k] + choices])
        fits = staffings.sum(axis=1) + problem.lower[k + 1 :].sum() <= problem.most_agents
        staffings, hopes = staffings[fits], (hopes[rows] + profit[choices])[fits]
        if len(staffings) > most:
            return None
    return staffings
