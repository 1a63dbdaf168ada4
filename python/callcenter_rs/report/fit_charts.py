"""The charts of `fit`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..base.record import Values
from ..fitting.result import ChannelFit, Fit
from ..fitting.slowdown import Slowdown
from ..inputs.calls import Calls
from . import drawing
from .drawing import BLUE, COLOURS, GREY, ORANGE
from .story import Chart, Story, story


@story.register
def _fit(fit: Fit) -> Story:
    week = fit.intervals.to_frame().groupby("start")["calls"].sum() * 60 / fit.intervals.interval
    charts = [_week(week, "All lines together, in a typical week."), _handle_times(fit)]
    if fit.patience is not None:
        charts.append(_patience(fit.patience_curve))
    if len(fit.load_curve.get("calls", ())) > 1:
        charts.append(_load(fit.load_curve))
    if fit.slowdown and fit.is_slowed:
        charts += story(fit.slowdown).charts
    assumptions = ["An answered caller's patience is known only to be longer than the wait."]
    return Story("What the call log shows", charts, assumptions)


@story.register
def _channel(channel: ChannelFit) -> Story:
    return Story("One line of a call log", [_patience(channel.patience_curve)])


@story.register
def _calls(calls: Calls) -> Story:
    hourly = calls.to_frame()["start"].dt.floor("h").value_counts()
    return Story("Call log", [_week(hourly, "All lines together, averaged over the weeks.")])


@story.register
def _slowdown(slowdown: Slowdown) -> Story:
    def draw(axes: Axes) -> None:
        axes.fill_between(slowdown.calls, slowdown.low, slowdown.high, color=BLUE, alpha=0.2, lw=0)
        axes.plot(slowdown.calls, slowdown.factor, "o-", color=BLUE, markersize=4)
        axes.set(xlabel="calls in progress", ylabel="times as long")

    return Story("Slowdown", [Chart("Slowdown", "The fitted curve, with its 95% interval.", draw)])


def _week(hourly: pd.Series, caption: str) -> Chart:
    when = pd.DatetimeIndex(hourly.index)
    table = pd.DataFrame({"day": when.day_of_week, "hour": when.hour + when.minute / 60})
    rates = table.assign(rate=hourly.to_numpy()).pivot_table("rate", "hour", "day")

    def draw(axes: Axes) -> None:
        names = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
        for day in rates.columns.tolist():
            colour = (*COLOURS, GREY)[int(day)]
            axes.plot(
                rates.index, rates[day], ".-", color=colour, ms=3, lw=1.2, label=names[int(day)]
            )
        axes.set_ylabel("calls an hour")
        axes.set_ylim(bottom=0)
        drawing.clock(axes.xaxis)
        drawing.legend(axes)

    return Chart("Demand through the day", caption, draw)


def _handle_times(fit: Fit) -> Chart:
    seconds = np.array([(c.handle_time, *c.handle_time_ci) for c in fit.channels]).T * 60
    spread = np.nan_to_num(np.abs(seconds[1:] - seconds[0]), posinf=0)

    def draw(axes: Axes) -> None:
        axes.barh(range(len(fit.channels)), seconds[0], 0.6, xerr=spread, color=BLUE, ecolor=GREY)
        drawing.name_rows(axes, (channel.name for channel in fit.channels))
        axes.set_xlabel("seconds")

    caption = "Each line's mean, with its 95% interval."
    return Chart("Handle time", caption, draw, drawing.rows_height(fit.channels))


def _patience(curve: Values) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(curve.wait * 60, curve.observed, color=BLUE, label="observed (Kaplan-Meier)")
        axes.plot(curve.wait * 60, curve.fitted, "--", color=ORANGE, label="fitted (exponential)")
        axes.set_xlabel("seconds waited")
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    return Chart("Patience", "The share of callers who would still be holding.", draw)


def _load(curve: Values) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(curve.calls, curve.handle_time * 60, "o-", color=BLUE, markersize=4)
        axes.set(xlabel="calls in progress when answered", ylabel="seconds")

    caption = "As observed. A rise alone proves no slowdown: busy hours may bring longer calls."
    return Chart("Handle time against load", caption, draw)
