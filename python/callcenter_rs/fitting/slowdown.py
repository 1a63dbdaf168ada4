"""Whether calls take longer when more are in progress, and by how much.

A call's work is its duration with each moment divided by the slowdown then. Under the true curve,
the work of a call is unrelated to the load at which it began, among calls of one channel at one
time of the week. So the curve is the one that makes them uncorrelated: an instrumental-variable
estimate, which holds for any distribution of work.

Regressing handle time on load fails twice. The load at the start understates the effect, because
it drifts during the call, and the mean load over a call depends on the call's own length.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from .. import _core
from ..base import display
from ..base.record import Floats, Ints, Result, Values
from ..inputs.processor import Processor
from .durations import Z_95

# Rules of thumb. `benches/fit_coverage.py` measures the intervals and verdicts that they give.
_FEWEST_CALLS = 200
_SMALLEST_SLOWDOWN = 1.02  # a long log finds effects too small to matter
_Z_FOR_ANOTHER_POINT = (4, 8, 16, 32, 64)  # each doubling of the evidence earns one
_OUTER_SHARE = 0.02  # of calls beyond the first point, and beyond the last
_LOAD_GROUPS = 12  # points on the chart of handle time against load
_BALANCING_PASSES = 3  # between weekdays and strata, each of which upsets the other a little
# Past these a solution is taken to have failed, and one with fewer points is tried.
_LOG_FACTOR_BOUNDS = (-5, 5)
_LARGEST_IMBALANCE = 1e-3
_LARGEST_CONDITION = 1e6
_LARGEST_LOG_VARIANCE = 4


@dataclass(frozen=True, repr=False, eq=False)
class Slowdown(Result):
    """How many times longer a call takes with `calls` in progress than with the first of them.

    `low` and `high` bound each `factor` with 95% confidence. `z` is the evidence of a slowdown in
    standard errors, and `found` whether it is both significant and large enough to matter.
    """

    found: bool
    z: float
    calls: Floats
    factor: Floats
    low: Floats
    high: Floats

    def _summary(self) -> display.Summary:
        rows = [
            [f"{calls:g}", f"{factor:.3f}", f"{low:.3f} to {high:.3f}"]
            for calls, factor, low, high in zip(
                self.calls, self.factor, self.low, self.high, strict=True
            )
        ]
        table = display.Table(["calls in progress", "slowdown", "95% interval"], rows, labels=0)
        return display.Summary("", [table])


class AnsweredCalls:
    """The answered calls of a log, grouped by `stratum` and in order of time within each."""

    def __init__(
        self, begin: Floats, length: Floats, stratum: Ints, scale: Floats, weekday: Ints | None
    ) -> None:
        """`scale` is each call's channel's mean handle time. `weekday` is for mixed strata."""
        by_time = np.argsort(begin, kind="stable")
        self.order = by_time[np.argsort(stratum[by_time], kind="stable")].astype(np.int32)
        sizes = np.bincount(stratum)
        self._sizes = sizes[sizes > 0]
        self._firsts = np.cumsum(self._sizes) - self._sizes
        self.length, self.scale = length[self.order], scale[self.order]
        self._weekday = None if weekday is None else weekday[self.order]

        # Ends come first among equal times, so that an agent's next call does not meet the last.
        begin = begin[self.order]
        times = np.concatenate([begin + self.length, begin])
        events = np.argsort(times, kind="stable")
        self._durations = np.diff(times[events], append=times.max())
        self._levels = np.cumsum(
            np.where(events < len(begin), np.int32(-1), np.int32(1)), dtype=np.int32
        )
        places = np.empty(len(events), dtype=np.int32)
        places[events] = np.arange(len(events), dtype=np.int32)
        self._ends, self._begins = np.split(places, 2)
        self.load = self._levels[self._begins]

    def work(self, slowdown: Floats) -> Floats:
        """Each call's length at full speed, given the slowdown at each number of calls."""
        done = np.zeros(len(self._levels) + 1)
        np.cumsum(self._durations / slowdown[self._levels], out=done[1:])
        return np.asarray(done[self._ends] - done[self._begins])

    def time_by_load(self, weights: Floats) -> Floats:
        """The weighted sum over calls of the time that each spent at every load."""
        active = np.empty(len(self._levels))
        active[self._begins], active[self._ends] = weights, -weights
        np.cumsum(active, out=active)
        active *= self._durations
        return np.bincount(self._levels, active).astype(float)

    def centered(self, values: Floats) -> Floats:
        """Less their stratum's mean, and scaled up for the variance that this removes."""
        stretch = np.sqrt(self._sizes / np.maximum(self._sizes - 1, 1))
        return np.asarray(self._less_means(values) * self._each(stretch))

    def instrument(self, values: Floats) -> Floats:
        """Weights that sum to 0 in each stratum and depend on earlier calls only.

        A long call raises the load that later calls meet, so centering on the stratum's mean
        would tie each weight to its own call's work. Instead each value, less the mean of those
        before it, counts for its call and against those after it.
        """
        before = np.arange(len(values)) - self._each(self._firsts)
        after = self._each(self._sizes) - before - 1
        surprise = (before * values - self._sum_before(values)) / (before + 1) / (after + 1)
        weights = after * surprise - self._sum_before(surprise)
        if (day := self._weekday) is not None:  # a busy weekday may also have longer calls
            for _ in range(_BALANCING_PASSES):
                means = np.bincount(day, weights) / np.maximum(np.bincount(day), 1)
                weights = self._less_means(weights - means[day])
        return np.asarray(weights / self.scale)

    def _less_means(self, values: Floats) -> Floats:
        return np.asarray(values - self._each(np.add.reduceat(values, self._firsts) / self._sizes))

    def _sum_before(self, values: Floats) -> Floats:
        sums = np.cumsum(values) - values
        return np.asarray(sums - self._each(sums[self._firsts]))

    def _each(self, by_stratum: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(by_stratum, self._sizes)


@dataclass(frozen=True)
class FittedSlowdown:
    """A fitted slowdown, with the covariance of the logarithms of all its factors but the first."""

    slowdown: Slowdown
    covariance: Floats

    def at_each_load(self, most: int) -> Floats:
        return _factors(self.slowdown.calls, np.log(self.slowdown.factor[1:]), most)

    def variance_of_mean_work(self, time_by_load: Floats) -> float:
        """What the curve's error adds to that of the logarithm of some calls' mean work."""
        knots, most = self.slowdown.calls, len(time_by_load) - 1
        slope = optimize.approx_fprime(
            np.log(self.slowdown.factor[1:]),
            lambda logs: np.log(time_by_load @ (1 / _factors(knots, logs, most))),
        )
        return float(slope @ self.covariance @ slope)


def fit_curve(calls: AnsweredCalls) -> FittedSlowdown | None:
    """None where the log is too short, or its load too steady, to tell."""
    if len(calls.load) < _FEWEST_CALLS:
        return None
    # Unclipped, the few calls at which an empty center fills up would outweigh all others.
    usual = np.quantile(calls.load, [_OUTER_SHARE, 1 - _OUTER_SHARE], method="nearest")
    weights = calls.instrument(np.clip(calls.load.astype(float), *usual))
    noise = float(np.linalg.norm(weights * calls.centered(calls.length)))
    if noise < 1e-6:
        return None
    z = float(weights @ calls.length) / noise
    # The stronger the evidence, the more points it can carry.
    for points in range(2 + int(np.searchsorted(_Z_FOR_ANOTHER_POINT, z)), 1, -1):
        shares = np.linspace(_OUTER_SHARE, 1 - _OUTER_SHARE, points)
        knots = np.unique(np.quantile(calls.load, shares, method="nearest")).astype(float)
        if len(knots) > 1 and (solved := _solve(calls, knots)):
            logs, covariance = solved
            factor = np.exp(np.append(0, logs))
            reach = np.exp(np.append(0, Z_95 * np.sqrt(np.diag(covariance))))
            found = bool(z > Z_95 and factor[-1] >= _SMALLEST_SLOWDOWN)
            return FittedSlowdown(
                Slowdown(found, z, knots, factor, factor / reach, factor * reach), covariance
            )
    return None


def load_curve(calls: AnsweredCalls, mean: float) -> Values:
    """Mean handle time by `calls` in progress at the answer, with the mix of channels held even."""
    edges = np.unique(np.quantile(calls.load, np.linspace(0, 1, _LOAD_GROUPS + 1)[1:-1]))
    group = np.searchsorted(edges, calls.load)
    sizes = np.bincount(group)

    def by_group(values: Floats | NDArray[np.int32]) -> Floats:
        return np.bincount(group, values)[sizes > 0] / sizes[sizes > 0]

    handle_time = mean * by_group(calls.length / calls.scale)
    return Values({"calls": by_group(calls.load), "handle_time": handle_time})


def _solve(calls: AnsweredCalls, knots: Floats) -> tuple[Floats, Floats] | None:
    """One equation for each stretch between knots: work is unrelated to the load within it."""
    weights = np.empty((len(knots) - 1, len(calls.load)), dtype=np.float32)
    moments = []
    for row, low, high in zip(weights, knots, knots[1:], strict=False):
        instrument = calls.instrument(np.clip(calls.load.astype(float), low, high))
        instrument /= np.linalg.norm(instrument * calls.scale) or 1
        moments.append(calls.time_by_load(instrument))
        row[:] = instrument
    mean_time = calls.time_by_load(1 / calls.scale) / len(calls.load)
    most = len(mean_time) - 1

    def imbalance(logs: Floats) -> Floats:
        speed = 1 / _factors(knots, logs, most)
        return np.asarray(np.array(moments) @ speed / (mean_time @ speed))

    fit = optimize.least_squares(imbalance, np.zeros(len(weights)), bounds=_LOG_FACTOR_BOUNDS)
    if np.abs(fit.fun).max() > _LARGEST_IMBALANCE or np.linalg.cond(fit.jac) > _LARGEST_CONDITION:
        return None
    slowdown = _factors(knots, fit.x, most)
    weights *= calls.centered(calls.work(slowdown)) / (mean_time @ (1 / slowdown))
    inverse = np.linalg.inv(fit.jac)
    covariance = inverse @ (weights @ weights.T) @ inverse.T
    variances = np.diag(covariance)
    if np.all((variances >= 0) & (variances < _LARGEST_LOG_VARIANCE)):
        return fit.x, covariance
    return None


def _factors(knots: Floats, logs: Floats, most: int) -> Floats:
    """The slowdown at 0 to `most` calls, as the scenario's processor will have it."""
    points = zip(knots, np.exp(np.append(0, logs)), strict=True)
    return np.array(_core.slowdown(Processor(slowdown=points), range(most + 1)))
