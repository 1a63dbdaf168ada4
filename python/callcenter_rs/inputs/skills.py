"""Which agents take which calls: a center's groups and routes, checked against its channels."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base import limits, units
from ..errors import InputError, LimitError, shown, unknown
from .channel import Channel
from .group import Group

ROUTINGS = ("in order", "longest idle")


@dataclass(frozen=True)
class Skills:
    """Groups and routes by index, as the core takes them."""

    tiers: list[list[list[tuple[int, float]]]]  # by group: (channel, handle-time factor)
    routes: list[list[int]]  # by channel: every group with the skill, in the order tried
    longest_idle: bool


def indexed(channels: Sequence[Channel], groups: Sequence[Group], routing: str) -> Skills:
    channel_at = {channel.name: k for k, channel in enumerate(channels)}
    group_at = {group.name: g for g, group in enumerate(groups)}

    def route(channel: Channel) -> list[int]:
        # A group left off the route comes last, or its agents would idle while callers wait.
        able = [group.name for group in groups if channel.name in group.skills]
        return [group_at[name] for name in dict.fromkeys([*(channel.route or ()), *able])]

    tiers = [
        [[(channel_at[name], group._factor(name)) for name in tier] for tier in group.serves]
        for group in groups
    ]
    return Skills(tiers, [route(channel) for channel in channels], routing == "longest idle")


def checked_routing(routing: object) -> str:
    if not isinstance(routing, str) or routing not in ROUTINGS:
        raise unknown("routing", routing, ROUTINGS)
    return routing


def checked_groups(given: object, channels: Sequence[Channel]) -> tuple[Group, ...] | None:
    if given is None:
        if routed := [channel.name for channel in channels if channel.route]:
            raise InputError(
                f"channel {shown(routed[0])} has a route, but the center has no groups; "
                "add groups, or remove the route"
            )
        return None
    groups = tuple(units.as_list(given))
    if not groups or not all(isinstance(group, Group) for group in groups):
        raise InputError(
            f"groups is {shown(given)}; give a list of cc.Group, or None for each channel to have "
            "its own agents"
        )
    if len(groups) > limits.GROUPS:
        raise LimitError(
            f"the center has {len(groups):,} groups, past the limit; give at most {limits.GROUPS}"
        )
    if (twice := units.repeated(group.name for group in groups)) is not None:
        raise InputError(f"the name {shown(twice)} is repeated; give each group its own name")
    by_name = {channel.name: channel for channel in channels}
    for group in groups:
        _check_skills(group, by_name)
    skills = {group.name: set(group.skills) for group in groups}
    for channel in channels:
        if not channel.automated:
            _check_served(channel, skills)
        if channel.concurrency:
            _check_chat(channel, groups)
    return groups


def _check_skills(group: Group, channels: dict[str, Channel]) -> None:
    for name in group.skills:
        if name not in channels:
            raise unknown(f"channel in the skills of group {shown(group.name)}:", name, channels)
        if channels[name].automated:
            raise InputError(
                f"group {shown(group.name)} serves {shown(name)}, which is automated and has no "
                "agents; remove it from serves"
            )


def _check_chat(channel: Channel, groups: Sequence[Group]) -> None:
    group, *others = (group for group in groups if channel.name in group.skills)
    where = f"channel {shown(channel.name)} is chat"
    if others or len(group.skills) > 1:
        fault = f"{shown(others[0].name)} serves it too" if others else "other channels"
        raise InputError(
            f"{where}, which needs agents of its own, but group {shown(group.name)} serves it and "
            f"{fault}; give it one group that serves nothing else"
        )
    if channel.trunks is not None and group.min_agents > channel.trunks:
        raise InputError(
            f"{where} with {channel.trunks} trunks, and group {shown(group.name)} has min_agents "
            f"{group.min_agents}; lower it or raise trunks"
        )


def _check_served(channel: Channel, skills: dict[str, set[str]]) -> None:
    where = f"channel {shown(channel.name)}"
    if not any(channel.name in served for served in skills.values()):
        raise InputError(f"no group serves {where}; add it to a group's serves")
    for field, unset in (("agent_cost", 1), ("min_agents", None), ("max_agents", None)):
        if (value := getattr(channel, field)) != unset:
            raise InputError(
                f"{where} has {field} {shown(value)}, but its agents belong to groups; "
                f"move {field} to a group"
            )
    for name in channel.route or ():
        if name not in skills:
            raise unknown(f"group in the route of {where}:", name, skills)
        if channel.name not in skills[name]:
            raise InputError(
                f"the route of {where} tries group {shown(name)}, which does not serve it; add "
                "the channel to that group's serves, or take the group off the route"
            )
