"""`plan`: agents for every interval and channel."""

import inspect
import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import erlang, examples
from ..base import units
from ..base.progress import Meter, Progress
from ..base.record import Floats, Values
from ..errors import InputError, unknown
from ..files.encoding import FilePath
from ..files.reading.intervals import read_intervals
from ..files.reading.options import Options
from ..inputs.center import Center, checked_center
from ..inputs.economics import Economics
from ..inputs.intervals import Intervals
from ..inputs.target import Target
from ..methods.settings import Settings
from .check import Check, number_of_runs
from .demand import Demand, at_full_speed, lay_out
from .own_staffing import own_agents
from .result import Plan, Status
from .steady import Service, in_steady_state, shortfalls

_SHOWN = ("service_level", "abandonment", "occupancy", "mean_wait", "blocking")


def plan(
    intervals: FilePath | pd.DataFrame | Intervals,
    *,
    service_level: units.Share | None = None,
    within: units.Duration | None = None,
    max_abandonment: units.Share | None = None,
    max_blocking: units.Share | None = None,
    max_mean_wait: units.Duration | None = None,
    max_occupancy: units.Share | None = None,
    target: Target | None = None,
    handle_time: units.Duration | None = None,
    observed_handle_time: bool = False,
    patience: units.Duration | None = None,
    shrinkage: units.Share = 0,
    agent_cost: units.Rate | None = None,
    center: Center | FilePath | None = None,
    agents: Any = None,
    check: bool = False,
    forecast_error: units.Share = 0,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    **reading: Any,
) -> Plan:
    """The agents that each interval and channel needs, for targets or for profit.

    `center` (a `Center`, a scenario file or an example's name) adds a processor, trunks, revenue
    and each channel's own target. Targets, times and `agent_cost` given here come before the
    file's and the center's; `within` is 20s unless one of them says otherwise. Handle times are at
    full speed, unless `observed_handle_time` says that they already hold the processor's slowdown.

    `agents` is a staffing of your own to be judged instead: a count, a mapping by channel, a count
    for each row, a `Plan`, or a table with an agents column. `check` simulates all intervals in
    turn, `runs` times, and adds agents where a target is missed, though never to your own. In
    each run a day's volumes are off by a factor whose standard deviation is `forecast_error`.
    Other keywords go to `read_intervals`.
    """
    fields = {name: value for name, value in locals().items() if name in Target.__annotations__}
    goals = _goals(fields, target)
    shrinkage = units.share(0 if shrinkage is None else shrinkage, "shrinkage")
    erlang.scheduled(0, shrinkage)  # refuses 100% before any work is done
    forecast_error = units.share(0 if forecast_error is None else forecast_error, "forecast_error")
    if not units.flag(check, "check") and (forecast_error or runs is not None):
        option = "runs" if runs is not None else "forecast_error"
        raise InputError(f"{option} is for the check by simulation; add --check, or check=True")
    is_observed = units.flag(observed_handle_time, "observed_handle_time")
    seed = Settings(seed=seed).seed
    if handle_time is not None:
        handle_time = units.call_duration(handle_time, "handle_time")
    if patience is not None:
        is_endless = units.is_unlimited(patience)
        patience = np.inf if is_endless else units.call_duration(patience, "patience")
    center = examples.scenario(center) if isinstance(center, str | os.PathLike) else center
    is_priced = center is not None or agent_cost is not None
    with Meter("planning", progress, threads) as meter:
        table = _read(intervals, reading)
        demand = lay_out(
            table, None if center is None else checked_center(center), handle_time, patience
        )
        demand = at_full_speed(demand, is_observed, handle_time is not None)
        demand = replace(
            demand,
            center=_with_goals(demand.center, goals, agent_cost),
            horizon=replace(demand.horizon, forecast_error=forecast_error),
        )
        runs = number_of_runs(demand, runs) if check else None
        agents = _own_or_none(demand, agents)
        given, own = (
            (None, None) if agents is None else own_agents(demand, agents, shrinkage, reading)
        )
        steady = in_steady_state(_with_shrinkage(demand, shrinkage), own, meter)
        before = final = steady
        if runs:
            meter.label = "checking"
            before, final = _checked(demand, steady, Check(demand, runs, seed, meter), own is None)
    return _assembled(demand, before, final, given, shrinkage, is_priced, steady.method, runs)


def _goals(fields: dict[str, Any], target: Target | None) -> dict[str, Any]:
    """The fields of a target that were given."""
    goals = {name: value for name, value in fields.items() if value is not None}
    if not (target := units.optional(target, Target, "target")):
        has_threshold = units.service_level(goals.get("service_level"), "service_level")[1]
        names = [*goals, "within"] if has_threshold is not None else goals
        return {name: getattr(Target(**goals), name) for name in names}
    if goals:
        raise InputError(f"both target and {next(iter(goals))} are given; keep one of them")
    return {name: value for name, value in vars(target).items() if value is not None}


def _read(source: Any, reading: dict[str, Any]) -> Intervals:
    known = [*inspect.signature(plan).parameters, *Options.__annotations__]
    for name in reading.keys() - set(known):
        raise unknown("keyword", name, known)
    return read_intervals(source, **reading)


def _with_goals(center: Center, goals: dict[str, Any], agent_cost: units.Rate | None) -> Center:
    price: dict[str, Any] = {}
    if agent_cost is not None:
        price["agent_cost"] = units.cost(agent_cost, "agent_cost")
    channels = [
        c if c.automated else replace(c, target=replace(c.target or Target(), **goals), **price)
        for c in center.channels
    ]
    return replace(center, channels=tuple(channels))


def _own_or_none(demand: Demand, agents: Any) -> Any:
    """The staffing to judge: the one given, or the file's where there is nothing to aim at."""
    intervals, channels = demand.intervals, demand.center.channels
    has_staffing = intervals.agents is not None or intervals.scheduled is not None
    if agents is not None or any(c.revenue or (c.target and c.target.limits()) for c in channels):
        if agents is None and has_staffing:
            demand.notes.append("To judge the file's own agents instead, name it as --agents too.")
        return agents
    if not has_staffing:
        raise InputError(
            "there is nothing to plan for; give a target such as --service-level 80/20, a "
            "--center with targets or revenue, or --agents of your own to be judged"
        )
    return intervals


def _with_shrinkage(demand: Demand, shrinkage: float) -> Demand:
    """An agent on the phones costs more than one on the schedule, and a search must know it."""
    costs = Economics(demand.center).agent_cost / (1 - shrinkage)
    priced = zip(demand.center.channels, costs, strict=True)
    channels = [replace(channel, agent_cost=cost) for channel, cost in priced]
    return replace(demand, center=replace(demand.center, channels=tuple(channels)))


def _checked(
    demand: Demand, steady: Service, check: Check, repairs: bool
) -> tuple[Service, Service]:
    """What the staffing delivers in simulation, before and after its repair."""
    before = check.simulate(steady.agents)
    can_be_met = shortfalls(demand.center, steady.measures) <= 0
    called = demand.horizon.arrival_rates > 0
    return before, check.repair(before, can_be_met & called) if repairs else before


def _assembled(
    demand: Demand,
    before: Service,
    final: Service,
    given: Floats | None,
    shrinkage: float,
    is_priced: bool,
    method: str,
    runs: int | None,
) -> Plan:
    intervals, center, cells = demand.intervals, demand.center, demand.cells
    status = _statuses(demand, before, final, given)
    unplanned = (status == Status.NO_VOLUME) | (status == Status.NO_AGENTS)

    def by_row(table: Any) -> Any:
        return np.where(unplanned, np.nan, table[cells]) if unplanned.any() else table[cells]

    def total(table: Any) -> float:
        return float(np.nansum(by_row(table)))

    scheduled = erlang.scheduled(final.agents, shrinkage)
    economics, periods = Economics(center), intervals.interval / center.period
    paid = economics.cost(final.agents) + (scheduled - final.agents) * economics.agent_cost
    cost, revenue = total(paid) * periods, total(economics.revenue(final.measures["throughput"]))
    earns = center.has_revenue
    margins = final.margins
    if not runs and not all(channel.is_memoryless for channel in center.channels):
        demand.notes.append("The scenario's distributions and redials count only with --check.")
    return Plan(
        center=center,
        method=method if not runs else "simulation",
        steady_method=method,
        interval=intervals.interval,
        shrinkage=shrinkage,
        own_staffing=given is not None,
        runs=runs,
        forecast_error=demand.horizon.forecast_error,
        agent_hours=total(final.agents) * intervals.interval / 60,
        scheduled_hours=total(scheduled) * intervals.interval / 60,
        cost=cost if is_priced else None,
        revenue=revenue * periods if earns else None,
        profit=revenue * periods - cost if earns else None,
        meets_targets=not (status == Status.MISSED).any(),
        start=intervals.start,
        channel=intervals.channel,
        utc_offset=intervals.utc_offset,
        calls=intervals.calls,
        handle_time=demand.horizon.handle_times[cells],
        agents=by_row(final.agents),
        scheduled=by_row(scheduled),
        **{name: by_row(final.measures[name]) for name in _SHOWN},
        status=status,
        margin=Values({name: by_row(margins[name]) for name in _SHOWN}) if margins else None,
        added=by_row(final.agents - before.agents) if runs else None,
        service_level_before=by_row(before.measures["service_level"]) if runs else None,
        notes=tuple(demand.notes),
    )


def _statuses(demand: Demand, before: Service, final: Service, given: Floats | None) -> Any:
    calls, cells = demand.intervals.calls, demand.cells
    cases = {
        Status.NO_VOLUME: np.isnan(calls),
        Status.NO_AGENTS: np.zeros(len(calls), bool) if given is None else np.isnan(given),
        Status.MISSED: (shortfalls(demand.center, final.measures)[cells] > 0) & (calls > 0),
        Status.REPAIRED: (final.agents > before.agents)[cells],
        Status.OK: np.ones(len(calls), bool),
    }
    return np.array([case.value for case in cases], object)[np.argmax([*cases.values()], axis=0)]
