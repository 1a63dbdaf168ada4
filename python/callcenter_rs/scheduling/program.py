"""The integer program of a schedule.

Each channel has its own stretch of one long time line, so an unknown is just a span of that line
with a sign: a shift adds an agent, and a break takes one away. The line is cut wherever a span or
an interval ends, and the need must be met in every piece.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..base.calendar import DAY, weekdays
from ..base.record import Floats, Ints
from ..errors import LimitError, unknown
from .need import Need
from .parts import Program
from .shifts import Shift
from .tours import Tour, tours

_MOST_UNKNOWNS = 2_000_000
_MOST_ENTRIES = 20_000_000


@dataclass(frozen=True)
class Placed:
    """A tour on every channel and day where it would meet some need."""

    tour: Tour
    channel: Ints
    day: Ints
    begin: Ints  # in the need's minutes


def place(shifts: Sequence[Shift], need: Need) -> list[Placed]:
    placed, unknowns = [], 0
    for shift in shifts:
        channel, day = _channels_and_days(shift, need)
        for tour in tours(shift, need.interval, need.phase):
            begin = need.minute_at(day * DAY + tour.start)
            useful = need.is_wanted(channel, begin, begin + tour.length)
            if useful.any():
                placed.append(Placed(tour, channel[useful], day[useful], begin[useful]))
            unknowns += tour.unknowns * int(useful.sum())
            if unknowns > _MOST_UNKNOWNS:
                raise _too_large()
    return placed


def _channels_and_days(shift: Shift, need: Need) -> tuple[Ints, Ints]:
    for name in shift.channels or ():
        if name not in need.names:
            raise unknown(f"channel in shift {shift.name!r}:", name, need.names)
    channels = [at for at, name in enumerate(need.names) if name in (shift.channels or [name])]
    days = need.days()
    if shift.days is not None:
        days = days[np.isin(need.weekday(days), weekdays(shift.days, "days"))]
    if len(channels) * len(days) > _MOST_UNKNOWNS:
        raise _too_large()
    return np.repeat(channels, len(days)), np.tile(days, len(channels))


def _too_large() -> LimitError:
    return LimitError(
        "these shifts can be placed in too many ways over this plan; schedule a few weeks or "
        'channels at a time, narrow the windows, or allow fewer starts with every = "30min"'
    )


class Line:
    """The time line, cut into pieces."""

    def __init__(self, placed: Sequence[Placed], need: Need) -> None:
        empty = np.empty((3, 0), np.int64)
        begin, end, self.sign = np.hstack([empty, *(_spans(one, need) for one in placed)])
        self.unknown, begin, end = need.wrapped(begin, end)
        rows = need.position(need.channel, need.begin)
        cuts = np.unique(np.concatenate([begin, end, rows, rows + need.interval]))
        self.first, self.last = np.searchsorted(cuts, [begin, end])
        self.minutes = np.diff(cuts, append=cuts[-1]).astype(float)
        self.rows = np.searchsorted(cuts, [rows, rows + need.interval])
        self.need = self._total(self.rows[0], self.rows[1], need.agents)

    def _total(self, first: Ints, last: Ints, amounts: Ints | Floats) -> Floats:
        pieces = len(self.minutes)
        steps = np.bincount(first, amounts, pieces) - np.bincount(last, amounts, pieces)
        return np.cumsum(steps, dtype=float)

    def matrix(self) -> sparse.csr_array:
        """What each unknown adds to each piece that has a need."""
        wanted_before = np.concatenate([[0], np.cumsum(self.need > 0)])
        first = wanted_before[self.first]
        sizes = wanted_before[self.last] - first
        if sizes.sum() > _MOST_ENTRIES:
            raise _too_large()
        rows = np.arange(sizes.sum()) + np.repeat(first - np.cumsum(sizes) + sizes, sizes)
        columns = np.repeat(self.unknown, sizes)
        shape = (wanted_before[-1], len(self.sign))
        return sparse.csr_array((self.sign[columns].astype(float), (rows, columns)), shape)

    def least_cover(self, counts: Floats) -> Ints:
        """The fewest agents at work at any moment of each of the need's intervals."""
        cover = self._total(self.first, self.last, (self.sign * counts)[self.unknown])
        order = np.argsort(self.rows[0])
        least = np.empty(len(order), np.int64)
        least[order] = np.minimum.reduceat(cover, self.rows[:, order].T.ravel())[::2]
        return least


def _spans(placed: Placed, need: Need) -> Ints:
    """The begin, end and sign of each unknown."""
    offsets = placed.tour.spans()
    begin = need.position(placed.channel, placed.begin)[:, None]
    sign = np.tile([1] + [-1] * (len(offsets) - 1), len(begin))
    return np.array([(begin + offsets[:, 0]).ravel(), (begin + offsets[:, 1]).ravel(), sign])


def build(placed: Sequence[Placed], line: Line, total_cap: int | None) -> Program:
    size = len(line.sign)
    cost, kind = np.zeros(size), np.full(size, -1)
    kinds: dict[tuple[str, int], int] = {}
    entries, lower, upper = [np.empty((3, 0))], [np.empty(0)], [np.empty(0)]
    rows = 0
    for one, heads in zip(placed, _heads(placed), strict=True):
        cost[heads] = one.tour.cost
        kind[heads] = kinds.setdefault((one.tour.shift.name, one.tour.length), len(kinds))
    day = np.concatenate([[], *(np.repeat(one.day, one.tour.unknowns) for one in placed)])
    for new_entries, least, most in (*_break_rules(placed), *_caps(placed, total_cap)):
        new_entries[0] += rows
        rows += len(least)
        entries.append(new_entries)
        lower.append(least)
        upper.append(np.full(len(least), most))
    row, column, value = np.hstack(entries)
    rules = sparse.csr_array((value, (row.astype(int), column.astype(int))), (rows, size))
    wanted = line.need > 0
    need, minutes = line.need[wanted], line.minutes[wanted]
    return Program(
        cost,
        kind,
        day.astype(np.int64),
        line.matrix(),
        need,
        minutes,
        rules,
        np.hstack(lower),
        np.hstack(upper),
    )


# (row, column, value) of each entry, each row's lower bound, and the upper bound of them all.
_Rules = Iterator[tuple[Floats, Floats, float]]


def _heads(placed: Sequence[Placed]) -> Iterator[Ints]:
    """For each placed tour, the unknowns that count its agents. Those of its breaks follow each."""
    first = 0
    for one in placed:
        yield first + one.tour.unknowns * np.arange(len(one.day))
        first += one.tour.unknowns * len(one.day)


def _break_rules(placed: Sequence[Placed]) -> _Rules:
    total = 0
    for one, heads in zip(placed, _heads(placed), strict=True):
        rules, lower = one.tour.rules()
        row, column = np.nonzero(rules)
        if (total := total + len(row) * len(heads)) > _MOST_ENTRIES:
            raise _too_large()
        rows = (np.arange(len(heads))[:, None] * len(rules) + row).ravel()
        columns, values = (heads[:, None] + column).ravel(), np.tile(rules[row, column], len(heads))
        yield np.array([rows, columns, values]), np.tile(lower, len(heads)), 0.0


def _caps(placed: Sequence[Placed], total_cap: int | None) -> _Rules:
    capped: dict[tuple[str | None, int], list[Ints]] = {}
    for one, heads in zip(placed, _heads(placed), strict=True):
        shift = one.tour.shift
        for name, cap in ((shift.name, shift.max_agents), (None, total_cap)):
            if cap is not None:
                capped.setdefault((name, cap), []).append(np.array([one.day, heads]))
    for (_, cap), members in capped.items():
        day, columns = np.hstack(members)
        days, rows = np.unique(day, return_inverse=True)
        yield np.array([rows, columns, np.ones(len(rows))]), np.full(len(days), -np.inf), cap


def used(placed: Sequence[Placed], counts: Floats) -> Iterator[tuple[Placed, int, Ints]]:
    """Each placed tour that has agents: its place in the arrays, and its unknowns' values."""
    for one, heads in zip(placed, _heads(placed), strict=True):
        for at in np.flatnonzero(counts[heads]).tolist():
            yield one, at, counts[heads[at] : heads[at] + one.tour.unknowns].astype(np.int64)
