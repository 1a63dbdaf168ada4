"""`schedule`: the cheapest shifts that cover a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base import limits, units
from ..base.progress import Meter, Progress
from ..base.record import Floats
from ..errors import LimitError, shown
from ..planning.stored import PlanSource, read_plan
from .parts import Program
from .program import ShiftInstances, Timeline, build, place, used
from .requirement import Requirement, blank_note
from .result import Cover, Schedule
from .shifts import Shifts, checked_shifts
from .solver import Solution, solve

_WIDEST_COST_RATIO = 1000  # keeps the cheapest shift 100 times the solver's slack on cost


def schedule(
    plan: PlanSource,
    shifts: Shifts,
    *,
    max_total_agents: int | None = None,
    cyclic: bool = False,
    time_limit: units.Duration | None = "30s",
    gap: units.Share | None = None,
    threads: int | None = None,
    progress: Progress = True,
    **reading: Any,
) -> Schedule:
    """The cheapest `shifts`, a TOML file or a list of `Shift`, that cover `plan` at every moment.

    `plan` is the result of `cc.plan`, a DataFrame or a file, with `start`, `channel`, and
    `scheduled` or else `agents`; further keywords go to `read_intervals`. A plan's groups take the
    place of its channels. `max_total_agents` caps the shifts that start on one day.
    A `cyclic` plan repeats, so its last night's shifts cover its
    first morning. The search makes a fixed effort on each day; given a `gap`, it goes on until the
    cost is that close to the least possible. Either way it stops at `time_limit`. Where cover is
    impossible, the schedule leaves the fewest agent hours uncovered.
    """
    seconds = units.seconds_allowed(time_limit)
    cap = None
    if not units.is_unlimited(max_total_agents):
        cap = units.count(max_total_agents, "max_total_agents", most=limits.SHARED_TRUNKS)
    gap = None if gap is None else units.share(gap, "gap")
    kinds = checked_shifts(shifts)
    with Meter("scheduling", progress, threads) as meter:
        rows = read_plan(plan, reading)
        requirement = Requirement(rows, units.flag(cyclic, "cyclic"))
        instances = place(kinds, requirement)
        _check_costs(instances)
        timeline = Timeline(instances, requirement)
        program = build(instances, timeline, cap)
        solution = solve(program, gap, seconds, meter)
    covered = timeline.least_cover(solution.counts)
    missing = program.missing(solution.counts)
    cost = float(program.cost @ solution.counts)
    return Schedule(
        status=_status(solution, missing),
        cost=cost,
        bound=cost if solution.is_cheapest else min(solution.bound, cost),
        uncovered_hours=missing / 60,
        **_rows(instances, solution.counts, requirement),
        cover=Cover(
            rows.start, rows.channel, requirement.agents, covered, rows.interval, requirement.kind
        ),
        notes=tuple(_notes(requirement, program, solution, missing)),
    )


def _status(solution: Solution, missing: float) -> str:
    if missing:
        return "infeasible" if solution.shortfall_is_least else "none found"
    return "optimal" if solution.is_cheapest else "best found"


def _rows(
    instances: Sequence[ShiftInstances], counts: Floats, requirement: Requirement
) -> dict[str, Any]:
    groups = [
        (int(one.begin[at]), int(one.channel[at]), one.timed, agents, breaks)
        for one, at, values in used(instances, counts)
        for agents, breaks in one.timed.break_patterns(values)
    ]
    groups.sort(key=lambda group: group[:2])
    begin, channel, shifts, agents, breaks = zip(*groups, strict=True) if groups else [()] * 5
    first, count = np.array(begin, np.int64), np.array(agents, np.int64)
    break_spans = [
        [
            (start + at, start + at + window.length)
            for at, window in zip(ats, timed.windows, strict=True)
        ]
        for start, timed, ats in zip(begin, shifts, breaks, strict=True)
    ]
    edges = np.array([span for spans in break_spans for span in spans], np.int64).ravel()
    stamps = np.datetime_as_string(requirement.clock_at(edges), "m").tolist()
    clocks = (stamp[11:] for stamp in stamps)
    texts = [", ".join(f"{next(clocks)}-{next(clocks)}" for _ in spans) for spans in break_spans]
    return {
        "start": requirement.clock_at(first),
        "end": requirement.clock_at(first + np.array([timed.length for timed in shifts], np.int64)),
        "channel": np.array([requirement.names[at] for at in channel], object),
        "shift": np.array([timed.shift.name for timed in shifts], object),
        "breaks": np.array(texts, object),
        "agents": count,
        "paid_hours": count * np.array([timed.paid_minutes / 60 for timed in shifts]),
        "shift_cost": count * np.array([timed.cost for timed in shifts]),
    }


def _check_costs(instances: list[ShiftInstances]) -> None:
    """The solver's tolerance is a share of the dearest shift, and must not hide the cheapest."""
    costs = sorted((one.timed.cost, one.timed.shift.name) for one in instances if one.timed.cost)
    if costs and costs[-1][0] > _WIDEST_COST_RATIO * costs[0][0]:
        raise LimitError(
            f"shift {shown(costs[-1][1])} costs over {_WIDEST_COST_RATIO:,} times as much as "
            f"{shown(costs[0][1])}, too far apart to find the cheapest schedule; bring them closer"
        )


def _notes(
    requirement: Requirement, program: Program, solution: Solution, missing: float
) -> list[str]:
    notes = [blank_note(requirement.blanks)] if requirement.blanks else []
    out_of_reach = np.diff(program.cover.indptr) == 0
    unreachable = float(program.minutes @ (program.required * out_of_reach))
    if unreachable:
        notes.append("No shift is at work in some of these intervals; allow more starts or days.")
    if missing and not solution.shortfall_is_least:
        notes.append("The time limit ended the search; raise it, or schedule fewer days at once.")
    elif missing > unreachable:
        notes.append(
            "The caps or the breaks leave too few agents; raise a cap, or widen the windows."
        )
    return [*notes, f"The need is the plan's `{requirement.column}` column."]
