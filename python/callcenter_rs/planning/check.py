"""The check of a plan: simulate it through time, and add agents where it misses."""

from dataclasses import replace

import numpy as np

from ..base import units
from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from ..errors import LimitError
from ..methods.settings import Settings
from ..methods.through_time import through_time
from ..staffing.problem import agent_bounds
from .demand import Demand
from .steady import MEASURES, Service, shortfalls, with_calls

_RUNS_IN_A_GROUP = 32  # the core runs a multiple of this
_USUAL_RUNS = (64, 4096)
_CALLS_A_ROUND = 1e7
_MOST_CALLS_A_ROUND = 1e10
_CALLS_AN_INTERVAL_COSTS = 3
_ROUNDS = 20
# Late calls fall by a factor e with about this many more agents, times the root of their number.
_AGENTS_FOR_A_FACTOR_E = 0.45
_NOBODY_WAITS = 0.002
_MOST_GROWTH = 4
_WIDEST_GAP = 5
# A rise this small is not worth the rounds that trimming it would take.
_FINE_AGENTS = 1
_FINE_SHARE = 0.01


def number_of_runs(demand: Demand, runs: int | None) -> int:
    """As many as a few seconds allow, unless they are given."""
    rates = demand.horizon.arrival_rates
    calls = rates.sum() * demand.horizon.interval + _CALLS_AN_INTERVAL_COSTS * rates.size
    if runs is None:
        runs = int(np.clip(_CALLS_A_ROUND / calls, *_USUAL_RUNS))
    runs = units.count(runs, "runs", least=1, most=1_000_000)
    runs += -runs % _RUNS_IN_A_GROUP
    if runs * calls > _MOST_CALLS_A_ROUND:
        raise LimitError(
            f"the check would simulate {runs * calls:.2g} calls in each round, which takes hours; "
            "check fewer days, or give fewer runs"
        )
    return runs


class Check:
    """Simulates staffings of one demand, all on the same callers."""

    def __init__(self, demand: Demand, runs: int, seed: int, meter: Meter) -> None:
        self._demand, self._runs, self._seed, self._meter = demand, runs, seed, meter
        width = len(demand.center.channels)
        together = demand.center.is_coupled
        self._groups = [slice(0, width)] if together else [slice(k, k + 1) for k in range(width)]

    def simulate(self, agents: Ints, earlier: Service | None = None) -> Service:
        """What `agents` deliver. Channels that a change since `earlier` cannot touch are kept."""

        def tables(kept: dict[str, Floats] | None) -> dict[str, Floats]:
            names = (*MEASURES, "wait_probability")
            return {name: kept[name].copy() if kept else np.zeros(agents.shape) for name in names}

        measures = tables(earlier.measures if earlier else None)
        margins = tables(earlier.margins if earlier else None)
        for group in self._groups:
            if earlier is None or (agents[:, group] != earlier.agents[:, group]).any():
                values, half_widths = self._simulate_group(agents, group)
                for name in measures:
                    measures[name][:, group] = values[name]
                    margins[name][:, group] = half_widths[name]
        return Service(agents, measures, "simulation", margins)

    def repair(self, service: Service, repairable: Bools) -> Service:
        """Adds agents to the `repairable` cells that miss, and no more than they need."""
        raised = self._raise(service, repairable)
        return self._raise(self._trim(raised, service.agents), repairable)

    def _raise(self, service: Service, repairable: Bools) -> Service:
        """A cell's first step is a rule of thumb, and later ones follow the slope seen so far."""
        steps, gaps = np.zeros_like(service.agents), np.zeros(service.agents.shape)
        for _ in range(_ROUNDS):
            earlier_gaps, gaps = gaps, self._gaps(service)
            usual = _AGENTS_FOR_A_FACTOR_E * np.sqrt(service.agents) * gaps
            growth = np.minimum(gaps / np.maximum(earlier_gaps - gaps, 1e-9), _MOST_GROWTH)
            wanted = np.maximum(np.rint(np.maximum(usual, steps * growth)), gaps > 0)
            steps = np.maximum(wanted, self._for_occupancy(service)).astype(np.int64) * repairable
            agents = self._bounded(service.agents, steps)
            if np.array_equal(agents, service.agents):
                break
            service = self.simulate(agents, service)
        return service

    def _trim(self, service: Service, least: Ints) -> Service:
        """Bisects, in all cells at once, between the agents before and after a long rise."""
        low, high = least, service.agents
        while (is_open := high - low > np.maximum(_FINE_AGENTS, _FINE_SHARE * high)).any():
            service = self.simulate(np.where(is_open, (low + high) // 2, high), service)
            is_met = shortfalls(self._demand.center, service.measures) <= 0
            low = np.where(is_open & ~is_met, service.agents, low)
            high = np.where(is_open & is_met, service.agents, high)
        return self.simulate(high, service)

    def _gaps(self, service: Service) -> Floats:
        """The shortfalls, other than in occupancy, that more agents could close."""
        center, measures = self._demand.center, service.measures
        gaps = shortfalls(center, measures | {"occupancy": np.zeros(service.agents.shape)})
        is_loss = np.array([channel.waiting_room == 0 for channel in center.channels])
        lacks_agents = is_loss | (measures["wait_probability"] > _NOBODY_WAITS)
        return np.asarray(np.clip(gaps, 0, _WIDEST_GAP) * lacks_agents)

    def _for_occupancy(self, service: Service) -> Floats:
        """The agents to add under a cap, since occupancy falls in proportion to them."""
        targets = (channel.target for channel in self._demand.center.channels)
        caps = np.array([(target and target.max_occupancy) or np.inf for target in targets])
        return np.asarray(np.ceil(service.agents * (service.measures["occupancy"] / caps - 1)))

    def _bounded(self, agents: Ints, steps: Ints) -> Ints:
        center = self._demand.center
        steps = np.minimum(steps, agent_bounds(with_calls(center))[1] - agents)
        if center.shared_trunks:
            room = center.shared_trunks - agents.sum(axis=1, keepdims=True)
            steps = np.diff(np.minimum(steps.cumsum(axis=1), room.clip(0)), axis=1, prepend=0)
        return np.asarray(agents + steps)

    def _simulate_group(
        self, agents: Ints, group: slice
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        center, horizon = self._demand.center, self._demand.horizon
        part = replace(
            horizon,
            arrival_rates=horizon.arrival_rates[:, group],
            handle_times=horizon.handle_times[:, group],
            patience=horizon.patience[:, group],
        )
        channels = replace(center, channels=center.channels[group])
        settings = Settings(self._meter.run, self._seed)
        return through_time(channels, part, agents[:, group], self._runs, settings)
