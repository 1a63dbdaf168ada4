"""The simulation method of the Markov model."""

import math

from .. import _core
from ..base.record import Ints
from ..errors import shown
from ..inputs.center import Center
from .settings import Evaluated, Settings

DEFAULT_CALLS = 2_000_000  # a service level to a few tenths of a point, in well under a second


def simulate(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    """Every staffing meets the same callers. With a precision, `calls` is the most to use."""
    calls = settings.calls or (math.inf if settings.precision else DEFAULT_CALLS)
    measures, doubts = _core.simulation.steady_state(
        center._native, agents, calls, settings.precision, settings.seed, settings.run
    )
    return measures, [_warnings(center, settings, *doubt) for doubt in doubts]


def _warnings(
    center: Center,
    settings: Settings,
    unsettled: int | None,
    too_few_calls: tuple[int, int] | None,
    doubtful_overload: int | None,
    unsampled_tail: tuple[int, float] | None,
    widest: float,
) -> list[str]:
    warnings = []
    remedy = "Ask for a narrower precision" if settings.precision else "Simulate more calls"
    if unsettled is not None:
        warnings.append(
            f"Channel {shown(center.names[unsettled])} had not settled when the warm-up ended, so "
            "the figures may lie outside their margins. It is close to overload or very slow; "
            "more calls allow a longer warm-up."
        )
    if too_few_calls is not None:
        channel, ended = too_few_calls
        warnings.append(
            f"Channel {shown(center.names[channel])} finished only {ended} of its calls in the "
            f"run, so its figures may lie outside their margins. {remedy}."
        )
    if doubtful_overload is not None:
        warnings.append(
            f"Channel {shown(center.names[doubtful_overload])} is shown as overloaded, but the run "
            f"cannot tell whether its agents just keep up. {remedy}."
        )
    if unsampled_tail is not None:
        channel, needed = unsampled_tail
        warnings.append(
            f"Channel {shown(center.names[channel])} has rare, very long calls that the run was "
            "too short to sample, so its mean wait may lie well above its margin. Sampling them "
            f"takes about {float(f'{needed:.2g}'):,.0f} calls. {remedy}."
        )
    if settings.precision and widest > settings.precision:
        warnings.append(
            f"The calls ran out at a precision of {widest:.2g}, short of {settings.precision:g}."
        )
    return warnings
