"""`plan`: agents for every interval and channel."""

from dataclasses import replace
from typing import Any

from ..base import units
from ..base.progress import Meter, Progress
from ..base.record import Ints
from ..errors import InputError, unknown
from ..files.encoding import FilePath
from ..files.reading.intervals import read_intervals
from ..files.reading.options import Options
from ..files.reading.table import Source
from ..inputs import empty_limits
from ..inputs.center import Center
from ..inputs.chat import is_chat
from ..inputs.concurrency import Concurrency
from ..inputs.economics import Economics
from ..inputs.group import unpriced
from ..inputs.intervals import Intervals
from ..inputs.target import Target
from ..methods.settings import Settings
from . import chat, few_calls, observed
from .assembly import Stages, assembled
from .check import Check, number_of_runs
from .confidence import reserve_for, shares_held
from .demand import Demand, lay_out
from .interval_results import IntervalResults
from .own_staffing import is_pooled, own_agents, read_agents
from .patience import from_the_file
from .pool_note import pool_note
from .request import PlanRequest, one_target, with_prices
from .result import Plan
from .steady import in_steady_state


def plan(
    intervals: Source | Intervals,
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
    concurrency: Concurrency | None = None,
    shrinkage: units.Share = 0,
    agent_cost: units.Rate | None = None,
    center: Center | FilePath | None = None,
    pool: bool = False,
    agents: Any = None,
    confidence: units.Share | None = None,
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
    Agents are by group if the center has groups. With `pool`, one team serves all channels.
    Without a center, `concurrency` makes every channel chat, as in `Channel`.

    `patience` may also be "unlimited", or "auto", which takes it from the file's hang-ups and
    waits. That is the default for a channel with a limit on abandonment and no patience.

    `agents` is a staffing of your own to be judged instead: a count, a mapping by channel or
    group, a count for each row, a `Plan` or its file, or a table with an agents column. `check`
    simulates all intervals in turn, `runs` times, and adds agents where a target is missed, though
    never to your own. In each run a day's volumes are off by a factor whose standard deviation is
    `forecast_error`.

    With `confidence`, as "90%", each channel's target, taken over the day, holds on that share of
    days. The errors are then a forecast's own or `forecast_error`, and the check leaves them out.
    Other keywords go to `read_intervals`.
    """
    request = PlanRequest.checked(
        one_target(
            target,
            service_level=service_level,
            within=within,
            max_abandonment=max_abandonment,
            max_blocking=max_blocking,
            max_mean_wait=max_mean_wait,
            max_occupancy=max_occupancy,
        ),
        center,
        pool=pool,
        handle_time=handle_time,
        observed_handle_time=observed_handle_time,
        patience=patience,
        concurrency=concurrency,
        shrinkage=shrinkage,
        agent_cost=agent_cost,
        confidence=confidence,
        check=check,
        forecast_error=forecast_error,
        runs=runs,
    )
    if strange := [name for name in reading if name not in Options.__annotations__]:
        raise unknown("keyword", strange[0], [*plan.__annotations__, *Options.__annotations__])
    notes: list[str] = []
    with Meter("planning", progress, threads) as meter:
        settings = replace(Settings.checked(meter, seed), run=meter.run)
        volumes = read_intervals(intervals, **reading)
        agents = read_agents(agents, request.center, volumes.interval, reading)
        if is_pooled(agents, request.center):
            request = replace(request, pool=True)
        demand = _demand(volumes, request, meter, notes)
        runs = number_of_runs(demand, request.runs) if request.check else None
        given = own = None
        if (agents := _own_or_none(demand, agents, notes)) is not None:
            given, own = own_agents(demand, agents, request.shrinkage, notes)
        if request.confidence:
            _check_confidence(demand, request, is_own=own is not None)
        empty_limits.warn(empty := empty_limits.sentences(demand.center))
        demand, steady = _in_steady_state(demand, request, own, meter, settings.seed, notes)
        if own is None:
            notes += unpriced(demand.center.groups, demand.center.period)
            notes += pool_note(demand, steady.agents, meter)
        reserve = None
        if request.confidence:
            reserve = reserve_for(demand, request, steady.agents, meter, settings.seed)
            raised = steady.agents + reserve.agents
            steady = in_steady_state(demand.center, demand.horizon, raised, meter, settings.seed)
        stages = Stages(steady, steady, steady, given, runs, reserve)
        if runs:
            meter.label = "checking"
            stages = _checked(demand, stages, Check(demand, runs, settings))
        held = shares_held(demand, request, stages.final.agents, meter, settings.seed)
    return assembled(demand, request, replace(stages, held=held), [*notes, *empty])


def _demand(intervals: Intervals, request: PlanRequest, meter: Meter, notes: list[str]) -> Demand:
    is_forecast = intervals.day_error is not None
    if (request.pool or is_forecast) and request.center is None and request.handle_time is None:
        intervals = few_calls.with_handle_times(intervals, notes)
    demand = lay_out(intervals, request.center, request.handle_time, request.patience, notes)
    horizon = replace(
        demand.horizon, forecast_error=0.0 if request.confidence else request.forecast_error
    )
    center = request.applied_to(demand.center, demand.planned)
    demand = replace(demand, center=center, horizon=horizon)
    if request.patience is None:
        demand = from_the_file(demand, request.estimates_patience, meter.run_part, notes)
    return few_calls.steadied(demand, notes)


def _own_or_none(demand: Demand, agents: Any, notes: list[str]) -> Any:
    """The staffing to judge: the one given, or the file's where there is nothing to aim at."""
    intervals, channels = demand.intervals, demand.center.channels
    has_staffing = intervals.agents is not None or intervals.scheduled is not None
    if agents is not None or any(c.revenue or (c.target and c.target.limits()) for c in channels):
        if agents is None and has_staffing:
            notes.append("To judge the file's own agents instead, name it as --agents too.")
        return agents
    if not has_staffing:
        raise InputError(
            "there is nothing to plan for; give a target such as --service-level 80/20, a "
            "--center with targets or revenue, or --agents of your own to be judged"
        )
    return intervals


def _check_confidence(demand: Demand, request: PlanRequest, *, is_own: bool) -> None:
    if is_own:
        raise InputError(
            "confidence adds agents, and your own are only judged; leave out --confidence, or "
            "give a target and no --agents"
        )
    if not any(c.target and c.target.limits() for c in demand.center.channels):
        raise InputError("confidence needs a target to hold; give one, as --service-level 80/20")
    if not request.forecast_error and demand.intervals.day_error is None:
        raise InputError(
            "confidence needs to know how far the volumes may be off; plan what `callcenter "
            "forecast` wrote, or give a day's standard deviation, as in --forecast-error 10%"
        )


def _in_steady_state(
    demand: Demand,
    request: PlanRequest,
    own: Ints | None,
    meter: Meter,
    seed: int,
    notes: list[str],
) -> tuple[Demand, IntervalResults]:
    """The demand with its handle times at full speed, and its steady state."""
    center = _with_shrinkage(demand.center, request.shrinkage)
    timed = observed.timed_channels(demand, request.handle_time is not None)
    if (slowed := timed & chat.slowed_channels(center)).any():
        notes.append(chat.note(request.is_observed))
        if request.is_observed:
            horizon = chat.held_alone(center, demand.horizon, slowed, own, meter)
            demand = replace(demand, horizon=horizon)
    timed &= ~is_chat(center)
    if center.processor and timed.any():
        notes.append(observed.note(demand, request.is_observed))
        if request.is_observed:
            horizon, results = observed.at_full_speed(
                replace(demand, center=center), timed, own, meter, seed, notes
            )
            return replace(demand, horizon=horizon), results
    elif request.is_observed and not slowed.any():
        lacking = (
            "the handle times are the scenario's"
            if center.processor
            else "no processor is described"
        )
        notes.append(f"--observed-handle-time has no effect, as {lacking}.")
    return demand, in_steady_state(center, demand.horizon, own, meter, seed)


def _with_shrinkage(center: Center, shrinkage: float) -> Center:
    """An agent on the phones costs more than one on the schedule, and a search must know it."""
    return with_prices(center, Economics(center).agent_cost / (1 - shrinkage))


def _checked(demand: Demand, stages: Stages, check: Check) -> Stages:
    """Adds what the staffing delivers in simulation, before and after its repair."""
    simulated = check.simulate(stages.steady.agents)
    if stages.given is not None:
        return replace(stages, unrepaired=simulated, final=simulated)
    repairable = ~stages.steady.misses_any(demand.center) & (demand.horizon.arrival_rates > 0)
    return replace(stages, unrepaired=simulated, final=check.repair(simulated, repairable))
