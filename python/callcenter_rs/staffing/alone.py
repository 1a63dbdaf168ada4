"""Each channel as an Erlang calculator sees it: alone, at a constant speed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.record import Floats, Ints
from ..base.units import Minutes
from ..inputs.center import Center, loads
from ..inputs.channel import Channel, memoryless
from ..inputs.target import Measure
from ..methods.evaluator import Evaluator
from ..methods.settings import Settings
from ..methods.targets import Targets
from . import headroom
from .problem import Problem


@dataclass(frozen=True)
class LoneChannel:
    """One channel's results for each count of agents, up to where more change nothing."""

    agents: Ints
    throughput: Floats
    revenue: Floats
    cost: Floats
    misses: dict[Measure, Floats]

    @cached_property
    def shortfall(self) -> Floats:
        return np.asarray(np.max([np.zeros(len(self.agents)), *self.misses.values()], axis=0))

    @cached_property
    def profit(self) -> Floats:
        return self.revenue - self.cost

    @property
    def least(self) -> int:
        """The fewest agents who meet the targets, or come nearest."""
        nearest = self.shortfall.round(9) if self.shortfall.all() else self.shortfall
        return int(self.agents[np.argmin(nearest)])

    @property
    def best(self) -> int:
        """The most profitable count that meets the targets."""
        if self.shortfall.all():
            return self.least
        profit = np.where(self.shortfall > 0, -np.inf, self.profit)
        rounding = 1e-10 * self.revenue.max()
        return int(self.agents[np.argmax(profit >= profit.max() - rounding)])


def curves(problem: Problem, settings: Settings, slowdown: float = 1.0) -> list[LoneChannel]:
    """Every channel's curve when calls take `slowdown` times as long."""
    center, lower, upper = problem.center, problem.lower.tolist(), problem.upper.tolist()
    singles = (Center([_plain(c, slowdown)], period=center.period) for c in center.channels)
    found = []
    for k, single in enumerate(singles):
        problem.tick()
        found.append(lone_curve(single, lower[k], upper[k], settings))
    return found


def _plain(channel: Channel, slowdown: float) -> Channel:
    if channel.concurrency or (slowdown == 1 and channel.is_memoryless):
        return channel
    return memoryless(channel, handle_time=Minutes(channel.handle_time * slowdown))


def lone_curve(center: Center, lower: int, upper: int, settings: Settings) -> LoneChannel:
    (channel,) = center.channels
    (load,) = loads(center)
    ample = float(headroom.ample(load))
    if channel.target and channel.target.max_occupancy:
        ample = max(ample, load / channel.target.max_occupancy + 2)
    if channel.target and channel.trunks is not None and 0 in channel.target.limits().values():
        ample = upper  # with an agent for every trunk, nobody waits at all
    agents = np.arange(lower, max(lower, int(min(upper, ample))) + 1)
    batch = Evaluator(center, "markov", "exact", Settings(settings.run))(agents[:, None])
    misses = {measure: miss[:, 0] for measure, miss in Targets.of(center).misses(batch).items()}
    throughput = batch.measures.throughput
    return LoneChannel(agents, throughput[:, 0], batch.revenue[:, 0], batch.cost[:, 0], misses)
