"""Whether calls take longer when more are in progress, and by how much.

A call's work is its duration with each moment divided by the slowdown then. Under the true curve,
the work of a call is unrelated to the load at which it began, among calls of one channel at one
time of the week, and of one agent on one day. So the curve is the one that makes them uncorrelated:
an instrumental-variable estimate, which holds for any distribution of work.

Regressing handle time on load fails twice. The load at the start understates the effect, because
it drifts during the call, and the mean load over a call depends on the call's own length.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from .. import _core
from ..base import display
from ..base.record import Floats, Result, Values
from ..inputs.processor import Processor
from .answered_calls import AnsweredCalls
from .durations import Z_95

# Rules of thumb. `benches/fit_coverage.py` and `slowdown.py` measure what they give.
_FEWEST_CALLS = 200
_CLEAR = 2.2  # standard errors; 1.96 leaves too many false alarms, as the error is itself estimated
_SMALLEST_SLOWDOWN = 1.02  # a long log finds effects too small to matter
_RULED_OUT = 1.2  # an interval that reaches past this has not shown that there is none
_WIDEST_REACH = 3  # times either way, past which a factor is not worth stating
_Z_FOR_ANOTHER_POINT = (4, 8, 16, 32, 64)  # each doubling of the evidence earns one
_OUTER_SHARE = 0.02  # of calls beyond the first point, and beyond the last
_SCORE_SCALE = 2  # medians
_LOAD_GROUPS = 12  # points on the chart of handle time against load
# Past these a solution is taken to have failed, and one with fewer points is tried.
_LOG_FACTOR_BOUNDS = (-5, 5)
_LARGEST_IMBALANCE = 1e-3
_LARGEST_CONDITION = 1e6
_LARGEST_LOG_VARIANCE = 4


@dataclass(frozen=True, repr=False, eq=False)
class Slowdown(Result):
    """How many times longer a call takes with `calls` in progress than with the first of them.

    `low` and `high` bound each `factor` with 95% confidence. `z` is the evidence of a slowdown in
    standard errors, and `found` whether it is significant, measurable and large enough to matter.
    """

    found: bool
    z: float
    calls: Floats
    factor: Floats
    low: Floats
    high: Floats

    @property
    def verdict(self) -> Literal["found", "none", "cannot tell"]:
        """It is "none" only where the interval rules out a slowdown of 20%."""
        if self.found:
            return "found"
        is_ruled_out = self.high.max() <= _RULED_OUT and self.low[-1] < _SMALLEST_SLOWDOWN
        return "none" if is_ruled_out and not self._is_vague else "cannot tell"

    @property
    def _is_vague(self) -> bool:
        return bool(self.high[-1] > _WIDEST_REACH * self.factor[-1])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"verdict": self.verdict}

    def _summary(self) -> display.Summary:
        rows = [
            [f"{calls:g}", f"{factor:.3f}", f"{low:.3f} to {high:.3f}"]
            for calls, factor, low, high in zip(
                self.calls, self.factor, self.low, self.high, strict=True
            )
        ]
        table = display.Table(["calls in progress", "slowdown", "95% interval"], rows, labels=0)
        return display.Summary(f"Slowdown: {self.verdict}.", [table])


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


def fit_curve(calls: AnsweredCalls, median: Floats) -> FittedSlowdown | None:
    """None where the log is too short, or its load too steady, to tell.

    `median` is the median handle time of each call's channel.
    """
    if len(calls.load) < _FEWEST_CALLS:
        return None
    # Unclipped, the few calls at which an empty center fills up would outweigh all others.
    usual = np.quantile(calls.load, [_OUTER_SHARE, 1 - _OUTER_SHARE], method="nearest")
    weights = calls.instrument(np.clip(calls.load.astype(float), *usual))
    scores = scored(calls.length / median)
    noise = float(np.linalg.norm(weights * calls.residuals(scores)))
    if noise < 1e-6:
        return None
    z = float(weights @ scores) / noise
    # The stronger the evidence, the more points it can carry.
    for points in range(2 + int(np.searchsorted(_Z_FOR_ANOTHER_POINT, z)), 1, -1):
        shares = np.linspace(_OUTER_SHARE, 1 - _OUTER_SHARE, points)
        knots = np.unique(np.quantile(calls.load, shares, method="nearest")).astype(float)
        if len(knots) > 1 and (solved := _solve(calls, median, knots)):
            logs, covariance = solved
            factor = np.exp(np.append(0, logs))
            reach = np.exp(np.append(0, Z_95 * np.sqrt(np.diag(covariance))))
            curve = Slowdown(False, z, knots, factor, factor / reach, factor * reach)
            return FittedSlowdown(replace(curve, found=_holds_up(curve)), covariance)
    return None


def _holds_up(curve: Slowdown) -> bool:
    is_clear = curve.z > (_Z_FOR_ANOTHER_POINT[0] if curve._is_vague else _CLEAR)
    return bool(is_clear and curve.low[-1] > 1 and curve.factor[-1] >= _SMALLEST_SLOWDOWN)


def load_curve(calls: AnsweredCalls, mean: Floats) -> Values:
    """Mean handle time by `calls` in progress at the answer, with the mix of channels held even.

    `mean` is the mean handle time of each call's channel.
    """
    edges = np.unique(np.quantile(calls.load, np.linspace(0, 1, _LOAD_GROUPS + 1)[1:-1]))
    group = np.searchsorted(edges, calls.load)
    sizes = np.bincount(group)

    def by_group(values: Floats | NDArray[np.int32]) -> Floats:
        return np.bincount(group, values)[sizes > 0] / sizes[sizes > 0]

    handle_time = calls.length.mean() * by_group(calls.length / mean)
    return Values({"calls": by_group(calls.load), "handle_time": handle_time})


def scored(medians: Floats) -> Floats:
    """From 0 to 1, rising with a call's length in `medians` of its channel.

    A call of ten hours then counts hardly more than one of twenty minutes. It also sharpens the
    test, since the load at a call's start says most about its first minutes.
    """
    return np.asarray(-np.expm1(-medians / _SCORE_SCALE))


def _solve(calls: AnsweredCalls, median: Floats, knots: Floats) -> tuple[Floats, Floats] | None:
    """One equation for each stretch between knots: work is unrelated to the load within it."""
    weights = np.empty((len(knots) - 1, len(calls.load)), dtype=np.float32)
    for row, low, high in zip(weights, knots, knots[1:], strict=False):
        instrument = calls.instrument(np.clip(calls.load.astype(float), low, high))
        row[:] = instrument / (np.linalg.norm(instrument) or 1)
    # Work keeps the size of the lengths, or a curve that made every score 0 would be a solution.
    ordinary = (1 - scored(calls.length / median)) / median
    size = ordinary @ calls.length

    def scores(logs: Floats) -> Floats:
        work = calls.work(_factors(knots, logs.clip(*_LOG_FACTOR_BOUNDS), calls.most))
        return scored(work / median * (size / (ordinary @ work)))

    def imbalance(logs: Floats) -> Floats:
        return np.asarray(np.einsum("ki,i->k", weights, scores(logs)))

    logs = optimize.root(imbalance, np.zeros(len(weights)), tol=1e-4, options={"eps": 1e-10}).x
    slope = np.atleast_2d(optimize.approx_fprime(logs, imbalance, 1e-5))
    if np.abs(imbalance(logs)).max() > _LARGEST_IMBALANCE or not slope.any():
        return None
    if np.linalg.cond(slope) > _LARGEST_CONDITION:
        return None
    weights *= calls.residuals(scores(logs))
    inverse = np.linalg.inv(slope)
    covariance = inverse @ (weights @ weights.T) @ inverse.T
    variances = np.diag(covariance)
    if np.all((variances >= 0) & (variances < _LARGEST_LOG_VARIANCE)):
        return logs, covariance
    return None


def _factors(knots: Floats, logs: Floats, most: int) -> Floats:
    """The slowdown at 0 to `most` calls, as the scenario's processor will have it."""
    points = zip(knots, np.exp(np.append(0, logs)), strict=True)
    return np.array(_core.slowdown(Processor(slowdown=points), range(most + 1)))
