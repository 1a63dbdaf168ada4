"""The charts of `evaluate`, `optimize`, `size` and `sweep`."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from ..base import display
from ..base.record import Floats, Ints
from ..errors import InputError
from ..inputs.center import Center, column, lost_share
from ..methods.evaluator import Batch
from ..methods.performance import Performance
from ..staffing.result import Staffing
from ..staffing.sizing.result import Sizing
from ..staffing.sweeping.result import Sweep
from ..staffing.task import Task
from . import drawing
from .drawing import BLUE, COLOURS, GREY, ORANGE, label
from .story import Chart, Story, story

_POINTS_EACH_WAY = 6


@dataclass(frozen=True)
class _Section:
    """The center's results as one channel's agents vary and the others stay."""

    channel: int
    change: Ints
    batch: Batch


@story.register
def _performance(performance: Performance) -> Story:
    center, sections = performance.center, _sections(performance)
    charts = []
    if sections and performance.service_level is not None:
        charts.append(_service_chart(performance, sections))
    if sections and center.has_revenue:
        charts.append(_profit_chart(performance, sections))
    elif sections:  # cost alone is a straight line, which explains nothing
        charts.append(_served_chart(performance, sections))
    charts.append(_losses_chart(performance))
    return Story(
        "Performance", charts, assumptions(center, performance.model), center._summary().tables
    )


@story.register
def _staffing(staffing: Staffing) -> Story:
    told = story(staffing.performance)
    alone = staffing.alone
    compared = alone is not None and alone.service_level is not None
    first = [_alone_chart(alone, staffing.performance)] if alone and compared else []
    return replace(told, title="Staffing", charts=[*first, *told.charts])


@story.register
def _sizing(sizing: Sizing) -> Story:
    told = story(sizing.staffing.performance)
    return replace(
        told, title="Agents, trunks and processor", charts=[_worth_chart(sizing), *told.charts]
    )


@story.register
def _sweep(sweep: Sweep) -> Story:
    first = sweep.performances[0]
    center, shown = first.center, _largest(first)
    is_even = len(set(sweep.relative)) == 1
    x = sweep.values if is_even else np.arange(len(sweep.values))
    order, name = np.argsort(x), sweep.parameter.replace("_", " ")
    every = math.ceil(len(x) / 8)

    def chart(title: str, caption: str, lines: dict[str, Floats], is_share: bool = False) -> Chart:
        def draw(axes: Axes) -> None:
            for line, values in lines.items():
                axes.plot(
                    x[order], values[order], marker="o", markersize=3, label=label(line) or None
                )
            axes.set_xticks(x[order][::every], np.array(sweep.labels())[order][::every])
            axes.set_xlabel(name)
            (drawing.shares if is_share else drawing.amounts)(axes.yaxis)
            if is_share and np.ptp(limits := axes.get_ylim()) < 0.1 < limits[0]:
                axes.set_ylim(
                    limits[0] - 0.1, min(limits[1] + 0.1, 1.01)
                )  # or noise looks like news
            drawing.legend(axes)

        return Chart(title, caption, draw)

    def by_channel(measure: str) -> dict[str, Floats]:
        values = np.array([getattr(each, measure) for each in sweep.performances], dtype=float)
        return {center.names[k]: values[:, k] for k in shown}

    money, sign = ("Profit", 1) if center.has_revenue else ("Cost", -1)
    per, which = (
        f"{display.per(center.period).capitalize()}.",
        _which(center, shown) or "For each line.",
    )
    charts = [chart(f"{money} against {name}", per, {"": sign * sweep.profit})]
    if sweep.restaffed:
        charts.append(chart(f"Agents against {name}", which, by_channel("agents")))
    measure = "blocking" if first.service_level is None else "service_level"
    title = f"{measure.replace('_', ' ').capitalize()} against {name}"
    charts.append(chart(title, which, by_channel(measure), is_share=True))
    inputs = [replace(table, title="At the first value") for table in center._summary().tables]
    return Story("What if", charts, assumptions(center, first.model), inputs)


def assumptions(center: Center, model: str) -> list[str]:
    lines = [
        "Calls arrive at random at a steady rate, and each line answers its own, oldest first.",
        "Figures are long-run averages; shares are of all calls that arrive.",
    ]
    if all(channel.is_memoryless for channel in center.channels):
        lines.append("Handle times and patience are exponential, and lost callers do not redial.")
    if model == "paper":
        lines.append("The paper's formulas overstate what an overloaded center serves.")
    return [*lines, *center._summary().notes]


def _largest(performance: Performance) -> list[int]:
    """The staffed channels, or as many of the largest as there are colours."""
    staffed = np.flatnonzero(column(performance.center, "automated") == 0)
    by_size = staffed[np.argsort(-performance.agents[staffed], kind="stable")]
    return sorted(by_size[: len(COLOURS)].tolist())


def _which(center: Center, shown: list[int]) -> str:
    staffed = sum(not channel.automated for channel in center.channels)
    return f"The {len(shown)} largest of {staffed} lines." if len(shown) < staffed else ""


def _sections(performance: Performance) -> list[_Section]:
    task = Task(performance.center, performance.model)
    evaluate = task.evaluator(task.search_method)
    stride = math.ceil(1.2 * math.sqrt(performance.agents.max() + 1) / _POINTS_EACH_WAY)
    sections = []
    for k in _largest(performance):
        change = stride * np.arange(-_POINTS_EACH_WAY, _POINTS_EACH_WAY + 1)
        agents = performance.agents[k] + change
        most = performance.center.channels[k].trunks
        change = change[
            (change == 0) | (agents >= 1) & (agents <= (math.inf if most is None else most))
        ]
        staffings = np.tile(performance.agents, (len(change), 1))
        staffings[:, k] += change
        try:
            sections.append(_Section(k, change, evaluate(staffings)))
        except InputError:
            continue  # the model refuses a neighbouring staffing, which leaves the result as it is
    return sections


def _against_agents(
    axes: Axes, performance: Performance, sections: list[_Section], values: list[Floats]
) -> None:
    offset = performance.agents[sections[0].channel] if len(sections) == 1 else 0
    for section, y, colour in zip(sections, values, COLOURS, strict=False):
        name = label(performance.channels[section.channel])
        axes.plot(offset + section.change, y, color=colour, label=name)
        axes.plot(offset, y[section.change == 0], "o", color=colour, markersize=5)
    axes.set_xlabel("agents" if len(sections) == 1 else "agents added to that line")
    drawing.counts(axes.xaxis)


def _section_caption(performance: Performance, sections: list[_Section]) -> str:
    which = _which(performance.center, [section.channel for section in sections])
    method = sections[0].batch.method
    how = f" By {method}." * (method != performance.method)
    one_at_a_time = "One line changes at a time. " * (len(sections) > 1)
    return f"{one_at_a_time}The dot is this staffing.{how} {which}"


def _service_chart(performance: Performance, sections: list[_Section]) -> Chart:
    def draw(axes: Axes) -> None:
        levels = [s.batch.measures["service_level"][:, s.channel] for s in sections]
        _against_agents(axes, performance, sections, levels)
        drawing.target_lines(axes, (performance.center.channels[s.channel] for s in sections))
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    return Chart("Service level against agents", _section_caption(performance, sections), draw)


def _profit_chart(performance: Performance, sections: list[_Section]) -> Chart:
    def draw(axes: Axes) -> None:
        _against_agents(axes, performance, sections, [s.batch.profit for s in sections])
        axes.set_ylabel(f"profit {display.per(performance.center.period)}")
        drawing.amounts(axes.yaxis)
        drawing.legend(axes)

    return Chart("Profit against agents", _section_caption(performance, sections), draw)


def _served_chart(performance: Performance, sections: list[_Section]) -> Chart:
    def draw(axes: Axes) -> None:
        center = performance.center
        lost = [lost_share(center, s.batch.measures["throughput"])[:, s.channel] for s in sections]
        _against_agents(axes, performance, sections, lost)
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    return Chart("Lost calls against agents", _section_caption(performance, sections), draw)


def _losses_chart(performance: Performance) -> Chart:
    lost = lost_share(performance.center, performance.throughput)
    rest = np.maximum(lost - performance.blocking, 0)
    hung_up = rest if performance.abandonment is None else performance.abandonment
    parts = [("found no trunk", performance.blocking, BLUE), ("hung up", hung_up, ORANGE)]
    if performance.overloaded is not None and performance.overloaded.any():
        parts.append(("never answered", np.maximum(rest - hung_up, 0), GREY))

    def draw(axes: Axes) -> None:
        left = np.zeros(len(lost))
        for name, share, colour in parts:
            axes.barh(range(len(lost)), share, 0.6, left=left, color=colour, label=name)
            left = left + share
        drawing.name_rows(axes, performance.channels)
        axes.set_xlim(0, max(0.01, 1.05 * left.max()))
        drawing.shares(axes.xaxis)
        drawing.legend(axes)

    caption = "The share of each line's calls that is not served."
    return Chart("Where calls are lost", caption, draw, drawing.rows_height(performance.channels))


def _alone_chart(alone: Performance, together: Performance) -> Chart:
    staffed = np.flatnonzero(column(together.center, "automated") == 0)
    channels = [together.center.channels[k] for k in staffed]

    def draw(axes: Axes) -> None:
        rows = np.arange(len(staffed))
        for shift, name, each, colour in (
            (-0.2, "alone", alone, ORANGE),
            (0.2, "together", together, BLUE),
        ):
            levels = np.asarray(each.service_level)[staffed]
            axes.barh(rows + shift, levels, 0.38, color=colour, label=f"staffed {name}")
            for row, k, level in zip(rows + shift, staffed, levels, strict=True):
                text = f"{display.counted(each.agents[k], 'agent')}: {level:.0%}"
                is_inside = level > 0.45
                ink = "white" if is_inside and colour == BLUE else "black"
                x = 0.015 + (0 if is_inside else level)
                axes.text(x, row, text, va="center_baseline", fontsize=8, color=ink)
        floors = [c.target.service_level if c.target else None for c in channels]
        if any(floors):
            axes.vlines(
                np.array(floors, float), rows - 0.45, rows + 0.45, GREY, "--", lw=1, label="target"
            )
        drawing.name_rows(axes, (channel.name for channel in channels))
        axes.set_xlim(0, 1)
        drawing.shares(axes.xaxis)
        drawing.legend(axes)

    caption = "The service level that each staffing delivers."
    return Chart(
        "Each line alone, or all together", caption, draw, drawing.rows_height(channels, 0.4)
    )


def _worth_chart(sizing: Sizing) -> Chart:
    rows = [row for row in sizing.resources if row.worth is not None]

    def draw(axes: Axes) -> None:
        at = np.arange(len(rows))
        axes.barh(at - 0.2, [row.worth or 0 for row in rows], 0.38, color=BLUE, label="is worth")
        axes.barh(at + 0.2, [row.cost for row in rows], 0.38, color=ORANGE, label="costs")
        drawing.name_rows(axes, (" ".join(filter(None, (r.channel, r.resource))) for r in rows))
        drawing.amounts(axes.xaxis)
        drawing.legend(axes)

    caption = (
        f"{display.per(sizing.center.period).capitalize()}. Buying stops where it no longer pays."
    )
    return Chart("One more of each", caption, draw, drawing.rows_height(rows, 0.28))
