"""The charts of `replay`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..base import display
from ..fitting.replaying.result import Replay
from . import drawing
from .drawing import BLUE, GREY, ORANGE
from .story import Chart, Story, story

# Chosen by eye.
_SEEN = "#1c2733"
_DATES = 8  # on the axis
_MARKED_DAYS = 100
_MOST_HOURS = 2000  # the busiest; more would only blacken the chart and swell the page
_LARGEST_DOT = 40


@story.register
def _replay(replay: Replay) -> Story:
    within = display.time(replay.within)
    charts = [_days(replay.to_frame("day"), within), *_hours(replay.to_frame("hour"))]
    method = (
        "Each half hour of each pool of agents is one queue in steady state (Erlang A)."
        if replay.method == "exact"
        else "The groups are simulated through time, and a call goes to the longest idle agent "
        "with its skill."
    )
    assumptions = [method, "The service level is the calls answered in time, over all calls."]
    return Story("The model against the call log", charts, assumptions, charts_lead=True)


def _days(days: pd.DataFrame, within: str) -> Chart:
    def draw(axes: Axes) -> None:
        size = 4 if len(days) <= _MARKED_DAYS else 0
        for prefix, name, colour, style in (
            ("", "seen", _SEEN, "o-"),
            ("predicted_", "model", BLUE, "s-"),
            ("erlang_c_", "Erlang C", ORANGE, "^--"),
        ):
            levels = days[f"{prefix}service_level"]
            axes.plot(levels, style, color=colour, ms=size, lw=1.3, label=name, clip_on=False)
        ticks = range(0, len(days), -(-len(days) // _DATES))
        axes.set_xticks(ticks, [f"{days['start'][i]:%a %d %b}" for i in ticks])
        axes.set_ylim(0, 1)
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    caption = (
        f"The share of calls answered in {within}. The model is given the agents available, and "
        "Erlang C those on duty."
    )
    return Chart("Day by day", caption, draw, wide=True)


def _hours(hours: pd.DataFrame) -> list[Chart]:
    shown = hours.nlargest(_MOST_HOURS, "calls")
    which = "an hour" if len(shown) == len(hours) else f"one of the {len(shown):,} busiest hours"
    sizes = np.maximum(_LARGEST_DOT * shown["calls"] / shown["calls"].max(), 2)

    def scatter(title: str, caption: str, prefix: str, colour: str) -> Chart:
        def draw(axes: Axes) -> None:
            axes.plot([0, 1], [0, 1], color=GREY, ls="--", lw=1)
            predicted, seen = shown[f"{prefix}service_level"], shown["service_level"]
            axes.scatter(predicted, seen, sizes, color=colour, alpha=0.45, lw=0, clip_on=False)
            axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="predicted", ylabel="seen")
            drawing.shares(axes.xaxis)
            drawing.shares(axes.yaxis)

        return Chart(title, caption, draw, height=3.8)

    each = f"A dot is {which}, sized by its calls."
    below = "Below the line, callers got less than was predicted."
    return [
        scatter("The model, hour by hour", each, "predicted_", BLUE),
        scatter("Erlang C, hour by hour", below, "erlang_c_", ORANGE),
    ]
