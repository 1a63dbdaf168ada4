"""Chat channels, each solved by its own chain, and merged with what a method says of the calls."""

from functools import lru_cache
from typing import Any

import numpy as np

from .. import _core
from ..base.record import Floats, Ints
from ..inputs.center import Center
from ..inputs.channel import Channel
from ..inputs.chat import Split, without_chat
from .settings import Evaluated, Method, Settings

_BY_CHANNEL = (
    "blocking",
    "throughput",
    "abandonment",
    "service_level",
    "wait_probability",
    "mean_wait",
    "mean_queue_time",
    "occupancy",
    "overloaded",
)
_QUEUE = ("arrival_rate", "handle_time", "patience", "trunks", "waiting_room", "within")
_QUEUES_KEPT = 64  # more chat channels than a center has
_OF_THE_CALLS = ("calls_in_progress", "slowdown", "revenue", "replicated_revenue", "diagnostics")


def beside_chat(method: Method, center: Center, agents: Ints, settings: Settings) -> Evaluated:
    """`method` on the center's calls, which are all that it sees."""
    if not center.has_chat:
        return method(center, agents, settings)
    split = without_chat(center)
    if split.calls is None:
        return merged(center, split, None, agents, settings.run), [()] * len(agents)
    calls, warnings = method(split.calls, split.of_calls(agents), settings)
    return merged(center, split, calls, agents, settings.run), warnings


def merged(
    center: Center, split: Split, calls: _core.Measures | None, agents: Ints, run: _core.Run
) -> _core.Measures:
    """The measures of the whole center, from those of its `calls`."""
    rows = len(agents)
    fields = _widened(center, split, calls, rows)
    if calls is None:
        fields |= {"calls_in_progress": np.zeros(rows), "slowdown": np.ones(rows)}
    elif calls.margin is not None:
        fields["margin"] = _core.Measures(**_widened(center, split, calls.margin, rows))
    for chat in split.chats:
        solved = _solve(chat.alone, agents[:, chat.group], run)
        for name in fields.keys() & _BY_CHANNEL:
            fields[name][:, chat.group if name == "occupancy" else chat.channel] = solved[name]
        if (by_replication := fields.get("replicated_revenue")) is not None:
            revenue = chat.alone.revenue * solved["throughput"]
            fields["replicated_revenue"] = by_replication + revenue[:, None]
    return _core.Measures(**fields)


def _widened(
    center: Center, split: Split, calls: _core.Measures | None, rows: int
) -> dict[str, Any]:
    """The fields that `calls` has, with columns of 0 for chat."""
    fields: dict[str, Any] = {name: getattr(calls, name, None) for name in _OF_THE_CALLS}
    for name in _BY_CHANNEL:
        table = getattr(calls, name, None)
        if calls is not None and table is None:
            continue
        names, places = center.names, split.channels
        if name == "occupancy":
            names, places = center.group_names, split.groups
        fields[name] = np.zeros((rows, len(names)), bool if name == "overloaded" else float)
        if len(places):
            fields[name][:, places] = table
    return fields


def _solve(channel: Channel, agents: Ints, run: _core.Run) -> dict[str, Any]:
    counts, inverse = np.unique(agents, return_inverse=True)
    queue = {name: float(x) for name in _QUEUE if (x := getattr(channel, name)) is not None}
    inputs = queue | {"concurrency": channel.concurrency}
    known = _solved_before(*inputs.items())
    if new := [count for count in counts.tolist() if count not in known]:
        inputs_of_new = inputs | {"agents": np.array(new, float)}
        solved = _core.erlang.solve_rows("measures", "offered", inputs_of_new, len(new), run)
        known.update(zip(new, np.column_stack([solved[n] for n in _BY_CHANNEL]), strict=True))
    table = np.array([known[count] for count in counts.tolist()])[inverse]
    return dict(zip(_BY_CHANNEL, table.T, strict=True))


@lru_cache(maxsize=_QUEUES_KEPT)
def _solved_before(*queue: tuple[str, Any]) -> dict[int, Floats]:
    """One queue's measures by count of agents, which a search asks for again and again."""
    return {}
