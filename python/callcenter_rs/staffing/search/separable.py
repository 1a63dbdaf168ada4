"""The exact answer where channels do not affect each other."""

import math

import numpy as np

from ...base.record import Floats, Ints
from ..alone import LoneChannel
from ..problem import Problem, SearchResult, step

_MOST_COMBINATIONS = 20_000_000  # about half a gigabyte of working arrays


def separable(problem: Problem, curves: list[LoneChannel]) -> SearchResult | None:
    """Each channel's own best, or the best split of a cap. None where that proves nothing."""
    if any(curve.shortfall.all() for curve in curves):
        return None
    agents = np.array([curve.best for curve in curves])
    splits = [
        ([curve.agents.astype(float) for curve in curves], problem.most_agents),
        ([curve.cost for curve in curves], problem.caps.budget * (1 + 1e-12)),
    ]
    # What is best under one cap, and happens to keep to the other, is best under both.
    for uses, cap in splits:
        if not problem.allows(agents) and cap < math.inf:
            split = _knapsack(problem, curves, uses, cap)
            agents = agents if split is None else split
    if not problem.allows(agents):
        return None
    best = problem.score(agents)
    return SearchResult(best, (step("each channel's own best", best),), complete=True)


def _knapsack(
    problem: Problem, curves: list[LoneChannel], uses: list[Floats], cap: float
) -> Ints | None:
    """Dynamic programming over the channels, keeping the choices that no cheaper one beats."""
    used, profit = np.zeros(1), np.zeros(1)
    trail = []
    for curve, use in zip(curves, uses, strict=True):
        options = np.flatnonzero((curve.shortfall == 0) & (curve.agents <= curve.best))
        if len(used) * len(options) > _MOST_COMBINATIONS:
            return None
        problem.tick()
        used = np.add.outer(used, use[options]).ravel()
        profit = np.add.outer(profit, curve.profit[options]).ravel()
        order = np.flatnonzero(used <= cap)
        if not len(order):
            return None
        order = order[np.lexsort((-profit[order], used[order]))]
        record = np.maximum.accumulate(profit[order])
        kept = order[np.append(True, record[1:] > record[:-1])]
        used, profit = used[kept], profit[kept]
        trail.append((kept // len(options), curve.agents[options[kept % len(options)]]))
    agents, at = [], len(profit) - 1
    for parents, choices in reversed(trail):
        agents.append(choices[at])
        at = parents[at]
    return np.array(agents[::-1])
