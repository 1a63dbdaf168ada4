"""Values that are allowed, but are more likely a slip that would skew the answer."""

from collections.abc import Iterator

from ..base import display
from ..base.record import Floats
from ..errors import shown
from ..files.reading.headers import listed
from .teams import Workforce

_LONGEST_DAY, _LONGEST_WEEK = 10, 60  # hours
_LEAST_USE = 0.05  # of a team's hours; FTE taken for hours come to a fortieth


def likely_slips(workforce: Workforce, need: Floats) -> Iterator[str]:
    """`need` is hours by team and week."""
    teams = workforce.teams
    has_money = any(move.cost for move in workforce.moves) or any(
        team.has_wage or team.overtime_wage or team.hiring_cost or team.release_cost
        for team in teams
    )
    if has_money and (unpaid := [team.name for team in teams if not team.has_wage]):
        yield (
            f"There is no wage for {listed(unpaid)}, so an hour costs 1 beside the costs that are "
            'given; add one, as wage = "25/h".'
        )
    for team, most in zip(teams, need.max(axis=1), strict=True):
        name = f"Team {shown(team.name)}"
        if team.overtime_rate < team.hourly_rate:
            yield (
                f"{name}: overtime_wage is {shown(team.overtime_wage)}, under its wage of "
                f"{shown(team.wage)}; give the whole pay for an hour, not a factor or a premium."
            )
        if not _LONGEST_DAY <= team.weekly_hours <= _LONGEST_WEEK:
            span = "day" if team.weekly_hours < _LONGEST_DAY else "month"
            yield f"{name}: hours is {shown(team.hours)}; if that is a {span}, give the paid week."
        if 0 < most < _LEAST_USE * (given := team.agents * team.weekly_hours):
            yield (
                f"{name} needs at most {display.counted(most, 'hour')} a week, and its agents give "
                f"{display.amount(given)}; check that the need is in hours, not FTE, and its "
                "--decimal mark."
            )
