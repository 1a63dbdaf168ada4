"""Shifts as people say them, and the file that lists them.

Fields are kept as tidy text, so that `to_dict()` reads like the file and can be passed back in.
"""

import datetime
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial

from ..base import calendar, display, units
from ..base.record import Record
from ..errors import InputError, shown
from ..files.toml import read_toml, table, tables

Clock = str | datetime.time

_MOST_BREAKS = 12  # one an hour, in the longest usual shift


@dataclass(frozen=True, repr=False, init=False)
class Break(Record):
    """Time off the phones, which the scheduler places.

    `window` is when it may start: "3h-5h" into the shift, or "11:30-14:00" on the clock. Without
    one, it may start anywhere in the middle half of the shift. An hourly cost leaves out a break
    that is not `paid`.
    """

    length: str
    window: str | None
    paid: bool

    def __init__(
        self, length: units.Duration, window: Clock | None = None, paid: bool = True
    ) -> None:
        vars(self).update(
            length=calendar.length_text(calendar.whole_minutes(length, "a break's length")),
            window=None if window is None else _window(window),
            paid=units.flag(paid, "paid"),
        )

    @property
    def minutes(self) -> int:
        return calendar.whole_minutes(self.length, "length")

    def _summary(self) -> display.Summary:
        window = f" at {self.window}" if self.window else ""
        return display.Summary(f"{self.length}{'' if self.paid else ' unpaid'}{window}")


@dataclass(frozen=True, repr=False, init=False)
class Shift(Record):
    """A kind of shift, of which the scheduler may use any number.

    `length`, with breaks, is one time or a list. `starts` are times of day or ranges, such as
    "06:00-10:00", stepped by `every`; by default a shift may start with any interval of the plan.
    It may run past midnight. `cost` is for one shift, or a rate such as "25/h" for its paid time.
    `max_agents` caps those who start it on one day, over all channels. `days` ("mon-fri") and
    `channels` limit where it is used. For a plan with groups, `channels` names groups.
    """

    name: str
    length: tuple[str, ...]
    starts: tuple[str, ...] | None
    every: str | None
    breaks: tuple[Break, ...]
    cost: float | str
    max_agents: int | None
    days: tuple[str, ...] | None
    channels: tuple[str, ...] | None

    def __init__(
        self,
        name: str,
        length: units.Duration | Sequence[units.Duration],
        starts: Clock | Sequence[Clock] | None = None,
        *,
        every: units.Duration | None = None,
        breaks: Break | Sequence[Break] = (),
        cost: units.Rate = "1/h",
        max_agents: int | None = None,
        days: str | Sequence[str] | None = None,
        channels: str | Sequence[str] | None = None,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a shift's name is {shown(name)}; give text, such as 'early'")
        try:
            lengths = {
                calendar.whole_minutes(one, "length") for one in calendar.several(length, "length")
            }
            vars(self).update(
                name=name,
                length=tuple(map(calendar.length_text, sorted(lengths))),
                starts=None if starts is None else _starts(starts),
                every=None
                if every is None
                else calendar.length_text(calendar.whole_minutes(every, "every")),
                breaks=_breaks(breaks, min(lengths)),
                cost=units.cost(cost, "cost"),
                max_agents=None
                if units.is_unlimited(max_agents)
                else units.count(max_agents, "max_agents"),
                days=None
                if days is None
                else tuple(calendar.WEEKDAYS[day][:3] for day in calendar.weekdays(days, "days")),
                channels=None if channels is None else _channels(channels),
            )
        except InputError as error:
            raise type(error)(f"shift {shown(name)}: {error}") from None

    def _summary(self) -> display.Summary:
        rows = [
            [name, ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)]
            for name, value in list(vars(self).items())[1:]
            if value not in (None, ())
        ]
        return display.Summary("", [display.Table(["shift", self.name], rows, labels=2)])


Shifts = str | os.PathLike[str] | Shift | Sequence[Shift]


def checked_shifts(shifts: Shifts) -> tuple[Shift, ...]:
    """The shifts in a file or a list, each with a name of its own."""
    if isinstance(shifts, str | os.PathLike):
        shifts = _read(shifts)
    listed = [shifts] if isinstance(shifts, Shift) else shifts
    is_list = isinstance(listed, list | tuple)
    if not is_list or not listed or not all(isinstance(shift, Shift) for shift in listed):
        raise InputError(f"shifts is {shown(shifts)}; give a TOML file, or a list of cc.Shift")
    seen: set[str] = set()
    for shift in listed:
        if shift.name in seen:
            raise InputError(f"two shifts are named {shown(shift.name)}; rename one")
        seen.add(shift.name)
    return tuple(listed)


def window_of(window: Clock) -> tuple[int, int]:
    """In minutes after midnight for a window on the clock, and else into the shift."""
    read = (
        calendar.clock if calendar.is_clock(window) else partial(calendar.whole_minutes, zero=True)
    )
    return calendar.span(window, "a break's window", read)


def _read(path: str | os.PathLike[str]) -> list[Shift]:
    content = read_toml(path)
    try:
        entries = tables(table(content, "the file", ["shift"]).get("shift"), "shift")
        return [_entry(entry, number) for number, entry in enumerate(entries, 1)]
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def _entry(entry: object, number: int) -> Shift:
    where = f"shift {number}"
    keys = table(entry, where, [field.name for field in fields(Shift)], ["length"])
    breaks = keys.pop("breaks", [])
    known = [field.name for field in fields(Break)]
    keys["breaks"] = [
        Break(**table(one, f"a break of {where}", known, ["length"]))
        for one in (breaks if isinstance(breaks, list) else [breaks])
    ]
    return Shift(keys.pop("name", where), **keys)


def _window(window: Clock) -> str:
    first, last = window_of(window)
    if calendar.is_clock(window):
        return calendar.span_text((first, last), calendar.clock_text)
    if first > last:
        raise InputError(f"a break's window is {shown(window)}; put the earlier time first")
    return calendar.span_text((first, last), calendar.length_text)


def _starts(starts: object) -> tuple[str, ...]:
    spans = [
        calendar.span(one, "starts", calendar.clock) for one in calendar.several(starts, "starts")
    ]
    return tuple(calendar.span_text(ends, calendar.clock_text) for ends in spans)


def _breaks(breaks: object, shortest: int) -> tuple[Break, ...]:
    listed = [breaks] if isinstance(breaks, Break) else breaks
    if not isinstance(listed, list | tuple) or not all(isinstance(one, Break) for one in listed):
        raise InputError(f"breaks is {shown(breaks)}; give a list of cc.Break")
    if len(listed) > _MOST_BREAKS:
        raise InputError(f"there are {len(listed)} breaks; give at most {_MOST_BREAKS}")
    if (total := sum(one.minutes for one in listed)) >= shortest:
        raise InputError(
            f"its breaks take {calendar.length_text(total)} of a length of "
            f"{calendar.length_text(shortest)}; shorten them"
        )
    return tuple(listed)


def _channels(channels: object) -> tuple[str, ...]:
    names = [channels] if isinstance(channels, str) else calendar.several(channels, "channels")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"channels is {shown(channels)}; give a list of names, in quotes")
    return tuple(map(str, names))
