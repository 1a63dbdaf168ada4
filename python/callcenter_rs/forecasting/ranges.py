"""The range of a count: Poisson calls around a gamma rate, which makes a negative binomial."""

import numpy as np
from scipy import special

from ..base.record import Bools, Floats

LEVEL = 0.8
_EXACT_BELOW = 30  # calls' standard deviation; above it, a call more or less is of no account


def call_range(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The whole numbers between which `LEVEL` of the outcomes lie. `variance` is the rate's, over
    its square."""
    low, high = np.zeros((2, *mean.shape))
    is_open = mean > 0
    mean, variance = mean[is_open], np.maximum(np.broadcast_to(variance, low.shape)[is_open], 1e-9)
    low[is_open], high[is_open] = (_quantile(mean, variance, (1 + s * LEVEL) / 2) for s in (-1, 1))
    return low, high


def is_in_range(calls: Floats, mean: Floats, variance: Floats) -> Bools:
    """Whether the `calls` lie in the `call_range`, at a fraction of its cost."""
    variance, is_above = np.maximum(variance, 1e-9), calls > mean
    count = np.where(is_above, np.ceil(calls), np.floor(calls) + 1)
    fewer = special.betainc(1 / variance, count, 1 / (1 + variance * mean))
    return np.asarray(np.where(is_above, fewer < (1 + LEVEL) / 2, fewer >= (1 - LEVEL) / 2))


def _quantile(mean: Floats, variance: Floats, level: float) -> Floats:
    """Steps from Wilson and Hilferty's guess, which is many times quicker than SciPy's search."""
    spread = np.sqrt(mean + variance * mean**2)
    skew = (1 + 2 * variance * mean) / spread
    cube = (1 + skew * special.ndtri(level) / 6 - skew**2 / 36) ** 3
    count = np.maximum(np.ceil(mean + spread * 2 / skew * (cube - 1) - 0.5), 0)
    size, chance = 1 / variance, 1 / (1 + variance * mean)
    at = np.flatnonzero(spread < _EXACT_BELOW)
    rising = at
    while len(rising):
        rising = rising[special.betainc(size[rising], count[rising] + 1, chance[rising]) < level]
        count[rising] += 1
    while len(at := at[count[at] > 0]):
        at = at[special.betainc(size[at], count[at], chance[at]) >= level]
        count[at] -= 1
    return np.asarray(count)
