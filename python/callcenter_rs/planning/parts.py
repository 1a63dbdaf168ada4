"""The parts of a center that share nothing, each of which can be planned alone."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.record import Floats, Ints
from ..inputs.center import Center, column, own_group
from ..inputs.channel import Channel
from ..inputs.chat import is_chat
from ..inputs.economics import Economics
from ..inputs.group import Group
from ..inputs.horizon import Horizon


@dataclass(frozen=True)
class Part:
    """`channels` and `groups` are the places of its own in the whole center.

    Where no agents are shared, its `center` has no groups, so that the methods for own agents
    apply. Handle times then take the groups' `pace`, and an automated channel's group is -1.
    """

    center: Center
    channels: Ints
    groups: Ints
    pace: Floats | float = 1.0

    def demand(self, horizon: Horizon) -> Horizon:
        return replace(
            horizon,
            arrival_rates=horizon.arrival_rates.take(self.channels, axis=1),
            handle_times=horizon.handle_times.take(self.channels, axis=1) * self.pace,
            patience=horizon.patience.take(self.channels, axis=1),
        )

    def staffing(self, agents: Ints) -> Ints:
        return np.where(self.groups >= 0, agents.take(self.groups, axis=1), 0)


def parts(center: Center) -> list[Part]:
    is_whole = center.processor or center.shared_trunks
    labels = np.zeros(len(center.channels), np.int64) if is_whole else teams(center)
    labels = np.where(is_chat(center), len(labels) + np.arange(len(labels)), labels)
    return [_part(center, np.flatnonzero(labels == label)) for label in np.unique(labels)]


def teams(center: Center) -> Ints:
    """By channel, the first of those that shared agents link it to."""
    linked = center._serves.T @ center._serves | np.eye(len(center.channels), dtype=bool)
    labels = np.arange(len(center.channels))
    while not np.array_equal(least := np.where(linked, labels, len(labels)).min(axis=1), labels):
        labels = least
    return labels


def cheapest_first(center: Center) -> list[Ints]:
    """By channel, the groups that serve it, in order of what a call of it costs them."""
    prices, groups = Economics(center).agent_cost, center.groups or ()

    def order(channel: Channel, able: Ints) -> Ints:
        costs = [prices[g] * groups[g]._factor(channel.name) for g in able]
        return able[np.argsort(costs, kind="stable")]

    return list(map(order, center.channels, map(np.flatnonzero, center._serves.T)))


def own_trunks(center: Center) -> Floats:
    """By group, the trunks of the channel whose own agents they are. No more could be busy."""
    trunks, own = np.full(len(center.group_names), np.inf), own_group(center)
    trunks[own[own >= 0]] = column(center, "trunks")[own >= 0]
    return trunks


def _part(center: Center, at: Ints) -> Part:
    channels = [center.channels[k] for k in at]
    if channels[0].concurrency:
        center = replace(center, processor=None, shared_trunks=None)
    if center.groups is None:
        return Part(replace(center, channels=tuple(channels)), at, at)
    own = own_group(center)[at]
    if all(g >= 0 or channel.automated for channel, g in zip(channels, own, strict=True)):
        pairs = [
            (c, center.groups[g] if g >= 0 else None) for c, g in zip(channels, own, strict=True)
        ]
        alone = replace(
            center, channels=tuple(_with_own_agents(*pair) for pair in pairs), groups=None
        )
        return Part(alone, at, own, np.array([g._factor(c.name) if g else 1 for c, g in pairs]))
    places = np.flatnonzero(center._serves[:, at].any(axis=1))
    groups = tuple(center.groups[g] for g in places)
    return Part(replace(center, channels=tuple(channels), groups=groups), at, places)


def _with_own_agents(channel: Channel, group: Group | None) -> Channel:
    if group is None:
        return channel
    least = group.min_agents if channel.trunks is None else min(group.min_agents, channel.trunks)
    return replace(
        channel,
        route=None,
        agent_cost=group.agent_cost,
        min_agents=least or None,
        max_agents=group.max_agents,
    )
