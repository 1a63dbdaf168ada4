"""The shifts that `schedule` chose, and how they cover the plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Floats, Ints, Result, hidden, plain

Times = NDArray[np.datetime64]
Words = NDArray[np.object_]

_FEW_ROWS = 20  # a longer table of shifts comes after one of days
_PER_SHIFT = ("start", "end", "channel", "shift", "breaks", "agents", "paid_hours", "shift_cost")


@dataclass(frozen=True, repr=False, eq=False)
class Cover(Result):
    """For each `interval` of the plan and each channel, the agents `needed`, and the fewest that
    are `covered` by shifts at any moment of it."""

    start: Times
    channel: Words
    needed: Ints
    covered: Ints
    interval: float
    _kind: str = hidden(default="channel")  # or "group": what `channel` names

    @property
    def short(self) -> Ints:
        return np.asarray(np.maximum(self.needed - self.covered, 0))

    def to_frame(self) -> pd.DataFrame:
        names = ("start", "channel", "needed", "covered", "short")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def _summary(self) -> display.Summary:
        short = np.count_nonzero(self.short)
        headline = f"{display.counted(len(self.start), 'interval')}, {short:,} short of agents."
        return display.Summary(headline, [_stretches(self)] if short else [])


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Schedule(Result):
    """Arrays have a row for each group of `agents` who work the same times and breaks.

    `status` is "optimal", or "best found" where the search stopped first; no schedule that covers
    as much costs less than `bound`. It is "infeasible" where no schedule covers the plan, and
    "none found" where that is not proven. `uncovered` then lists the intervals, and
    `uncovered_hours` is the agents' time that is missing.
    """

    method: str = "integer program (HiGHS)"
    status: str
    cost: float
    bound: float
    uncovered_hours: float
    start: Times
    end: Times
    channel: Words
    shift: Words
    breaks: Words
    agents: Ints
    paid_hours: Floats
    shift_cost: Floats
    cover: Cover
    notes: tuple[str, ...] = hidden(default=())

    @property
    def uncovered(self) -> pd.DataFrame:
        return self.cover.to_frame()[self.cover.short > 0].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"uncovered": plain(self.uncovered.to_dict("records"))}

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame({name: getattr(self, name) for name in _PER_SHIFT})
        return frame.rename(columns={"shift_cost": "cost"})

    def _more_sheets(self) -> dict[str, pd.DataFrame]:
        return {"Cover": self.cover.to_frame()}

    def _summary(self) -> display.Summary:
        tables = [self._shifts()] if len(self.agents) else []
        if len(self.agents) > _FEW_ROWS:
            tables.insert(0, self._days())
        if self.uncovered_hours:
            tables.append(_stretches(self.cover))
        return display.Summary(self._headline(), tables, [*self.notes, self._method()])

    def _headline(self) -> str:
        shifts = (
            f"{display.counted(self.agents.sum(), 'shift')}, "
            f"{display.counted(self.paid_hours.sum(), 'paid hour')}, "
            f"cost {display.amount(self.cost)}"
        )
        if not self.uncovered_hours:
            needed = self.cover.needed.sum() * self.cover.interval / 60
            return f"{shifts}: the plan's {display.counted(needed, 'agent hour')} are covered."
        verdict = "covers" if self.status == "infeasible" else "was found in time that covers"
        return (
            f"No schedule {verdict} the plan. The best leaves "
            f"{display.counted(len(self.uncovered), 'interval')} short, by "
            f"{display.counted(self.uncovered_hours, 'agent hour')} in all: {shifts}."
        )

    def _days(self) -> display.Table:
        frame = self.to_frame()
        days = frame.groupby(frame["start"].dt.normalize())[["agents", "paid_hours", "cost"]].sum()
        rows = [
            [f"{day:%a %Y-%m-%d}", *map(display.amount, totals)]
            for day, *totals in days.itertuples()
        ]
        return display.Table(["day", "shifts", "paid hours", "cost"], rows)

    def _shifts(self) -> display.Table:
        times = (
            f"{_day(start)} {start[11:]}-{end[11:]}"
            for start, end in zip(_stamps(self.start), _stamps(self.end), strict=True)
        )
        columns = {"time": times, self.cover._kind: self.channel, "shift": self.shift}
        if any(self.breaks):
            columns["breaks"] = self.breaks
        rows = list(zip(*columns.values(), map(str, self.agents), strict=True))
        return display.Table([*columns, "agents"], rows, labels=len(columns))

    def _method(self) -> str:
        if self.status == "none found":
            return f"Method: {self.method}."
        proof = "No cheaper schedule covers as much."
        if self.bound < self.cost:
            proof = f"The cheapest may cost up to {1 - self.bound / self.cost:.2%} less."
        return f"Method: {self.method}. {proof}"


def _stamps(times: Times) -> list[str]:
    stamps: list[str] = np.datetime_as_string(times, "m").tolist()
    return stamps


def _day(stamp: str) -> str:
    return f"{np.datetime64(stamp[:10]).item():%a} {stamp[:10]}"


def _stretches(cover: Cover) -> display.Table:
    """The uncovered intervals, with neighbours joined."""
    rows = np.flatnonzero(cover.short)
    rows = rows[np.argsort(pd.factorize(cover.channel)[0][rows], kind="stable")]
    start, channel = cover.start[rows], cover.channel[rows]
    end = start + np.timedelta64(int(cover.interval), "m")
    first = np.flatnonzero(np.r_[True, (start[1:] != end[:-1]) | (channel[1:] != channel[:-1])])
    last = np.r_[first[1:], len(rows)] - 1
    most = np.maximum.reduceat(cover.short[rows], first)
    cells = zip(channel[first], _stamps(start[first]), _stamps(end[last]), most, strict=True)
    return display.Table(
        [cover._kind, "from", "until", "most agents short"],
        [[name, *(f"{_day(at)} {at[11:]}" for at in ends), f"{n:,}"] for name, *ends, n in cells],
        "Uncovered",
        labels=3,
    )
