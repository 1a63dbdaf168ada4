"""The share of days on which a staffing keeps each channel's target."""

import numpy as np
from scipy.special import ndtr, ndtri

from ..base.record import Bools, Floats, Ints
from .uncertain_days import UncertainDays

# For a quick formula and for the other methods: how many days stand for all, and the step between
# the ranks that are tried, in standard deviations.
_QUICK, _SLOW = (56, 0.4), (5, 0.8)
_REACH = 3.3  # beyond which a day is taken always to hold, or never
_GOLDEN = (5**0.5 - 1) / 2


def scattered(count: int) -> Floats:
    """Numbers between 0 and 1 that spread evenly, and keep step with no week or day."""
    return np.arange(1.0, count + 1, dtype=np.float64) * _GOLDEN % 1


def days_held(days: UncertainDays, agents: Ints, rank: float) -> Floats:
    """By channel, and NaN without a target. A day holds up to the rank at which its slack runs out,
    which is sought by walking both ways from `rank`."""
    most, step = _QUICK if days.is_quick else _SLOW
    busy = np.flatnonzero(days.is_judged.any(axis=1))
    is_sampled = np.isin(np.arange(days.count), busy[scattered(len(busy)).argsort()[:most]])
    is_counted = days.is_judged & is_sampled[:, None]

    def slack_at(z: float, wanted: Bools) -> Floats:
        rows = np.flatnonzero(wanted[days.day].any(axis=1) & days.calls.any(axis=1))
        return days.by_day(days.slack(agents[rows], rows, days.factors(ndtr(z))), rows)

    is_limit = is_counted[:, days.channel_of_limit]
    first = slack_at(ndtri(rank), is_limit)
    held = np.where(first >= 0, 1.0, 0.0)
    for way in (1, -1):
        z, slack, is_open = ndtri(rank), first, is_limit & ((first >= 0) == (way > 0))
        while is_open.any() and way * z < _REACH:
            further = slack_at(z + way * step, is_open)
            ends = is_open & ((further >= 0) != (way > 0))
            held[ends] = ndtr(z + way * step * slack[ends] / (slack - further)[ends])
            z, slack, is_open = z + way * step, further, is_open & ~ends
    counts = is_counted.sum(axis=0)
    shares = np.sum(days.by_channel(held), axis=0, where=is_counted)
    return np.asarray(shares / np.where(counts > 0, counts, np.nan))
