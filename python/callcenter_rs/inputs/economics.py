"""Revenue and cost over a center's period."""

import numpy as np

from ..base import units
from ..base.record import Floats, Ints
from .center import Center, column


class Economics:
    """A center's prices, applied to staffings whose last axis runs over the channels."""

    def __init__(self, center: Center) -> None:
        channels, period = center.channels, center.period
        self.revenue_per_throughput = column(center, "revenue") * period
        self.agent_cost = np.array(
            [0 if c.automated else units.per_period(c.agent_cost, period) for c in channels], float
        )
        self.trunk_cost = np.array([units.per_period(c.trunk_cost, period) for c in channels])
        self._trunks = column(center, "trunks")
        automated = column(center, "automated") > 0
        self._waiting_room = np.where(automated, np.inf, column(center, "waiting_room"))

    def revenue(self, throughput: Floats) -> Floats:
        """By channel."""
        return throughput * self.revenue_per_throughput

    def cost(self, agents: Ints, channels: int | slice = slice(None)) -> Floats:
        """By channel: agents and trunks. Given one channel, for many counts of its agents."""
        trunks = np.minimum(self._trunks[channels], agents + self._waiting_room[channels])
        trunk_cost = self.trunk_cost[channels]
        priced_trunks = np.where(trunk_cost > 0, trunks, 0)
        return np.asarray(agents * self.agent_cost[channels] + priced_trunks * trunk_cost)
