"""`hire`: whom to hire, cross-train or release, week by week."""

import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..base import units
from ..base.highs import ALL_NODES, Effort
from ..base.progress import Meter, Progress
from ..errors import LimitError
from ..files.reading.weeks import WeeklyHours
from ..planning.stored import PlanSource
from .chance import chance_short
from .doubts import likely_slips
from .need import read_need
from .program import NEGLIGIBLE_HOURS, Outcome, Program, parts
from .result import Hiring
from .solver import Part, solve
from .teams import Moves, Teams, Workforce, checked_workforce

# Rules of thumb. Up to a year of one team, or half a year of two, the optimum takes seconds.
_SMALL_TEAM_WEEKS = 54
_USUAL_NODES = 2000
_USUAL_GAP = 0.01
_MOST_DECISIONS = 50_000  # weeks, times teams and moves


def hire(
    need: PlanSource,
    teams: Teams,
    moves: Moves = (),
    *,
    time_limit: units.Duration | None = "30s",
    gap: units.Share | None = None,
    threads: int | None = None,
    progress: Progress = True,
    **reading: Any,
) -> Hiring:
    """The hires, moves and releases that give each team its hours in each week, at least cost.

    `need` is a plan of many weeks or any of its files, or a table of `week` (a date or a number),
    `team` and `hours`; further keywords go to the reader. A plan counts in whole weeks from Monday.
    If it has a forecast's errors or a `forecast_error`, the result has each week's chance of
    falling short; so too if the table has `spread`, the hours' standard deviation as a share.
    `teams` is a TOML file or a list of `Team`, and `moves` a list of `Move`, beside the file's.

    The search goes on until the cost is within `gap` of the least possible: by default to the
    optimum in a small case, and else to 1% or for a fixed effort. Either way it stops at
    `time_limit`. Where weeks cannot be covered, the answer leaves the fewest hours short.
    """
    seconds = units.seconds_allowed(time_limit)
    gap = None if gap is None else units.share(gap, "gap")
    workforce = checked_workforce(teams, moves)
    doubts: list[str] = []
    with Meter("hiring", progress, threads) as meter:
        table, missed = read_need(need, workforce.names, reading, doubts)
        _check_size(workforce, len(table.weeks))
        doubts += likely_slips(workforce, table.hours)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=2)
        table = replace(table, notes=(*doubts, *table.notes))
        if gap is None and table.hours.size <= _SMALL_TEAM_WEEKS:
            gap = 0
        limit = (_USUAL_GAP, _USUAL_NODES) if gap is None else (gap, ALL_NODES)
        places = list(parts(workforce))
        programs = [Program(own, table.hours[rows]) for rows, _, own in places]
        solved = solve(programs, Effort(*limit, seconds), meter)
    team_order, move_order = (np.concatenate([p[at] for p in places]).argsort() for at in (0, 1))
    outcomes = [part.program.outcome(part.x) for part in solved]
    joined = {f.name: np.vstack([getattr(o, f.name) for o in outcomes]) for f in fields(Outcome)}
    outcome = Outcome(
        **{k: v[move_order if k == "moves" else team_order] for k, v in joined.items()}
    )
    return _result(table, workforce, outcome, solved, missed)


def _check_size(workforce: Workforce, weeks: int) -> None:
    if (len(workforce.teams) + len(workforce.moves)) * weeks > _MOST_DECISIONS:
        raise LimitError(
            f"{len(workforce.teams)} teams and {len(workforce.moves):,} moves over {weeks} weeks "
            f"are past the limit of {_MOST_DECISIONS:,} weekly decisions; plan fewer at once"
        )


def _result(
    need: WeeklyHours, workforce: Workforce, got: Outcome, solved: list[Part], missed: int
) -> Hiring:
    teams, cost, short = workforce.teams, float(got.cost.sum()), float(got.short.sum())
    each_gives = np.array([[team.weekly_hours] for team in teams])
    columns = {
        "required_hours": need.hours,
        "available_hours": got.hours,
        "overtime_hours": got.overtime,
        "short_hours": got.short,
        "required_fte": need.hours / each_gives,
        "available_fte": got.hours / each_gives,
        "headcount": got.headcount,
        "in_training": got.in_training,
        "week_cost": got.cost,
    }
    columns |= {
        name: getattr(got, name).astype(np.int64)
        for name in ("hires", "moved_in", "moved_out", "released")
    }
    mean = need.hours if need.reserve is None else (need.hours - need.reserve).clip(0)
    chance = None if need.spread is None else chance_short(mean, need.spread, teams, got)
    least_short = sum(part.least_short for part in solved)
    is_least = all(part.shortfall_is_least for part in solved)
    room = sum(part.room for part in solved)
    if short:
        status = "infeasible" if least_short > NEGLIGIBLE_HOURS else "none found"
    else:
        status = "best found" if room else "optimal"
    by_row: dict[str, Any] = {name: values.T.ravel() for name, values in columns.items()}
    return Hiring(
        status=status,
        cost=cost,
        bound=max(cost - room, 0.0),
        hours_short=short,
        least_hours_short=short if is_least else least_short,
        missed_in_plan=missed,
        teams=teams,
        moves=workforce.moves,
        moved=got.moves.T.astype(np.int64),
        week=np.repeat(need.weeks, len(teams)),
        team=np.tile(np.array(workforce.names, object), len(need.weeks)),
        **by_row,
        chance_short=None if chance is None else chance.T.ravel(),
        notes=need.notes,
    )
