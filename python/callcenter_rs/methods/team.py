"""The formula for teams: groups that share no channel, and take their calls in order of arrival."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..base.record import Bools, Ints
from ..errors import InputError, shown
from ..inputs.center import Center
from ..inputs.horizon import Horizon
from ..inputs.target import LIMIT_FIELDS

WEAK = (
    "Method 'approximation' is weak here, as a team's lines are very unlike or the processor's "
    "speed swings widely: a service level, abandonment or blocking may be off by 0.03 or more, "
    "and a mean wait by far. Check them with method 'simulation'."
)


def obstacle(center: Center) -> str | None:
    """What about a center's groups only a simulation can take, if anything."""
    if center.groups is None:
        return None
    for channel, serving in zip(center.channels, center._serves.sum(axis=0), strict=True):
        if serving > 1:
            return f"channel {shown(channel.name)} is served by several groups"
    for group, serves in zip(center.groups, center._serves, strict=True):
        if len(group.serves) > 1:
            return f"group {shown(group.name)} has priorities"
        lines = [center.channels[k] for k in np.flatnonzero(serves)]
        if len(lines) > 1 and (bounded := [line.name for line in lines if line.is_bounded]):
            return f"channel {shown(bounded[0])} shares its agents and limits its own calls"
    return None


def native(center: Center, method: str) -> _core.Teams:
    """The teams as the core takes them, if `method` can."""
    if reason := obstacle(center):
        raise InputError(
            f"method {method!r} cannot take this center, as {reason}; use method 'simulation'"
        )
    teams = _teams(center)
    if method == "exact" and not teams.is_exact():
        raise InputError(
            "method 'exact' needs the lines of a team to have one handle time, and with a "
            "processor or shared trunks one patience too; use method 'approximation' or "
            "'simulation'"
        )
    return teams


def exact_seconds(center: Center, agents: Ints, enough: float) -> float:
    """Infinite where the exact method refuses."""
    if obstacle(center) or not (teams := _teams(center)).is_exact():
        return math.inf
    return teams.exact_seconds(agents, enough)


def _teams(center: Center) -> _core.Teams:
    assert center._skills
    factors = np.ones(len(center.channels))
    for (tier,) in center._skills.tiers:
        for k, factor in tier:
            factors[k] = factor
    members = [[k for k, _ in tier] for (tier,) in center._skills.tiers]
    return _core.Teams(center._native, members, factors.tolist())


@dataclass(frozen=True)
class Staffed:
    """Tables with a row for each interval. `agents` and the occupancy run over the groups, and
    the other measures over the channels. `markov.is_doubtful(measures)` gives the weak rows."""

    agents: Ints
    measures: _core.Measures
    method: str


def takes_intervals(center: Center) -> bool:
    """Whether `in_intervals` does: every channel is a team's, and nothing else limits its calls."""
    shares_more = center.processor or center.shared_trunks
    are_plain = not any(channel.automated or channel.is_bounded for channel in center.channels)
    return bool(center.groups) and are_plain and not shares_more and not obstacle(center)


def in_intervals(
    center: Center,
    horizon: Horizon,
    agents: Ints | None,
    run: _core.Run,
    counted: Bools | None = None,
) -> Staffed:
    """What `agents` deliver in each interval's steady state, or without them the fewest agents
    that meet the channels' targets, within each group's bounds. A team without calls gets none.

    `counted`, by interval and channel, says whose targets must hold: by default all with calls.
    Times are taken as exponential, and the horizon's handle times are before any group's factor.
    """
    assert center.groups
    assert takes_intervals(center)
    teams = _teams(center)
    if agents is None:
        limits = np.full((*horizon.arrival_rates.shape, len(LIMIT_FIELDS)), np.nan)
        for k, channel in enumerate(center.channels):
            given = channel.target.limits() if channel.target else {}
            limits[:, k] = [given.get(measure, np.nan) for measure in LIMIT_FIELDS]
        if counted is not None:
            limits[~counted] = np.nan
        bounds = [(group.min_agents, group.max_agents) for group in center.groups]
        agents, measures = teams.staff(horizon, limits, bounds, run)
    else:
        measures = teams.in_intervals(horizon, agents.astype(np.int64), run)
    assert measures.diagnostics
    is_exact = not measures.diagnostics["estimated_error"].any()
    return Staffed(agents, measures, "exact" if is_exact else "approximation")
