"""The steady state of each interval, where channels share their agents."""

from dataclasses import replace

import numpy as np

from ..base import units
from ..base.progress import Meter
from ..base.record import Bools, Ints
from ..inputs.center import Center
from ..inputs.horizon import Horizon
from ..inputs.target import Target
from ..methods import markov, team
from ..methods.settings import Settings
from ..staffing.search.searches import measure, solve
from .few_calls import Queues
from .interval_center import center_in, distinct
from .interval_results import IntervalResults
from .parts import cheapest_first
from .usual_mix import UsualMix, has_a_choice, usual_row

_MOST_RAISES = 30  # a safeguard: a queue's few calls take an agent or two at most


def in_shared_part(
    center: Center,
    horizon: Horizon,
    queues: Queues,
    agents: Ints | None,
    meter: Meter,
    seed: int,
) -> IntervalResults:
    """What `agents` deliver, or without them the best agents."""
    solver = _Solver(center, horizon, queues, meter, seed)
    if agents is None:
        solver.staff()
        solver.raise_for_few_calls()
    else:
        solver.evaluate(agents, np.arange(len(agents)))
    return solver.results


class _Solver:
    def __init__(
        self, center: Center, horizon: Horizon, queues: Queues, meter: Meter, seed: int
    ) -> None:
        self._center, self._horizon, self._few, self._meter = center, horizon, queues.few, meter
        self._settings = Settings(meter.run_part, seed)
        self.results = IntervalResults.empty(center, horizon, queues)

    def evaluate(self, agents: Ints, rows: Ints) -> None:
        center, horizon, settings = self._center, self._horizon, self._settings
        if team.takes_intervals(center):
            self._put(rows, team.in_intervals(center, horizon[rows], agents[rows], settings.run))
            return
        sets = distinct(horizon, agents, rows)
        for done, alike in enumerate(sets):
            interval = center_in(center, horizon, alike[0])
            self.results.put_batch(alike, measure(interval, settings, agents[alike[0]]))
            self._meter.tick((done + 1) / len(sets))

    def staff(self) -> None:
        """The best agents for the targets of all channels but those with few calls."""
        center, horizon, rows = self._center, self._horizon, np.arange(len(self._few))
        if team.takes_intervals(center) and not center.has_revenue:
            self._put(
                rows, team.in_intervals(center, horizon, None, self._settings.run, ~self._few)
            )
            return
        usual, mix = usual_row(horizon), None
        sets = sorted(distinct(horizon, None, rows), key=lambda alike: usual not in alike)
        for done, alike in enumerate(sets):
            interval = _without_targets(center_in(center, horizon, alike[0]), self._few[alike[0]])
            batch = (mix.solve if mix else solve)(interval, self._settings)
            if not mix and has_a_choice(center):
                mix = UsualMix(interval, batch.agents[0])
            self.results.put_batch(alike, batch)
            self._meter.tick((done + 1) / len(sets))

    def raise_for_few_calls(self) -> None:
        """Adds agents where those calls leave their whole queue short of its target."""
        center, results = self._center, self.results
        if not self._few.any():
            return
        most = np.array(
            [np.inf if g.max_agents is None else g.max_agents for g in center.groups or ()]
        )
        orders = cheapest_first(center)
        for _ in range(_MOST_RAISES):
            missed = results.misses_any(center) & (self._horizon.arrival_rates > 0)
            missed &= ~(missed & ~self._few).any(axis=1, keepdims=True)  # those are out of reach
            missed &= results.agents.sum(axis=1, keepdims=True) < (center.shared_trunks or np.inf)
            agents = results.agents.copy()
            for row in np.flatnonzero(missed.any(axis=1)):
                order = orders[missed[row].argmax()]
                agents[row, order[agents[row, order] < most[order]][:1]] += 1
            if not len(rows := np.flatnonzero((agents > results.agents).any(axis=1))):
                return
            self.evaluate(agents, rows)

    def _put(self, rows: Ints, staffed: team.Staffed) -> None:
        self.results.put(rows, staffed.agents, staffed.measures)
        self.results.doubtful[rows] = markov.is_doubtful(staffed.measures)
        self.results.methods.add(staffed.method)


def _without_targets(center: Center, which: Bools) -> Center:
    """Those channels keep only the threshold of their service level."""
    if not which.any():
        return center
    channels = [
        replace(channel, target=Target(within=units.Minutes(channel.within)))
        if is_free
        else channel
        for channel, is_free in zip(center.channels, which, strict=True)
    ]
    return replace(center, channels=tuple(channels))
