"""Simulation through successive intervals."""

from dataclasses import replace

from .. import _core
from ..base.record import Ints
from ..inputs.center import Center
from ..inputs.horizon import Horizon
from .settings import Settings


def through_time(
    center: Center, horizon: Horizon, agents: Ints, runs: int, settings: Settings
) -> _core.Measures:
    """The measures and their margins, with a row for each interval. Chat must come alone."""
    stretch = None
    if center.has_chat:
        (channel,) = center.channels
        center, stretch = Center([replace(channel, concurrency=None)]), channel.concurrency
    return _core.simulation.through_time(
        center._native, horizon, agents, runs, settings.seed, settings.run, stretch
    )
