"""The charts of the one-queue calculator."""

import numpy as np
from matplotlib.axes import Axes

from ..base import display
from ..erlang.result import QueuePerformance
from . import drawing
from .drawing import BLUE, GREEN, ORANGE, RED
from .story import Chart, Story, story

_ASSUMPTIONS = (
    "Calls arrive at random at a steady rate; handle times and patience are exponential.",
)


@story.register
def _queue(queue: QueuePerformance) -> Story:
    chart = _many(queue) if np.ndim(queue.agents) else _against_agents(queue)
    return Story("One queue", [chart], _ASSUMPTIONS)


def _against_agents(queue: QueuePerformance) -> Chart:
    around = queue._around()
    lines = {"service_level": BLUE, "occupancy": GREEN, "abandonment": ORANGE, "blocking": RED}

    def draw(axes: Axes) -> None:
        for measure, colour in lines.items():
            if (values := getattr(around, measure)).any():
                axes.plot(around.agents, values, color=colour, label=measure.replace("_", " "))
                axes.plot(queue.agents, getattr(queue, measure), "o", color=colour, markersize=5)
        axes.set_xlabel("agents")
        drawing.counts(axes.xaxis)
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    caption = (
        f"The service level's threshold is {display.time(queue.within)}; the dot is the answer."
    )
    return Chart("Service level against agents", caption, draw)


def _many(queues: QueuePerformance) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(
            np.ravel(queues.load),
            np.ravel(queues.agents),
            ".",
            rasterized=queues.agents.size > 2000,
        )
        axes.set(xlabel="load in erlangs", ylabel="agents")
        drawing.counts(axes.yaxis)

    return Chart("Agents against load", "A dot for each queue.", draw)
