"""Chats' handle times that were measured while agents held several, and so hold that slowing.

The time of a chat held alone is that at which the staffing would show the observed mean.
"""

from dataclasses import replace

import numpy as np

from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center
from ..inputs.horizon import Horizon
from .parts import parts
from .roots import Roots
from .steady import in_steady_state

_TOLERANCE = 2e-4  # of the handle time
_MOST_ROUNDS = 100  # a safeguard: enough steps to cross any allowed stretch, where ten are usual


def slowed_channels(center: Center) -> Bools:
    """Those whose chats slow each other."""
    return np.array([max(channel.concurrency or (1,)) > 1 for channel in center.channels])


def held_alone(
    center: Center, observed: Horizon, timed: Bools, agents: Ints | None, meter: Meter
) -> Horizon:
    """The horizon without the slowing in its `timed` chat channels."""
    times = observed.handle_times.copy()
    for part in parts(center):
        if timed[part.channels].any():
            given = None if agents is None else part.staffing(agents)
            times[:, part.channels] /= _stretch(part.center, part.demand(observed), given, meter)
    return replace(observed, handle_times=times)


def _stretch(center: Center, observed: Horizon, agents: Ints | None, meter: Meter) -> Floats:
    """How many times longer chats took. More agents slow them less, so several plans can fit one
    observed time; starting from no slowing leans to those with more agents."""
    (channel,) = center.channels
    rows = np.arange(len(observed.arrival_rates))
    roots, gaps = Roots(np.zeros(len(rows)), _TOLERANCE), np.zeros(len(rows))
    for _ in range(_MOST_ROUNDS):
        times = observed.handle_times[rows] / np.exp(roots.guess[rows, None])
        given = None if agents is None else agents[rows]
        found = in_steady_state(center, replace(observed[rows], handle_times=times), given, meter)
        held = found.measures["occupancy"] * found.agents * channel.slots
        work = found.measures["throughput"] * times
        by_little = np.divide(held, work, out=np.ones_like(work), where=work > 0)
        gaps[rows] = np.log(by_little[:, 0]) - roots.guess[rows]
        if not len(rows := roots.advance(gaps)):
            break
    return np.exp(roots.guess[:, None])


def note(is_observed: bool) -> str:
    if is_observed:
        return "The slowing of chats by each other, with these agents, is taken out of their times."
    return (
        "A chat's handle time is taken as that of a chat held alone. If it was measured while "
        "agents held several, add --observed-handle-time, or their slowing counts twice."
    )
