"""A timed shift has its start and length settled, and its breaks still to be placed.

Listing every combination of breaks would multiply the variables. Instead a timed shift has one
variable for its agents and one for each start of each break (Aykin, *Optimal shift scheduling with
multiple break windows*, Management Science, 1996).
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base import calendar, units
from ..base.calendar import DAY
from ..base.record import Floats, Ints
from ..errors import InputError, shown
from .shifts import Break, Shift, window_of

_FINEST_STEP = 5  # minutes between a break's starts: a rule of thumb, as each start is a variable


@dataclass(frozen=True)
class BreakWindow:
    """A break's length, and the minutes into the shift at which it may start."""

    length: int
    starts: tuple[int, ...]


@dataclass(frozen=True)
class TimedShift:
    shift: Shift
    start: int  # minutes after midnight
    length: int
    windows: tuple[BreakWindow, ...]  # in the order taken

    @property
    def paid_minutes(self) -> int:
        return self.length - sum(one.minutes for one in self.shift.breaks if not one.paid)

    @property
    def cost(self) -> float:
        return units.per_period(self.shift.cost, self.paid_minutes)

    @property
    def variables(self) -> int:
        return 1 + sum(len(window.starts) for window in self.windows)

    def spans(self) -> Ints:
        """For each variable, the minutes into the shift at which it begins and ends."""
        breaks = [(at, at + window.length) for window in self.windows for at in window.starts]
        return np.array([(0, self.length), *breaks])

    def rules(self) -> tuple[Floats, Floats]:
        """Rows over the variables that may not exceed 0, and their lower bounds.

        Every agent takes each break once. By any moment, no more have started a break than have
        ended the one before.
        """
        begin, end = self.spans().T
        sizes = [1, *(len(window.starts) for window in self.windows)]
        owner = np.repeat(np.arange(len(sizes)), sizes)
        once = [1.0 * (owner == number) - (owner == 0) for number in range(1, len(sizes))]
        in_order = [
            1.0 * ((owner == number + 1) & (begin <= at)) - ((owner == number) & (end <= at))
            for number, (before, window) in enumerate(itertools.pairwise(self.windows), 1)
            for at in window.starts
            if at < before.starts[-1] + before.length
        ]
        rows = np.reshape(once + in_order, (-1, self.variables))
        return rows, np.array([0.0] * len(once) + [-np.inf] * len(in_order))

    def break_patterns(self, counts: Ints) -> Iterator[tuple[int, tuple[int, ...]]]:
        """(agents, the start of each break). Whoever takes one break first takes the next first."""
        edges = np.cumsum([1, *(len(window.starts) for window in self.windows)])
        taken = [np.cumsum(counts[first:last]) for first, last in itertools.pairwise(edges)]
        cuts = np.unique(np.concatenate([[0, counts[0]], *taken])).tolist()
        for first, last in itertools.pairwise(cuts):
            places = (np.searchsorted(so_far, last) for so_far in taken)
            yield (
                last - first,
                tuple(p.starts[at] for p, at in zip(self.windows, places, strict=True)),
            )


def timed_shifts(shift: Shift, interval: int, phase: int) -> Iterator[TimedShift]:
    """Each start and length, for a plan whose intervals start `phase` minutes after midnight."""
    lengths = [calendar.whole_minutes(length, "length") for length in shift.length]
    for length in lengths:
        fitted = False
        for start in _starts(shift, interval, phase):
            windows = _in_order([_window(one, start, length, interval) for one in shift.breaks])
            if windows is not None:
                fitted = True
                yield TimedShift(shift, start, length, windows)
            elif shift.starts is not None:
                raise _no_room(shift, length, f"from {calendar.clock_text(start)}")
        if not fitted:
            raise _no_room(shift, length, "from any start")


def _no_room(shift: Shift, length: int, when: str) -> InputError:
    return InputError(
        f"shift {shown(shift.name)}: its breaks do not fit their windows in "
        f"{calendar.length_text(length)} {when}; widen the windows, or make that a shift of its own"
    )


def _starts(shift: Shift, interval: int, phase: int) -> list[int]:
    step = interval if shift.every is None else calendar.whole_minutes(shift.every, "every")
    if shift.starts is None:
        return list(range(phase if shift.every is None else 0, DAY, step))
    starts: set[int] = set()
    for written in shift.starts:
        first, last = calendar.span(written, "starts", calendar.clock)
        if last < first:
            last += DAY
        starts.update(at % DAY for at in range(first, last + 1, step))
        if shift.every is None:  # the plan's own edges, which a range may straddle
            on_edges = range(first + (phase - first) % step, last + 1, step)
            starts.update(at % DAY for at in (*on_edges, last))
    return sorted(starts)


def _window(one: Break, start: int, length: int, interval: int) -> BreakWindow:
    minutes = one.minutes
    step = max(math.gcd(minutes, interval), _FINEST_STEP)
    if one.window is None:
        first = length // 4 + -(length // 4) % step
        first = min(first, length - minutes)
        offsets: range | list[int] = range(first, max(first, length * 3 // 4 - minutes) + 1, step)
    elif calendar.is_clock(one.window):
        first, last = window_of(one.window)
        if last < first:
            last += DAY
        offsets = sorted({(at - start) % DAY for at in range(first, last + 1, step)})
    else:
        first, last = window_of(one.window)
        offsets = range(first, last + 1, step)
    return BreakWindow(minutes, tuple(at for at in offsets if at + minutes <= length))


def _in_order(windows: list[BreakWindow]) -> tuple[BreakWindow, ...] | None:
    """Earliest window first, or None if they cannot be taken one after another."""
    if not all(window.starts for window in windows):
        return None
    ordered = sorted(
        windows, key=lambda window: window.starts[0] + window.starts[-1] + window.length
    )
    free = 0
    for window in ordered:
        if window.starts[-1] < free:
            return None
        free = min(at for at in window.starts if at >= free) + window.length
    return tuple(ordered)
