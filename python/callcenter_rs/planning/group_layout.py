"""The rows of a plan's table by interval and group."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..base import display
from ..base.record import Bools, Ints
from ..inputs.center import own_group
from .demand import Demand
from .parts import teams
from .result import AUTOMATED, SHARED, Rows, Service


@dataclass(frozen=True)
class GroupLayout:
    """A group has a row in each interval in which the file has one for a channel of its team.

    `cells` is the place of each row in a table by interval and group. `linked` says, by channel
    and group, whether they are of one team. Without groups the rows are the file's.
    """

    demand: Demand
    rows: Rows
    cells: tuple[Ints, Ints]
    linked: Bools

    @classmethod
    def of(cls, demand: Demand) -> Self:
        center, intervals = demand.center, demand.intervals
        if center.groups is None:
            rows = Rows(intervals.start, intervals.channel, intervals.utc_offset)
            return cls(demand, rows, demand.cells, np.eye(len(center.channels), dtype=bool))
        labels = teams(center)
        linked = labels[:, None] == labels[center._serves.argmax(axis=1)]
        times, groups = np.nonzero((demand.spread(1, fill=0) > 0) @ linked)
        # Any of the file's rows in an interval has its start.
        in_file = np.zeros(len(demand.horizon.days), np.int64)
        in_file[demand.cells[0]] = np.arange(len(intervals))
        at, offset = in_file[times], intervals.utc_offset
        names = np.array(center.group_names, object)[groups]
        rows = Rows(intervals.start[at], names, None if offset is None else offset[at])
        return cls(demand, rows, (times, groups), linked)

    def any_channel(self, marks: Bools) -> Bools:
        """By row: whether any of the file's rows of that interval and team is marked."""
        if self.demand.center.groups is None:
            return marks
        return np.asarray(((self.demand.spread(marks, fill=0) > 0) @ self.linked)[self.cells])

    def any_group(self, marks: Bools) -> Bools:
        """The same for each of the file's rows, from marks on these."""
        if self.demand.center.groups is None:
            return marks
        table = np.zeros((len(self.demand.horizon.days), self.linked.shape[1]), bool)
        table[self.cells] = marks
        return np.asarray((table @ self.linked.T)[self.demand.cells])

    def service(self) -> Service:
        center, (times, channels) = self.demand.center, self.demand.cells
        names = np.array(center.group_names, object)
        words = [display.shortened(", ".join(names[able])) for able in center._serves.T]
        row_of = np.zeros((len(self.demand.horizon.days), len(names)), np.int64)
        row_of[self.cells] = np.arange(len(self.rows.start))
        own = own_group(center)[channels]
        other = np.where(center._serves.any(axis=0), SHARED, AUTOMATED)[channels]
        return Service(
            np.array(words, object)[channels], np.where(own >= 0, row_of[times, own], other)
        )
