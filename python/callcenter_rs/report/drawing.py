"""The look of every chart, and how charts become SVG or one figure."""

import io
import re
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from ..base.display import printable
from ..base.progress import in_notebook
from ..base.record import Result
from ..inputs.channel import Channel
from .story import Chart, story

# Okabe and Ito's colours, which readers with any kind of colour vision tell apart.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY)
GREY, PALE = "#5f6b76", "#c9d1d9"

# Chosen by eye, for two charts side by side on a page.
_WIDTH = 4.9  # inches
_LONGEST_LABEL = 24
_LEGEND_CHARACTERS = 60
_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": PALE,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": GREY,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "grid.color": "#edf0f3",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "svg.fonttype": "none",
    "text.usetex": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
}

# matplotlib's settings belong to the whole process, so only one thread draws at a time.
_DRAWING = threading.RLock()


@contextmanager
def _styled(style: dict[Any, Any]) -> Iterator[None]:
    """Unlike `rc_context`, keeps what the user's threads do to other settings meanwhile."""
    with _DRAWING:
        before = {name: matplotlib.rcParams[name] for name in style}
        matplotlib.rcParams.update(style)
        try:
            yield
        finally:
            matplotlib.rcParams.update(before)


class _NotebookFigure(Figure):
    """Shows itself in a notebook once: as a cell's last value, or else through pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        with _DRAWING:
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()

    def _repr_mimebundle_(self, **_: object) -> dict[str, bytes]:
        if self.canvas.manager:  # pyplot would show it again at the end of the cell
            sys.modules["matplotlib.pyplot"].close(self)
        return {}


def _blank_figure(**options: Any) -> Figure:
    """Known to pyplot where the user may call `plt.show()`. Elsewhere pyplot would only keep it
    alive, and its windows belong to the main thread."""
    may_show = in_notebook() or "matplotlib.pyplot" in sys.modules
    if not may_show or threading.current_thread() is not threading.main_thread():
        return _NotebookFigure(**options)
    import matplotlib.pyplot as plt

    users_own = plt.gcf() if plt.get_fignums() else None
    blank = plt.figure(FigureClass=_NotebookFigure, **options)
    if users_own and not isinstance(users_own, _NotebookFigure):
        plt.figure(users_own)  # the user's next `plt.plot` still goes there
    return blank


def figure(result: Result) -> Figure:
    """All of a result's charts, one above the other."""
    charts = story(result).charts
    heights = [chart.height + 0.3 for chart in charts] or [1.0]
    with _styled(_STYLE):
        whole = _blank_figure(figsize=(8, sum(heights)), layout="constrained")
        grid = whole.add_gridspec(len(heights), height_ratios=heights)
        for row, chart in enumerate(charts):
            axes = whole.add_subplot(grid[row])
            chart.draw(axes)
            axes.set_title(chart.title, loc="left", fontweight="bold")
    return whole


def svg(chart: Chart, number: int) -> str:
    """The chart as an element of a page, on which it is the `number`th."""
    with _styled(_STYLE | {"svg.hashsalt": str(number)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        alone = Figure((_WIDTH * (2 if chart.wide else 1), chart.height), layout="constrained")
        chart.draw(alone.add_subplot())
        text = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        alone.savefig(text, format="svg", metadata=blank)
    element = text.getvalue()[text.getvalue().index("<svg") :]
    return re.sub(r'<g id="[^"]*"', "<g", element)  # the same ids would recur in every chart


def label(name: str) -> str:
    """A user's name, safe from matplotlib's markup and short enough for an axis."""
    short = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
    if short.startswith("_"):  # which a legend would leave out
        short = f" {short}"
    return printable(short).replace("$", r"\$")


def legend(axes: Axes, lines_below: int = 1) -> None:
    """Below the chart, where it hides nothing."""
    handles, names = axes.get_legend_handles_labels()
    if names:
        fits = sum(len(name) + 6 for name in names) <= _LEGEND_CHARACTERS
        columns = len(names) if fits else max(1, _LEGEND_CHARACTERS // (max(map(len, names)) + 6))
        if axes.xaxis.label.get_text():
            lines_below += 1
        by_rows = sorted(range(len(names)), key=lambda at: at % columns)  # it fills by columns
        axes.legend(
            [handles[at] for at in by_rows],
            [names[at] for at in by_rows],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=0.8 + 1.4 * lines_below,
            ncols=columns,
            columnspacing=1.2,
            handlelength=1.4,
        )


def shares(axis: Axis) -> None:
    axis.set_major_formatter(PercentFormatter(1))


def counts(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def amounts(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 6) + 0:,.10g}"))


def clock(axis: Axis) -> None:
    """Hours since midnight as times of day."""
    axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 3, 4, 5, 6, 10], integer=True))
    axis.set_major_formatter(
        FuncFormatter(lambda hour, _: "{:02}:{:02}".format(*divmod(round(hour * 60) % 1440, 60)))
    )


def target_lines(axes: Axes, channels: Iterable[Channel]) -> None:
    floors = {c.target.service_level for c in channels if c.target and c.target.service_level}
    for number, floor in enumerate(sorted(floors)):
        axes.axhline(floor, color=GREY, ls="--", lw=1, label=None if number else "target")


def name_rows(axes: Axes, names: Iterable[str]) -> None:
    """Labels the rows of horizontal bars, from the top down."""
    labels = [label(name) for name in names]
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)


def rows_height(rows: Sequence[object], each: float = 0.2) -> float:
    return max(2.0, 1.3 + each * len(rows))
