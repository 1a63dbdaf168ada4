"""What a log showed of its agents' time, and why that may be wrong."""

from collections.abc import Iterator

from ..base import display
from .presence import Presence
from .teams import Teams
from .timeline import MINUTE, Timeline

# Rules of thumb: these shares of the calls move the count of agents by about as much.
_MANY_UNNAMED = 0.05
_MANY_OVERLAPS = 0.05
_ENOUGH_CALLS = 100  # to tell how a log was written


def on_presence(presence: Presence) -> Iterator[str]:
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
        yield f"After a call, agents take {display.time(presence.wrap_up)} that the log leaves out."
    else:
        yield "The log leaves out no wrap-up: while callers wait, one call follows another at once."
    if presence.ringing:
        yield (
            f"Even with agents idle, a call waits {display.time(presence.ringing)}, as for ringing "
            "or a greeting. A plan does not count it, so take it off the threshold there."
        )


def doubts_on_presence(timeline: Timeline, teams: Teams, presence: Presence) -> Iterator[str]:
    """Why the agents' hours and wrap-up may be wrong."""
    handled = (timeline.end > timeline.waited) & teams.is_served[timeline.channel]
    if (unnamed := (timeline.agent[handled] < 0).mean()) > _MANY_UNNAMED:
        yield (
            f"{unnamed:.0%} of the calls handled name no agent, so too few agents are counted; "
            "export the agent of every call."
        )
    if presence.overlapping > _MANY_OVERLAPS:
        yield (
            f"{presence.overlapping:.0%} of calls overlap another of the same agent, as chats or a "
            "shared login would, so too few agents are counted; export calls alone, by person."
        )
    if handled.sum() >= _ENOUGH_CALLS and 2 * timeline.agents > handled.sum():
        yield (
            "Hardly any agent has more than one call, so time between calls cannot be seen; "
            "check that --column agent=NAME names a person."
        )
    if handled.sum() >= _ENOUGH_CALLS and not (timeline.arrival % MINUTE).any():
        yield (
            "Calls start on whole minutes, so the gaps between an agent's calls are rough; "
            "export times to the second."
        )
