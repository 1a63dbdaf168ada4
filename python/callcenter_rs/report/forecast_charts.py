"""The charts of `forecast`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from ..base import display
from ..forecasting.result import Forecast, effect_text
from . import drawing
from .drawing import BLUE, GREY, ORANGE, PALE, SKY, label
from .story import Chart, Story, story

# Chosen by eye.
_MOST_CHANNELS = 6
_MOST_DAYS = 200  # that a chart shows one by one, and not by week
_LEAST_PAST = 56
_MOST_HOLIDAYS = 30


@story.register
def _forecast(forecast: Forecast) -> Story:
    days, names = forecast.by_day(), forecast.names
    charts = [_outlook(forecast, days, names, "The history and the forecast"), _intervals(forecast)]
    if not np.isnan(forecast.past.week_ahead).all():
        charts.append(_backtest(forecast))
    if len(forecast.holidays.name):
        charts.append(_holidays(forecast))
    if len(names) > 1:
        largest = days.groupby("channel")["calls"].sum().nlargest(_MOST_CHANNELS).index
        charts += [_outlook(forecast, days, [name], label(name)) for name in largest]
    assumptions = [
        "The level of calls stays where it is, but for the growth and adjustments given.",
        "An error is the sum of the misses, either way, as a share of the calls that came.",
        "Channels' errors move together, so the range of all is the sum of theirs.",
    ]
    return Story("Forecast", charts, assumptions)


def _outlook(forecast: Forecast, days: pd.DataFrame, names: Sequence[str], title: str) -> Chart:
    horizon = days["day"].nunique()
    is_weekly = horizon + max(_LEAST_PAST, 2 * horizon) > _MOST_DAYS
    came = _total(forecast, forecast.past.calls, names)
    if is_weekly:
        first = forecast.start.astype("M8[D]")
        days = forecast._weeks().rename(columns={"period": "day"})
        is_whole = (days["day"] >= first[0]) & (days["day"] + pd.Timedelta(days=6) <= first[-1])
        days = days[is_whole]
        came = came.resample("W-MON", closed="left", label="left").sum(min_count=7)[-156:]
    else:
        days = days[days["day"] > came.index[-1]] if horizon > 1 else days
        came = came[-max(_LEAST_PAST, 2 * horizon) :]
    coming = days[days["channel"].isin(names)].groupby("day")[["calls", "low", "high"]].sum()

    def draw(axes: Axes) -> None:
        axes.plot(came.index, came, color=GREY, lw=1.1, label="history")
        _with_range(axes, coming)
        if not is_weekly:
            holidays = came[came.index.isin(forecast.past.day[forecast.past.holiday != ""])]
            due = coming["calls"][coming.index.isin(forecast.holidays.next)]
            if len(marked := pd.concat([holidays, due])):
                axes.plot(marked.index, marked, "o", color=ORANGE, ms=4, label="holiday")
        _finish(axes, f"calls a {'week' if is_weekly else 'day'}", "%d %b\n%Y")

    is_all = len(names) == len(forecast.names)
    return Chart(title, "All lines together." if is_all else "This line alone.", draw, wide=is_all)


def _intervals(forecast: Forecast) -> Chart:
    table = forecast.to_frame()
    first = pd.Timestamp(forecast.start[(forecast.calls > 0).argmax()]).normalize()
    table = table[table["start"].between(first, first + pd.Timedelta(days=7), "left")]
    table = table.drop_duplicates(["start", "channel"])
    totals = table.groupby("start")[["calls", "low", "high"]].sum()
    totals = totals.asfreq(pd.offsets.Second(round(forecast.interval * 60)))

    def draw(axes: Axes) -> None:
        _with_range(axes, totals)
        _finish(axes, f"calls per {display.time(forecast.interval)}", "%a %d\n%H:%M")

    return Chart("The first days, by interval", "All lines together.", draw, wide=True)


def _backtest(forecast: Forecast) -> Chart:
    made = _total(forecast, forecast.past.week_ahead, forecast.names).loc[lambda calls: calls > 0]
    came = _total(forecast, forecast.past.calls, forecast.names)[made.index]

    def draw(axes: Axes) -> None:
        axes.bar(came.index, came, 0.8, color=PALE, label="came")
        axes.plot(made.index, made, "o", color=BLUE, ms=2.5, label="forecast a week before")
        _finish(axes, "calls a day", "%d %b\n%Y")

    return Chart("The back-test", "Each forecast knew only the days before it was made.", draw)


def _holidays(forecast: Forecast) -> Chart:
    shown = pd.DataFrame(dict(forecast.holidays))[:_MOST_HOLIDAYS]

    def draw(axes: Axes) -> None:
        bars = axes.barh(
            range(len(shown)), shown["effect"], color=np.where(shown["seen"], BLUE, PALE)
        )
        axes.bar_label(bars, list(map(effect_text, shown["effect"])), padding=3, fontsize=8)
        drawing.name_rows(axes, shown["name"])
        axes.use_sticky_edges = False
        axes.margins(x=0.2)
        axes.axvline(0, color=GREY, lw=1)
        axes.set_xticks([])

    caption = "Calls against a usual day." + (
        "" if shown["seen"].all() else " Pale bars are guesses."
    )
    return Chart("Holidays", caption, draw, drawing.rows_height(shown["name"].tolist()))


def _total(forecast: Forecast, table: np.ndarray, names: Sequence[str]) -> pd.Series:
    """By day. It is blank where a channel that has begun is."""
    frame = pd.DataFrame(table, forecast.past.day.astype("M8[s]"), list(forecast.names))[
        list(names)
    ]
    is_lacking = (frame.isna() & frame.notna().cummax()).any(axis=1)
    return frame.sum(axis=1, min_count=1).mask(is_lacking)


def _with_range(axes: Axes, table: pd.DataFrame) -> None:
    low, high = table["low"], table["high"]
    axes.fill_between(table.index, low, high, color=SKY, alpha=0.4, lw=0, label="80% range")
    marker = "o" if len(table) < 3 else ""
    axes.plot(table.index, table["calls"], color=BLUE, lw=1.3, marker=marker, label="forecast")


def _finish(axes: Axes, unit: str, form: str) -> None:
    axes.set_ylim(bottom=0)
    axes.set_ylabel(unit)
    drawing.amounts(axes.yaxis)
    axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=8))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(dates.DateFormatter(form))  # type: ignore[no-untyped-call]
    drawing.legend(axes, lines_below=2)
