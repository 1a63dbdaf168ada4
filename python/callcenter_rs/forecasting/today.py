"""The rest of a day that has begun: its relative errors, regressed on those seen so far."""

from dataclasses import replace

import numpy as np

from ..base.record import Floats
from ..inputs.uncertainty import LASTING_MINUTES, LASTING_SHARE
from .learner import Prediction

_LEAST = 0.05  # of the calls first expected


def updated(expected: Prediction, calls: Floats, interval: float) -> Prediction:
    """`expected` is of one day, and `calls` by channel and slot, NaN where not yet known."""
    means, covariance = expected.calls[0].copy(), expected.covariance.copy()
    slots = np.arange(means.shape[1])
    alike = np.exp(-np.abs(np.subtract.outer(slots, slots)) * interval / LASTING_MINUTES)
    for k, (mean, scatter) in enumerate(zip(means, expected.scatter[0], strict=True)):
        if not len(seen := np.flatnonzero(~np.isnan(calls[k]) & (mean > 0))):
            continue
        day, lasting = covariance[k, 0, 0], LASTING_SHARE * scatter.min()
        shared = day + lasting * alike[:, seen]
        own = np.diag(1 / mean[seen] + scatter[seen] - lasting)
        errors = np.column_stack([calls[k, seen] / mean[seen] - 1, np.ones(len(seen))])
        weights = np.linalg.solve(shared[seen] + own, errors)
        mean *= np.maximum(1 + shared @ weights[:, 0], _LEAST)
        covariance[k] = day - day**2 * weights[:, 1].sum()
    return replace(expected, calls=means[None], covariance=covariance)
