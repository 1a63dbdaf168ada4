"""Each channel alone on a fraction of the processor, and the best staffing of such a channel."""

from dataclasses import dataclass

import numpy as np

from ... import _core
from ...base.record import Floats, Ints
from ...inputs.center import column, loads
from ...methods.evaluator import Batch
from ...methods.subsystems import subsystems
from ..problem import Problem

_PROBES = 16  # the gaps into which one round of the search divides its range


@dataclass(frozen=True)
class Subsystems:
    """One for each channel. They do not affect each other, so a row of agents tries them all."""

    problem: Problem
    fractions: Floats
    trunks: Floats

    def calls(self, agents: Ints) -> Floats:
        """The paper's X: the mean number of calls in each."""
        return np.asarray(self._solve(agents[None])[1][0])

    def calls_and_profits(self, agents: Ints) -> tuple[Floats, Floats]:
        batch, calls = self._evaluate(agents[None])
        return calls[0], (batch.revenue - batch.cost)[0]

    def service_rates(self, servers: Floats) -> Floats:
        """The paper's μ': the calls that each finishes a minute while its `servers` are busy."""
        center = self.problem.center
        rates = column(center, "service_rate") * servers
        if not center.processor:
            return rates
        return np.asarray(
            rates / _core.slowdown(center.processor, (servers / self.fractions).tolist())
        )

    def best(self) -> Ints:
        """The search of Proposition 4: with one peak, the best probe's neighbours enclose it."""
        low, upper = self.problem.lower, self._upper
        load = loads(self.problem.center)
        high = np.clip(2 * load, low + _PROBES, None).clip(max=upper).astype(np.int64)
        while True:
            gap = np.maximum(-(-(high - low) // _PROBES), 1)
            best = self._best_of(np.minimum(low + gap * np.arange(_PROBES + 1)[:, None], upper))
            is_open = (best == low + gap * _PROBES) & (best < upper)
            if (gap == 1).all() and not is_open.any():
                return best
            low = np.maximum(best - gap + 1, low)
            high = np.minimum(np.where(is_open, 4 * best, best + gap), upper)

    def best_neighbour(self, agents: Ints) -> Ints:
        """The best of one agent fewer, as many, and one more."""
        moves = np.arange(-1, 2)[:, None]
        return self._best_of(np.clip(agents + moves, self.problem.lower, self._upper))

    @property
    def _upper(self) -> Ints:
        return np.clip(self.trunks, self.problem.lower, self.problem.upper).astype(np.int64)

    def _best_of(self, agents: Ints) -> Ints:
        """In each rising column, the first of those nearest the targets that earns the most."""
        batch, _ = self._evaluate(agents)
        shortfall = np.maximum(self.problem.targets.miss(batch), 0)
        is_nearest = shortfall <= shortfall.min(axis=0) * (1 + 1e-6)
        profit = np.where(is_nearest, batch.revenue - batch.cost, -np.inf)
        rounding = 1e-10 * batch.revenue.max(axis=0)
        rows = np.argmax(profit >= profit.max(axis=0) - rounding, axis=0)
        return np.asarray(agents[rows, np.arange(len(rows))])

    def _evaluate(self, agents: Ints) -> tuple[Batch, Floats]:
        center, model, economics = self.problem.center, self.problem.model, self.problem.economics
        measures, calls = self._solve(agents)
        revenue, cost = economics.revenue(measures.throughput), economics.cost(agents)
        return Batch(center, model, "exact", agents, measures, revenue, cost), calls

    def _solve(self, agents: Ints) -> tuple[_core.Measures, Floats]:
        center, model = self.problem.center, self.problem.model
        return subsystems(center, model, agents, self.fractions, self.trunks)
