"""A planner's own agents, laid over the intervals."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import limits, units
from ..base.record import Floats, Ints
from ..errors import InputError, shown
from ..files.reading.intervals import read_intervals
from ..inputs.center import column, staffing_of
from ..inputs.intervals import Intervals
from .demand import Demand
from .result import Plan

_OF_BOTH_FILES = ("date_order", "year", "timezone", "decimal", "encoding", "quiet")


def own_agents(
    demand: Demand, agents: Any, shrinkage: float, reading: Mapping[str, Any], notes: list[str]
) -> tuple[Floats, Ints]:
    """The agents for each row of the file, NaN where blank, and as a table without blanks."""
    center, channel = demand.center, demand.cells[1]
    given = _by_row(demand, agents, shrinkage, reading)
    given = np.where(column(center, "automated")[channel] > 0, 0, given)
    if np.isnan(given).all():
        raise InputError("agents has no count for any interval; check its times and channels")
    most = np.minimum(column(center, "trunks"), limits.AGENTS)[channel]
    if (wrong := (given < 0) | (given > most)).any():
        row = wrong.argmax()
        raise InputError(
            f"agents is {given[row]:g} for {shown(demand.intervals.channel[row])} at "
            f"{demand.intervals.start[row]}; give a count from 0 to {most[row]:,.0f}, its trunks"
        )
    whole = np.floor(given + 0.5)
    if not np.array_equal(whole, given, equal_nan=True):
        notes.append("The given agents are rounded to the nearest whole number.")
    table = demand.spread(whole)
    for k in set(range(len(center.channels))) - set(np.unique(channel)):
        if not center.channels[k].automated and center.channels[k].arrival_rate:
            raise InputError(
                f"the center's channel {shown(center.names[k])} has no agents, since it is not "
                "in the intervals; add its rows, or take it out of the scenario"
            )
    carried = pd.DataFrame(table).ffill().bfill().fillna(0).to_numpy()
    is_closed = np.isnan(table) & (demand.horizon.arrival_rates == 0)
    return whole, np.where(is_closed, 0, carried).astype(np.int64)


def _by_row(demand: Demand, agents: Any, shrinkage: float, reading: Mapping[str, Any]) -> Floats:
    if isinstance(agents, Plan):
        return _aligned(demand.intervals, agents, agents.agents)
    if isinstance(agents, Mapping):
        return staffing_of(demand.center, agents)[demand.cells[1]].astype(float)
    is_count = isinstance(agents, str) and agents.replace(".", "", 1).isdecimal()
    if isinstance(agents, Intervals | pd.DataFrame | str | os.PathLike) and not is_count:
        alike = {name: value for name, value in reading.items() if name in _OF_BOTH_FILES}
        table = read_intervals(agents, interval=demand.intervals.interval, **alike)
        return _aligned(demand.intervals, table, _on_the_phones(table, shrinkage))
    try:
        counts = np.array(units.as_list(agents), dtype=float)
    except (TypeError, ValueError, OverflowError):
        counts = np.empty(0)
    if counts.shape not in ((1,), (len(demand.intervals),)) or isinstance(agents, bool):
        raise InputError(
            f"agents is {shown(agents)}; give one count, a count for each channel by name, one for "
            f"each of the {len(demand.intervals):,} rows, or a table with an agents column"
        )
    return np.broadcast_to(counts, len(demand.intervals))


def _on_the_phones(table: Intervals, shrinkage: float) -> Floats:
    if table.agents is not None:
        return table.agents
    if table.scheduled is None:
        raise InputError("the staffing has no agents; head their column 'agents' or 'scheduled'")
    return np.floor(table.scheduled * (1 - shrinkage) + 1e-9)


def _aligned(intervals: Intervals, table: Intervals | Plan, counts: Any) -> Floats:
    """`counts`, which belong to the rows of `table`, for the rows of `intervals`."""
    if table.interval != intervals.interval:
        raise InputError(
            f"the staffing has intervals of {table.interval:g} minutes and the volumes of "
            f"{intervals.interval:g}; give both the same intervals"
        )
    is_one_queue = len(set(table.channel)) == len(intervals.names) == 1

    def keys(of: Intervals | Plan) -> pd.MultiIndex:
        frame = pd.DataFrame({"start": of.start, "channel": "" if is_one_queue else of.channel})
        # The hour that a clock change repeats is told apart by its order.
        frame["repeat"] = frame.groupby(["start", "channel"]).cumcount()
        return pd.MultiIndex.from_frame(frame)

    return pd.Series(counts, keys(table)).reindex(keys(intervals)).to_numpy(dtype=float)
