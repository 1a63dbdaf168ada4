"""A second test of a slowdown, for a log that does not tell its agents apart.

Slow agents who are rung last make the calls that begin under load longer, as does a handle time
that includes the wait. But only a slowdown lets the calls that arrive later lengthen a call that
is already in progress.
"""

from dataclasses import replace

import numpy as np

from ..base.record import Floats
from .answered_calls import AnsweredCalls
from .slowdown import CLEAR, FittedSlowdown, scored
from .timeline import Timeline

# Rules of thumb. `benches/slowdown.py` measures what they give.
_SLOWDOWN_OF_A_MIX = 1.1  # what unseen kinds of calls can pass for
_AGAINST = 1.645  # standard errors, which a true slowdown passes one time in twenty
_SURGE, _BASELINE = 1, 3  # medians


def without_agents(
    curve: FittedSlowdown, calls: AnsweredCalls, median: Floats, timeline: Timeline, answers: Floats
) -> FittedSlowdown:
    """The curve, which is still `found` only if the arrivals after the `answers` bear it out."""
    surge = _surge_after(answers, median, timeline.log.elapsed)

    def z(minutes: Floats) -> float:
        terms = surge * calls.residuals(scored(minutes / median))
        return float(terms.sum() / (np.linalg.norm(terms) or 1))

    # A surge must clearly lengthen calls, or if waits are known, about as much as the curve says.
    work = calls.work(curve.at_each_load(calls.most))
    work *= calls.length.sum() / work.sum()
    holds = z(calls.length) > CLEAR or (timeline.has_waits and z(work) > -_AGAINST)
    holds &= len(timeline.channels) > 1 or bool(curve.slowdown.low[-1] > _SLOWDOWN_OF_A_MIX)
    return replace(curve, slowdown=replace(curve.slowdown, found=holds))


def _surge_after(answers: Floats, median: Floats, arrivals: Floats) -> Floats:
    """How many more calls arrived early in each call than at the rate that followed."""
    first, second, third = (
        np.searchsorted(arrivals, answers + medians * median, side="right")
        for medians in (0, _SURGE, _SURGE + _BASELINE)
    )
    return np.asarray(second - first - (third - second) * _SURGE / _BASELINE)
