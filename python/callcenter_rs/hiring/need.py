"""The hours that each team must give in each week, from a plan or a table."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, limits
from ..base.calendar import weekday_of
from ..base.record import Floats, Result
from ..errors import InputError, LimitError, shown
from ..files.reading.channels import ONLY_CHANNEL
from ..files.reading.weeks import WeeklyHours, check_weeks, has_weeks, read_weeks
from ..inputs.intervals import Intervals
from ..planning.stored import PlanSource, read_plan
from .teams import key_of

_WEEK = np.timedelta64(7, "D")
_FEWEST_DAYS = 5  # a working week
_MOST_HOURS = 168 * limits.AGENTS


def read_need(need: PlanSource, teams: list[str], reading: dict[str, Any]) -> WeeklyHours:
    """With a row for each of the `teams`, in their order."""
    if not isinstance(need, Result) and has_weeks(need, **reading):
        table = read_weeks(need, teams, **reading)
    else:
        table = _by_week(read_plan(need, reading, teams))
    if table.hours.max() > _MOST_HOURS:
        raise LimitError(
            f"a team needs {table.hours.max():g} hours in one week, past the limit of "
            f"{_MOST_HOURS:,}; check their unit"
        )
    return _by_team(table, teams)


def _by_week(plan: Intervals) -> WeeklyHours:
    """Weeks run from Monday. What the plan lacks of its first and last is taken from the week
    beside them, so that a part week is no drop in need, and a closed weekend stays closed."""
    column = "agents" if plan.scheduled is None else "scheduled"
    agents = getattr(plan, column)
    if agents is None or np.isnan(agents).all():
        raise InputError("the plan has no agents; make one with `callcenter plan`")
    days = plan.start.astype("M8[D]")
    if (span := int(np.ptp(days.astype(np.int64))) + 1) < _FEWEST_DAYS:
        raise InputError(
            f"the plan spans {display.counted(span, 'day')}, and hiring goes by the week; plan "
            "many weeks, or give a table of week, team and hours"
        )
    monday = days.min() - weekday_of(days.astype(np.int64)).take(days.argmin())
    week = (days - monday) // _WEEK
    check_weeks(count := int(week.max()) + 1)
    codes, names = pd.factorize(plan.channel)
    hours = np.nan_to_num(agents) * plan.interval / 60
    for_mean = hours * (1 - _or_zero(plan.confidence_share))
    error = np.hypot(_or_zero(plan.week_error), _or_zero(plan.handle_time_error))
    by_row = np.column_stack([hours, for_mean, for_mean * error])
    sums = np.zeros((len(names), count, 3))
    np.add.at(sums, (codes, week), by_row)
    notes = [f"The need is the plan's `{column}` column."]
    # A closed weekend before the first Monday is no week to hire in, nor a closed day at the end.
    is_kept = np.ones(count, bool)
    for name, at, beside, is_lacking in (
        ("first", 0, 1, plan.start - _WEEK < plan.start.min()),
        ("last", count - 1, count - 2, plan.start + _WEEK > plan.start.max()),
    ):
        rows = is_lacking & (week == beside)
        if hours[rows].any() and not hours[week == at].any():
            is_kept[at] = False
        elif hours[rows].any():
            np.add.at(sums[:, at], codes[rows], by_row[rows])
            notes.append(f"The plan's {name} week is filled out from the week beside it.")
    weeks = monday + np.arange(count) * _WEEK
    doubts = []
    if span < 7:
        doubts.append(f"The plan spans only {span} days, and the others count as closed.")
    if blanks := int(np.isnan(agents).sum()):
        doubts.append(f"The plan is blank in {display.counted(blanks, 'interval')}, taken as 0.")
    if len(absent := np.setdiff1d(np.arange(count), week)):
        doubts.append(
            f"The plan has no rows in {display.counted(len(absent), 'week')}, from "
            f"{weeks[absent[0]]}, taken as closed."
        )
    totals, means, deviations = np.moveaxis(sums[:, is_kept], 2, 0)
    spread = None if plan.week_error is None else deviations / np.where(means > 0, means, 1)
    notes = [*_warned(doubts), *notes]
    return WeeklyHours(weeks[is_kept], list(names), totals, spread, totals - means, tuple(notes))


def _or_zero(values: Floats | None) -> Floats | float:
    return 0.0 if values is None else np.nan_to_num(values)


def _by_team(table: WeeklyHours, teams: list[str]) -> WeeklyHours:
    is_unnamed = table.names == [ONLY_CHANNEL] and len(teams) == 1
    keys = [key_of(name) for name in (teams if is_unnamed else table.names)]
    belongs = np.array([[key_of(team) == key for key in keys] for team in teams])
    if (is_stray := ~belongs.any(axis=0) & table.hours.any(axis=1)).any():
        name = table.names[int(is_stray.argmax())]
        fix = "add a column of teams" if name == ONLY_CHANNEL else "add it, or correct the name"
        raise InputError(
            f"the need has hours for {shown(name)}, which is not among the teams "
            f"({', '.join(map(shown, teams[:10]))}); {fix}"
        )
    doubts = [
        f"The need does not name the team {shown(team)}, so it has no hours to give."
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
        notes=(*_warned(doubts), *table.notes),
    )


def _warned(doubts: list[str]) -> list[str]:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=5)
    return doubts
