"""A center's chat channels, which share nothing, taken apart from its calls."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from ..base.record import Bools, Ints
from ..base.units import Minutes
from ..errors import shown
from .center import Center, loads, own_group
from .channel import Channel, chat_notes
from .concurrency import Stretch, work_per_chat


@dataclass(frozen=True)
class Chat:
    """A chat channel by itself, with its group's cost, bounds and pace. `channel` and `group` are
    its places in the whole center."""

    alone: Channel
    channel: int
    group: int


@dataclass(frozen=True)
class Split:
    """`calls` is the center without its chat, or None if that leaves nothing. `channels` and
    `groups` are the places that its own have in the whole center."""

    calls: Center | None
    channels: Ints
    groups: Ints
    chats: tuple[Chat, ...]

    def of_calls(self, agents: Ints) -> Ints:
        """Staffings of the whole center as those of `calls`."""
        if len(self.groups):
            return np.ascontiguousarray(agents[..., self.groups])
        return np.zeros((*agents.shape[:-1], len(self.channels)), np.int64)  # all are automated


def without_chat(center: Center) -> Split:
    """A center that has no chat is its own `calls`."""
    channels, groups = np.flatnonzero(~is_chat(center)), np.flatnonzero(~serves_chat(center))
    if not center.has_chat:
        return Split(center, channels, groups, ())
    own = own_group(center).tolist()
    chats = tuple(
        Chat(_alone(center, k, own[k]), k, own[k]) for k in np.flatnonzero(is_chat(center)).tolist()
    )
    if not len(channels):
        return Split(None, channels, groups, chats)
    kept: dict[str, Any] = {"channels": [center.channels[k] for k in channels]}
    if center.groups:
        kept["groups"] = [center.groups[g] for g in groups] or None
    return Split(replace(center, **kept), channels, groups, chats)


def _alone(center: Center, k: int, g: int) -> Channel:
    channel = center.channels[k]
    if center.groups is None:
        return channel
    group = center.groups[g]
    return replace(
        channel,
        handle_time=Minutes(channel.handle_time * group._factor(channel.name)),
        agent_cost=group.agent_cost,
        min_agents=group.min_agents,
        max_agents=group.max_agents,
        route=None,
    )


def is_chat(center: Center) -> Bools:
    """By channel."""
    return np.array([channel.concurrency is not None for channel in center.channels])


def serves_chat(center: Center) -> Bools:
    """By group."""
    return np.asarray(center._serves @ is_chat(center))


def erlangs_of_calls(center: Center) -> float:
    return float(loads(center)[~is_chat(center)].sum())


def most_exact_agents(stretch: Stretch | None) -> float:
    """With more agents than this, chats are taken as evenly spread over them."""
    return np.inf if stretch is None else _core.erlang.most_exact_agents(stretch)


def most_bounded_agents(stretch: Stretch | None) -> float:
    """Up to here, chat does no better than its figures. Where each further chat adds less to an
    agent's pace, no sharing of the chats ends them faster than an even one."""
    if stretch is None:
        return np.inf
    pace = [0, *(1 / work for work in work_per_chat(stretch))]
    return np.inf if (np.diff(pace, 2) <= 1e-12).all() else most_exact_agents(stretch)


def evenly_spread(center: Center, agents: Any) -> list[Channel]:
    """The chat channels that are past the exact chain in any of these staffings."""
    return [
        chat.alone
        for chat in without_chat(center).chats
        if (agents[..., chat.group] > most_exact_agents(chat.alone.concurrency)).any()
    ]


def evenly_spread_note(stretch: Stretch, name: str | None = None) -> str:
    chats = "chats" if name is None else f"the chats of {shown(name)}"
    return (
        f"With over {most_exact_agents(stretch):,.0f} agents, {chats} are taken as evenly spread "
        "over them, as if they could change hands."
    )


def notes(center: Center, agents: Any = None) -> list[str]:
    """What a reader of the center's figures needs to know of its chat."""
    if not center.has_chat:
        return []
    lines = chat_notes(center.channels)
    lines.append("Chat is solved apart from any calls, and its occupancy is chats over slots.")
    spread = [] if agents is None else evenly_spread(center, agents)
    return lines + [evenly_spread_note(c.concurrency or (), c.name) for c in spread]
