"""The hours in which a plan would work, whose bias may be unlike that of the whole log."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...base.record import Values

_LOW, _HIGH = 0.7, 0.9  # service levels that plans aim at
_ENOUGH_HOURS = 20  # to tell the margin from their scatter


@dataclass(frozen=True)
class NearTarget:
    """Service levels, and two standard errors of their difference."""

    predicted: float
    seen: float
    margin: float

    @classmethod
    def of(cls, hours: Values) -> Self | None:
        is_near = (hours.predicted_service_level >= _LOW) & (hours.predicted_service_level <= _HIGH)
        if is_near.sum() < _ENOUGH_HOURS:
            return None
        weights = hours.calls[is_near] / hours.calls[is_near].sum()
        predicted, seen = hours.predicted_service_level[is_near], hours.service_level[is_near]
        missed = predicted - seen
        error = np.linalg.norm(weights * (missed - weights @ missed))
        return cls(float(weights @ predicted), float(weights @ seen), float(2 * error))

    @property
    def bias(self) -> float:
        return self.predicted - self.seen

    def note(self) -> str:
        return (
            f"In the hours for which the model predicts {_LOW:.0%} to {_HIGH:.0%}, as a plan "
            f"would, it predicts {self.predicted:.1%} where callers got {self.seen:.1%}."
        )
