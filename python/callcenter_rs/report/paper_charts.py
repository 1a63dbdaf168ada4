"""The charts of `callcenter paper`."""

import numpy as np
from matplotlib.axes import Axes

from ..paper import Curve, Entry, Reproduction
from . import drawing
from .drawing import BLUE, ORANGE
from .story import Chart, Story, story

_MEASURES = {"blocking": "blocking", "renege_probability": "reneging", "throughput": "throughput"}


@story.register
def _reproduction(reproduction: Reproduction) -> Story:
    charts = [_figure_1(curve) for curve in reproduction.curves]
    charts.append(_bank([entry for entry in reproduction.entries if entry.measure == "profit"]))
    source = (
        "O. Z. Akşin and P. T. Harker, Staffing an Inbound Call Center, "
        "INSEAD working paper 97/15/TM, 1996."
    )
    return Story("The paper, computed again", charts, [source])


def _figure_1(curve: Curve) -> Chart:
    def draw(axes: Axes) -> None:
        axes.set_axis_off()
        for place, (measure, name) in enumerate(_MEASURES.items()):
            panel = axes.inset_axes((0.36 * place, 0, 0.28, 1))
            panel.plot(curve.agents, getattr(curve, measure), "o-", color=BLUE, markersize=3)
            panel.set(xlabel="agents", ylabel=name)
            drawing.counts(panel.xaxis)

    caption = f"One channel alone, with {curve.trunks} trunks."
    return Chart(f"Figure 1, λ = {curve.arrival_rate:g}", caption, draw, 2.2, wide=True)


def _bank(entries: list[Entry]) -> Chart:
    def draw(axes: Axes) -> None:
        rows = np.arange(len(entries))
        axes.barh(
            rows - 0.2, [e.printed_value for e in entries], 0.38, color=ORANGE, label="printed"
        )
        axes.barh(rows + 0.2, [e.recomputed for e in entries], 0.38, color=BLUE, label="exact")
        drawing.name_rows(
            axes, (f"{e.source}: {','.join(map(str, e.printed_agents))}" for e in entries)
        )
        axes.set_xlabel("profit per 30 days")
        drawing.amounts(axes.xaxis)
        drawing.legend(axes)

    caption = "The paper sampled these profits; the convolution gives them exactly."
    return Chart("The bank's profits", caption, draw, drawing.rows_height(entries, 0.26), wide=True)
