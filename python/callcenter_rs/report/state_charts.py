"""The charts of `state_probabilities`."""

import math

import numpy as np
from matplotlib.axes import Axes

from ..base.record import Floats
from ..methods.states.result import StateProbabilities, quantile
from . import drawing
from .drawing import BLUE, ORANGE
from .staffing_charts import assumptions
from .story import Chart, Story, story

# Chosen by eye.
_COLUMNS, _MOST_PANELS = 3, 12
_ROW_HEIGHT = 1.6  # inches
_UNSEEN = 1e-4  # the probability left off either end of an axis


@story.register
def _probabilities(found: StateProbabilities) -> Story:
    charts = [_in_progress_chart(found)]
    if steady := [k for k, marginal in enumerate(found.marginals) if len(marginal)]:
        busiest = sorted(steady, key=lambda k: -found.mean_calls[k])[:_MOST_PANELS]
        charts.append(_marginals_chart(found, sorted(busiest)))
    told = assumptions(found.center, found.model)
    return Story("State probabilities", charts, told, found.center._summary().tables)


def _in_progress_chart(found: StateProbabilities) -> Chart:
    processor = found.center.processor
    capacity = processor.capacity if processor and processor.capacity else math.inf

    def draw(axes: Axes) -> None:
        _distribution(axes, found.in_progress, capacity, ("within capacity", "past capacity"))
        axes.set(xlabel="calls in progress", ylabel="share of the time")
        if capacity < math.inf:
            drawing.legend(axes)

    caption = "The calls that are being handled in the whole center."
    return Chart("Calls in progress", caption, draw, wide=True)


def _marginals_chart(found: StateProbabilities, shown: list[int]) -> Chart:
    columns = min(_COLUMNS, len(shown))
    rows = math.ceil(len(shown) / columns)

    def draw(axes: Axes) -> None:
        axes.set_axis_off()
        for place, k in enumerate(shown):
            row, column = divmod(place, columns)
            corner = (column + 0.12) / columns, 1 - (row + 0.85) / rows
            panel = axes.inset_axes((*corner, 0.72 / columns, 0.62 / rows))
            agents = math.inf if found.center.channels[k].automated else found.agents[k]
            _distribution(panel, found.marginals[k], agents)
            panel.set_title(drawing.label(found.channels[k]), fontsize=9)
        axes.fill([], [], color=BLUE, label="nobody waits")
        axes.fill([], [], color=ORANGE, label="callers wait")
        drawing.legend(axes, lines_below=0)

    caption = "The share of the time that a channel holds so many calls, waiting or handled."
    if len(shown) < len(found.channels):
        caption += f" It shows {len(shown)} of {len(found.channels)} channels."
    return Chart("Calls in each channel", caption, draw, 0.5 + _ROW_HEIGHT * rows, wide=True)


def _distribution(
    axes: Axes, chances: Floats, limit: float, names: tuple[str, str] = ("", "")
) -> None:
    """In one colour up to `limit` calls, and in another past it."""
    calls = np.arange(quantile(chances, _UNSEEN), quantile(chances, 1 - _UNSEEN) + 1)
    parts = calls[calls <= limit], calls[calls > limit]
    for part, colour, name in zip(parts, (BLUE, ORANGE), names, strict=True):
        if len(part):
            edges = np.append(part, part[-1] + 1) - 0.5
            axes.stairs(chances[part], edges, fill=True, color=colour, label=name)
    drawing.counts(axes.xaxis)
    drawing.shares(axes.yaxis)
