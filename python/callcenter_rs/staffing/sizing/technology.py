"""The settings of a center that can be bought: trunks and processor."""

from dataclasses import dataclass, replace

from ...base import limits, units
from ...errors import InputError
from ...inputs.center import Center, loads, with_channel
from ...inputs.chat import serves_chat
from ...inputs.target import Target
from .. import headroom
from ..problem import agent_bounds
from ..setting import Setting

_SLOWDOWN_AT_THE_START = 2  # a guess, which only sets where the search for trunks begins


@dataclass(frozen=True, kw_only=True)
class Purchase(Setting):
    """A setting that costs `price` a unit for a period."""

    price: float

    def least(self, center: Center) -> float:
        if self.field == "shared_trunks":
            return max(_least_on_trunks(center), 1)
        if self.channel is None:
            return self.step
        return max(center.channels[self.channel].min_agents or 0, 1)

    def amount(self, center: Center) -> float:
        return self.given(center) or 0

    def cost(self, center: Center) -> float:
        """What it adds to the center's own cost, which already counts each channel's trunks."""
        return self.price * self.amount(center) if self.channel is None else 0.0


def _least_on_trunks(center: Center) -> int:
    return int(agent_bounds(center)[0][~serves_chat(center)].sum())


def price_list(
    center: Center,
    trunk_cost: units.Rate | None,
    shared_trunk_cost: units.Rate | None,
    capacity_cost: units.Rate | None,
    speed_cost: units.Rate | None,
) -> tuple[Center, list[Purchase]]:
    """What has a price, and the center with a first, ample amount where it had no limit."""

    def price(cost: object, field: str) -> float:
        if not (value := units.per_period(units.cost(cost, field), center.period)):
            raise InputError(f"{field} is 0, so no amount is too much; give a cost above 0")
        return value

    ample = headroom.ample(loads(center), _SLOWDOWN_AT_THE_START).astype(int).tolist()
    purchases = []
    for k, channel in enumerate(center.channels):
        if trunk_cost is not None:
            trunks = max(min(ample[k], limits.AGENTS), channel.min_agents or 0)
            trunks = channel.trunks or trunks
            center = with_channel(
                center, k, trunks=trunks, trunk_cost=price(trunk_cost, "trunk_cost")
            )
        channel = center.channels[k]
        cost = units.per_period(channel.trunk_cost, center.period)
        if cost and channel.trunks is not None:
            purchases.append(Purchase("trunks", k, price=cost))
    if shared_trunk_cost is not None:
        shared = center.shared_trunks or min(sum(ample), limits.SHARED_TRUNKS)
        shared = max(shared, _least_on_trunks(center))
        center = replace(center, shared_trunks=shared)
        purchases.append(
            Purchase("shared_trunks", price=price(shared_trunk_cost, "shared_trunk_cost"))
        )
    for field, cost_given, step in (("capacity", capacity_cost, 1), ("speed", speed_cost, 0.01)):
        if cost_given is None:
            continue
        if center.processor is None or center.processor.capacity is None:
            raise InputError(
                f"{field}_cost is given, but the center has no processor with a {field}; "
                "describe one by its capacity and share"
            )
        purchases.append(Purchase(field, step=step, price=price(cost_given, f"{field}_cost")))
    if not purchases:
        raise InputError(
            "nothing but agents has a cost; give trunk_cost, shared_trunk_cost, capacity_cost or "
            "speed_cost, or use optimize"
        )
    return center, purchases


def with_grade_of_service(
    center: Center, purchases: list[Purchase], max_blocking: units.Share
) -> Center:
    """Limits blocking wherever trunks are sized and a lost call costs nothing. Without that, the
    cheapest way to a service level is to turn callers away."""
    limit = units.share(max_blocking, "max_blocking")
    is_shared = any(purchase.field == "shared_trunks" for purchase in purchases)
    sized = {purchase.channel for purchase in purchases}
    for k, channel in enumerate(center.channels):
        target = channel.target or Target()
        is_sized = k in sized or (is_shared and not channel.concurrency)
        if is_sized and not channel.revenue and target.max_blocking is None:
            center = with_channel(center, k, target=replace(target, max_blocking=limit))
    return center
