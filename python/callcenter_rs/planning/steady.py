"""Each interval in steady state: the agents that it needs, and what they deliver."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from ..base import units
from ..base.progress import Meter
from ..base.record import Floats, Ints
from ..erlang.result import QueuePerformance, answer
from ..inputs.center import Center, column
from ..inputs.channel import memoryless
from ..inputs.horizon import Horizon
from ..inputs.target import LIMIT_FIELDS
from ..methods.evaluator import Evaluator
from ..methods.settings import Settings
from ..staffing.problem import agent_bounds
from ..staffing.search.searches import solve
from .interval_results import IntervalResults, with_calls


def in_steady_state(
    center: Center, horizon: Horizon, agents: Ints | None, meter: Meter
) -> IntervalResults:
    """What `agents` deliver, or without them the best agents."""
    intervals, width = horizon.arrival_rates.shape
    results = IntervalResults.empty((intervals, width))
    for_profit = agents is None and center.has_revenue
    if center.is_coupled or for_profit or column(center, "automated").any():
        solve_rows(center, horizon, agents, np.arange(intervals), results, meter)
        return results
    # Plain queues go through the calculator, a whole channel at a time.
    for k in range(width):
        given = None if agents is None else agents[:, k]
        queue = _one_queue(center, horizon, k, given, _core.Run(meter.threads))
        results.put(np.s_[:, k], queue.agents, queue)
        meter.tick((k + 1) / width)
    results.methods.add("exact")
    return results


def _one_queue(
    center: Center, horizon: Horizon, k: int, agents: Ints | None, run: _core.Run
) -> QueuePerformance:
    channel, rates = center.channels[k], horizon.arrival_rates[:, k]
    queue: dict[str, Any] = {
        "arrival_rate": rates,
        "handle_time": horizon.handle_times[:, k],
        "patience": horizon.patience[:, k],
        "trunks": float(column(center, "trunks")[k]),
        "waiting_room": float(column(center, "waiting_room")[k]),
        "within": float(channel.within),
    }
    if agents is None:
        lower, upper = (bound[k] for bound in agent_bounds(with_calls(center)))
        agents = np.where(rates > 0, lower, 0)
        if channel.target and (limits := channel.target.limits()):
            wanted = {LIMIT_FIELDS[measure]: float(limit) for measure, limit in limits.items()}
            staffed = answer("agents", "offered", queue | wanted, rates.shape, run)
            agents = np.clip(staffed.agents, agents, upper)
            if np.array_equal(agents, staffed.agents):
                return staffed
    return answer("measures", "offered", queue | {"agents": agents.astype(float)}, rates.shape, run)


def solve_rows(
    center: Center,
    horizon: Horizon,
    agents: Ints | None,
    rows: Ints,
    results: IntervalResults,
    meter: Meter,
) -> None:
    """Solves each distinct interval of `rows` once, in order of load, so each warms the next."""
    tables = [horizon.arrival_rates, horizon.handle_times, horizon.patience]
    load = (horizon.arrival_rates * horizon.handle_times).sum(axis=1, keepdims=True)
    keys = np.hstack([load, *tables, *([] if agents is None else [agents])])[rows]
    _, inverse, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    groups = np.split(rows[np.argsort(inverse.ravel())], counts.cumsum()[:-1])
    settings = Settings(_core.Run(meter.threads))
    for done, alike in enumerate(groups):
        interval = _center_in(center, *(table[alike[0]] for table in tables))
        if agents is None:
            batch = solve(interval, settings)
        else:
            batch = Evaluator(interval, "markov", settings=settings)(agents[alike[0]])
        results.put(alike, batch.agents, batch.measures)
        results.slowdown[alike] = batch.measures.slowdown
        results.doubtful[alike] = batch.is_doubtful
        results.methods.add(batch.method)
        meter.tick((done + 1) / len(groups))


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
