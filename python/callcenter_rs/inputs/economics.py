"""Revenue and cost over a center's period."""

import numpy as np

from ..base import units
from ..base.record import Floats, Ints
from .center import Center, column


class Economics:
    """A center's prices, applied to staffings whose last axis runs over its `group_names`."""

    def __init__(self, center: Center) -> None:
        channels, period = center.channels, center.period
        self.revenue_per_throughput = column(center, "revenue") * period
        prices = [units.per_period(g.agent_cost, period) for g in center.groups or channels]
        self.agent_cost = np.array(prices, float) * center._staffed
        self._shared = center._serves if center.groups else None
        self.trunk_cost = np.array([units.per_period(c.trunk_cost, period) for c in channels])
        self._trunks = column(center, "trunks")
        self._slots = column(center, "slots")
        automated = column(center, "automated") > 0
        self._waiting_room = np.where(automated, np.inf, column(center, "waiting_room"))

    def revenue(self, throughput: Floats) -> Floats:
        """By channel."""
        return throughput * self.revenue_per_throughput

    def cost(self, agents: Ints) -> Floats:
        """In parts that add up to it: by channel, or else by group and last the trunks."""
        if self._shared is None:
            return self.channel_cost(agents, slice(None))
        trunks = self._trunks_cost(agents @ self._shared, slice(None)).sum(axis=-1, keepdims=True)
        return np.concatenate([agents * self.agent_cost, trunks], axis=-1)

    def channel_cost(self, agents: Ints, channels: int | slice) -> Floats:
        """Of own agents and their trunks. Given one channel, for many counts of its agents."""
        return np.asarray(agents * self.agent_cost[channels] + self._trunks_cost(agents, channels))

    def _trunks_cost(self, agents: Ints, channels: int | slice) -> Floats:
        places = agents * self._slots[channels] + self._waiting_room[channels]
        trunks = np.minimum(self._trunks[channels], places)
        trunk_cost = self.trunk_cost[channels]
        return np.asarray(np.where(trunk_cost > 0, trunks, 0) * trunk_cost)
