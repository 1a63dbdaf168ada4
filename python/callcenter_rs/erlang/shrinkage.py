"""From agents on the phones to agents on the schedule."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from .arguments import Numbers, read

# 21 / (1 - 0.3) is a hair above 30 in floating point, and must not round up to 31.
_ROUNDING = 1 - 1e-12


def scheduled(agents: Numbers, shrinkage: Numbers) -> Any:
    """The whole agents to schedule, so that `agents` are on the phones after `shrinkage`."""
    if agents is None:
        raise InputError("agents is None; give the agents on the phones")
    inputs, _ = read({"agents": agents, "shrinkage": shrinkage})
    return gross(inputs["agents"], inputs.get("shrinkage", 0.0), whole=True)


def gross(agents: Any, shrinkage: Any, *, whole: bool) -> Any:
    exact = agents / (1 - shrinkage)
    if not whole:
        return exact
    if isinstance(exact, float):
        return math.ceil(exact * _ROUNDING)
    return np.ceil(exact * _ROUNDING).astype(np.int64)
