"""Keeps the mix of groups alike from one interval to the next.

Many mixes cost nearly the same, and a free search picks another in each interval. A shift stays
with its group, so a schedule would pay for every group's peaks, and more than for separate lines.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base.record import Floats, Ints
from ..inputs.center import Center, loads
from ..inputs.economics import Economics
from ..inputs.horizon import Horizon
from ..methods.evaluator import Batch
from ..methods.settings import Settings
from ..methods.targets import Targets
from ..staffing.problem import agent_bounds
from ..staffing.search.searches import solve
from ..staffing.subsets import rounded

# Rules of thumb; benches/plan_groups.py shows what the mix costs in a plan and saves in shifts.
_SAFETY = 0.5  # agents above the load, times its root
_LEEWAY = 1.02  # on a group's share, before its one agent more
_MOST_PREMIUM = 1.05  # on an interval's cost, past which the mix does not suit it


def has_a_choice(center: Center) -> bool:
    """Whether groups can stand in for each other, and only their cost decides."""
    return bool(center._serves.sum(axis=0).max() > 1) and not center.has_revenue


def usual_row(horizon: Horizon) -> int:
    """The interval that is most like the one which the mean call finds."""
    load = horizon.arrival_rates * horizon.handle_times
    mean = np.average(load, axis=0, weights=load.sum(axis=1) + 1e-300)
    return int(((load - mean) ** 2).sum(axis=1).argmin())


@dataclass(frozen=True)
class UsualMix:
    """The `agents` that a free search found for the `usual` interval."""

    usual: Center
    agents: Ints

    def solve(self, interval: Center, settings: Settings) -> Batch:
        """The cheapest staffing in which no group much exceeds its share, or else a free one."""
        then, now = _sizes(self.usual), _sizes(interval)
        if ((then == 0) & (now > 0)).any() or not now.any():
            return solve(interval, settings)
        shares = self.agents * now / np.where(then > 0, then, 1)
        kept = solve(_capped(interval, _LEEWAY * shares + 1), settings, rounded(shares))
        prices = Economics(interval).agent_cost
        cost, is_met = kept.agents[0] @ prices, _is_met(kept)
        if is_met and cost <= _MOST_PREMIUM * shares @ prices + prices.min():
            return kept
        free = solve(interval, settings)
        is_much_cheaper = _MOST_PREMIUM * free.agents[0] @ prices < cost
        return free if not is_met or (_is_met(free) and is_much_cheaper) else kept


def _sizes(interval: Center) -> Floats:
    """By group, about the agents that its channels need."""
    load = loads(interval)
    return np.asarray(interval._serves @ (load + _SAFETY * np.sqrt(load)))


def _capped(interval: Center, most: Floats) -> Center:
    caps = zip(interval.groups or (), most.clip(*agent_bounds(interval)), strict=True)
    return replace(interval, groups=tuple(replace(g, max_agents=int(cap)) for g, cap in caps))


def _is_met(batch: Batch) -> bool:
    return not (Targets.of(batch.center).miss(batch) > 0).any()
