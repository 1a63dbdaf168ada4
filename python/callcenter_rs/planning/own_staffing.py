"""A planner's own agents, laid over the intervals."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, limits, units
from ..base.record import Floats, Ints
from ..errors import InputError, shown, unknown
from ..inputs.center import Center, staffing_of
from ..inputs.intervals import Intervals
from .demand import Demand
from .group_layout import GroupLayout
from .parts import own_trunks
from .pool import POOL
from .result import Plan, Rows
from .stored import read_plan

_OF_BOTH_FILES = ("date_order", "year", "timezone", "decimal", "encoding", "quiet")


def read_agents(
    agents: Any, center: Center | None, interval: float, reading: Mapping[str, Any]
) -> Any:
    """A plan, a table or a file as `Intervals`, and counts as they are."""
    if isinstance(agents, Plan):
        return read_plan(agents, {})
    is_count = isinstance(agents, str) and agents.replace(".", "", 1).isdecimal()
    if isinstance(agents, pd.DataFrame | str | os.PathLike) and not is_count:
        alike = {name: value for name, value in reading.items() if name in _OF_BOTH_FILES}
        is_json = not isinstance(agents, pd.DataFrame) and str(agents).lower().endswith(".json")
        groups = center.group_names if center and center.groups else ()
        return read_plan(agents, alike if is_json else alike | {"interval": interval}, groups)
    return agents


def is_pooled(agents: Any, center: Center | None) -> bool:
    """Whether the agents are those of a pooled plan, which are judged as they were planned."""
    is_by_group = isinstance(agents, Intervals) and agents.of_groups
    is_described = center is not None and center.groups and POOL in center.group_names
    return is_by_group and POOL in agents.names and not is_described


def own_agents(
    demand: Demand, agents: Any, shrinkage: float, notes: list[str]
) -> tuple[Floats, Ints]:
    """The agents for each row of `by_group`, NaN where blank, and as a table without blanks."""
    center, layout = demand.center, GroupLayout.of(demand)
    group = layout.cells[1]
    given = np.where(center._staffed[group], _by_row(layout, agents, shrinkage), 0)
    if np.isnan(given).all():
        raise InputError("agents has no count for any interval; check its times and channels")
    trunks = own_trunks(center)
    most = np.minimum(trunks, limits.AGENTS)[group]
    if (wrong := (given < 0) | (given > most)).any():
        row = wrong.argmax()
        raise InputError(
            f"agents is {given[row]:g} for {shown(layout.rows.name[row])} at "
            f"{layout.rows.start[row]}; give a count from 0 to {most[row]:,.0f}"
            + (", its trunks" if np.isfinite(trunks[group[row]]) else "")
        )
    whole = np.floor(given + 0.5)
    if not np.array_equal(whole, given, equal_nan=True):
        notes.append("The given agents are rounded to the nearest whole number.")
    has_rows = np.asarray(center._serves[np.unique(group)].any(axis=0))
    for channel, is_staffed in zip(center.channels, has_rows, strict=True):
        if not is_staffed and not channel.automated and channel.arrival_rate:
            raise InputError(
                f"the center's channel {shown(channel.name)} has no agents, since it is not "
                "in the intervals; add its rows, or take it out of the scenario"
            )
    table = np.full((len(demand.horizon.days), len(trunks)), np.nan)
    table[layout.cells] = whole
    carried = pd.DataFrame(table).ffill().bfill().fillna(0).to_numpy()
    is_closed = np.isnan(table) & ~((demand.horizon.arrival_rates > 0) @ layout.linked)
    return whole, np.where(is_closed, 0, carried).astype(np.int64)


def _by_row(layout: GroupLayout, agents: Any, shrinkage: float) -> Floats:
    center, count = layout.demand.center, len(layout.rows.start)
    if isinstance(agents, Mapping):
        return staffing_of(center, agents)[layout.cells[1]].astype(float)
    if isinstance(agents, Intervals):
        return _aligned(layout, agents, _on_the_phones(agents, shrinkage))
    try:
        counts = np.array(units.as_list(agents), dtype=float)
    except (TypeError, ValueError, OverflowError):
        counts = np.empty(0)
    if counts.shape not in ((1,), (count,)) or isinstance(agents, bool):
        kind, rows = ("group", "rows of by_group") if center.groups else ("channel", "rows")
        raise InputError(
            f"agents is {shown(agents)}; give one count, a count for each {kind} by name, one for "
            f"each of the {count:,} {rows}, or a table with an agents column"
        )
    return np.broadcast_to(counts, count)


def _on_the_phones(table: Intervals, shrinkage: float) -> Floats:
    if table.agents is not None:
        return table.agents
    if table.scheduled is None:
        raise InputError("the staffing has no agents; head their column 'agents' or 'scheduled'")
    return np.floor(table.scheduled * (1 - shrinkage) + 1e-9)


def _aligned(layout: GroupLayout, table: Intervals, counts: Any) -> Floats:
    """`counts`, which belong to the rows of `table`, for the rows of `layout`."""
    interval = layout.demand.intervals.interval
    if table.interval != interval:
        raise InputError(
            f"the staffing has intervals of {table.interval:g} minutes and the volumes of "
            f"{interval:g}; give both the same intervals"
        )
    wanted = pd.unique(layout.rows.name).tolist()
    is_one_queue = len(table.names) == len(wanted) == 1
    is_summed = not is_one_queue and _is_of_pooled_channels(layout.demand.center, table)
    if not is_summed:
        _check_groups(layout.demand.center, table, wanted, is_one_queue=is_one_queue)

    def keys(of: Rows) -> pd.MultiIndex:
        frame = pd.DataFrame({"start": of.start, "name": "" if is_one_queue else of.name})
        # The hour that a clock change repeats is told apart by its order.
        frame["repeat"] = frame.groupby(["start", "name"]).cumcount()
        return pd.MultiIndex.from_frame(frame)

    given = pd.Series(counts, keys(Rows(table.start, table.channel, table.utc_offset)))
    if is_summed:
        moments = given.rename(lambda _: POOL, level="name").groupby(level=[0, 1, 2])
        given = moments.sum().where(moments.count() == moments.size())
    return given.reindex(keys(layout.rows)).to_numpy(dtype=float)


def _is_of_pooled_channels(center: Center, table: Intervals) -> bool:
    """Whether the agents are those of the queues that are planned as one pool."""
    if table.of_groups or not center.groups or center.group_names != (POOL,):
        return False
    return set(table.names) == set(center.groups[0].skills)


def _check_groups(
    center: Center, table: Intervals, wanted: list[str], *, is_one_queue: bool
) -> None:
    """Groups are often named after channels, so that one staffing could pass for the other."""
    if center.groups is None:
        if table.of_groups:
            raise InputError(
                f"the staffing is by group ({display.shortened(', '.join(table.names))}) and does "
                "not say who serves what; give the scenario with those groups as --center"
            )
    elif not is_one_queue:
        if strange := [name for name in table.names if name not in center.group_names]:
            error = unknown("group", strange[0], center.group_names)
            raise InputError(f"agents are shared, so the staffing must be by group: {error}")
        if missing := [name for name in wanted if name not in table.names]:
            raise InputError(f"the staffing has no rows for group {shown(missing[0])}; add them")
