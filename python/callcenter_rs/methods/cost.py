"""Roughly what one evaluation costs on one core, for searches to budget their effort."""

import math

from ..base.record import Ints
from ..inputs.center import Center, loads
from . import markov

_OVERHEAD = 1e-5
_SAMPLED = {"simulation": 0.1, "monte-carlo": 0.01}


def seconds(center: Center, model: str, method: str, agents: Ints) -> float:
    if method in _SAMPLED:
        return _SAMPLED[method]
    if method == "exact":
        return markov.exact_cost(center, agents) + _OVERHEAD
    # Both convolve the channels' busy agents, which spread as the root of the load.
    spread = sum(20 + 8 * math.sqrt(load) for load in loads(center))
    coupling = 10 if center.shared_trunks else 1
    if model == "markov":
        return (2e-6 * spread + 1e-10 * spread**2) * coupling
    states = math.prod(float(1 + (c.trunks or 100)) for c in center.channels[:20])
    return min(2e-9 * states, 4e-8 * coupling**2 * spread**2) + _OVERHEAD
