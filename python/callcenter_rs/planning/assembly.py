"""From the tables by interval and channel to a `Plan`, with a row for each of the file's."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import erlang
from ..base import display
from ..base.record import Bools, Floats, Ints, Values
from ..inputs import chat, empty_limits
from ..inputs.channel import Channel
from ..inputs.economics import Economics
from ..inputs.target import Measure
from ..inputs.uncertainty import OF_WEEKS
from .confidence import Reserve, held_note
from .demand import Demand
from .group_layout import GroupLayout
from .interval_results import IntervalResults
from .request import PlanRequest
from .result import Plan, Status
from .uncertain_days import errors_by_row

_SHOWN: tuple[Measure, ...] = ("service_level", "abandonment", "occupancy", "mean_wait", "blocking")


@dataclass(frozen=True)
class Stages:
    """The results in steady state, as first simulated, and as repaired; without a check of `runs`,
    all three are the same. `given` are the user's own agents, by row of the plan's `by_group`.
    `held` is the share of days on which each channel's target holds, if the volumes may be off."""

    steady: IntervalResults
    unrepaired: IntervalResults
    final: IntervalResults
    given: Floats | None
    runs: int | None
    reserve: Reserve | None = None
    held: dict[str, float] = field(default_factory=dict)


def assembled(demand: Demand, request: PlanRequest, stages: Stages, notes: list[str]) -> Plan:
    intervals, center, cells = demand.intervals, demand.center, demand.cells
    before, final, runs = stages.unrepaired, stages.final, stages.runs
    layout = GroupLayout.of(demand)
    status = _statuses(layout, stages)
    unplanned = (status == Status.NO_VOLUME) | (status == Status.NO_AGENTS)

    unstaffed = ~layout.any_channel(~unplanned)

    def by_row(table: Any) -> Any:
        return _blanked(table[cells], unplanned)

    def by_group(table: Any) -> Any:
        return _blanked(table[layout.cells], unstaffed)

    def shown(tables: dict[Measure, Floats]) -> dict[str, Any]:
        return {
            name: (by_group if name == "occupancy" else by_row)(tables[name]) for name in _SHOWN
        }

    scheduled = erlang.scheduled(final.agents, request.shrinkage)
    economics, periods = Economics(center), intervals.interval / center.period

    def cost_of(agents: Ints) -> float:
        at_hand = agents @ center._serves if center.groups else agents
        trunks = economics._trunks_cost(at_hand, slice(None))
        wages = erlang.scheduled(agents, request.shrinkage) * economics.agent_cost
        return (_total(by_group(wages)) + _total(by_row(trunks))) * periods

    cost = cost_of(final.agents)
    revenue = _total(by_row(economics.revenue(final.measures["throughput"])))
    is_priced = request.center is not None or request.agent_cost is not None
    method = " and ".join(sorted(stages.steady.methods, reverse=True))
    if not runs and not all(channel.is_memoryless for channel in center.channels):
        notes = [*notes, "The scenario's distributions and redials count only with --check."]
    if not runs and (doubtful := stages.steady.doubtful[cells[0]] & ~unplanned).any():
        notes = [*notes, _doubt(np.unique(intervals.start[doubtful]))]
    notes = [*notes, *chat.notes(center, None if runs else final.agents)]
    errors: dict[str, Any] = errors_by_row(intervals, request)
    if stages.held:
        notes = [held_note(stages.held, request, is_own=stages.given is not None), *notes]
    of_confidence: dict[str, Any] = {}
    if stages.reserve:
        reserve = stages.reserve.agents
        of_confidence = {
            "confidence": request.confidence,
            "confidence_hours": _total(by_group(reserve)) * intervals.interval / 60,
            "confidence_cost": cost - cost_of(final.agents - reserve) if is_priced else None,
            "confidence_share": by_group((reserve / final.agents.clip(1)).round(4)),
        }
    return Plan(
        center=center,
        method="simulation" if runs else method,
        steady_method=method,
        interval=intervals.interval,
        shrinkage=request.shrinkage,
        own_staffing=stages.given is not None,
        runs=runs,
        forecast_error=request.forecast_error,
        agent_hours=_total(by_group(final.agents)) * intervals.interval / 60,
        scheduled_hours=_total(by_group(scheduled)) * intervals.interval / 60,
        cost=cost if is_priced else None,
        revenue=revenue * periods if center.has_revenue else None,
        profit=revenue * periods - cost if center.has_revenue else None,
        meets_targets=not (status == Status.MISSED).any(),
        start=intervals.start,
        channel=intervals.channel,
        utc_offset=intervals.utc_offset,
        calls=intervals.calls,
        handle_time=demand.horizon.handle_times[cells],
        agents=by_group(final.agents),
        scheduled=by_group(scheduled),
        **shown(final.measures),
        status=status,
        margin=Values(shown(final.margins)) if runs else None,
        added=by_group(final.agents - before.agents) if runs else None,
        service_level_before=by_row(before.measures["service_level"]) if runs else None,
        notes=tuple(notes),
        **errors,
        **of_confidence,
        days_held=min(stages.held.values(), default=None),
        _group_errors=_of_groups(layout, errors) if center.groups else None,
        _group_rows=layout.rows if center.groups else None,
        _service=layout.service() if center.groups else None,
    )


def _of_groups(layout: GroupLayout, errors: dict[str, Any]) -> Values:
    """Each group's errors are those of its channels, weighted by their work."""
    demand, found = layout.demand, {}
    work, serves = demand.horizon.arrival_rates * demand.horizon.handle_times, demand.center._serves
    for name in OF_WEEKS:
        if errors[name] is not None:
            total = (np.nan_to_num(demand.spread(errors[name])) * work) @ serves.T
            found[name] = (total / np.maximum(work @ serves.T, 1e-12))[layout.cells].round(4)
    return Values(found)


def _blanked(values: Any, blank: Bools) -> Any:
    return np.where(blank, np.nan, values) if blank.any() else values


def _total(values: Any) -> float:
    return float(np.nansum(values))


def _doubt(starts: Any) -> str:
    first = np.datetime_as_string(starts[0], unit="m").replace("T", " ")
    return (
        f"The approximation is weak in {display.counted(len(starts), 'interval')}, first at "
        f"{first}: a service level, abandonment or blocking may be off by 0.03 or more. "
        "Add --check."
    )


def _statuses(layout: GroupLayout, stages: Stages) -> Any:
    demand, given, final = layout.demand, stages.given, stages.final
    center, calls, cells = demand.center, demand.intervals.calls, demand.cells
    never, few = np.zeros(len(calls), bool), final.queues.few | final.queues.unsure
    repaired = final.agents > stages.unrepaired.agents
    if center.groups:
        repaired = repaired @ center._serves & stages.unrepaired.misses_any(center)
    cases = {
        Status.NO_VOLUME: np.isnan(calls),
        Status.NO_AGENTS: never if given is None else layout.any_group(np.isnan(given)),
        Status.MISSED: _missed(demand, stages)[cells] & (calls > 0),
        Status.FEW_CALLS: (few & final.misses_any(center, alone=True))[cells]
        if few.any()
        else never,
        Status.REPAIRED: repaired[cells],
        Status.OK: ~never,
    }
    return np.array([case.value for case in cases], object)[np.argmax([*cases.values()], axis=0)]


def _missed(demand: Demand, stages: Stages) -> Bools:
    """A simulation ends, so it shows an overload only through a limit that its figures can pass.
    In a channel with none, the steady state tells."""
    center = demand.center

    def can_show(channel: Channel, measure: Measure) -> bool:
        limit = channel.target.limits()[measure] if channel.target else None
        return measure == "mean_wait" or limit != (0 if measure == "service_level" else 1)

    binds = [any(can_show(c, m) for m in empty_limits.binding(center, c)) for c in center.channels]
    missed = np.where(binds, stages.final.misses_any(center), stages.steady.misses_any(center))
    return missed | stages.reserve.fails if stages.reserve else missed
