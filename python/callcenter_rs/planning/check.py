"""The check of a plan: simulate it through time, and add agents where it misses."""

import copy

import numpy as np

from ..base import units
from ..base.record import Bools, Floats, Ints
from ..errors import LimitError
from ..methods.settings import Settings
from ..methods.targets import Targets
from ..methods.through_time import through_time
from .bounds import most_agents, within_bounds
from .demand import Demand
from .few_calls import Queues
from .interval_results import IntervalResults, with_calls
from .parts import Part, cheapest_first, parts

_RUNS_IN_A_GROUP = 32  # the core runs a multiple of this
_CALLS_A_ROUND = 1e7  # a second or two
_USUAL_RUNS = (64, 4096)
_MOST_CALLS_A_ROUND = 1e10
_CALLS_AN_INTERVAL_COSTS = 3  # to set up, even an empty one

# Rules of thumb for the size of a step. They set how many rounds a repair takes, not its verdict.
_ROUNDS = 20
# Late calls fall by a factor e with about this many more agents, times the root of their number.
_AGENTS_FOR_A_FACTOR_E = 0.45
_MOST_GROWTH = 4  # of a step, from one round to the next
_GAPS = (1e-9, 5)  # factors of e
_NOBODY_WAITS = 0.002  # below this share who wait, a miss is not for want of agents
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

    def __init__(self, demand: Demand, runs: int, settings: Settings) -> None:
        self._demand, self._runs, self._settings = demand, runs, settings
        self._parts = parts(demand.center)
        self._queues = Queues.of(demand.center, demand.horizon, runs)
        self._most = most_agents(demand.center)

    def simulate(self, agents: Ints, earlier: IntervalResults | None = None) -> IntervalResults:
        """What `agents` deliver. Channels that a change since `earlier` cannot touch are kept."""
        center, horizon = self._demand.center, self._demand.horizon
        results = copy.deepcopy(earlier) or IntervalResults.empty(
            center, horizon, self._queues, is_sampled=True
        )
        for part in self._parts:
            own = part.staffing(agents)
            if earlier is None or (own != part.staffing(earlier.agents)).any():
                results.put_part(np.arange(len(agents)), part, self._simulate_part(part, own))
        return results

    def repair(self, results: IntervalResults, repairable: Bools) -> IntervalResults:
        """Adds agents for the `repairable` channels that miss, and no more than they need."""
        raised = self._raise(results, repairable)
        return self._raise(self._trim(raised, results.agents, repairable), repairable)

    def _raise(self, results: IntervalResults, repairable: Bools) -> IntervalResults:
        """A cell's first step is a rule of thumb, and later ones follow the slope seen so far."""
        steps, gaps = np.zeros_like(results.agents), np.zeros(results.agents.shape)
        for _ in range(_ROUNDS):
            earlier_gaps = gaps
            gaps, at_hand = self._by_group(np.where(repairable, self._gaps(results), 0), results)
            usual = _AGENTS_FOR_A_FACTOR_E * np.sqrt(at_hand) * gaps
            growth = np.minimum(gaps / np.maximum(earlier_gaps - gaps, 1e-9), _MOST_GROWTH)
            wanted = np.maximum(np.rint(np.maximum(usual, steps * growth)), gaps > 0)
            steps = np.maximum(wanted, self._for_occupancy(results)).astype(np.int64)
            steps[~self._serving(repairable)] = 0
            agents = within_bounds(self._demand.center, results.agents, steps, self._most)
            if np.array_equal(agents, results.agents):
                break
            results = self.simulate(agents, results)
        return results

    def _trim(self, results: IntervalResults, least: Ints, repairable: Bools) -> IntervalResults:
        """Bisects, in all cells at once, between the agents before and after a long rise."""
        low, high = least, results.agents
        while (is_open := high - low > np.maximum(_FINE_AGENTS, _FINE_SHARE * high)).any():
            results = self.simulate(np.where(is_open, (low + high) // 2, high), results)
            is_met = ~self._serving(results.misses_any(self._demand.center) & repairable)
            low = np.where(is_open & ~is_met, results.agents, low)
            high = np.where(is_open & is_met, results.agents, high)
        return self.simulate(high, results)

    def _serving(self, channels: Bools) -> Bools:
        """By group: whether it serves any of those `channels`."""
        center = self._demand.center
        return np.asarray(channels @ center._serves.T) if center.groups else channels

    def _by_group(self, gaps: Floats, results: IntervalResults) -> tuple[Floats, Ints]:
        """Gives each channel's gap to the cheapest group that serves it and has room. Also gives
        the agents that those channels can call on."""
        center, agents = self._demand.center, results.agents
        if center.groups is None:
            return gaps, agents
        by_group, at_hand = np.zeros(agents.shape), np.zeros_like(agents)
        for k, order in enumerate(cheapest_first(center)):
            has_room = agents[:, order] < self._most[order]
            if len(rows := np.flatnonzero((gaps[:, k] > 0) & has_room.any(axis=1))):
                cells = rows, order[has_room[rows].argmax(axis=1)]
                by_group[cells] = np.maximum(by_group[cells], gaps[rows, k])
                at_hand[cells] = np.maximum(at_hand[cells], agents[rows][:, order].sum(axis=1))
        return by_group, at_hand

    def _gaps(self, results: IntervalResults) -> Floats:
        """Where more agents could close a miss, other than in occupancy: the log of its factor."""
        center, measures = self._demand.center, results.measures
        limits, gaps = Targets.of(with_calls(center)).limits, np.zeros(results.overloaded.shape)
        for name, is_missed in results.missed(center).items():
            value, limit = results.judged(center, name), limits[name]
            if name == "service_level":
                value, limit = 1 - value, 1 - limit
            if name != "occupancy":
                gap = np.log(value.clip(1e-300)) - np.log(limit.clip(1e-300))
                gaps = np.where(is_missed, np.maximum(gaps, gap.clip(*_GAPS)), gaps)
        is_loss = np.array([channel.waiting_room == 0 for channel in center.channels])
        lacks_agents = is_loss | (measures["wait_probability"] > _NOBODY_WAITS)
        return np.where(lacks_agents, gaps, 0)

    def _for_occupancy(self, results: IntervalResults) -> Floats:
        """The agents to add under a cap, since occupancy falls in proportion to them."""
        center = self._demand.center
        caps = np.array([(c.target and c.target.max_occupancy) or np.inf for c in center.channels])
        caps = np.where(center._serves, caps, np.inf).min(axis=1)
        return np.asarray(np.ceil(results.agents * (results.measures["occupancy"] / caps - 1)))

    def _simulate_part(self, part: Part, agents: Ints) -> IntervalResults:
        horizon = part.demand(self._demand.horizon)
        results = IntervalResults.empty(part.center, horizon, is_sampled=True)
        measures = through_time(part.center, horizon, agents, self._runs, self._settings)
        results.put(np.s_[:], agents, measures)
        return results
