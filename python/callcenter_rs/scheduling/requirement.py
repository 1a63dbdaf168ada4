"""The agents that a plan asks for, on a timeline of whole minutes."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display, limits
from ..base.calendar import DAY, weekday_of
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, LimitError
from ..inputs.intervals import Intervals

_MARGIN = 3 * DAY  # around each channel's stretch, for shifts that run past the plan


class Requirement:
    """Minutes count from the midnight before the plan. `local` ones follow the clock, and the
    others pass evenly when the clock changes."""

    def __init__(self, plan: Intervals, cyclic: bool) -> None:
        self.cyclic = cyclic
        self.kind = "group" if plan.of_groups else "channel"
        self.column = "agents" if plan.scheduled is None else "scheduled"
        self.agents, self.blanks = _agents(getattr(plan, self.column))
        self.channel, names = pd.factorize(plan.channel)
        self.names: list[str] = list(names)
        self.midnight = plan.start.min().astype("datetime64[D]")
        local = (plan.start - self.midnight) / np.timedelta64(1, "m")
        if plan.interval % 1 or np.any(local % 1):
            raise InputError(
                "the plan's intervals do not start on whole minutes; plan by the minute"
            )
        self.interval = int(plan.interval)
        self.local = local.astype(np.int64)
        self.begin = self.local[0] + np.rint(plan.elapsed).astype(np.int64)
        self.phase = int(self.local[0] % self.interval)
        self.day_count = -int((self.local[0] - self.local.max() - self.interval) // DAY)
        self._period = self.day_count * DAY + int(self.begin[-1] - self.local[-1])
        self._stride = int(self.begin.max()) + 2 * _MARGIN
        self._wanted = np.sort(self.position(self.channel, self.begin)[self.agents > 0])
        changes = np.flatnonzero(np.diff(self.begin - self.local, prepend=1))
        self._changes = (self.local[changes], self.begin[changes])

    def days(self) -> Ints:
        """The days on which a shift may start. A night shift may start on the eve of the plan."""
        if self.cyclic:
            return np.arange(self.day_count)
        days = np.unique(self.local // DAY)
        return np.union1d(days, days - 1)

    def weekday(self, days: Ints) -> Ints:
        return weekday_of(self.midnight.astype(np.int64) + days)

    def minute_at(self, local: Ints) -> Ints:
        return _converted(local, *self._changes)

    def clock_at(self, minutes: Ints) -> NDArray[np.datetime64]:
        local = _converted(minutes, *self._changes[::-1])
        return np.asarray(self.midnight + local.astype("timedelta64[m]"), dtype="datetime64[s]")

    def position(self, channel: Ints, minutes: Ints) -> Ints:
        """The place on the one timeline that all channels share."""
        return channel * self._stride + _MARGIN + minutes

    def wrapped(self, begin: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """Spans of the timeline as (which span, begin, end). In a cycle, one may become two."""
        which = np.arange(len(begin))
        if not self.cyclic:
            return which, begin, end
        opening = self.position(begin // self._stride, self.begin[:1])
        closing = opening + self._period
        first = opening + (begin - opening) % self._period
        last = first + end - begin
        over = last > closing
        return (
            np.concatenate([which, which[over]]),
            np.concatenate([first, opening[over]]),
            np.concatenate([np.minimum(last, closing), last[over] - self._period]),
        )

    def is_wanted(self, channel: Ints, begin: Ints, end: Ints) -> Bools:
        """Whether any agent is needed in each span."""
        which, first, last = self.wrapped(
            self.position(channel, begin), self.position(channel, end)
        )
        before, through = np.searchsorted(self._wanted, [first - self.interval + 1, last])
        return np.bincount(which, through > before, len(begin)) > 0


def _converted(minutes: Ints, changes: Ints, converted_changes: Ints) -> Ints:
    last_change = np.maximum(np.searchsorted(changes, minutes, "right") - 1, 0)
    return minutes + (converted_changes - changes)[last_change]


def _agents(values: Floats | None) -> tuple[Ints, int]:
    """Whole agents, and how many of the values were blank."""
    if values is None or np.isnan(values).all():
        raise InputError(
            "the plan has no agents; make one with `callcenter plan`, or name the column that "
            "holds them with --column agents=NAME"
        )
    if np.nanmax(values) > limits.SHARED_TRUNKS:
        raise LimitError(
            f"the plan asks for {np.nanmax(values):g} agents in one interval, past the limit of "
            f"{limits.SHARED_TRUNKS:,}; check that column"
        )
    if blanks := int(np.isnan(values).sum()):
        warnings.warn(blank_note(blanks), stacklevel=4)
    return np.ceil(np.nan_to_num(values) - 1e-9).astype(np.int64), blanks


def blank_note(blanks: int) -> str:
    return f"The plan is blank in {display.counted(blanks, 'interval')}, which may go uncovered."
