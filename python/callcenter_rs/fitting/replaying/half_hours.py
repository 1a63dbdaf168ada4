"""A log by half hour: what each team was offered, who was there, and what callers got."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base import limits
from ...base.record import Floats, Ints
from ...errors import LimitError
from ..presence import Presence
from ..service import Tally, steady_patience
from ..teams import Teams
from ..timeline import HALF_HOUR, Spans, Timeline

MINUTES = 30


@dataclass(frozen=True)
class HalfHours:
    """The half hours with calls, as rows. A cell is a row's calls of one channel, if it has any.

    `handled` counts a cell's calls that have a handle time, and `talk` sums it. `left` counts a
    channel's callers who left the queue unanswered, and `queued` sums its waits, less the ringing.
    """

    # By row.
    slot: Ints  # true half hours since the first
    start: NDArray[np.datetime64]
    utc_offset: Floats | None
    on_duty: Floats  # and team
    available: Floats  # and team
    # By cell.
    row: Ints
    channel: Ints
    seen: Tally
    handled: Floats
    talk: Floats
    # By channel.
    left: Floats
    queued: Floats

    @property
    def hour(self) -> Ints:
        """By row, from 0. The hour that a clock repeats is two."""
        past = self.start.astype("datetime64[m]").astype(np.int64) % 60 // MINUTES
        return np.unique(self.slot - past, return_inverse=True)[1]

    @property
    def day(self) -> Ints:
        return np.unique(self.start.astype("datetime64[D]"), return_inverse=True)[1]

    def table(self, by_cell: Floats, column: Ints) -> Floats:
        """Sums by row and column, given each channel's column."""
        shape = len(self.slot), int(column.max()) + 1
        place = self.row * shape[1] + column[self.channel]
        return np.bincount(place, by_cell, shape[0] * shape[1]).astype(float).reshape(shape)

    def handle_times(self, column: Ints) -> Floats:
        """The mean of each row and column, or else the column's, or else the log's."""
        talk, handled = self.table(self.talk, column), self.table(self.handled, column)
        usual = _ratio(talk.sum(axis=0), handled.sum(axis=0), talk.sum() / handled.sum())
        return _ratio(talk, handled, usual)

    def mean(self, by_channel: Floats, column: Ints) -> Floats:
        """Over the calls of each column."""
        calls = np.bincount(self.channel, self.seen.calls, len(column))
        total, count = (np.bincount(column, each) for each in (calls * by_channel, calls))
        return _ratio(total.astype(float), count.astype(float), 0)

    def patience(self, column: Ints) -> Floats:
        queued, left = (
            np.bincount(column, each).astype(float) for each in (self.queued, self.left)
        )
        return steady_patience(queued, left)


def half_hours(timeline: Timeline, teams: Teams, presence: Presence, within: float) -> HalfHours:
    log, width = timeline.log, len(timeline.channels)
    calls = np.flatnonzero(timeline.reached_queue & teams.is_served[timeline.channel])
    slot, firsts, row = np.unique(
        timeline.arrival[calls] // HALF_HOUR, return_index=True, return_inverse=True
    )
    if len(slot) * width > limits.ROWS:
        raise LimitError(
            f"the log has {len(slot):,} half hours of {width:,} channels, past the limit of "
            f"{limits.ROWS:,} in all; replay fewer days at a time"
        )
    channel, wait, answered = timeline.channel[calls], log.wait[calls], log.answered[calls]
    cells, cell = np.unique(row * width + channel, return_inverse=True)
    handle_time = log.handle_time[calls]
    # Where the log has no waits of those who left, they were like the others.
    queued = np.nan_to_num(timeline.filled_waits()[calls], nan=float(np.nanmean(wait)))
    queued = (queued - presence.ringing).clip(0)

    def agents(by_team: list[Spans]) -> Floats:
        since = slot * HALF_HOUR
        return np.column_stack([s.between(since, since + HALF_HOUR) / HALF_HOUR for s in by_team])

    return HalfHours(
        slot=slot,
        start=log.start[calls[firsts]].astype(f"datetime64[{MINUTES}m]").astype("datetime64[s]"),
        utc_offset=None if log.utc_offset is None else log.utc_offset[calls[firsts]],
        on_duty=agents(presence.on_duty),
        available=agents(presence.available),
        row=cells // width,
        channel=cells % width,
        seen=Tally.of_calls(wait, answered, log.abandoned[calls], within).by(cell),
        handled=np.bincount(cell, ~np.isnan(handle_time)).astype(float),
        talk=np.bincount(cell, np.nan_to_num(handle_time)).astype(float),
        left=np.bincount(channel, ~answered, width).astype(float),
        queued=np.bincount(channel, queued, width).astype(float),
    )


def _ratio(total: Floats, count: Floats, otherwise: Floats | float) -> Floats:
    return np.where(total > 0, total / np.maximum(count, 1), otherwise)
