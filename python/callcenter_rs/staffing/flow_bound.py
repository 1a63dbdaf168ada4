"""Bounds and proofs for a center with groups.

A channel may do far better with shared agents than alone, so its own curve bounds nothing. What
still holds is that the calls that are served are work, and that skilled agents must do it.
"""

from functools import cached_property

import numpy as np

from ..base.record import Floats
from ..inputs.center import group_loads
from . import headroom
from .alone import LoneChannel
from .bound import UpperBound
from .flows import Flows
from .problem import Caps

_MOST_POINTS = 2000  # on a team's curve: past it a local search is much quicker


class FlowBound(UpperBound):
    @property
    def is_separable(self) -> bool:
        """Whether the groups are teams of which none can affect another."""
        problem = self._problem
        is_disjoint = problem.center._serves.sum(axis=0).max() == 1
        is_plain = not problem.economics.trunk_cost.any() and self._ample.max() <= _MOST_POINTS
        return bool(super().is_separable and is_disjoint and is_plain)

    @cached_property
    def _ample(self) -> Floats:
        problem = self._problem
        load = group_loads(problem.center) * np.where(problem.on_trunks, self._slowdowns.min(), 1)
        occupancy = np.nanmin(problem.targets.limits.get("occupancy", 1), initial=1)
        enough = np.maximum(headroom.ample(load), load / max(occupancy, 1e-9) + 2)
        return np.asarray(enough.clip(problem.lower, problem.upper))

    @cached_property
    def curves(self) -> list[LoneChannel]:
        """Each team's results with each count, where the center is separable."""
        assert self.is_separable
        problem, most = self._problem, self._ample.astype(np.int64)
        counts = problem.lower + np.arange((most - problem.lower).max() + 1)[:, None]
        batch = problem.evaluate(np.minimum(counts, most))
        problem.methods.add(batch.method)
        misses = problem.targets.misses(batch)
        curves = []
        for g, lines in enumerate(problem.center._serves):
            rows = counts[:, g] <= most[g]
            curves.append(
                LoneChannel(
                    counts[rows, g],
                    batch.measures.throughput[rows][:, lines].sum(axis=1),
                    batch.revenue[rows][:, lines].sum(axis=1),
                    batch.cost[rows, g],
                    {measure: miss[rows][:, lines].max(axis=1) for measure, miss in misses.items()},
                )
            )
        return curves

    def flows(self, slowdown: float | None = None) -> Flows:
        """At the processor's top speed, unless a `slowdown` is given."""
        return Flows(self._problem, self._least_served, slowdown or self._slowdowns.min())

    @cached_property
    def _fluid(self) -> tuple[Floats, float] | None:
        return self.flows().best()

    def profit(self) -> float:
        if self._fluid is None:
            return self.crude_profit
        trunks = self._problem.economics.cost(self._problem.lower)[-1]
        return min(self._fluid[1] - float(trunks), self.crude_profit)

    def infeasibility_proof(self) -> str | None:
        problem = self._problem
        if reason := self._proof_by_perfection() or self._proof_by_caps(problem.lower):
            return reason
        if reason := self._proof_by_work():
            return reason
        if self._fluid is not None:
            return None
        is_capped = Flows(
            problem.with_caps(Caps()), self._least_served, self._slowdowns.min()
        ).best()
        limit = "the cap on agents or cost" if is_capped else "the groups' max_agents"
        return f"the calls that must be served are more work than {limit} would allow"

    @cached_property
    def _least_work(self) -> float:
        center = self._problem.center
        assert center.groups
        quickest = [
            min((group._factor(name) for group in center.groups if name in group.skills), default=1)
            for name in center.names
        ]
        return float(self._least_served @ (self._work * quickest))
