"""One interval as a center of its own, for the methods that take one at a time."""

from dataclasses import replace

import numpy as np

from ..base import units
from ..base.record import Ints
from ..inputs.center import Center
from ..inputs.channel import memoryless
from ..inputs.horizon import Horizon


def distinct(horizon: Horizon, agents: Ints | None, rows: Ints) -> list[Ints]:
    """The `rows` in sets of equal intervals, in order of load, so that each warms the next."""
    tables = [horizon.arrival_rates, horizon.handle_times, horizon.patience]
    load = (horizon.arrival_rates * horizon.handle_times).sum(axis=1, keepdims=True)
    keys = np.hstack([load, *tables, *([] if agents is None else [agents])])[rows]
    _, inverse, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return np.split(rows[np.argsort(inverse.ravel())], counts.cumsum()[:-1])


def center_in(center: Center, horizon: Horizon, row: int) -> Center:
    """With exponential times and no redials, as the quick methods need, and no least number of
    agents where there are no calls."""
    rates = horizon.arrival_rates[row]
    channels = tuple(
        memoryless(
            channel,
            arrival_rate=rate,
            handle_time=units.Minutes(handle_time),
            patience=units.Minutes(wait),
            min_agents=channel.min_agents if rate else None,
        )
        for channel, rate, handle_time, wait in zip(
            center.channels, rates, horizon.handle_times[row], horizon.patience[row], strict=True
        )
    )
    if center.groups is None:
        return replace(center, channels=channels)
    called = zip(center.groups, center._serves @ (rates > 0), strict=True)
    groups = tuple(g if is_called else replace(g, min_agents=0) for g, is_called in called)
    return replace(center, channels=channels, groups=groups)
