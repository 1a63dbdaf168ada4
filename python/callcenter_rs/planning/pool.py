"""One team for a center's channels."""

from collections.abc import Container
from dataclasses import replace

from ..base import units
from ..inputs.center import Center
from ..inputs.group import Group
from ..staffing.separate import specialists_pace, with_specialists

POOL = "pool"


def pooled(center: Center, planned: Container[str]) -> Center:
    """The team has the highest price and the highest minimum of those it replaces, the sum of
    their maximums, and their pace. Chat, and channels that are not `planned`, keep their agents."""
    calls = [c.name for c in center.channels if not c.automated and not c.concurrency]
    if not (names := [name for name in calls if name in planned]):
        return center
    center = with_specialists(center)
    assert center.groups
    replaced = [group for group in center.groups if set(group.skills) & set(names)]
    most = [group.max_agents for group in replaced]
    team = Group(
        POOL,
        names,
        max((g.agent_cost for g in replaced), key=lambda c: units.per_period(c, center.period)),
        specialists_pace(center, names),
        min_agents=max(group.min_agents for group in replaced),
        max_agents=None if None in most else sum(filter(None, most)),
    )
    others = [_without(group, names) for group in center.groups if set(group.skills) - set(names)]
    channels = [replace(channel, route=None) for channel in center.channels]
    return replace(center, channels=tuple(channels), groups=(team, *others))


def _without(group: Group, channels: list[str]) -> Group:
    tiers = [[name for name in tier if name not in channels] for tier in group.serves]
    factors = {k: f for k, f in (group.handle_time_factor or {}).items() if k not in channels}
    return replace(group, serves=tuple(map(tuple, filter(None, tiers))), handle_time_factor=factors)
