"""The same calls with other agents: each line's own, or cross-trained in every useful way."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..base import limits, units
from ..errors import InputError, LimitError
from ..inputs.center import Center
from ..inputs.channel import Channel
from ..inputs.group import Group

# A search costs in proportion to the groups, and two well-chosen skills do nearly as well as all
# (Wallace and Whitt, 2005). So every combination is tried only for few lines, and then every pair.
_LINES_FOR_EVERY_COMBINATION = 4
_LINES_FOR_EVERY_PAIR = 7


def separate_lines(center: Center) -> Center:
    """Each line with agents of its own, at the cost and pace of its `specialist`, and with that
    group's minimum if it serves no other."""

    def own(channel: Channel) -> Channel:
        if channel.automated:
            return channel
        group = specialist(center, channel.name)
        handle_time = units.Minutes(channel.handle_time * group._factor(channel.name))
        least = min(group.min_agents, channel.trunks or limits.AGENTS) * (len(group.skills) == 1)
        return replace(
            channel,
            handle_time=handle_time,
            agent_cost=group.agent_cost,
            min_agents=least or None,
            route=None,
        )

    return replace(center, channels=tuple(map(own, center.channels)), groups=None)


def specialist(center: Center, channel: str) -> Group:
    """Of the groups that serve it with the fewest skills, the cheapest for a call."""

    def rank(group: Group) -> tuple[int, float]:
        return len(group.skills), _price(center, group) * group._factor(channel)

    return min((group for group in center.groups or () if channel in group.skills), key=rank)


def specialists_pace(center: Center, skills: Iterable[str]) -> dict[str, float]:
    """The `handle_time_factor` of a new group that works as each line's `specialist` does."""
    factors = {name: specialist(center, name)._factor(name) for name in skills}
    return {name: factor for name, factor in factors.items() if factor != 1}


def cross_trained(center: Center, premium: float) -> Center:
    """With further groups, whose agents cost `premium` more for each skill past the first."""
    if all(channel.automated for channel in center.channels):
        raise InputError("cross_train needs lines with agents, but all are automated; leave it out")
    center = with_specialists(center)
    assert center.groups
    lines = [c for c in center.channels if c.arrival_rate and not (c.automated or c.concurrency)]
    if len(lines) < 2:
        raise InputError(
            "cross_train needs two lines with calls, not chats, whose agents could be shared; "
            "leave it out"
        )
    groups, known = list(center.groups), {frozenset(group.skills) for group in center.groups}
    for skills in _combinations(lines):
        if frozenset(skills) not in known:
            known.add(frozenset(skills))
            groups.append(_combined(center, skills, premium, {group.name for group in groups}))
    if len(groups) > limits.GROUPS:
        raise LimitError(
            f"cross_train would make {len(groups):,} groups, past the limit of {limits.GROUPS}; "
            "list the groups to consider in the center instead"
        )
    return replace(center, groups=tuple(groups))


def with_specialists(center: Center) -> Center:
    """The same center, with a group for each line's own agents."""
    if center.groups:
        return center
    staffed = [channel for channel in center.channels if not channel.automated]
    groups = [
        Group(c.name, [c.name], c.agent_cost, None, c.min_agents or 0, c.max_agents)
        for c in staffed
    ]
    channels = [replace(c, agent_cost=1, min_agents=None, max_agents=None) for c in center.channels]
    return replace(center, channels=tuple(channels), groups=tuple(groups))


def _combinations(lines: list[Channel]) -> Iterator[tuple[str, ...]]:
    """Fewest skills first, which is the order in which calls try them."""
    names = [channel.name for channel in lines]
    if len(lines) <= _LINES_FOR_EVERY_COMBINATION:
        for size in range(2, len(lines) + 1):
            yield from itertools.combinations(names, size)
        return
    if len(lines) <= _LINES_FOR_EVERY_PAIR:
        yield from itertools.combinations(names, 2)
        return
    # A closed chain lets any line relieve any other. The small lines gain most from a large one.
    by_load = sorted(range(len(lines)), key=lambda k: lines[k].arrival_rate * lines[k].handle_time)
    ring = [by_load[i // 2] if i % 2 else by_load[-1 - i // 2] for i in range(len(lines))]
    for pair in zip(ring, [*ring[1:], ring[0]], strict=True):
        yield tuple(names[k] for k in sorted(pair))


def _combined(center: Center, skills: tuple[str, ...], premium: float, taken: set[str]) -> Group:
    dearest = max(
        (specialist(center, name) for name in skills), key=lambda group: _price(center, group)
    )
    price = _price(center, dearest) * (1 + premium * (len(skills) - 1))
    name = " + ".join(skills)
    while name in taken:
        name += " (cross-trained)"
    is_hourly = isinstance(dearest.agent_cost, str)
    cost = f"{price * 60 / center.period:.12g}/h" if is_hourly else float(f"{price:.12g}")
    return Group(name, skills, cost, specialists_pace(center, skills))


def _price(center: Center, group: Group) -> float:
    return units.per_period(group.agent_cost, center.period)
