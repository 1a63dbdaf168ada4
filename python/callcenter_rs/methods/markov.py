"""The methods of the Markov model."""

import math

from .. import _core
from ..center import Center
from ..record import Ints
from .settings import Measures, Method, Settings
from .simulation import simulate


def approximate(center: Center, agents: Ints, settings: Settings) -> Measures:
    start = settings.warm_starts.get("approximation")
    measures, diagnostics, latest = _core.markov.approximate(
        center._native, agents, start, settings.run
    )
    settings.warm_starts["approximation"] = latest or start
    return _explained(center, "approximation", measures, diagnostics)


METHODS: dict[str, Method] = {"approximation": approximate, "simulation": simulate}


def choose(center: Center, agents: Ints) -> str:
    """The method behind "auto" for this batch of staffings."""
    if not all(channel.is_memoryless for channel in center.channels):
        return "simulation"
    return "approximation"


def exact_cost(center: Center, agents: Ints) -> float:
    """Roughly the seconds that the costliest of these staffings takes exactly; inf if refused."""
    return math.inf


def _explained(center: Center, method: str, measures: Measures, diagnostics: Measures) -> Measures:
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
    warnings = [ignored if converged else unsettled for converged in diagnostics["converged"]]
    return measures | {"diagnostics": diagnostics, "warnings": warnings}
