"""One team for all of a center's channels."""

from dataclasses import replace

from ..base import units
from ..inputs.center import Center
from ..inputs.channel import Channel
from ..inputs.chat import without_chat
from ..inputs.group import Group

POOL = "pool"


def pooled(center: Center) -> Center:
    """The team has the highest price and the highest minimum of those it replaces, and the sum of
    their maximums. Chat keeps its own agents."""
    shared = [c for c in center.channels if not c.automated and not c.concurrency]
    if not shared:
        return center
    names = [channel.name for channel in shared]
    replaced: list[Group] | list[Channel] = shared
    if center.groups:
        replaced = [group for group in center.groups if group.skills[0] in names]
    prices = [one.agent_cost for one in replaced]
    most = [one.max_agents for one in replaced]
    team = Group(
        POOL,
        names,
        max(prices, key=lambda price: units.per_period(price, center.period)),
        min_agents=max(one.min_agents or 0 for one in replaced),
        max_agents=None if None in most else sum(filter(None, most)),
    )
    channels = [
        replace(c, agent_cost=1, min_agents=None, max_agents=None, route=None)
        for c in center.channels
    ]
    return replace(center, channels=tuple(channels), groups=(team, *_chat_groups(center)))


def _chat_groups(center: Center) -> list[Group]:
    if center.groups:
        return [center.groups[chat.group] for chat in without_chat(center).chats]
    return [
        Group(c.name, [c.name], c.agent_cost, None, c.min_agents or 0, c.max_agents)
        for c in center.channels
        if c.concurrency
    ]
