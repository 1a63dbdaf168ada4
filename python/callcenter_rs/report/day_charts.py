"""The charts of `plan` and `schedule`, and of the intervals that they start from."""

import copy
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from ..base import display
from ..inputs.group import group_table
from ..inputs.intervals import Intervals
from ..planning.result import Plan
from ..scheduling.result import Cover, Schedule
from . import drawing
from .drawing import BLUE, COLOURS, GREY, ORANGE, PALE, RED, label
from .story import Chart, Story, story

_MOST_SHIFT_ROWS = 40  # whose chart still fits a screen


class _Day:
    """The day of a table on which `weight` is highest, on an unbroken grid of its intervals."""

    def __init__(self, table: pd.DataFrame, interval: float, weight: str) -> None:
        days = table["start"].dt.normalize()
        self.date = pd.Timestamp(table[weight].groupby(days).sum().nlargest(1).index[0])
        self.is_only = days.nunique() == 1
        self.rows = table[days == self.date]
        step, start = pd.Timedelta(minutes=interval), self.rows["start"]
        self._grid = pd.date_range(start.min(), start.max(), freq=step).union(
            start.unique().tolist()
        )
        self.edges = (
            (self._grid.union([start.max() + step]) - self.date) / pd.Timedelta("1h")
        ).to_numpy()

    def of(self, table: pd.DataFrame) -> "_Day":
        """The same day of another table."""
        day = copy.copy(self)
        day.rows = table[table["start"].dt.normalize() == self.date]
        return day

    def name(self, which: str = "busiest") -> str:
        return f"{self.date:%A %Y-%m-%d}" + ("." if self.is_only else f", the {which} day.")

    def total(self, values: pd.Series) -> pd.Series:
        """By interval, with gaps where the table has no value."""
        return values.groupby(self.rows["start"]).sum(min_count=1).reindex(self._grid)

    def by_channel(self, column: str) -> dict[str, pd.Series]:
        """The largest channels, and the rest as one."""
        values, channel = self.rows[column], self.rows["channel"]
        sizes = values.groupby(channel, sort=False).sum().loc[lambda totals: totals > 0]
        named = (
            sizes.index if len(sizes) <= len(COLOURS) else sizes.nlargest(len(COLOURS) - 1).index
        )
        parts = {label(name): self.total(values[channel == name]) for name in named}
        if len(named) < len(sizes):
            parts[f"{len(sizes) - len(named)} others"] = self.total(values[~channel.isin(named)])
        return parts

    def stack(self, axes: Axes, parts: Mapping[str, pd.Series]) -> None:
        below = np.zeros(len(self._grid))
        for (name, values), colour in zip(parts.items(), COLOURS, strict=False):
            above = below + values.fillna(0).to_numpy()
            shade = PALE if name.endswith(" others") else colour
            axes.stairs(above, self.edges, baseline=below, fill=True, color=shade, label=name)
            below = above

    def line(self, axes: Axes, values: pd.Series, name: str, colour: str, style: str = "-") -> None:
        axes.stairs(values, self.edges, baseline=None, color=colour, ls=style, lw=1.6, label=name)

    def finish(self, axes: Axes) -> None:
        drawing.clock(axes.xaxis)
        drawing.legend(axes)


@story.register
def _intervals(intervals: Intervals) -> Story:
    table = intervals.to_frame()
    day = _Day(table, intervals.interval, "calls")
    return Story(
        "Intervals", [_demand(day, intervals.interval), *_days(table, {"calls": 1}, "Calls")]
    )


@story.register
def _plan(plan: Plan) -> Story:
    table, hours = plan.to_frame(), plan.interval / 60
    day = _Day(table, plan.interval, "calls")
    agents = plan.by_group.rename(columns={"group": "channel"})
    charts = [_demand(day, plan.interval), _agents(day.of(agents), plan), _service(day, plan)]
    charts += _days(agents, {"agents": hours}, "Agent hours")
    assumptions = [
        "Within an interval, calls arrive at random at a steady rate.",
        f"Shrinkage is {plan.shrinkage:.0%}: the scheduled time that is not spent on the phones.",
    ]
    if plan.center.processor:
        assumptions.append(f"Processor: {plan.center.processor.describe()}.")
    rows = [
        [
            channel.name,
            (channel.target.describe() if channel.target else "") or display.MISSING,
            "unlimited" if channel.patience is None else display.time(channel.patience),
            "unlimited" if channel.trunks is None else f"{channel.trunks:,}",
        ]
        for channel in plan.center.channels
    ]
    inputs = [display.Table(["channel", "target", "patience", "trunks"], rows, labels=2)]
    if plan.center.groups:
        inputs.append(group_table(plan.center.groups))
    return Story("Staffing plan", charts, assumptions, inputs)


@story.register
def _schedule(schedule: Schedule) -> Story:
    day = _cover_day(schedule.cover)
    charts = [
        _cover_chart(day),
        *_days(schedule.cover.to_frame(), _cover_hours(schedule.cover), "Agent hours"),
    ]
    shifts = schedule.to_frame()
    if len(shifts := shifts[shifts["start"].dt.normalize() == day.date]):
        charts.insert(1, _shifts(day, shifts))
    assumptions = [
        "An agent works one line or group, and covers an interval only if present all through it."
    ]
    return Story("Shift schedule", charts, assumptions)


@story.register
def _cover(cover: Cover) -> Story:
    return Story("Shift cover", [_cover_chart(_cover_day(cover))])


def _cover_day(cover: Cover) -> _Day:
    return _Day(cover.to_frame(), cover.interval, "short" if cover.short.any() else "needed")


def _cover_hours(cover: Cover) -> dict[str, float]:
    return dict.fromkeys(("covered", "needed"), cover.interval / 60)


def _demand(day: _Day, interval: float) -> Chart:
    def draw(axes: Axes) -> None:
        day.stack(axes, day.by_channel("calls"))
        axes.set_ylabel(f"calls per {display.time(interval)}")
        drawing.amounts(axes.yaxis)
        day.finish(axes)

    return Chart("Demand through the day", day.name(), draw)


def _agents(day: _Day, plan: Plan) -> Chart:
    def draw(axes: Axes) -> None:
        day.stack(axes, day.by_channel("agents"))
        if plan.shrinkage:
            day.line(axes, day.total(day.rows["scheduled"]), "scheduled", GREY)
        axes.set_ylabel("agents on the phones")
        drawing.counts(axes.yaxis)
        day.finish(axes)

    return Chart("Agents through the day", day.name(), draw)


def _service(day: _Day, plan: Plan) -> Chart:
    automated = [channel.name.casefold() for channel in plan.center.channels if channel.automated]
    rows = day.rows[~day.rows["channel"].str.casefold().isin(automated)]

    def overall(column: str) -> pd.Series:
        calls = rows["calls"].where(rows[column].notna())
        return day.total(rows[column] * calls) / day.total(calls)

    def draw(axes: Axes) -> None:
        if plan.added is not None and np.nansum(plan.added):
            day.line(axes, overall("service_level_before"), "before the check", ORANGE)
        day.line(axes, overall("service_level"), "service level", BLUE)
        drawing.target_lines(axes, plan.center.channels)
        axes.set_ylim(min(axes.get_ylim()[0], 0.6), 1.01)
        drawing.shares(axes.yaxis)
        day.finish(axes)

    return Chart("Service level through the day", f"All lines together. {day.name()}", draw)


def _cover_chart(day: _Day) -> Chart:
    is_short = bool(day.rows["short"].any())

    def draw(axes: Axes) -> None:
        covered, needed, short = (
            day.total(day.rows[name]) for name in ("covered", "needed", "short")
        )
        axes.stairs(covered, day.edges, fill=True, color=drawing.SKY, alpha=0.6, label="on shift")
        if is_short:
            axes.stairs(
                needed, day.edges, baseline=needed - short, fill=True, color=RED, label="short"
            )
        day.line(axes, needed, "needed", BLUE)
        axes.set_ylabel("agents")
        drawing.counts(axes.yaxis)
        day.finish(axes)

    caption = f"All lines together. {day.name('worst' if is_short else 'busiest')}"
    return Chart("Shift cover through the day", caption, draw)


def _shifts(day: _Day, shifts: pd.DataFrame) -> Chart:
    groups = shifts.groupby(["start", "end"])["agents"].sum()
    shown = groups.nlargest(_MOST_SHIFT_ROWS).sort_index().reset_index()
    start, end = ((shown[name] - day.date) / pd.Timedelta("1h") for name in ("start", "end"))

    def draw(axes: Axes) -> None:
        bars = axes.barh(range(len(shown)), end - start, 0.85, left=start, color=BLUE)
        axes.bar_label(
            bars, shown["agents"].tolist(), label_type="center", color="white", fontsize=8
        )
        drawing.name_rows(axes, [""] * len(shown))
        axes.tick_params(left=False)
        drawing.clock(axes.xaxis)

    some = f"The {len(shown)} largest of {len(groups)} groups. " if len(shown) < len(groups) else ""
    caption = f"Each bar has the agents who work those hours. {some}{day.date:%A %Y-%m-%d}."
    return Chart("Shifts", caption, draw, max(2.0, 0.6 + 0.17 * len(shown)))


def _days(table: pd.DataFrame, scales: Mapping[str, float], what: str) -> list[Chart]:
    """Each day's total of some columns, if there are several days."""
    totals = table.groupby(table["start"].dt.normalize())[list(scales)].sum() * list(
        scales.values()
    )

    def draw(axes: Axes) -> None:
        colours = (drawing.SKY, BLUE)[-len(scales) :]
        for name, colour, width in zip(scales, colours, (0.8, 0.5), strict=False):
            axes.bar(
                totals.index,
                totals[name],
                width,
                color=colour,
                label=name if len(scales) > 1 else None,
            )
        locator = dates.AutoDateLocator(minticks=1, maxticks=8)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        form = "%a\n%d %b" if len(totals) < 15 else "%d %b\n%Y"
        axes.xaxis.set_major_formatter(dates.DateFormatter(form))  # type: ignore[no-untyped-call]
        drawing.amounts(axes.yaxis)
        drawing.legend(axes, lines_below=2)

    return [Chart(f"{what} by day", "All lines together.", draw)] if len(totals) > 1 else []
