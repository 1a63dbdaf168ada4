"""A good schedule from linear programs alone, by rounding up one variable at a time."""

import math

import numpy as np

from ..base.highs import HighsModel
from ..base.record import Floats, Ints
from .parts import TOLERANCE


def dive(model: HighsModel, values: Floats, order: list[Ints]) -> Floats | None:
    """Whole values for the variables in `order`, first groups first, or None if time runs out."""
    while (column := _nearest_to_next(values, order)) is not None:
        below = math.floor(values[column])
        model.bound(column, below + 1, math.inf)
        if (relaxed := model.relaxed()) is None:  # past a cap
            model.bound(column, below, below)
            if (relaxed := model.relaxed()) is None:
                return None
        values = relaxed[0]
    return values


def _nearest_to_next(values: Floats, order: list[Ints]) -> int | None:
    fractions = values - np.floor(values + TOLERANCE)
    for group in order:
        if len(group) and fractions[group].max() > TOLERANCE:
            return int(group[fractions[group].argmax()])
    return None
