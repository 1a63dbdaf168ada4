"""Roughly what one evaluation costs on one core, for choosing methods and budgeting searches.

The constants are rounded from the timings under "How the cost grows" in docs/performance.md, and
need only be right to a small factor. They are fixed, so that no answer depends on the machine.
"""

import math

from ..base.record import Ints
from ..inputs.center import Center, loads
from ..inputs.chat import without_chat
from . import markov, paper, simulation
from .settings import Settings

_A_CALL_INTO_THE_CORE = 1e-5
_A_CHAT_CHANNEL = 1e-5  # in a batch, whose rows share a few counts of agents
_A_CALLER = 5e-8  # simulated
_A_DRAW_OF_A_CHANNEL = 1e-8  # by Monte Carlo
_SAMPLINGS_FOR_AN_EXACT_SUM = 5  # a rule of thumb: exact scores have no noise, and can prove
_A_LINE_OF_A_TEAM = 2e-5
_A_STATE = 2e-9  # enumerated
_A_FITTED_WEIGHT, _A_PAIR_OF_FITTED_WEIGHTS = 2e-6, 1e-10  # over the passes of the approximation
_A_PAIR_OF_CONVOLVED_WEIGHTS = 4e-8  # over the levels of M and the nodes of the quadrature
_FOR_SHARED_TRUNKS = 10  # which add a dimension
_USUAL_TRUNKS = 100  # stands in for no limit


def worth_of_an_exact_sum(center: Center) -> float:
    """What one may cost in a search of the paper's model, before Monte Carlo takes over."""
    draws = paper.DEFAULT_SAMPLES * len(center.channels)
    return _SAMPLINGS_FOR_AN_EXACT_SUM * _A_DRAW_OF_A_CHANNEL * draws


def calls_in(seconds: float) -> int:
    """The callers that a simulation handles."""
    return round(seconds / _A_CALLER)


def seconds(center: Center, model: str, method: str, agents: Ints, settings: Settings) -> float:
    """`method` is "auto" only where a search found the paper's exact sums worth their cost."""
    if center.has_chat and model == "markov":
        split = without_chat(center)
        calls = split.calls and seconds(
            split.calls, model, method, split.of_calls(agents), settings
        )
        return (calls or 0) + _A_CHAT_CHANNEL * len(split.chats)
    if method == "simulation":
        return _A_CALLER * (settings.calls or simulation.DEFAULT_CALLS)
    if method == "monte-carlo":
        draws = (settings.samples or paper.DEFAULT_SAMPLES) * len(center.channels)
        return _A_DRAW_OF_A_CHANNEL * draws
    if method == "exact":
        return markov.exact_seconds(center, agents) + _A_CALL_INTO_THE_CORE
    if center.groups and not (center.processor or center.shared_trunks):
        return _A_LINE_OF_A_TEAM * len(center.channels) + _A_CALL_INTO_THE_CORE
    # Both convolve the channels' busy agents, which matter to four deviations either way.
    weights = sum(20 + 8 * math.sqrt(load) for load in loads(center))
    coupling = _FOR_SHARED_TRUNKS if center.shared_trunks else 1
    if model == "markov":
        return (_A_FITTED_WEIGHT * weights + _A_PAIR_OF_FITTED_WEIGHTS * weights**2) * coupling
    # The first twenty channels already rule enumeration out, and all could overflow.
    states = math.prod(float(1 + (c.trunks or _USUAL_TRUNKS)) for c in center.channels[:20])
    convolved = _A_PAIR_OF_CONVOLVED_WEIGHTS * coupling**2 * weights**2
    most = worth_of_an_exact_sum(center) if method == "auto" else math.inf
    return min(_A_STATE * states, convolved, most) + _A_CALL_INTO_THE_CORE
