"""Each interval in steady state: the agents that it needs, and what they deliver."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core, erlang
from ..base import units
from ..base.progress import Meter
from ..base.record import Floats, Ints
from ..inputs.center import Center, column
from ..inputs.channel import memoryless
from ..inputs.horizon import Horizon
from ..methods.evaluator import Evaluator
from ..methods.settings import Settings
from ..staffing.problem import agent_bounds
from ..staffing.search.searches import solve
from .demand import Demand

MEASURES = ("service_level", "abandonment", "occupancy", "mean_wait", "blocking", "throughput")

_NO_WARNING_UP_TO = 60  # the calculator takes a longer bare time for seconds


@dataclass(frozen=True)
class Service:
    """Tables by interval and channel. `margins` are the 95% half-widths of a simulation."""

    agents: Ints
    measures: dict[str, Floats]
    method: str
    margins: dict[str, Floats] | None = None


def in_steady_state(demand: Demand, agents: Ints | None, meter: Meter) -> Service:
    """What `agents` deliver, or without them the best agents."""
    center, shape = demand.center, demand.horizon.arrival_rates.shape
    service = Service(np.zeros(shape, np.int64), {m: np.zeros(shape) for m in MEASURES}, "exact")
    for_profit = agents is None and center.has_revenue
    if center.is_coupled or for_profit or column(center, "automated").any():
        return _whole_center(demand, agents, service, meter)
    for k in range(shape[1]):
        given = None if agents is None else agents[:, k]
        queue = _one_queue(center, demand.horizon, k, given, meter.threads)
        service.agents[:, k] = queue.agents
        for name in MEASURES:
            service.measures[name][:, k] = getattr(queue, name)
        meter.tick((k + 1) / shape[1])
    return service


def shortfalls(center: Center, measures: dict[str, Floats]) -> Floats:
    """By interval and channel, the log of the factor by which the worst target is missed.

    It is above 0 only where one is missed.
    """
    worst = np.full(measures["service_level"].shape, -np.inf)
    for k, channel in enumerate(center.channels):
        for name, limit in channel.target.limits().items() if channel.target else ():
            value = measures[name][:, k]
            if name == "service_level":
                # Some caller always waits, even where rounding says that none does.
                is_certain = channel.answers_all_at_once and center.shared_trunks is None
                value, limit = np.maximum(1 - value, 0 if is_certain else 1e-17), 1 - limit
            gap = np.log(np.clip(value, 1e-300, 1e9) / max(limit, 1e-290)) - 1e-9
            worst[:, k] = np.maximum(worst[:, k], gap)
    return worst


def _one_queue(
    center: Center, horizon: Horizon, k: int, agents: Ints | None, threads: int | None
) -> erlang.QueuePerformance:
    channel, rates = center.channels[k], horizon.arrival_rates[:, k]
    queue: dict[str, Any] = {
        "arrival_rate": rates,
        "handle_time": _in_minutes(horizon.handle_times[:, k]),
        "patience": _in_minutes(horizon.patience[:, k]),
        "trunks": channel.trunks,
        "waiting_room": channel.waiting_room,
        "threads": threads,
        "progress": False,
    }
    if agents is None:
        lower, upper = (bound[k] for bound in agent_bounds(with_calls(center)))
        least = np.where(rates > 0, lower, 0)
        if not (channel.target and channel.target.limits()):
            agents = least
        else:
            staffed = erlang.staff(**queue, target=channel.target)
            agents = np.clip(staffed.agents, least, upper)
            if np.array_equal(agents, staffed.agents):
                return staffed
    return erlang.evaluate(**queue, agents=agents, within=units.Minutes(channel.within))


def with_calls(center: Center) -> Center:
    """The center with calls on every channel, which is what its bounds on agents are for."""
    return replace(center, channels=tuple(replace(c, arrival_rate=1) for c in center.channels))


def _in_minutes(times: Floats) -> Any:
    if not (times[np.isfinite(times)] > _NO_WARNING_UP_TO).any():
        return times
    return np.array([units.Minutes(time) for time in times], dtype=object)


def _whole_center(demand: Demand, agents: Ints | None, service: Service, meter: Meter) -> Service:
    """Solves each distinct interval once, in order of load so that each warms the next."""
    horizon = demand.horizon
    tables = [horizon.arrival_rates, horizon.handle_times, horizon.patience]
    load = (horizon.arrival_rates * horizon.handle_times).sum(axis=1, keepdims=True)
    keys = np.hstack([load, *tables, *([] if agents is None else [agents])])
    _, firsts, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    settings, methods = Settings(_core.Run(meter.threads)), set()
    for done, row in enumerate(firsts):
        center = _center_in(demand.center, *(table[row] for table in tables))
        if agents is None:
            batch = solve(center, settings)
        else:
            batch = Evaluator(center, "markov", settings=settings)(agents[row])
        methods.add(batch.method)
        service.agents[row] = batch.agents[0]
        for name in MEASURES:
            service.measures[name][row] = batch.measures[name][0]
        meter.tick((done + 1) / len(firsts))
    solved = firsts[inverse.ravel()]
    measures = {name: table[solved] for name, table in service.measures.items()}
    return Service(service.agents[solved], measures, " and ".join(sorted(methods, reverse=True)))


def _center_in(center: Center, rates: Floats, handle_times: Floats, patience: Floats) -> Center:
    """One interval's center, with exponential times and no redials, as the quick methods need."""
    channels = [
        memoryless(
            channel,
            arrival_rate=rate,
            handle_time=units.Minutes(handle_time),
            patience=units.Minutes(wait),
            min_agents=channel.min_agents if rate else None,
        )
        for channel, rate, handle_time, wait in zip(
            center.channels, rates, handle_times, patience, strict=True
        )
    ]
    return replace(center, channels=tuple(channels))
