"""Tests of a slowdown against other causes of longer calls under load."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.record import Floats, Ints
from .answered_calls import AnsweredCalls
from .slowdown import FittedSlowdown, fit_curve, scored
from .timeline import Timeline

# Rules of thumb. `benches/slowdown.py` measures what they give.
_SIGN_OF_WAITS = 1.3  # standard errors; a false sign costs only some precision
_WAIT_GROUPS = 8
_SLOWDOWN_OF_A_MIX = 1.1  # what unseen kinds of calls can pass for
_AGAINST = 2  # standard errors by which a surge may lengthen calls less than the curve says
_AGAINST_WITHOUT_WAITS = 0.5  # where the handle time may well include them
_SURGES, _BASELINE = (0.3, 0.6, 1, 1.6), 8  # medians; the earlier an arrival, the more it tells


def despite_waits(
    curve: FittedSlowdown, calls: AnsweredCalls, median: Floats, wait: Floats, channel: Ints
) -> FittedSlowdown | None:
    """Callers who waited may talk for longer, and some rows may have the wait in their handle
    time. At any sign of that, the curve is fitted again among calls of like waits."""
    if not (waited := wait > 0).any():
        return curve
    rank = np.zeros(len(wait))
    rank[waited] = pd.Series(wait[waited]).rank(pct=True)
    by_wait, by_load = calls.instrument(rank), calls.instrument(calls.load.astype(float))
    weights = by_wait - by_load * (by_wait @ by_load) / (by_load @ by_load)
    if _z(calls, weights, _work(curve, calls) / median) < _SIGN_OF_WAITS:
        return curve
    like_waits = np.ceil(rank * _WAIT_GROUPS) + (_WAIT_GROUPS + 1) * channel
    return fit_curve(calls.with_grouping(pd.factorize(like_waits)[0]), median)


def without_agents(
    curve: FittedSlowdown, calls: AnsweredCalls, median: Floats, timeline: Timeline, answers: Floats
) -> FittedSlowdown:
    """Slow agents who are rung last make the calls that begin under load longer, as does an unseen
    wait in the handle time. But only a slowdown lets later arrivals lengthen a call in progress,
    so the curve is still `found` only if those after the `answers` do so about as it says."""
    surge = _surge_after(answers, median, timeline.log.elapsed)
    effect, left = (_z(calls, surge, of / median) for of in (calls.length, _work(curve, calls)))
    holds = -left < max(_AGAINST if timeline.has_waits else _AGAINST_WITHOUT_WAITS, effect / 2)
    holds &= len(timeline.channels) > 1 or bool(curve.slowdown.low[-1] > _SLOWDOWN_OF_A_MIX)
    holds &= not timeline.hides_waits
    return replace(curve, slowdown=replace(curve.slowdown, found=holds))


def _work(curve: FittedSlowdown, calls: AnsweredCalls) -> Floats:
    """Of the size of the lengths, so that both score alike."""
    work = calls.work(curve.at_each_load(calls.most))
    return np.asarray(work * (calls.length.sum() / work.sum()))


def _z(calls: AnsweredCalls, weights: Floats, medians: Floats) -> float:
    terms = weights * calls.residuals(scored(medians))
    return float(terms.sum() / (np.linalg.norm(terms) or 1))


def _surge_after(answers: Floats, median: Floats, arrivals: Floats) -> Floats:
    """How many more calls arrived early in each call than at the rate that followed."""
    before, *early, later = (
        np.searchsorted(arrivals, answers + medians * median, side="right").astype(np.int32)
        for medians in (0, *_SURGES, _SURGES[-1] + _BASELINE)
    )
    rate = (later - early[-1]) / _BASELINE
    return np.asarray(sum(count - before for count in early) - rate * sum(_SURGES))
