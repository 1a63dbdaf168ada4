"""The chart of cost against the share of agents cross-trained."""

import numpy as np
from matplotlib.axes import Axes

from ..base import display
from ..staffing.cross_training import share_of
from ..staffing.result import Staffing
from . import drawing
from .drawing import BLUE, GREY, ORANGE
from .story import Chart


def cross_training_charts(staffing: Staffing) -> list[Chart]:
    """One, or none where the groups leave no choice of skills."""
    if staffing.separate is None or not (points := staffing._cross_training()):
        return []
    center, separate = staffing.performance.center, staffing.separate
    money, sign = ("Profit", 1) if center.has_revenue else ("Cost", -1)

    def draw(axes: Axes) -> None:
        shares, profits = np.array([(point.share, point.profit) for point in points]).T
        axes.axhline(sign * separate.profit, color=GREY, ls="--", lw=1, label="separate lines")
        axes.plot(shares, sign * profits, "o-", markersize=3, color=BLUE, label="best found")
        best = share_of(center, staffing.agents), sign * staffing.profit
        axes.plot(*best, "o", markersize=8, color=ORANGE, label="this staffing")
        axes.set_xlim(-0.03, 1.03)
        axes.set_xlabel("agents with several skills")
        drawing.shares(axes.xaxis)
        drawing.amounts(axes.yaxis)
        drawing.legend(axes)

    caption = f"{display.per(center.period).capitalize()}, by a quick search at each share."
    return [Chart(f"{money} against cross-training", caption, draw)]
