"""The warning that a scenario gives each channel its own agents, where the log's are shared."""

import warnings

import numpy as np

from .. import _core
from ..base import display
from ..base.record import Floats
from ..erlang.result import answer
from ..files.reading.headers import listed
from ..inputs.intervals import Intervals
from ..inputs.target import LIMIT_FIELDS, Target
from .teams import Teams


def warn_if_shared(pools: Teams, week: Intervals, handle_time: Floats, target: Target) -> None:
    """The `week` has a row for every channel in each interval, and `handle_time` is by row."""
    shared = pools.serves[pools.serves.sum(axis=1) > 1]
    if not len(shared):
        return
    calls = week.calls.reshape(-1, len(pools.is_served))
    work = calls * handle_time.reshape(calls.shape)
    patience = np.inf if week.patience is None else week.patience.reshape(calls.shape)
    leaving = calls * np.nan_to_num(1 / patience)

    def hours(teams: Floats) -> float:
        is_open = (calls @ teams.T).ravel() > 0
        offered, load, leavers = (
            (table @ teams.T).ravel()[is_open] for table in (calls, work, leaving)
        )
        with np.errstate(divide="ignore"):
            queues = {
                "arrival_rate": offered / week.interval,
                "handle_time": (load / offered).clip(1e-6),
                "patience": offered / leavers,
                "within": float(target.within),
            }
        wanted = {LIMIT_FIELDS[name]: float(limit) for name, limit in target.limits().items()}
        staffed = answer("agents", "offered", queues | wanted, offered.shape, _core.Run())
        return float(staffed.agents.sum() * week.interval / 60)

    channels = shared.any(axis=0)
    apart, together = hours(np.eye(len(channels))[channels]), hours(shared.astype(float))
    names = [name for name, is_shared in zip(week.names, channels, strict=True) if is_shared]
    if apart > together:
        warnings.warn(
            f"the log's agents are shared among {listed(names, 3)}, but the scenario gives each "
            f"channel its own, which wastes about {apart - together:,.0f} of the "
            f"{display.counted(round(apart), 'agent hour')} that a week would then need; "
            'add --groups pools (groups="pools" in Python)',
            stacklevel=3,
        )
