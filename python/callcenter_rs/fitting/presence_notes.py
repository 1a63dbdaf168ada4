"""What a log showed of its agents' time, and why that may be wrong."""

from collections.abc import Iterator

import numpy as np

from ..base import display
from ..base.record import Bools
from ..errors import shown
from .presence import HANDOVER, Presence
from .teams import Teams
from .timeline import MINUTE, Timeline

# Rules of thumb: these shares of the calls move the count of agents by about as much.
_MANY_BLANK = 0.05
_MANY_OVERLAPS = 0.05
_ENOUGH_CALLS = 100  # to tell how a log was written


def on_presence(teams: Teams, presence: Presence) -> Iterator[str]:
    on_duty, available = presence.on_duty_hours, presence.available_hours
    yield (
        f"Agents were on duty for {display.counted(round(on_duty, 1), 'hour')} and available for "
        f"{display.amount(round(available, 1))}. That is {1 - available / on_duty:.1%} of "
        "shrinkage within the shift, to add to the roster's own. Time away shows only while "
        "callers wait, so it may be more."
    )
    if presence.wrap_up is None:
        yield "Callers waited too seldom to show any wrap-up that the log leaves out."
    elif presence.wrap_up:
        taken = (
            f"After a call, agents take {display.time(presence.wrap_up)} that the log leaves out"
        )
        own = zip(presence.team_wrap_ups, teams.names, strict=True)
        each = ", ".join(f"{display.time(time)} in {shown(name)}" for time, name in own)
        is_alike = np.ptp(presence.team_wrap_ups) * MINUTE <= HANDOVER
        yield f"{taken}." if is_alike else f"{taken}: {each}."
    else:
        yield "The log leaves out no wrap-up: while callers wait, one call follows another at once."
    if presence.ringing:
        yield (
            f"Even with agents idle, a call waits {display.time(presence.ringing)}, as for ringing "
            "or a greeting. A plan does not count it, so take it off the threshold there."
        )


def doubts_on_presence(timeline: Timeline, teams: Teams) -> Iterator[str]:
    """Why the agents' hours and wrap-up may be wrong."""
    yield from doubts_on_agents(timeline, teams)
    handled = _handled(timeline, teams)
    for field, minutes in (("wait", timeline.log.wait), ("handle time", timeline.log.handle_time)):
        if (blank := np.isnan(minutes[timeline.agent >= 0]).mean()) > _MANY_BLANK:
            yield (
                f"{blank:.0%} of the agents' calls have no {field}, so it is unknown when they "
                f"were busy; export the {field} of every call."
            )
    if handled.sum() >= _ENOUGH_CALLS and not (timeline.arrival % MINUTE).any():
        yield (
            "Calls start on whole minutes, so the gaps between an agent's calls are rough; "
            "export times to the second."
        )


def doubts_on_agents(timeline: Timeline, teams: Teams) -> Iterator[str]:
    """Why the log may not tell who was on which call."""
    handled = _handled(timeline, teams)
    if (unnamed := (timeline.agent[handled] < 0).sum() / max(handled.sum(), 1)) > _MANY_BLANK:
        yield (
            f"{unnamed:.0%} of the calls handled name no agent, so too few agents are counted; "
            "export the agent of every call."
        )
    if timeline.overlapping > _MANY_OVERLAPS:
        yield (
            f"{timeline.overlapping:.0%} of calls overlap another of the same agent, as with "
            "chats, a shared login or a wait in the handle time, so the agents are miscounted; "
            "export calls alone, by person."
        )
    if handled.sum() >= _ENOUGH_CALLS and 2 * timeline.agents > handled.sum():
        yield (
            "Hardly any agent has more than one call, so time between calls cannot be seen; "
            "check that --column agent=NAME names a person."
        )


def _handled(timeline: Timeline, teams: Teams) -> Bools:
    return np.asarray((timeline.end > timeline.waited) & teams.is_served[timeline.channel])
