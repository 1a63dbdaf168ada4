"""More agents, trunks or capacity than a load needs, by square-root staffing."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.record import Floats


def likely_enough(load: ArrayLike) -> Floats:
    """The range in which a search looks around: a quarter's slowdown, and three deviations."""
    return _square_root_rule(load, slowdown=1.25, deviations=3, least=8)


def ample(load: ArrayLike, slowdown: float = 1) -> Floats:
    """Enough that under 1e-30 of the callers wait, while calls take `slowdown` times as long."""
    return _square_root_rule(load, slowdown, deviations=12 * slowdown**0.5, least=40)


def _square_root_rule(load: ArrayLike, slowdown: float, deviations: float, least: float) -> Floats:
    return np.asarray(slowdown * np.asarray(load) + deviations * np.sqrt(load) + least)
