"""Handle time and patience from single calls, with 95% confidence intervals."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..base.record import Bools, Floats, Ints, Values
from ..inputs.distribution import Distribution

Bounds = tuple[float, float]

Z_95 = 1.959964
_CURVE_POINTS = 61  # on the chart of patience
_ENOUGH_FOR_A_SHAPE = 100  # calls, which give an exponential's cv to 10%
_NEAR_EXPONENTIAL = 0.05  # a cv so close to 1 hardly moves a staffing: a rule of thumb


def mean_bounds(times: Floats, extra_variance: float = 0) -> Bounds:
    """Student's interval on the log scale, which suits skewed times and stays above 0.

    `extra_variance` is that of the mean's logarithm from any other source.
    """
    if len(times) < 2 or not times.any():
        return 0.0, math.inf
    variance = times.var(ddof=1) / len(times) / times.mean() ** 2 + extra_variance
    reach = math.exp(min(special.stdtrit(len(times) - 1, 0.975) * math.sqrt(variance), 50))
    return float(times.mean() / reach), float(times.mean() * reach)


def spread(times: Floats) -> tuple[float, Bounds]:
    """The standard deviation over the mean, and its interval by the delta method."""
    if len(times) < 3:
        return math.nan, (0.0, math.inf)
    if (cv := float(times.std(ddof=1) / times.mean())) < 1e-9:
        return 0.0, (0.0, 0.0)
    gap = times / times.mean() - 1
    influence = (gap**2 / cv**2 - 1) / 2 - gap
    reach = math.exp(Z_95 * influence.std() / math.sqrt(len(times)))
    return cv, (cv / reach, cv * reach)


def shape(times: Floats) -> Distribution | None:
    """None where exponential will do, else a gamma or a lognormal, whichever is closer."""
    cv, (low, high) = spread(times)
    if len(times) < _ENOUGH_FOR_A_SHAPE or low - _NEAR_EXPONENTIAL < 1 < high + _NEAR_EXPONENTIAL:
        return None
    cv = float(np.clip(float(f"{cv:.3g}"), 0.001, 10))
    shares = np.linspace(0.05, 0.95, 19)
    observed = np.maximum(np.quantile(times, shares) / times.mean(), 1e-9)
    sigma = math.sqrt(math.log1p(cv**2))
    fitted = {
        "gamma": special.gammainc(cv**-2, observed / cv**2),
        "lognormal": special.ndtr(np.log(observed) / sigma + sigma / 2),
    }
    return Distribution(min(fitted, key=lambda kind: np.abs(fitted[kind] - shares).max()), cv)


def poisson_bounds(
    count: Floats | Ints | int, dispersion: Floats | float = 1
) -> tuple[Floats, Floats]:
    """The exact interval for a Poisson mean, widened for a variance `dispersion` times as large."""
    events = np.asarray(count) / dispersion
    low = np.where(events > 0, special.gammaincinv(np.maximum(events, 1e-9), 0.025), 0)
    return low * dispersion, special.gammaincinv(events + 1, 0.975) * dispersion


def patience(wait: Floats, abandoned: Bools) -> tuple[float | None, Bounds]:
    """All time waited over the hang-ups, or None if nobody hung up.

    A caller who was answered would have waited longer, so that wait counts but ends in no event.
    This is the maximum-likelihood mean of an exponential patience.
    """
    if abandoned.any() and np.isnan(wait[abandoned]).all():
        return None, (0.0, math.inf)
    waited = wait > 0
    total, hang_ups = float(wait[waited].sum()), int((abandoned & waited).sum())
    fewest, most = poisson_bounds(hang_ups)
    bounds = total / float(most), total / float(fewest) if hang_ups else math.inf
    return total / hang_ups if hang_ups else None, bounds


def patience_curve(wait: Floats, abandoned: Bools, mean: float | None) -> Values:
    """The share of callers who would still hold at each `wait`: Kaplan-Meier, and as fitted."""
    waited = wait > 0
    waits, gave_up = np.sort(wait[waited]), wait[waited & abandoned]
    grid = np.linspace(0, np.quantile(waits, 0.99), _CURVE_POINTS) if len(waits) else np.zeros(1)
    times, events = np.unique(gave_up, return_counts=True)
    at_risk = len(waits) - np.searchsorted(waits, times)
    holding = np.append(1.0, np.cumprod(1 - events / at_risk))
    observed = holding[np.searchsorted(times, grid, side="right")]
    return Values({"wait": grid, "observed": observed, "fitted": np.exp(-grid / (mean or np.inf))})


def means_by_cell(times: Floats, cell: NDArray[np.int32], cells: int) -> Floats:
    """Each cell's mean, drawn toward the overall one as far as chance explains the differences.

    A half hour with three calls says little, and would otherwise be staffed to its noise.
    """
    count = np.bincount(cell, minlength=cells)
    overall = times.mean()
    gap = np.bincount(cell, times - overall, cells) / np.maximum(count, 1)
    used, between = np.count_nonzero(count), float(count @ gap**2)
    if not 1 < used < len(times):
        return np.full(cells, overall)
    noise = (len(times) * times.var() - between) / (len(times) - used)
    signal = (between - (used - 1) * noise) / (len(times) - count @ count / len(times))
    if signal <= 0:
        return np.full(cells, overall)
    return np.asarray(overall + gap * count / np.maximum(count + noise / signal, 1))
