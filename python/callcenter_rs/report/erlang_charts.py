"""The charts of the one-queue calculator."""

import math

import numpy as np
from matplotlib.axes import Axes

from .. import erlang
from ..base import display, limits, units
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
    reach = 3 + 1.5 * math.sqrt(queue.agents)
    most = min(limits.AGENTS, math.inf if queue.trunks is None else queue.trunks)
    agents = np.unique(
        np.linspace(queue.agents - reach, queue.agents + reach, 41).round().clip(0, most)
    )
    around = erlang.evaluate(
        queue.arrival_rate,
        units.Minutes(queue.handle_time),
        agents,
        within=units.Minutes(queue.within),
        patience=queue.patience and units.Minutes(queue.patience),
        trunks=queue.trunks,
        waiting_room=queue.waiting_room,
        retry=queue.retry,
        definition=queue.definition,
    )
    lines = {"service_level": BLUE, "occupancy": GREEN, "abandonment": ORANGE, "blocking": RED}

    def draw(axes: Axes) -> None:
        for measure, colour in lines.items():
            if (values := getattr(around, measure)).any():
                axes.plot(agents, values, color=colour, label=measure.replace("_", " "))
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
