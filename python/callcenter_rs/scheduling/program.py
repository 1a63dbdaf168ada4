"""The integer program of a schedule.

Each channel has its own stretch of one long timeline, so a variable is just a span of it with a
sign: a shift adds an agent, and a break takes one away. The timeline is cut wherever a span or an
interval ends, and the requirement must be met in every piece.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..base.calendar import DAY, weekdays
from ..base.record import Floats, Ints
from ..errors import LimitError, unknown
from .parts import Program
from .requirement import Requirement
from .shifts import Shift
from .timed_shifts import TimedShift, timed_shifts

# Limits that keep a program's memory to a few gigabytes, by rule of thumb.
_MOST_VARIABLES = 2_000_000
_MOST_ENTRIES = 20_000_000


@dataclass(frozen=True)
class ShiftInstances:
    """A timed shift on every channel and day where it would meet some requirement."""

    timed: TimedShift
    channel: Ints
    day: Ints
    begin: Ints  # in the requirement's minutes


def place(shifts: Sequence[Shift], requirement: Requirement) -> list[ShiftInstances]:
    instances, variables = [], 0
    for shift in shifts:
        channel, day = _channels_and_days(shift, requirement)
        for timed in timed_shifts(shift, requirement.interval, requirement.phase):
            begin = requirement.minute_at(day * DAY + timed.start)
            useful = requirement.is_wanted(channel, begin, begin + timed.length)
            if useful.any():
                instances.append(ShiftInstances(timed, channel[useful], day[useful], begin[useful]))
            variables += timed.variables * int(useful.sum())
            if variables > _MOST_VARIABLES:
                raise _too_large()
    return instances


def _channels_and_days(shift: Shift, requirement: Requirement) -> tuple[Ints, Ints]:
    for name in shift.channels or ():
        if name not in requirement.names:
            raise unknown(f"{requirement.kind} in shift {shift.name!r}:", name, requirement.names)
    allowed = shift.channels or requirement.names
    channels = [at for at, name in enumerate(requirement.names) if name in allowed]
    days = requirement.days()
    if shift.days is not None:
        days = days[np.isin(requirement.weekday(days), weekdays(shift.days, "days"))]
    if len(channels) * len(days) > _MOST_VARIABLES:
        raise _too_large()
    return np.repeat(channels, len(days)), np.tile(days, len(channels))


def _too_large() -> LimitError:
    return LimitError(
        "these shifts can be placed in too many ways over this plan; schedule a few weeks or "
        'channels at a time, narrow the windows, or allow fewer starts with every = "30min"'
    )


class Timeline:
    """The timeline, cut into pieces."""

    def __init__(self, instances: Sequence[ShiftInstances], requirement: Requirement) -> None:
        empty = np.empty((3, 0), np.int64)
        begin, end, self.sign = np.hstack([empty, *(_spans(one, requirement) for one in instances)])
        self.variable, begin, end = requirement.wrapped(begin, end)
        rows = requirement.position(requirement.channel, requirement.begin)
        cuts = np.unique(np.concatenate([begin, end, rows, rows + requirement.interval]))
        self.first, self.last = np.searchsorted(cuts, [begin, end])
        self.minutes = np.diff(cuts, append=cuts[-1]).astype(float)
        self.rows = np.searchsorted(cuts, [rows, rows + requirement.interval])
        self.required = self._total(self.rows[0], self.rows[1], requirement.agents)

    def _total(self, first: Ints, last: Ints, amounts: Ints | Floats) -> Floats:
        pieces = len(self.minutes)
        steps = np.bincount(first, amounts, pieces) - np.bincount(last, amounts, pieces)
        return np.cumsum(steps, dtype=float)

    def matrix(self) -> sparse.csr_array:
        """What each variable adds to each piece that requires agents."""
        wanted_before = np.concatenate([[0], np.cumsum(self.required > 0)])
        first = wanted_before[self.first]
        sizes = wanted_before[self.last] - first
        if sizes.sum() > _MOST_ENTRIES:
            raise _too_large()
        rows = np.arange(sizes.sum()) + np.repeat(first - np.cumsum(sizes) + sizes, sizes)
        columns = np.repeat(self.variable, sizes)
        shape = (wanted_before[-1], len(self.sign))
        return sparse.csr_array((self.sign[columns].astype(float), (rows, columns)), shape)

    def least_cover(self, counts: Floats) -> Ints:
        """The fewest agents at work at any moment of each of the requirement's intervals."""
        cover = self._total(self.first, self.last, (self.sign * counts)[self.variable])
        order = np.argsort(self.rows[0])
        least = np.empty(len(order), np.int64)
        least[order] = np.minimum.reduceat(cover, self.rows[:, order].T.ravel())[::2]
        return least


def _spans(one: ShiftInstances, requirement: Requirement) -> Ints:
    """The begin, end and sign of each variable."""
    offsets = one.timed.spans()
    begin = requirement.position(one.channel, one.begin)[:, None]
    sign = np.tile([1] + [-1] * (len(offsets) - 1), len(begin))
    return np.array([(begin + offsets[:, 0]).ravel(), (begin + offsets[:, 1]).ravel(), sign])


def build(
    instances: Sequence[ShiftInstances], timeline: Timeline, total_cap: int | None
) -> Program:
    size = len(timeline.sign)
    cost, kind = np.zeros(size), np.full(size, -1)
    kinds: dict[tuple[str, int], int] = {}
    entries, lower, upper = [np.empty((3, 0))], [np.empty(0)], [np.empty(0)]
    rows = 0
    for one, on_shift in zip(instances, _shift_variables(instances), strict=True):
        cost[on_shift] = one.timed.cost
        kind[on_shift] = kinds.setdefault((one.timed.shift.name, one.timed.length), len(kinds))
    day = np.concatenate([[], *(np.repeat(one.day, one.timed.variables) for one in instances)])
    for new_entries, least, most in (*_break_rules(instances), *_caps(instances, total_cap)):
        new_entries[0] += rows
        rows += len(least)
        entries.append(new_entries)
        lower.append(least)
        upper.append(np.full(len(least), most))
    row, column, value = np.hstack(entries)
    rules = sparse.csr_array((value, (row.astype(int), column.astype(int))), (rows, size))
    wanted = timeline.required > 0
    required, minutes = timeline.required[wanted], timeline.minutes[wanted]
    return Program(
        cost,
        kind,
        day.astype(np.int64),
        timeline.matrix(),
        required,
        minutes,
        rules,
        np.hstack(lower),
        np.hstack(upper),
    )


# (row, column, value) of each entry, each row's lower bound, and the upper bound of them all.
_Rules = Iterator[tuple[Floats, Floats, float]]


def _shift_variables(instances: Sequence[ShiftInstances]) -> Iterator[Ints]:
    """The variables that count each instance's agents. Those of its breaks follow each."""
    first = 0
    for one in instances:
        yield first + one.timed.variables * np.arange(len(one.day))
        first += one.timed.variables * len(one.day)


def _break_rules(instances: Sequence[ShiftInstances]) -> _Rules:
    total = 0
    for one, on_shift in zip(instances, _shift_variables(instances), strict=True):
        rules, lower = one.timed.rules()
        row, column = np.nonzero(rules)
        if (total := total + len(row) * len(on_shift)) > _MOST_ENTRIES:
            raise _too_large()
        rows = (np.arange(len(on_shift))[:, None] * len(rules) + row).ravel()
        columns = (on_shift[:, None] + column).ravel()
        values = np.tile(rules[row, column], len(on_shift))
        yield np.array([rows, columns, values]), np.tile(lower, len(on_shift)), 0.0


def _caps(instances: Sequence[ShiftInstances], total_cap: int | None) -> _Rules:
    capped: dict[tuple[str | None, int], list[Ints]] = {}
    for one, on_shift in zip(instances, _shift_variables(instances), strict=True):
        shift = one.timed.shift
        for name, cap in ((shift.name, shift.max_agents), (None, total_cap)):
            if cap is not None:
                capped.setdefault((name, cap), []).append(np.array([one.day, on_shift]))
    for (_, cap), members in capped.items():
        day, columns = np.hstack(members)
        days, rows = np.unique(day, return_inverse=True)
        yield np.array([rows, columns, np.ones(len(rows))]), np.full(len(days), -np.inf), cap


def used(
    instances: Sequence[ShiftInstances], counts: Floats
) -> Iterator[tuple[ShiftInstances, int, Ints]]:
    """Each instance that has agents: its place in the arrays, and its variables' values."""
    for one, on_shift in zip(instances, _shift_variables(instances), strict=True):
        for at in np.flatnonzero(counts[on_shift]).tolist():
            first = on_shift[at]
            yield one, at, counts[first : first + one.timed.variables].astype(np.int64)
