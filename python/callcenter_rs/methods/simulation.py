"""The simulation method of the Markov model."""

import math

from .. import _core
from ..base.record import Ints
from ..errors import shown
from ..inputs.center import Center
from .settings import Measures, Settings

_DEFAULT_CALLS = 2_000_000


def simulate(center: Center, agents: Ints, settings: Settings) -> Measures:
    """Every staffing meets the same callers. With a precision, `calls` is the most to use.

    `["replications"]["revenue"]` has each replication's revenue a minute, by staffing, so that
    rivals can be compared in pairs.
    """
    calls = settings.calls or (math.inf if settings.precision else _DEFAULT_CALLS)
    measures = _core.simulation.steady_state(
        center._native, agents, calls, settings.precision, settings.seed, settings.run
    )
    measures["replications"] = {"revenue": measures.pop("revenues")}
    measures["diagnostics"] = {name: measures.pop(name) for name in ("calls", "warm_up")}
    doubts = zip(measures.pop("unsettled"), measures.pop("widest_margin"), strict=True)
    measures["warnings"] = [_warnings(center, settings, *doubt) for doubt in doubts]
    return measures


def _warnings(center: Center, settings: Settings, unsettled: int, widest: float) -> list[str]:
    warnings = []
    if unsettled >= 0:
        warnings.append(
            f"Channel {shown(center.names[unsettled])} had not settled when the warm-up ended, so "
            "the figures may lie outside their margins. It is close to overload or very slow; "
            "more calls allow a longer warm-up."
        )
    if settings.precision and widest > settings.precision:
        warnings.append(
            f"The calls ran out at a precision of {widest:.2g}, short of {settings.precision:g}."
        )
    return warnings
