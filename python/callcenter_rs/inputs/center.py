"""A whole center: its channels and what they share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..base import display, limits, units
from ..base.record import Floats, Ints, Record
from ..errors import InputError, LimitError, shown, unknown
from .channel import Channel, channel_table
from .processor import Processor

Agents = Mapping[str, int | str] | ArrayLike

_PAPER_PROCESSOR = Processor(capacity=1)


@dataclass(frozen=True, repr=False, init=False)
class Center(Record):
    """Channels that may share a processor and trunks. Money is counted over `period`."""

    channels: tuple[Channel, ...]
    processor: Processor | None
    shared_trunks: int | None
    period: float

    def __init__(
        self,
        channels: Iterable[Channel],
        processor: Processor | None = None,
        shared_trunks: int | None = None,
        period: units.Duration = 60,
    ) -> None:
        vars(self).update(
            channels=_channels(channels),
            processor=units.optional(processor, Processor, "processor"),
            shared_trunks=None
            if units.is_unlimited(shared_trunks)
            else units.count(shared_trunks, "shared_trunks", least=1, most=limits.SHARED_TRUNKS),
            period=units.duration(period, "period"),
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
    def has_revenue(self) -> bool:
        """Without revenue, the most profit is the least cost."""
        return any(channel.revenue for channel in self.channels)

    @property
    def is_coupled(self) -> bool:
        """Whether the channels share anything."""
        return self.processor is not None or self.shared_trunks is not None

    @cached_property
    def _native(self) -> _core.Center:
        return _core.Center(self.channels, self.processor, self.shared_trunks)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.channels, self.processor, self.shared_trunks, self.period)

    def _summary(self) -> display.Summary:
        notes = [f"Processor: {self.processor.describe()}."] if self.processor else []
        if self.shared_trunks:
            notes.append(f"Shared trunks: {self.shared_trunks:,}.")
        notes.append(f"Period: {display.time(self.period)}.")
        headline = f"A center of {display.counted(len(self.channels), 'channel')}"
        return display.Summary(headline, [channel_table(self.channels)], notes)


def checked_center(center: object) -> Center:
    if not isinstance(center, Center):
        raise InputError(
            f"center is {shown(center)}; give a cc.Center, cc.load(path) or cc.example(name)"
        )
    return center


def column(center: Center, field: str) -> Floats:
    """One numeric field of every channel, infinite where it is unlimited."""
    values = (getattr(channel, field) for channel in center.channels)
    return np.array([np.inf if value is None else value for value in values], dtype=float)


def loads(center: Center) -> Floats:
    """Each channel's offered load, in erlangs."""
    return column(center, "arrival_rate") * column(center, "handle_time")


def lost_share(center: Center, throughput: Floats) -> Floats:
    """The share of each channel's calls that is not served, and 0 where none arrives."""
    offered = column(center, "arrival_rate")
    return np.asarray(np.maximum(offered - throughput, 0) / np.where(offered > 0, offered, 1))


def with_channel(center: Center, index: int, **changes: Any) -> Center:
    """The center with some fields of one channel changed."""
    channels = list(center.channels)
    channels[index] = replace(channels[index], **changes)
    return replace(center, channels=tuple(channels))


def with_shared(center: Center, field: str, value: Any) -> Center:
    """The center with its `shared_trunks`, or one field of its processor, changed."""
    if field == "shared_trunks":
        return replace(center, shared_trunks=value)
    if center.processor is None or center.processor.capacity is None:
        raise InputError(
            f"the center has no processor with a {field}; describe one by its capacity and share"
        )
    return replace(center, processor=replace(center.processor, **{field: value}))


def staffing_of(center: Center, agents: Agents, field: str = "agents") -> Ints:
    """A user's staffing as a count for every channel, 0 where automated."""
    staffed = [channel.name for channel in center.channels if not channel.automated]
    if (by_name := named_counts(center, agents, staffed, field)) is None:
        counts = units.as_list(agents)
        if len(counts) not in (len(staffed), len(center.channels)):
            raise InputError(
                f"{field} has {display.counted(len(counts), 'value')} but the center has "
                f"{display.counted(len(staffed), 'staffed channel')}; give one for each of: "
                f"{', '.join(staffed)}"
            )
        names = staffed if len(counts) == len(staffed) else center.names
        by_name = dict(zip(names, counts, strict=True))
    return np.array([_agents(c, by_name.get(c.name, 0), field) for c in center.channels])


def named_counts(
    center: Center, counts: Agents, needed: list[str], field: str
) -> dict[Any, Any] | None:
    """A user's counts by channel, with all that are `needed`; None if they are given in order."""
    if isinstance(counts, set | frozenset):
        raise InputError(f"{field} is the set {shown(counts)}, which has no order; give a list")
    if (by_name := by_label(counts, needed, field)) is not None:
        if strange := [name for name in by_name if name not in center.names]:
            raise unknown(f"channel in {field}:", strange[0], center.names)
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
        raise InputError(f"{field} has a label twice; give one count for each channel")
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
    name, uses = Counter(channel.name for channel in channels).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the name {shown(name)} is repeated; give each channel its own name")
    return channels
