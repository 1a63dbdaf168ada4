"""The hours that each team must give in each week, from a plan or a table."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, limits
from ..base.record import Floats, Result
from ..errors import InputError, LimitError, shown
from ..files.reading.channels import ONLY_CHANNEL
from ..files.reading.headers import listed
from ..files.reading.weeks import WeeklyHours, has_weeks, read_weeks
from ..inputs.intervals import Intervals
from ..planning.stored import PlanSource, missed_rows, read_plan
from .teams import key_of
from .whole_weeks import WEEK, whole_weeks

_MOST_HOURS = 168 * limits.AGENTS
_NAMED = 3


def read_need(
    need: PlanSource, teams: list[str], reading: dict[str, Any], doubts: list[str]
) -> tuple[WeeklyHours, int]:
    """With a row for each of the `teams`, in their order; and how many of a plan's rows miss its
    target. Adds to `doubts` what the user should be warned of."""
    missed: Counter[str] = Counter()
    if not isinstance(need, Result) and has_weeks(need, **reading):
        table = read_weeks(need, teams, **reading)
    else:
        plan = read_plan(need, reading, teams)
        missed = missed_rows(need, reading, of_groups=plan.of_groups)
        doubts += [_about_missed(missed)] if missed else []
        table = _by_week(plan, doubts)
    if table.hours.max() > _MOST_HOURS:
        raise LimitError(
            f"a team needs {table.hours.max():g} hours in one week, past the limit of "
            f"{_MOST_HOURS:,}; check their unit"
        )
    return _by_team(table, teams, doubts), missed.total()


def _by_week(plan: Intervals, doubts: list[str]) -> WeeklyHours:
    column = "agents" if plan.scheduled is None else "scheduled"
    agents = getattr(plan, column)
    if agents is None or np.isnan(agents).all():
        raise InputError("the plan has no agents; make one with `callcenter plan`")
    codes, names = pd.factorize(plan.channel)
    hours = np.nan_to_num(agents) * plan.interval / 60
    weeks = whole_weeks(plan.start, codes, hours)
    week = (plan.start - weeks[0]) // WEEK
    is_kept = (week >= 0) & (week < len(weeks))
    for_mean = hours * (1 - _or_zero(plan.confidence_share))
    error = np.hypot(_or_zero(plan.week_error), _or_zero(plan.handle_time_error))
    by_row = np.column_stack([hours, for_mean, for_mean * error])
    sums = np.zeros((len(names), len(weeks), 3))
    np.add.at(sums, (codes[is_kept], week[is_kept]), by_row[is_kept])
    notes = [f"The need is the plan's `{column}` column."]
    if plan.scheduled is None or np.nansum(agents) == np.sum(_or_zero(plan.agents)):
        notes.append(
            "The plan has no shrinkage, so nobody is hired for breaks, leave or sickness; to cover "
            "those, plan with --shrinkage."
        )
    if before := hours[week < 0].sum():
        notes.append(
            f"Hiring starts with the plan's first whole week, so its "
            f"{display.counted(before, 'hour')} before Monday {weeks[0]} are left out."
        )
    if after := hours[week >= len(weeks)].sum():
        doubts.append(
            f"The plan has only a part of the week of {weeks[-1] + WEEK}, so those "
            f"{display.counted(after, 'hour')} are left out; to hire for them, plan up to Sunday "
            f"{weeks[-1] + 2 * WEEK - 1}."
        )
    if (span := np.ptp(plan.start.astype("M8[D]")).astype(int) + 1) < 7:
        doubts.append(f"The plan spans only {span} days, and the others count as closed.")
    if (is_blank := np.isnan(agents) & is_kept).any():
        doubts.append(
            f"The plan's `{column}` is blank in {display.counted(is_blank.sum(), 'interval')}, "
            f"from {plan.start[is_blank].min().astype('M8[D]')}, where nobody is counted; fill in "
            "their volumes or agents, and plan again."
        )
    if len(absent := np.setdiff1d(np.arange(len(weeks)), week)):
        doubts.append(
            f"The plan has no rows in {display.counted(len(absent), 'week')}, from "
            f"{weeks[absent[0]]}, taken as closed; add them if the center is open."
        )
    totals, means, deviations = np.moveaxis(sums, 2, 0)
    spread = None if plan.week_error is None else deviations / np.where(means > 0, means, 1)
    return WeeklyHours(weeks, list(names), totals, spread, totals - means, tuple(notes))


def _about_missed(missed: Counter[str]) -> str:
    named = [
        f"{display.counted(count, 'interval')} of {shown(name)}"
        for name, count in missed.most_common(_NAMED)
    ]
    others = " and others" if len(missed) > _NAMED else ""
    return (
        f"The plan's status is 'missed' in {', '.join(named)}{others}, so its hours may be fewer "
        "than the target needs. Plan again with more room (max_agents, --agents, trunks or "
        "processor) or a lower target."
    )


def _or_zero(values: Floats | None) -> Floats | float:
    return 0.0 if values is None else np.nan_to_num(values)


def _by_team(table: WeeklyHours, teams: list[str], doubts: list[str]) -> WeeklyHours:
    is_unnamed = table.names == [ONLY_CHANNEL] and len(teams) == 1
    keys = [key_of(name) for name in (teams if is_unnamed else table.names)]
    belongs = np.array([[key_of(team) == key for key in keys] for team in teams])
    if (is_stray := ~belongs.any(axis=0) & table.hours.any(axis=1)).any():
        name = table.names[int(is_stray.argmax())]
        known = f"the teams ({listed(teams, most=10)})"
        if name == ONLY_CHANNEL:
            raise InputError(
                f"the need does not say which of {known} its hours are for; give it a column of "
                "teams, or list one team"
            )
        raise InputError(
            f"the need has hours for {shown(name)}, which is not among {known}; add that team, "
            "or correct the name"
        )
    doubts += [
        f"The need does not name the team {shown(team)}, so none of its hours are needed; add "
        "its rows, or take it out of the teams."
        for team, row in zip(teams, belongs, strict=True)
        if not row.any()
    ]

    def by_team(values: Floats) -> Floats:
        return np.asarray(belongs @ values)

    return replace(
        table,
        names=teams,
        hours=by_team(table.hours),
        spread=None if table.spread is None else by_team(table.spread),
        reserve=None if table.reserve is None else by_team(table.reserve),
    )
