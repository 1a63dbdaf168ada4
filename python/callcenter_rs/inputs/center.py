"""A whole center: its channels and what they share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..base import display, limits, units
from ..base.record import Bools, Floats, Ints, Record
from ..errors import InputError, LimitError, shown, unknown
from .channel import Channel, channel_table, chat_notes
from .concurrency import work_per_chat
from .group import Group, group_table
from .processor import Processor
from .skills import Skills, checked_groups, checked_routing, indexed

Agents = Mapping[str, int | str] | ArrayLike

_PAPER_PROCESSOR = Processor(capacity=1)


@dataclass(frozen=True, repr=False, init=False)
class Center(Record):
    """Channels that may share a processor, trunks and agents. Money is counted over `period`.

    Without `groups` each channel has its own agents. With them, `routing` gives a call to the
    first group on its route that has a free agent ("in order"), or to the "longest idle" agent.
    """

    channels: tuple[Channel, ...]
    processor: Processor | None
    shared_trunks: int | None
    period: float
    groups: tuple[Group, ...] | None
    routing: str

    def __init__(
        self,
        channels: Iterable[Channel],
        processor: Processor | None = None,
        shared_trunks: int | None = None,
        period: units.Duration = 60,
        groups: Iterable[Group] | None = None,
        routing: str = "in order",
    ) -> None:
        channels = _channels(channels)
        vars(self).update(
            channels=channels,
            processor=units.optional(processor, Processor, "processor"),
            shared_trunks=None
            if units.is_unlimited(shared_trunks)
            else units.count(shared_trunks, "shared_trunks", least=1, most=limits.SHARED_TRUNKS),
            period=units.duration(period, "period"),
            groups=checked_groups(groups, channels),
            routing=checked_routing(routing),
        )

    @classmethod
    def from_rates(
        cls,
        arrival: ArrayLike,
        service: ArrayLike,
        renege: ArrayLike,
        trunks: ArrayLike | None,
        *,
        waiting_room: ArrayLike | None = None,
        automated: Iterable[int] = (),
        revenue: ArrayLike = 1,
        agent_cost: ArrayLike = 200,
        period: units.Duration = 43_200,
        processor: Processor | None = _PAPER_PROCESSOR,
        shared_trunks: int | None = None,
    ) -> Self:
        """A center in the paper's notation (λ, μ, α, T) and with its defaults.

        Scalars stand for every channel, `automated` lists indices from 0, and a renege rate of 0
        is unlimited patience. `waiting_room=0` makes the loss system, in which only as many trunks
        as agents are used. The channels are named "1", "2" and so on.
        """
        rows = _broadcast(
            arrival=arrival,
            service=service,
            renege=renege,
            trunks=trunks,
            waiting_room=waiting_room,
            revenue=revenue,
            agent_cost=agent_cost,
        )
        robots = {
            units.count(index, "an index in automated", most=len(rows) - 1)
            for index in units.as_list(automated)
        }
        if not units.is_many(waiting_room):
            for k in robots:
                rows[k]["waiting_room"] = None  # an automated channel has no queue
        channels = [
            Channel(
                str(k + 1),
                units.rate(row.pop("arrival"), f"arrival[{k}]"),
                handle_time_from_rate(row.pop("service"), f"service[{k}]"),
                patience_from_rate(row.pop("renege"), f"renege[{k}]"),
                automated=k in robots,
                **row,
            )
            for k, row in enumerate(rows)
        ]
        return cls(channels, processor, shared_trunks, period)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def group_names(self) -> tuple[str, ...]:
        """What a staffing has a count for: the groups, or without any the channels."""
        return tuple(group.name for group in self.groups or self.channels)

    @property
    def has_revenue(self) -> bool:
        """Without revenue, the most profit is the least cost."""
        return any(channel.revenue for channel in self.channels)

    @property
    def has_chat(self) -> bool:
        return any(channel.concurrency for channel in self.channels)

    @property
    def is_coupled(self) -> bool:
        """Whether the channels share anything."""
        return any(part is not None for part in (self.processor, self.shared_trunks, self.groups))

    @cached_property
    def _skills(self) -> Skills | None:
        return indexed(self.channels, self.groups, self.routing) if self.groups else None

    @cached_property
    def _serves(self) -> Bools:
        """[group, channel]: whether its agents take those calls."""
        if self._skills is None:
            return np.diag([not channel.automated for channel in self.channels])
        serves = np.zeros((len(self._skills.tiers), len(self.channels)), bool)
        for k, route in enumerate(self._skills.routes):
            serves[route, k] = True
        return serves

    @property
    def _staffed(self) -> Bools:
        """By group: whether it can have agents, which an automated channel cannot."""
        return np.asarray(self._serves.any(axis=1))

    @cached_property
    def _native(self) -> _core.Center:
        refuse_chat(self)  # the core would take it for calls
        return _core.Center(self.channels, self.processor, self.shared_trunks, self._skills)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def _summary(self) -> display.Summary:
        notes = [f"Processor: {self.processor.describe()}."] if self.processor else []
        if self.shared_trunks:
            notes.append(f"Shared trunks: {self.shared_trunks:,}.")
        notes += chat_notes(self.channels)
        notes.append(f"Period: {display.time(self.period)}.")
        headline = f"A center of {display.counted(len(self.channels), 'channel')}"
        if not self.groups:
            return display.Summary(headline, [channel_table(self.channels)], notes)
        routes = [f"{c.name} tries {', '.join(c.route)}" for c in self.channels if c.route]
        notes.insert(0, f"Routing: {'; '.join([self.routing, *routes])}.")
        tables = [channel_table(self.channels, own_agents=False), group_table(self.groups)]
        headline += f" and {display.counted(len(self.groups), 'group')}"
        return display.Summary(headline, tables, notes)


def checked_center(center: object) -> Center:
    if not isinstance(center, Center):
        raise InputError(
            f"center is {shown(center)}; give a cc.Center, cc.load(path) or cc.example(name)"
        )
    return center


def refuse_chat(center: Center) -> None:
    if chats := [channel.name for channel in center.channels if channel.concurrency]:
        raise InputError(
            f"channel {shown(chats[0])} is chat, which the paper's model, state probabilities and "
            "simulated logs do not cover; evaluate it with model 'markov', or leave the channel "
            "out, as it does not affect the others"
        )


def column(center: Center, field: str) -> Floats:
    """One numeric field of every channel, infinite where it is unlimited."""
    values = (getattr(channel, field) for channel in center.channels)
    return np.array([np.inf if value is None else value for value in values], dtype=float)


def loads(center: Center) -> Floats:
    """Each channel's offered load, in erlangs; for chat, at its agents' least productive."""
    most_work = [max(work_per_chat(channel.concurrency)) for channel in center.channels]
    return column(center, "arrival_rate") * column(center, "handle_time") * most_work


def group_loads(center: Center) -> Floats:
    """The erlangs that each group would carry, at its own pace, if it took every call it can."""
    if center.groups is None:
        return loads(center)
    load = dict(zip(center.names, loads(center), strict=True))
    return np.array([sum(load[k] * g._factor(k) for k in g.skills) for g in center.groups])


def lost_share(center: Center, throughput: Floats) -> Floats:
    """The share of each channel's calls that is not served, and 0 where none arrives."""
    offered = column(center, "arrival_rate")
    return np.asarray(np.maximum(offered - throughput, 0) / np.where(offered > 0, offered, 1))


def with_channel(center: Center, index: int, **changes: Any) -> Center:
    """The center with some fields of one channel changed."""
    channels = list(center.channels)
    channels[index] = replace(channels[index], **changes)
    return replace(center, channels=tuple(channels))


def with_group(center: Center, index: int, **changes: Any) -> Center:
    """The center with a cost or bound of one group's agents changed, or of one channel's own."""
    if center.groups is None:
        return with_channel(center, index, **changes)
    groups = list(center.groups)
    groups[index] = replace(groups[index], **changes)
    return replace(center, groups=tuple(groups))


def own_group(center: Center) -> Ints:
    """By channel, the group that serves it alone and is alone in serving it, or else -1."""
    if center.groups is None:
        return np.arange(len(center.channels))
    serves = center._serves
    is_own = serves & (serves.sum(axis=0) == 1) & (serves.sum(axis=1, keepdims=True) == 1)
    return np.where(is_own.any(axis=0), is_own.argmax(axis=0), -1)


def busiest(center: Center, occupancy: Floats) -> Floats:
    """By channel, the highest occupancy among the groups that serve it."""
    if center.groups is None:
        return occupancy
    columns = [occupancy[..., able].max(axis=-1, initial=0) for able in center._serves.T]
    return np.stack(columns, axis=-1)


def with_shared(center: Center, field: str, value: Any) -> Center:
    """The center with its `shared_trunks`, or one field of its processor, changed."""
    if field == "shared_trunks":
        return replace(center, shared_trunks=value)
    if center.processor is None or center.processor.capacity is None:
        raise InputError(
            f"the center has no processor with a {field}; describe one by its capacity and share"
        )
    return replace(center, processor=replace(center.processor, **{field: value}))


def staffed_names(center: Center) -> list[str]:
    """The groups, or without any the channels that have agents."""
    names = zip(center.group_names, center._staffed, strict=True)
    return [name for name, is_staffed in names if is_staffed]


def staffing_of(center: Center, agents: Agents, field: str = "agents") -> Ints:
    """A user's staffing as a count for every group, or every channel with 0 where automated."""
    staffed, known = staffed_names(center), center.group_names
    kind = "group" if center.groups else "channel"
    if (by_name := named_counts(known, agents, staffed, field, kind)) is None:
        counts = units.as_list(agents)
        if len(counts) not in (len(staffed), len(known)):
            have = display.counted(len(staffed), "group" if center.groups else "staffed channel")
            raise InputError(
                f"{field} has {display.counted(len(counts), 'value')} but the center has "
                f"{have}; give one for each of: {', '.join(staffed)}"
            )
        by_name = dict(zip(staffed if len(counts) == len(staffed) else known, counts, strict=True))
    if center.groups:
        return np.array([units.count(by_name[g], f"{field} for group {shown(g)}") for g in known])
    return np.array([_agents(c, by_name.get(c.name, 0), field) for c in center.channels])


def named_counts(
    known: Sequence[str], counts: Agents, needed: list[str], field: str, kind: str = "channel"
) -> dict[Any, Any] | None:
    """A user's counts by name, with all that are `needed`; None if they are given in order."""
    if isinstance(counts, set | frozenset):
        raise InputError(f"{field} is the set {shown(counts)}, which has no order; give a list")
    if (by_name := by_label(counts, needed, field)) is not None:
        if strange := [name for name in by_name if name not in known]:
            raise unknown(f"{kind} in {field}:", strange[0], known)
        if missing := [name for name in needed if name not in by_name]:
            raise InputError(f"{field} has no count for {shown(missing[0])}; add one")
    return by_name


def by_label(agents: Any, staffed: list[str], field: str) -> dict[Any, Any] | None:
    """A mapping or a Series as a dict. Whole numbers are row numbers, unless they are the names."""
    if isinstance(agents, Mapping):
        return dict(agents)
    if not hasattr(agents, "items") or not hasattr(agents, "index"):
        return None
    pairs = list(agents.items())
    if all(isinstance(label, int | np.integer) for label, _ in pairs):
        pairs = [(str(label), count) for label, count in pairs]
        if sorted(label for label, _ in pairs) != sorted(staffed):
            return None
    if len(by_name := dict(pairs)) < len(pairs):
        raise InputError(f"{field} has a label twice; give one count for each")
    return by_name


def _agents(channel: Channel, value: object, field: str) -> int:
    where = f"{field} for channel {shown(channel.name)}"
    agents = units.count(value, where)
    if channel.automated:
        # The paper writes S = T there.
        if agents not in (0, channel.trunks):
            raise InputError(f"{where} is {agents}, but it is automated; give 0 or leave it out")
        return 0
    if channel.trunks is not None and agents > channel.trunks:
        raise InputError(
            f"{where} is {agents}, more than its {channel.trunks} trunks; "
            f"give at most {channel.trunks}, or raise trunks"
        )
    return agents


def handle_time_from_rate(value: object, field: str) -> units.Minutes:
    if not (rate := units.rate(value, field)):
        raise InputError(f"{field} is {shown(value)}, so no call would end; give a rate above 0")
    return units.Minutes(1 / rate)


def patience_from_rate(value: object, field: str) -> units.Minutes | None:
    rate = units.rate(value, field)
    return units.Minutes(1 / rate) if rate else None


def _broadcast(**arguments: object) -> list[dict[str, Any]]:
    lists = {
        name: units.as_list(value) for name, value in arguments.items() if units.is_many(value)
    }
    lengths = {len(values) for values in lists.values()} or {1}
    if len(lengths) > 1:
        found = ", ".join(f"{name} has {len(values)}" for name, values in lists.items())
        raise InputError(f"lengths differ: {found}; give one value for each channel, or a scalar")
    size = lengths.pop()
    _check_size(size)
    return [arguments | {name: values[k] for name, values in lists.items()} for k in range(size)]


def _check_size(channels: int) -> None:
    if not channels:
        raise InputError("the center has no channels; give at least one")
    if channels > limits.CHANNELS:
        raise LimitError(
            f"the center has {channels:,} channels, past the limit; give at most {limits.CHANNELS}"
        )


def _channels(given: Iterable[Channel]) -> Sequence[Channel]:
    channels = tuple(units.as_list(given))
    for channel in channels:
        if not isinstance(channel, Channel):
            raise InputError(f"channels holds {shown(channel)}; give a list of cc.Channel")
    _check_size(len(channels))
    if (twice := units.repeated(channel.name for channel in channels)) is not None:
        raise InputError(f"the name {shown(twice)} is repeated; give each channel its own name")
    return channels
