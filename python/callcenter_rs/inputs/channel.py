"""One line of a center."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..base import display, units
from ..base.record import Record
from ..errors import InputError, shown
from .concurrency import Concurrency, Stretch, checked_concurrency, describe
from .distribution import Distribution
from .target import DEFAULT_WITHIN, Target

_NOT_FOR_CHAT = ("automated", "handle_time_distribution", "patience_distribution", "redial")


@dataclass(frozen=True, repr=False, init=False)
class Channel(Record):
    """A line with its own callers, and its own agents unless the center has groups.

    Bare times are minutes, bare rates are per minute, and bare costs are per period of the
    center. `revenue` is for each call served. `patience`, `trunks`, `waiting_room` and
    `max_agents` are unlimited when None. `waiting_room=0` makes a loss channel. An `automated`
    channel has no agents: each trunk serves a call, whose caller may hang up meanwhile.
    `min_agents` defaults to 1 where calls arrive. `route` lists the groups that its calls try
    first; any other group with the skill follows, in the center's order.

    `concurrency` makes it chat: (1, 1.25, 1.6) is how many times longer a chat takes while its
    agent holds one, two or three, and a whole number is that many chats with no slowing. Chat has
    its own agents, and uses neither the processor nor the shared trunks.

    The two distributions, and `redial` (the share of lost callers who call again, after
    `redial_after` on average), are for simulation.
    """

    name: str
    arrival_rate: float
    handle_time: float
    patience: float | None
    trunks: int | None
    waiting_room: int | None
    automated: bool
    revenue: float
    agent_cost: float | str
    trunk_cost: float | str
    target: Target | None
    min_agents: int | None
    max_agents: int | None
    handle_time_distribution: Distribution | None
    patience_distribution: Distribution | None
    redial: float
    redial_after: float
    route: tuple[str, ...] | None = None
    concurrency: Stretch | None = None

    def __init__(
        self,
        name: str,
        arrival_rate: units.Rate,
        handle_time: units.Duration,
        patience: units.Duration | None = None,
        trunks: int | None = None,
        waiting_room: int | None = None,
        automated: bool = False,
        revenue: float = 0,
        agent_cost: units.Rate = 1,
        trunk_cost: units.Rate = 0,
        target: Target | None = None,
        min_agents: int | None = None,
        max_agents: int | None = None,
        *,
        handle_time_distribution: Distribution | None = None,
        patience_distribution: Distribution | None = None,
        redial: units.Share = 0,
        redial_after: units.Duration = "5min",
        route: Iterable[str] | None = None,
        concurrency: Concurrency | None = None,
    ) -> None:
        name = units.name(name, "a channel's name")
        try:
            vars(self).update(
                name=name,
                arrival_rate=units.rate(arrival_rate, "arrival_rate"),
                handle_time=units.call_duration(handle_time, "handle_time"),
                patience=None
                if units.is_unlimited(patience)
                else units.call_duration(patience, "patience"),
                trunks=units.limit(trunks, "trunks"),
                waiting_room=units.limit(waiting_room, "waiting_room"),
                automated=units.flag(automated, "automated"),
                revenue=units.number(revenue, "revenue"),
                agent_cost=units.cost(agent_cost, "agent_cost"),
                trunk_cost=units.cost(trunk_cost, "trunk_cost"),
                target=units.optional(target, Target, "target"),
                min_agents=None if min_agents is None else units.count(min_agents, "min_agents"),
                max_agents=units.limit(max_agents, "max_agents"),
                handle_time_distribution=units.optional(
                    handle_time_distribution, Distribution, "handle_time_distribution"
                ),
                patience_distribution=units.optional(
                    patience_distribution, Distribution, "patience_distribution"
                ),
                redial=units.share(redial, "redial"),
                redial_after=units.duration(redial_after, "redial_after"),
                route=_route(route),
                concurrency=checked_concurrency(concurrency),
            )
            self._check_consistent()
        except InputError as error:
            raise type(error)(f"channel {shown(name)}: {error}") from None

    def _check_consistent(self) -> None:
        for field in ("min_agents", "waiting_room", "route") if self.automated else ():
            if getattr(self, field):
                raise InputError(f"an automated channel has no agents and no queue; remove {field}")
        for field in _NOT_FOR_CHAT if self.concurrency else ():
            if getattr(self, field):
                raise InputError(
                    "chat has agents, exponential times and no redials; "
                    f"remove {field} or concurrency"
                )
        for field, most in (("max_agents", self.max_agents), ("trunks", self.trunks)):
            if most is not None and (self.min_agents or 0) > most:
                raise InputError(
                    f"min_agents is {self.min_agents}, above {field} ({most}); "
                    f"lower it or raise {field}"
                )
        if self.trunks is None and units.per_period(self.trunk_cost, 1) and not self.is_bounded:
            raise InputError(
                f"trunk_cost is {shown(self.trunk_cost)} but trunks are unlimited; give trunks"
            )
        if self.patience_distribution and self.patience is None:
            raise InputError("patience_distribution needs a mean to be scaled to; give patience")
        if self.redial == 1:
            raise InputError("redial is 1, so no caller would ever give up; give a share below 1")

    @property
    def service_rate(self) -> float:
        """The paper's μ."""
        return 1 / self.handle_time

    @property
    def renege_rate(self) -> float:
        """The paper's α."""
        return 0.0 if self.patience is None else 1 / self.patience

    @property
    def within(self) -> float:
        """The threshold of the service level, in minutes."""
        return self.target.within if self.target else DEFAULT_WITHIN

    @property
    def slots(self) -> int:
        """The calls or chats that one agent can hold."""
        return len(self.concurrency or (1,))

    @property
    def is_bounded(self) -> bool:
        """Whether the channel itself limits its calls."""
        return self.trunks is not None or (self.waiting_room is not None and not self.automated)

    @property
    def answers_all_at_once(self) -> bool:
        """Whether its own limits never make a caller wait or turn one away."""
        return self.automated and self.trunks is None

    @property
    def is_memoryless(self) -> bool:
        """Whether the Markov chain describes the channel, so that it needs no simulation."""
        return not (self.handle_time_distribution or self.patience_distribution or self.redial)

    def _summary(self) -> display.Summary:
        return display.Summary("", [channel_table([self])], chat_notes([self]))


def memoryless(channel: Channel, **changes: Any) -> Channel:
    """The channel as the Markov chain sees it, with any other `changes`."""
    return replace(
        channel, handle_time_distribution=None, patience_distribution=None, redial=0, **changes
    )


def chat_notes(channels: Sequence[Channel]) -> list[str]:
    names: dict[Stretch, list[str]] = {}
    for channel in channels:
        if channel.concurrency:
            names.setdefault(channel.concurrency, []).append(shown(channel.name))
    return [
        f"Chat in {display.shortened(', '.join(alike))}: {describe(stretch)}."
        for stretch, alike in names.items()
    ]


def channel_table(channels: Sequence[Channel], *, own_agents: bool = True) -> display.Table:
    header = ["channel", "target", "calls/h", "handle time", "patience", "trunks", "revenue"]
    if not own_agents:
        return display.Table(header, [_row(c)[:-1] for c in channels], labels=2)
    return display.Table([*header, "agent cost"], [_row(c) for c in channels], labels=2)


def _row(channel: Channel) -> list[str]:
    trunks = "unlimited" if channel.trunks is None else f"{channel.trunks:,}"
    if channel.waiting_room is not None and not channel.automated:
        room = f"{'slots' if channel.concurrency else 'agents'} + {channel.waiting_room}"
        trunks = f"{room}, up to {trunks}" if channel.trunks else room
    return [
        channel.name,
        (channel.target and channel.target.describe()) or display.MISSING,
        display.amount(channel.arrival_rate * 60),
        display.time(channel.handle_time),
        "unlimited" if channel.patience is None else display.time(channel.patience),
        trunks,
        display.amount(channel.revenue),
        "automated" if channel.automated else display.cost(channel.agent_cost),
    ]


def _route(route: object) -> tuple[str, ...] | None:
    if route is None:
        return None
    names = units.as_list(route)
    is_unordered = isinstance(route, set | frozenset | Mapping)
    if is_unordered or not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"route is {shown(route)}; give a list of groups' names, in order")
    if (twice := units.repeated(names)) is not None:
        raise InputError(f"route lists {shown(twice)} twice; list each group once")
    return tuple(map(str, names))
