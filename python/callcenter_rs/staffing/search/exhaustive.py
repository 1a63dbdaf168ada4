"""Every staffing within the bounds, but for those that provably cannot win."""

import math

import numpy as np

from ...base import limits
from ...base.record import Ints
from ..bound import UpperBound
from ..problem import Problem, Score, SearchResult, step

_BATCH = 4096  # staffings: enough to keep every thread busy, and few enough to show progress


def exhaustive(
    problem: Problem, bound: UpperBound, incumbent: Score, most: int
) -> SearchResult | None:
    """The best of all staffings, or None at once if more than `most` could beat `incumbent`."""
    floor = incumbent.profit if incumbent.meets_targets else -np.inf
    staffings = _contenders(problem, bound, floor - 1e-6 * abs(floor), most)
    if staffings is None:
        return None
    best = incumbent
    for first in range(0, len(staffings), _BATCH):
        best = max([best, *problem.score_allowed(staffings[first : first + _BATCH])])
    return SearchResult(
        best, (step(f"best of {len(staffings):,} contenders", best),), complete=True
    )


def _contenders(problem: Problem, bound: UpperBound, floor: float, most: int) -> Ints | None:
    """The staffings whose bound reaches `floor`, built up one channel at a time."""
    channels = range(len(problem.lower))
    peaks = [bound.channel_profit(k).max() for k in channels]
    if not np.isfinite(peaks).all():
        return np.zeros((0, len(channels)), np.int64)
    spare = problem.most_agents - problem.lower.sum()
    if _box_size(bound, peaks, sum(peaks) - floor, spare) > most:
        return None
    staffings, partial_bounds = np.zeros((1, 0), np.int64), np.zeros(1)
    for k in channels:
        profit = bound.channel_profit(k)
        order = np.argsort(-profit, kind="stable")[: np.isfinite(profit).sum()]
        order = order[order <= spare]
        # Each partial staffing goes on with the counts that leave the floor within reach.
        slack = partial_bounds + sum(peaks[k + 1 :]) - floor
        counts = np.searchsorted(-profit[order], slack, side="right")
        if counts.sum() > 4 * most:  # room for those that the cap removes below
            return None
        rows = np.repeat(np.arange(len(counts)), counts)
        choices = order[np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)]
        staffings = np.column_stack([staffings[rows], problem.lower[k] + choices])
        fits = staffings.sum(axis=1) + problem.lower[k + 1 :].sum() <= problem.most_agents
        staffings, partial_bounds = staffings[fits], (partial_bounds[rows] + profit[choices])[fits]
        if len(staffings) > most:
            return None
    return staffings


def _box_size(bound: UpperBound, peaks: list[float], slack: float, spare: float) -> int:
    """The staffings in which each channel uses at most an equal part of the `slack` in profit and
    of the `spare` agents. All are contenders, which shows at once when those are too many."""
    counts = int(min(spare / len(peaks), limits.AGENTS)) + 1
    return math.prod(
        int((bound.channel_profit(k)[:counts] > peak - slack / len(peaks)).sum())
        for k, peak in enumerate(peaks)
    )
