"""The charts of `evaluate`, `optimize`, `size` and `sweep`."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from ..base import display
from ..base.record import Floats, Ints
from ..inputs.center import Center, column, loads, lost_share
from ..methods.performance import Performance
from ..methods.performances import Performances
from ..methods.sensitivity import Sensitivity, largest
from ..staffing.result import Staffing
from ..staffing.sizing.result import Sizing
from ..staffing.sweeping.result import Sweep
from . import drawing
from .cross_training_chart import cross_training_charts
from .drawing import BLUE, COLOURS, GREY, ORANGE, PALE, label
from .story import Chart, Story, story


@story.register
def _performance(performance: Performance) -> Story:
    center, curves = performance.center, performance._sensitivities()
    charts = [_groups_chart(performance)] if center.groups and performance.agents.any() else []
    if curves and performance.service_level is not None:
        charts.append(_service_chart(performance, curves))
    if curves and center.has_revenue:
        charts.append(_profit_chart(performance, curves))
    elif curves:  # cost alone is a straight line, which explains nothing
        charts.append(_served_chart(performance, curves))
    charts.append(_losses_chart(performance))
    return Story(
        "Performance", charts, assumptions(center, performance.model), center._summary().tables
    )


@story.register
def _performances(many: Performances) -> Story:
    center, totals = many.center, many.agents.sum(axis=1)

    def chart(title: str, caption: str, values: Floats, axis: Callable[[Axis], None]) -> Chart:
        def draw(axes: Axes) -> None:
            # As a picture, since a page could not hold a million shapes.
            axes.plot(totals, values, "o", markersize=3, alpha=0.5, rasterized=len(totals) > 2000)
            axes.set_xlabel("agents in all")
            drawing.counts(axes.xaxis)
            axis(axes.yaxis)

        return Chart(f"{title} against agents", f"A point for each staffing. {caption}", draw)

    money, amounts = ("Profit", many.profit) if center.has_revenue else ("Cost", many.cost)
    per = f"{display.per(center.period).capitalize()}."
    charts = [chart(money, per, amounts, drawing.amounts)]
    if many.service_level is not None:
        worst = many.service_level[:, column(center, "automated") == 0].min(axis=1, initial=1)
        charts.append(chart("Service level", "Of its worst line.", worst, drawing.shares))
    return Story("Staffings", charts, assumptions(center, many.model), center._summary().tables)


@story.register
def _staffing(staffing: Staffing) -> Story:
    told = story(staffing.performance)
    alone = staffing.alone
    compared = alone is not None and alone.service_level is not None
    first = [_alone_chart(alone, staffing.performance)] if alone and compared else []
    return replace(
        told, title="Staffing", charts=[*first, *cross_training_charts(staffing), *told.charts]
    )


@story.register
def _sizing(sizing: Sizing) -> Story:
    told = story(sizing.staffing.performance)
    return replace(
        told, title="Agents, trunks and processor", charts=[_worth_chart(sizing), *told.charts]
    )


@story.register
def _sweep(sweep: Sweep) -> Story:
    first = sweep.performances[0]
    center, lines = first.center, _largest_lines(first.center, first.agents)
    is_even = len(set(sweep.relative)) == 1
    x = sweep.values if is_even else np.arange(len(sweep.values))
    order, name = np.argsort(x), sweep.parameter.replace("_", " ")
    every = math.ceil(len(x) / 8)

    def chart(title: str, caption: str, curves: dict[str, Floats], is_share: bool = False) -> Chart:
        def draw(axes: Axes) -> None:
            for line, values in curves.items():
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

    def by_name(measure: str, names: tuple[str, ...], shown: list[int]) -> dict[str, Floats]:
        values = np.array([getattr(each, measure) for each in sweep.performances], dtype=float)
        return {names[k]: values[:, k] for k in shown}

    money, sign = ("Profit", 1) if center.has_revenue else ("Cost", -1)
    per = f"{display.per(center.period).capitalize()}."
    charts = [chart(f"{money} against {name}", per, {"": sign * sweep.profit})]
    if sweep.restaffed:
        groups = largest(sweep.agents.max(axis=0), center._staffed) if center.groups else lines
        which = _which_groups(center, groups) or f"For each {_kind(center)}."
        curves = by_name("agents", center.group_names, groups)
        charts.append(chart(f"Agents against {name}", which, curves))
    measure = "blocking" if first.service_level is None else "service_level"
    title = f"{measure.replace('_', ' ').capitalize()} against {name}"
    which = _which_lines(center, lines) or "For each line."
    charts.append(chart(title, which, by_name(measure, center.names, lines), is_share=True))
    inputs = [replace(table, title="At the first value") for table in center._summary().tables]
    return Story("What if", charts, assumptions(center, first.model), inputs)


def assumptions(center: Center, model: str) -> list[str]:
    answering = (
        "a freed agent takes the oldest call of their highest priority"
        if center.groups
        else "each line answers its own, oldest first"
    )
    lines = [
        f"Calls arrive at random at a steady rate, and {answering}.",
        "Figures are long-run averages; shares are of all calls that arrive.",
    ]
    if all(channel.is_memoryless for channel in center.channels):
        lines.append("Handle times and patience are exponential, and lost callers do not redial.")
    if model == "paper":
        lines.append("The paper's formulas overstate what an overloaded center serves.")
    return [*lines, *center._summary().notes]


def _kind(center: Center) -> str:
    return "group" if center.groups else "line"


def _largest_lines(center: Center, agents: Ints) -> list[int]:
    return largest(loads(center) if center.groups else agents, column(center, "automated") == 0)


def _which_lines(center: Center, shown: list[int]) -> str:
    staffed = sum(not channel.automated for channel in center.channels)
    return f"The {len(shown)} largest of {staffed} lines." if len(shown) < staffed else ""


def _which_groups(center: Center, shown: list[int]) -> str:
    staffed = center._staffed.sum()
    return (
        f"The {len(shown)} largest of {staffed} {_kind(center)}s." if len(shown) < staffed else ""
    )


# A curve's label, what it was drawn from, and its values.
_Drawn = list[tuple[str, Sensitivity, Floats]]


def _against_agents(axes: Axes, performance: Performance, drawn: _Drawn) -> None:
    groups = list({curve.group for _, curve, _ in drawn})
    offset = performance.agents[groups[0]] if len(groups) == 1 else 0
    for (name, curve, y), colour in zip(drawn, COLOURS, strict=False):
        axes.plot(offset + curve.change, y, color=colour, label=label(name))
        axes.plot(offset, y[curve.change == 0], "o", color=colour, markersize=5)
    added = f"agents added to that {_kind(performance.center)}"
    axes.set_xlabel("agents" if len(groups) == 1 else added)
    drawing.counts(axes.xaxis)


def _curves_caption(performance: Performance, curves: list[Sensitivity]) -> str:
    center, method = performance.center, curves[0].method
    which = _which_groups(center, [curve.group for curve in curves])
    how = f" By {method}." if method != performance.method else ""
    if method == "simulation":
        how = " By shorter simulations."
    if any(curve.is_doubtful for curve in curves):
        how = f" By method {method!r}, which is weak for some of these points."
    one_at_a_time = f"One {_kind(center)} changes at a time. " if len(curves) > 1 else ""
    return f"{one_at_a_time}The dot is this staffing.{how} {which}"


def _of_lines(
    performance: Performance, curves: list[Sensitivity], measure: str, worst: Callable[..., Floats]
) -> tuple[_Drawn, str]:
    """Each line of the only group, or else each group's worst line; and the caption."""
    center, caption = performance.center, _curves_caption(performance, curves).strip()
    if center._staffed.sum() == 1:
        (curve,), lines = curves, _largest_lines(center, performance.agents)
        drawn = [(center.names[k], curve, getattr(curve, measure)[:, k]) for k in lines]
        return drawn, f"{caption} {_which_lines(center, lines)}"
    drawn = [
        (performance.groups[c.group], c, worst(getattr(c, measure)[:, center._serves[c.group]], 1))
        for c in curves
    ]
    return (
        drawn,
        f"Of the worst line that the group serves. {caption}" if center.groups else caption,
    )


def _service_chart(performance: Performance, curves: list[Sensitivity]) -> Chart:
    center = performance.center
    drawn, caption = _of_lines(performance, curves, "service_level", np.min)
    served = np.flatnonzero(center._serves[[curve.group for curve in curves]].any(axis=0))

    def draw(axes: Axes) -> None:
        _against_agents(axes, performance, drawn)
        drawing.target_lines(axes, (center.channels[k] for k in served))
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    return Chart("Service level against agents", caption, draw)


def _profit_chart(performance: Performance, curves: list[Sensitivity]) -> Chart:
    def draw(axes: Axes) -> None:
        drawn = [(performance.groups[curve.group], curve, curve.profit) for curve in curves]
        _against_agents(axes, performance, drawn)
        axes.set_ylabel(f"profit {display.per(performance.center.period)}")
        drawing.amounts(axes.yaxis)
        drawing.legend(axes)

    return Chart("Profit against agents", _curves_caption(performance, curves), draw)


def _served_chart(performance: Performance, curves: list[Sensitivity]) -> Chart:
    drawn, caption = _of_lines(performance, curves, "lost", np.max)

    def draw(axes: Axes) -> None:
        _against_agents(axes, performance, drawn)
        drawing.shares(axes.yaxis)
        drawing.legend(axes)

    return Chart("Lost calls against agents", caption, draw)


def _groups_chart(performance: Performance) -> Chart:
    staffed = np.flatnonzero(performance.agents)
    agents, occupancy = performance.agents[staffed], np.asarray(performance.occupancy)[staffed]

    def draw(axes: Axes) -> None:
        rows, busy = range(len(staffed)), agents * occupancy
        axes.barh(rows, busy, 0.6, color=BLUE, label="busy")
        bars = axes.barh(rows, agents - busy, 0.6, left=busy, color=PALE, label="free")
        texts = [f"{n:,}, {share:.0%} busy" for n, share in zip(agents, occupancy, strict=True)]
        axes.bar_label(bars, texts, padding=3, fontsize=8)
        drawing.name_rows(axes, (performance.groups[g] for g in staffed))
        axes.set_xlim(0, 1.35 * agents.max())
        drawing.counts(axes.xaxis)
        drawing.legend(axes)

    empty = len(performance.agents) - len(staffed)
    left_out = f" Not shown: {display.counted(empty, 'group')} with no agents." if empty else ""
    caption = f"Each group's agents, and how many are busy on average.{left_out}"
    return Chart("Agents by group", caption, draw, drawing.rows_height(list(staffed)))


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
        drawing.name_rows(axes, (f"{r.owner} {r.resource}".strip() for r in rows))
        drawing.amounts(axes.xaxis)
        drawing.legend(axes)

    caption = (
        f"{display.per(sizing.center.period).capitalize()}. Buying stops where it no longer pays."
    )
    return Chart("One more of each", caption, draw, drawing.rows_height(rows, 0.28))
