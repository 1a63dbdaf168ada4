"""What a reader of a replay must know besides its figures."""

from collections.abc import Iterator

import numpy as np

from ...base import display
from ...base.record import Values
from ...files.reading.headers import listed
from ..presence import Presence
from ..presence_notes import doubts_on_presence, on_presence
from ..teams import Teams
from ..timeline import Timeline
from .half_hours import HalfHours

# Of calls, with waits past the threshold: among so many, some always hang up. A rule of thumb.
_MANY_LATE = 0.1
_SLIGHT, _UNSEEN_WORK = 0.01, 0.03  # of service level
_FAR_APART, _ENOUGH_CALLS = 0.06, 1000  # three standard errors of so many calls' service level


def doubts(timeline: Timeline, teams: Teams, rows: HalfHours) -> Iterator[str]:
    """Why this log may be no fair test of the model."""
    yield from doubts_on_presence(timeline, teams)
    late = 1 - rows.seen.service().service_level
    if not rows.left.any() and late > _MANY_LATE:
        yield (
            f"The log has no hang-ups, though {display.percent(late, 0)} of calls were answered "
            "late, so the model's callers wait for ever; if the export leaves them out, add them."
        )


def notes(timeline: Timeline, teams: Teams, presence: Presence, rows: HalfHours) -> Iterator[str]:
    yield from on_presence(teams, presence)
    yield (
        "A replay is no forecast: it reads each half hour's calls, handle time and agents from "
        "the same log."
    )
    yield (
        "An error is the mean distance between predicted and seen, weighted by calls. Chance "
        "alone is its random part on logs simulated from the model itself."
    )
    if unserved := [timeline.channels[k] for k in np.flatnonzero(~teams.is_served)]:
        yield f"Left out, as automated or since no call names an agent: {listed(unserved)}."
    if blocked := (teams.is_served[timeline.channel] & ~timeline.reached_queue).sum():
        yield f"Left out, as turned away before any wait: {display.counted(blocked, 'call')}."
    if sent_on := round(rows.left.sum() - rows.seen.abandoned.sum()):
        yield (
            f"Taken to leave the queue as hang-ups do, but not counted among them: "
            f"{display.counted(sent_on, 'call')} sent elsewhere."
        )


def on_own_bias(bias: float) -> Iterator[str]:
    if bias < -_SLIGHT:
        yield (
            "A replay takes the chance in each half hour's calls for its rate, and so leans "
            f"pessimistic: by {-bias * 100:.1f} points on logs simulated from the model itself. "
            "Breaks that go unseen lean the other way."
        )


def on_other_work(bias: float) -> Iterator[str]:
    if bias > _UNSEEN_WORK:
        yield (
            "Agents who also make calls, or serve queues that the log lacks, are counted as idle "
            "then, which makes the model optimistic; export every queue that they serve."
        )


def on_channels(by_channel: Values, *, may_try_skills: bool) -> Iterator[str]:
    """Names the channels that the model gets far more wrong than the whole, or that skill groups
    may mend."""
    missed = by_channel.predicted_service_level - by_channel.service_level
    is_off = np.abs(missed - np.average(missed, weights=by_channel.calls)) > _FAR_APART
    is_off |= may_try_skills & (np.abs(missed) > _FAR_APART)
    if (is_off := is_off & (by_channel.calls >= _ENOUGH_CALLS)).any():
        reason = (
            "knows only pools, and the agents' skills differ from those; try --groups skills"
            if may_try_skills
            else "knows of no priorities, nor of agents who keep to one channel for a while"
        )
        names = listed(by_channel.channel[is_off].tolist(), 5)
        yield f"The prediction is far off for {names}: the model {reason}."
