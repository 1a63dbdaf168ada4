"""A replay's figures by half hour, hour, day, channel and pool."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.record import Floats, Ints, Values
from ..service import MEASURES, Tally
from ..teams import Teams
from .half_hours import MINUTES, HalfHours


def tables(
    rows: HalfHours, channels: tuple[str, ...], pools: Teams, tallies: Mapping[str, Tally]
) -> Values:
    """The columns of each. `tallies` are by cell, under the prefix of their columns."""

    def figures(group: Ints) -> dict[str, Any]:
        """Given each cell's group."""
        columns: dict[str, Any] = {"calls": np.bincount(group, rows.seen.calls).astype(np.int64)}
        for prefix, tally in tallies.items():
            names = (prefix + measure for measure in MEASURES)
            columns |= dict(zip(names, tally.by(group).measures(), strict=True))
        handled = np.bincount(group, rows.handled)
        talk = np.where(handled > 0, np.bincount(group, rows.talk), np.nan)
        return columns | {"handle_time": talk / handled.clip(1)}

    def through_time(group: Ints, unit: str) -> Values:
        """Given each row's group. Agents are a mean over its half hours with calls."""
        firsts = np.unique(group, return_index=True)[1]

        def mean(agents: Floats) -> Floats:
            return np.bincount(group, agents.sum(axis=1)) / np.bincount(group)

        start = rows.start[firsts].astype(f"datetime64[{unit}]").astype(rows.start.dtype)
        columns = {"start": start} | figures(group[rows.row])
        columns |= {"on_duty": mean(rows.on_duty), "available": mean(rows.available)}
        if rows.utc_offset is not None and unit != "D":
            columns["utc_offset"] = rows.utc_offset[firsts]
        return Values(columns)

    def by_name(column: str, names: tuple[str, ...], group: Ints) -> Values:
        """Given each cell's index into the names."""
        present, group = np.unique(group, return_inverse=True)
        return Values({column: np.array(names, dtype=object)[present]} | figures(group))

    return Values(
        {
            "half hour": through_time(np.arange(len(rows.slot)), f"{MINUTES}m"),
            "hour": through_time(rows.hour, "h"),
            "day": through_time(rows.day, "D"),
            "channel": by_name("channel", channels, rows.channel),
            "pool": by_name("pool", pools.names, pools.of_channel[rows.channel]),
        }
    )
