"""Agents who have the same skills."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from ..base import display, units
from ..base.record import Record
from ..errors import InputError, shown, unknown

# Past this, a factor is a percentage or a time, and no pace.
_MOST_FACTOR = 20
# Below this, costs may be relative to a cheapest group of 1.
_LEAST_REAL_PRICE = 5


@dataclass(frozen=True, repr=False, init=False)
class Group(Record):
    """Agents who take the calls of the channels in `serves`.

    `serves` is a list of channels, or a list of such lists, highest priority first; it is kept in
    the second form. A freed agent takes the longest-waiting call of the first list that has any.
    `handle_time_factor` is how many times longer than the channel's handle time these agents take:
    one number, or `{"sales": 1.2}`. A bare cost is per period of the center.
    """

    name: str
    serves: tuple[tuple[str, ...], ...]
    agent_cost: float | str
    handle_time_factor: Mapping[str, float] | None = field(hash=False)
    min_agents: int
    max_agents: int | None

    def __init__(
        self,
        name: str,
        serves: Iterable[str | Iterable[str]],
        agent_cost: units.Rate = 1,
        handle_time_factor: Mapping[str, float] | float | None = None,
        min_agents: int = 0,
        max_agents: int | None = None,
    ) -> None:
        name = units.name(name, "a group's name")
        try:
            vars(self).update(
                name=name,
                serves=_tiers(serves),
                agent_cost=units.cost(agent_cost, "agent_cost"),
                min_agents=units.count(min_agents, "min_agents"),
                max_agents=units.limit(max_agents, "max_agents"),
            )
            vars(self).update(handle_time_factor=_factors(handle_time_factor, self.skills))
            if self.max_agents is not None and self.min_agents > self.max_agents:
                raise InputError(
                    f"min_agents is {self.min_agents}, above max_agents ({self.max_agents}); "
                    "lower it or raise max_agents"
                )
        except InputError as error:
            raise type(error)(f"group {shown(name)}: {error}") from None

    @property
    def skills(self) -> tuple[str, ...]:
        """The channels that it serves, at any priority."""
        return tuple(channel for tier in self.serves for channel in tier)

    def _factor(self, channel: str) -> float:
        return (self.handle_time_factor or {}).get(channel, 1.0)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.to_dict().values())

    def _summary(self) -> display.Summary:
        return display.Summary("", [group_table([self])])


def unpriced(groups: Sequence[Group] | None, period: float) -> list[str]:
    """A warning if some groups seem to have the default cost beside others' real prices."""
    prices = [units.per_period(group.agent_cost, period) for group in groups or ()]
    free = [shown(group.name) for group in groups or () if group.agent_cost == 1]
    if not free or max(prices) < _LEAST_REAL_PRICE:
        return []
    return [
        f"An agent of {display.shortened(', '.join(free))} costs the default of 1, where others "
        f"cost up to {display.amount(max(prices))}; give every group its agent_cost."
    ]


def group_table(groups: Sequence[Group]) -> display.Table:
    def row(group: Group) -> list[str]:
        least, most = group.min_agents, group.max_agents
        bounds = f"{least:,} to {most:,}" if most is not None else f"{least:,} or more"
        return [group.name, skills_text(group), display.cost(group.agent_cost), bounds]

    header = ["group", "serves", "agent cost", "agents"]
    return display.Table(header, [row(group) for group in groups], labels=2)


def skills_text(group: Group) -> str:
    """Such as "support, then sales ×1.2"."""

    def skill(channel: str) -> str:
        factor = group._factor(channel)
        return channel if factor == 1 else f"{channel} ×{factor:.3g}"

    return display.shortened(", then ".join(", ".join(map(skill, tier)) for tier in group.serves))


def _tiers(serves: object) -> tuple[tuple[str, ...], ...]:
    entries = units.as_list(serves)
    is_tiered = any(map(units.is_many, entries))
    tiers = [units.as_list(tier) for tier in entries] if is_tiered else [entries]
    skills = [channel for tier in tiers for channel in tier]
    is_unordered = isinstance(serves, Mapping) or (
        is_tiered and isinstance(serves, set | frozenset)
    )
    if is_unordered or not all(tiers) or not all(isinstance(name, str) for name in skills):
        raise InputError(
            f"serves is {shown(serves)}; give a list of channels' names, such as ['sales', "
            "'support'], or such lists by priority, as in [['support'], ['sales']]"
        )
    if (twice := units.repeated(skills)) is not None:
        raise InputError(f"serves lists {shown(twice)} twice; list each channel once")
    return tuple(tuple(map(str, tier)) for tier in tiers)


def _factors(given: object, skills: tuple[str, ...]) -> Mapping[str, float] | None:
    if given is None:
        return None
    by_channel = given if isinstance(given, Mapping) else dict.fromkeys(skills, given)
    for channel in by_channel:
        if channel not in skills:
            raise unknown("skill in handle_time_factor:", channel, skills)
    factors = {
        str(name): units.number(
            factor, "handle_time_factor", least=1 / _MOST_FACTOR, most=_MOST_FACTOR
        )
        for name, factor in by_channel.items()
    }
    return MappingProxyType(factors) if factors else None
