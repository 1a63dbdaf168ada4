"""The methods of the Markov model."""

import math

import numpy as np

from .. import _core
from ..base.record import Ints
from ..inputs.center import Center
from .settings import Evaluated, Method, Settings
from .simulation import simulate


def solve(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    measures = _core.markov.solve(center._native, agents, settings.waits, settings.run)
    return _explained(center, "exact", measures)


def approximate(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    start = settings.warm_starts.get("approximation")
    measures, latest = _core.markov.approximate(center._native, agents, start, settings.run)
    settings.warm_starts["approximation"] = latest or start
    return _explained(center, "approximation", measures)


METHODS: dict[str, Method] = {"exact": solve, "approximation": approximate, "simulation": simulate}


def exact_seconds(center: Center, agents: Ints, enough: float = math.inf) -> float:
    """Roughly what the costliest of these staffings takes exactly, or the first that takes
    `enough`; infinite if refused."""
    agents = np.atleast_2d(np.asarray(agents, dtype=np.int64))
    # A queue that nothing limits is longest where its agents only just keep up, which can be at
    # any staffing. Otherwise the largest or the smallest staffing has the most states.
    is_limited = all(c.is_bounded or c.patience or c.automated for c in center.channels)
    if is_limited and len(agents) > 2:
        totals = agents.sum(axis=1)
        agents = agents[[totals.argmax(), totals.argmin()]]
    return _core.markov.exact_seconds(center._native, agents, enough)


def _explained(center: Center, method: str, measures: _core.Measures) -> Evaluated:
    ignored = []
    if names := [channel.name for channel in center.channels if not channel.is_memoryless]:
        ignored.append(
            f"Method {method!r} takes handle times and patience as exponential and ignores "
            f"redials, unlike {', '.join(names)}; method 'simulation' takes them as given."
        )
    unsettled = [
        *ignored,
        f"Method {method!r} did not converge, so these figures may be off; "
        "check them with method 'simulation'.",
    ]
    assert measures.diagnostics
    return measures, [ignored if done else unsettled for done in measures.diagnostics["converged"]]
