"""Each interval in steady state: the agents that it needs, and what they deliver."""

from typing import Any

import numpy as np

from .. import _core
from ..base.progress import Meter
from ..base.record import Ints
from ..erlang.result import QueuePerformance, answer
from ..inputs.center import Center, column
from ..inputs.horizon import Horizon
from ..inputs.target import LIMIT_FIELDS
from ..methods.evaluator import Evaluator
from ..methods.settings import Settings
from ..staffing.problem import agent_bounds
from ..staffing.search.searches import solve
from .few_calls import Queues
from .interval_center import center_in, distinct
from .interval_results import IntervalResults, with_calls
from .parts import parts
from .shared_agents import in_shared_part


def in_steady_state(
    center: Center, horizon: Horizon, agents: Ints | None, meter: Meter, seed: int = 0
) -> IntervalResults:
    """What `agents` deliver, or without them the best agents."""
    intervals, width = horizon.arrival_rates.shape
    results = IntervalResults.empty(center, horizon)
    for_profit = agents is None and center.has_revenue
    if center.is_coupled or for_profit or column(center, "automated").any():
        solve_rows(center, horizon, agents, np.arange(intervals), results, meter, seed)
        return results
    # Plain queues go through the calculator, a whole channel at a time.
    bounds = np.column_stack(agent_bounds(with_calls(center)))
    for k in range(width):
        given = None if agents is None else agents[:, k]
        queue = _one_queue(center, horizon, k, given, bounds[k], _core.Run(meter.threads))
        results.put(np.s_[:, k], queue.agents, queue)
        results.methods.add(queue.method)
        meter.tick((k + 1) / width)
    return results


def _one_queue(
    center: Center, horizon: Horizon, k: int, agents: Ints | None, bounds: Ints, run: _core.Run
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
    if channel.concurrency:
        queue["concurrency"] = channel.concurrency
    if agents is None:
        lower, upper = bounds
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
    seed: int,
) -> None:
    """Fills those `rows` of the `results`."""
    if center.groups is None and not (center.has_chat and len(center.channels) > 1):
        _one_by_one(center, horizon, agents, rows, results, meter)
        return
    results.doubtful[rows] = False
    for part in parts(center):
        demand = part.demand(horizon)
        given = None if agents is None else part.staffing(agents[rows])
        if part.center.groups:
            queues = Queues.of(part.center, demand)[rows]
            found = in_shared_part(part.center, demand[rows], queues, given, meter, seed)
        else:
            found = in_steady_state(part.center, demand[rows], given, meter)
        results.put_part(rows, part, found)


def _one_by_one(
    center: Center,
    horizon: Horizon,
    agents: Ints | None,
    rows: Ints,
    results: IntervalResults,
    meter: Meter,
) -> None:
    groups = distinct(horizon, agents, rows)
    settings = Settings(_core.Run(meter.threads))
    for done, alike in enumerate(groups):
        interval = center_in(center, horizon, alike[0])
        if agents is None:
            batch = solve(interval, settings)
        else:
            batch = Evaluator(interval, "markov", settings=settings)(agents[alike[0]])
        results.put_batch(alike, batch)
        meter.tick((done + 1) / len(groups))
