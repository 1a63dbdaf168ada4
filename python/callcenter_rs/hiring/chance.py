"""The chance that a week falls short, if the hiring plan is followed as it stands."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln, ndtr, xlogy

from ..base.record import Floats
from .program import NEGLIGIBLE_HOURS, Outcome
from .teams import Team

_REACH, _STEPS = 6, 48  # standard deviations either way, and the most steps to cross them


def chance_short(need: Floats, spread: Floats, teams: Sequence[Team], got: Outcome) -> Floats:
    """By team and week. The need is lognormal, and `spread` is its standard deviation over its
    mean. Independently, the heads are off their mean as a Poisson count of leavers would be."""
    each_gives = np.array([[team.weekly_hours] for team in teams])
    with_overtime = np.array([[1 + team.max_overtime] for team in teams])
    sigma, variance = np.sqrt(np.log1p(spread**2)), _variance_of_heads(teams, got)
    step = np.ceil(_REACH * np.sqrt(variance) / _STEPS).clip(1)
    chance, total = np.zeros((2, *need.shape))
    for away in range(-_STEPS, _STEPS + 1):
        leavers = np.floor(variance) + away * step
        hours = np.maximum(got.hours - each_gives * (leavers - variance), 0)
        most = with_overtime * hours + NEGLIGIBLE_HOURS
        with np.errstate(divide="ignore", invalid="ignore"):
            is_over = np.where(
                sigma > 0, ndtr(np.log(need / most) / sigma - sigma / 2), need > most
            )
            log_weight = xlogy(leavers, variance) - variance - gammaln(leavers + 1)
        weight = np.exp(np.where(leavers >= 0, log_weight, -np.inf))
        chance += weight * is_over
        total += weight
    return np.asarray(chance / total)


def _variance_of_heads(teams: Sequence[Team], got: Outcome) -> Floats:
    """Each agent leaves by chance, so a week's leavers are binomial."""
    stay = np.array([team.retention for team in teams])
    variance = np.zeros(got.headcount.shape)
    for week in range(1, len(variance[0])):
        leavers = stay * (1 - stay) * got.headcount[:, week - 1]
        variance[:, week] = stay**2 * variance[:, week - 1] + leavers
    return variance
