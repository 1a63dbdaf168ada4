"""What `fit` found."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..base import display
from ..base.record import Floats, Record, Result, Values, hidden, plain
from ..files import scenario
from ..files.writing.output import write_whole
from ..inputs.center import Center
from ..inputs.intervals import Intervals
from .durations import Bounds
from .service import Service
from .slowdown import Slowdown


@dataclass(frozen=True, repr=False, eq=False)
class ChannelFit(Result):
    """One channel's figures. Each `_ci` is a 95% confidence interval, and times are minutes.

    `arrival_rate` is a minute, over the opening hours. `handle_time` is as observed, and
    `base_handle_time` is before any slowdown, and on an `automated` line before any hang-up;
    neither has the wrap-up. `patience` is None if no caller hung up while waiting. `dispersion`
    is variance over mean of the calls in like intervals of different weeks, 1 if they are Poisson.
    """

    name: str
    automated: bool
    calls: int
    handled: int
    abandoned: int
    arrival_rate: float
    arrival_rate_ci: Bounds
    dispersion: float | None
    handle_time: float
    handle_time_ci: Bounds
    handle_time_cv: float
    handle_time_cv_ci: Bounds
    base_handle_time: float
    base_handle_time_ci: Bounds
    patience: float | None
    patience_ci: Bounds
    patience_curve: Values = hidden()

    def _summary(self) -> display.Summary:
        return display.Summary("", _tables([self], with_base=False))


@dataclass(frozen=True, repr=False)
class GroupFit(Record):
    """A team of the log: the channels that it `serves`, and how many `people` it had in all."""

    name: str
    serves: tuple[str, ...]
    people: int
    on_duty_hours: float | None
    available_hours: float | None

    def _summary(self) -> display.Summary:
        return display.Summary("", [_group_table([self])])


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """A call log's parameters: overall, for each of its `channels`, and as inputs for planning.

    `center` is the scenario, and `intervals` the typical week, whose `calls` lie between
    `calls_low` and `calls_high` with 95% confidence. `slowdown` is None where the log cannot tell.
    `patience_curve` and `load_curve` are the data behind the estimates, for charts.

    `seen` is the service delivered, with the threshold `within`. `wrap_up` is the minutes after a
    call that the log leaves out. These and the hours are None where the log cannot tell.
    """

    calls: int
    abandonment: float
    handle_time: float
    handle_time_ci: Bounds
    patience: float | None
    patience_ci: Bounds
    channels: tuple[ChannelFit, ...]
    slowdown: Slowdown | None
    center: Center
    notes: tuple[str, ...]
    intervals: Intervals = hidden()
    calls_low: Floats = hidden()
    calls_high: Floats = hidden()
    observed_handle_time: Floats = hidden()
    patience_curve: Values = hidden()
    load_curve: Values = hidden()
    within: float | None = None
    seen: Service | None = None
    wrap_up: float | None = None
    on_duty_hours: float | None = None
    available_hours: float | None = None
    groups: tuple[GroupFit, ...] = ()

    @property
    def shrinkage(self) -> float | None:
        """The share of the time on duty for which agents were away."""
        if not self.on_duty_hours or self.available_hours is None:
            return None
        return 1 - self.available_hours / self.on_duty_hours

    @property
    def is_slowed(self) -> bool:
        return self.slowdown is not None and self.slowdown.found

    def to_frame(self) -> pd.DataFrame:
        """The typical week, as an interval file has it."""
        frame = self.intervals.to_frame()
        frame.insert(1, "weekday", frame["start"].dt.day_name())
        frame = frame.assign(calls_low=self.calls_low, calls_high=self.calls_high)
        if self.is_slowed:
            frame["observed_handle_time"] = self.observed_handle_time
        return frame

    def to_dict(self) -> dict[str, Any]:
        week = {str(name): plain(values.to_numpy()) for name, values in self.to_frame().items()}
        more = {"shrinkage": self.shrinkage, "interval": self.intervals.interval, "intervals": week}
        return super().to_dict() | more

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the scenario as .toml, the week as .csv or .xlsx, or all as .json or .html."""
        if is_scenario(path):
            write_whole(path, scenario.dumps(self.center).encode())
        else:
            super().save(path)

    def _summary(self) -> display.Summary:
        figures = [f"handle time {_seconds(self.handle_time)}"]
        if self.patience:
            figures.append(f"patience {_seconds(self.patience)}")
        figures.append(
            f"{self.abandonment:.1%} abandoned" if self.abandonment else "no abandonment"
        )
        headline = f"{display.counted(self.calls, 'call')}: {', '.join(figures)}."
        if self.seen:
            headline += (
                f" {self.seen.service_level:.1%} were answered in {display.time(self.within)}, "
                f"and the mean wait was {display.time(self.seen.mean_wait)}."
            )
        tables = _tables(self.channels, with_base=self.is_slowed)
        if self.groups:
            tables.append(_group_table(self.groups))
        if self.slowdown and self.is_slowed:
            tables += self.slowdown._summary().tables
        return display.Summary(headline, tables, self.notes)


def is_scenario(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() == ".toml"


def _tables(channels: Sequence[ChannelFit], with_base: bool) -> list[display.Table]:
    arrivals = [
        [
            c.name,
            f"{c.calls:,}",
            _within(c.arrival_rate, c.arrival_rate_ci, lambda rate: display.amount(rate * 60)),
            display.MISSING if c.dispersion is None else f"{c.dispersion:.2f}",
            display.percent(c.abandoned / c.calls),
            _within(c.patience, c.patience_ci, _seconds),
        ]
        for c in channels
    ]
    handling = [
        [
            c.name,
            _within(c.handle_time, c.handle_time_ci, _seconds),
            _within(c.handle_time_cv, c.handle_time_cv_ci, "{:.2f}".format),
        ]
        for c in channels
    ]
    header = ["channel", "handle time", "spread (sd/mean)"]
    if with_base:
        header.append("before slowdown")
        for row, c in zip(handling, channels, strict=True):
            row.append(_within(c.base_handle_time, c.base_handle_time_ci, _seconds))
    return [
        display.Table(
            ["channel", "calls", "calls/h while open", "variance/mean", "abandoned", "patience"],
            arrivals,
        ),
        display.Table(header, handling),
    ]


def _group_table(groups: Sequence[GroupFit]) -> display.Table:
    rows = [
        [
            group.name,
            display.shortened(", ".join(group.serves)),
            f"{group.people:,}" if group.people else display.MISSING,
            *map(display.amount, (group.on_duty_hours, group.available_hours)),
        ]
        for group in groups
    ]
    return display.Table(
        ["group", "serves", "people", "hours on duty", "available"], rows, labels=2
    )


def _within(value: float | None, bounds: Bounds, show: Callable[[float], str]) -> str:
    low, high = bounds
    if value is None or math.isnan(value):
        return f"over {show(low)}" if low else display.MISSING
    return show(value) + (f" ({show(low)} to {show(high)})" if math.isfinite(high) else "")


def _seconds(minutes: float) -> str:
    return f"{minutes * 60:,.1f}s" if minutes < 100 else display.time(minutes)
