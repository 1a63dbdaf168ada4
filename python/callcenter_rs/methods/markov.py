"""The methods of the Markov model."""

import math

import numpy as np

from .. import _core
from ..base.record import Bools, Ints
from ..inputs.center import Center
from . import team
from .settings import Evaluated, Method, Settings
from .simulation import simulate

# Below the 0.03 that may pass without a warning, as the estimate can fall short of the error. Set
# on random banks like those of benches/approximation_warnings.py, but not on its own.
_MOST_ESTIMATED_ERROR = 0.02
_WEAK = (
    "Method 'approximation' is weak here, as the processor's speed swings widely: a service level, "
    "abandonment or blocking may be off by 0.03 or more, and the calls in progress by far. Check "
    "them with method 'simulation'."
)


def solve(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    if center.groups:
        measures = team.native(center, "exact").solve(agents, settings.waits, settings.run)
    else:
        measures = _core.markov.solve(center._native, agents, settings.waits, settings.run)
    return _explained(center, "exact", measures)


def approximate(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    if center.groups:
        teams = team.native(center, "approximation")
        measures = teams.approximate(agents, settings.estimates_error, settings.run)
        return _explained(center, "approximation", measures)
    start = settings.warm_starts.get("approximation")
    measures, latest = _core.markov.approximate(
        center._native, agents, start, settings.estimates_error, settings.run
    )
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
    if center.groups:
        return team.exact_seconds(center, agents, enough)
    return _core.markov.exact_seconds(center._native, agents, enough)


def _explained(center: Center, method: str, measures: _core.Measures) -> Evaluated:
    assert measures.diagnostics
    verdicts = zip(measures.diagnostics["converged"], is_doubtful(measures), strict=True)
    always = ignored(center, method)
    weak, unsettled = (
        [*always, team.WEAK if center.groups else _WEAK],
        [*always, not_converged(method)],
    )
    return measures, [
        (weak if converged else unsettled) if doubtful else always
        for converged, doubtful in verdicts
    ]


def ignored(center: Center, method: str) -> list[str]:
    """The warning, if any, of what only a simulation takes as given."""
    if not (names := [channel.name for channel in center.channels if not channel.is_memoryless]):
        return []
    return [
        f"Method {method!r} takes handle times and patience as exponential and ignores "
        f"redials, unlike {', '.join(names)}; method 'simulation' takes them as given."
    ]


def is_doubtful(measures: _core.Measures) -> Bools:
    """The staffings for which a solver did not converge, or the approximation is weak."""
    diagnostics = measures.diagnostics or {}
    is_weak = diagnostics.get("estimated_error", 0) > _MOST_ESTIMATED_ERROR
    return np.asarray(np.logical_not(diagnostics.get("converged", True)) | is_weak)


def not_converged(method: str) -> str:
    return (
        f"Method {method!r} did not converge, so these figures may be off; "
        "check them with method 'simulation'."
    )
