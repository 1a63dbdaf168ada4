"""The charts of `hire`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..base import display
from ..base.record import Floats
from ..hiring.result import Hiring
from ..hiring.teams import Team
from . import drawing
from .drawing import BLUE, COLOURS, GREEN, ORANGE, PINK, RED, SKY, label
from .story import Chart, Story, story

_MOST_TEAMS = 10  # with a chart of their own
_MOST_MONTH_LABELS = 12


class _Weeks:
    """Draws one team's weeks, or the sum of all."""

    def __init__(self, hiring: Hiring, team: int | None = None) -> None:
        self.hiring, self.teams = hiring, slice(None) if team is None else [team]
        self.edges = np.arange(len(hiring.weeks) + 1) - 0.5

    def of(self, values: Any) -> Floats:
        return np.asarray(_by_team(self.hiring, values)[:, self.teams].sum(axis=1), float)

    def stack(self, axes: Axes, parts: Mapping[str, tuple[Any, str]]) -> None:
        below = np.zeros(len(self.edges) - 1)
        for name, (values, colour) in parts.items():
            if (own := self.of(values)).any():
                axes.stairs(
                    below + own, self.edges, baseline=below, fill=True, color=colour, label=name
                )
                below = below + own

    def chart(self, title: str, caption: str, draw: Callable[[Axes], None], **size: Any) -> Chart:
        weeks = self.hiring.weeks
        names = [f"{w:%d %b\n%Y}" if self.hiring.is_dated else str(w) for w in weeks.tolist()]

        def with_weeks(axes: Axes) -> None:
            drawing.amounts(axes.yaxis)
            draw(axes)
            axes.set_xlim(self.edges[0], self.edges[-1])
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
            axes.xaxis.set_major_formatter(
                FuncFormatter(lambda at, _: names[int(at)] if 0 <= at < len(names) else "")
            )
            if not self.hiring.is_dated:
                axes.set_xlabel("week")
            drawing.legend(axes, lines_below=1 + self.hiring.is_dated)

        return Chart(title, caption, with_weeks, **size)


@story.register
def _hiring(hiring: Hiring) -> Story:
    weeks, count = _Weeks(hiring), len(hiring.teams)
    together = "All teams together. One team's surplus does not cover another. " * (count > 1)
    charts = [_cover(weeks, "Required and available FTE by week", together, wide=True)]
    if hiring.is_dated:
        charts.append(_months(hiring))
    charts += [_decisions(weeks), _overtime(weeks), _cost(weeks)]
    if hiring.chance_short is not None:
        charts.append(_chance(weeks))
    if count > 1:
        sizes = _by_team(hiring, hiring.required_fte).sum(axis=0)
        for at in sorted(np.argsort(-sizes, kind="stable")[:_MOST_TEAMS]):
            charts.append(_cover(_Weeks(hiring, at), f"FTE of {label(hiring.teams[at].name)}", ""))
    assumptions = [
        "No shrinkage is added to the need, which should already hold it.",
        "Agents leave at the mean rate of attrition, in training too, so heads need not be whole.",
        "Everyone on the payroll is paid for a full week, and nothing counts after the last week.",
        *(f"{move}." for move in hiring.moves),
    ]
    header = ["team", "ramp", "class", "agents", "week", "wage", "attrition", "training"]
    inputs = display.Table([*header, "overtime"], list(map(_team_row, hiring.teams)), labels=3)
    return Story("Hiring plan", charts, assumptions, [inputs])


def _team_row(team: Team) -> list[str]:
    return [
        team.name,
        ", ".join(f"{share:.0%}" for share in team.ramp) or display.MISSING,
        "{} to {}".format(*team.class_size) if team.class_size else "any",
        display.amount(team.agents),
        *(team.hours, team.wage, team.attrition),
        display.counted(team.training_weeks, "week"),
        f"up to {team.max_overtime:.0%}" if team.max_overtime else "none",
    ]


def _by_team(hiring: Hiring, values: Any) -> Floats:
    return np.reshape(values, (-1, len(hiring.teams)))


def _cover(weeks: _Weeks, title: str, caption: str, wide: bool = False) -> Chart:
    hiring = weeks.hiring
    each_gives = [team.weekly_hours for team in hiring.teams]

    def draw(axes: Axes) -> None:
        parts = {
            "available": (hiring.available_fte, SKY),
            "overtime": (_by_team(hiring, hiring.overtime_hours) / each_gives, ORANGE),
            "short": (_by_team(hiring, hiring.short_hours) / each_gives, RED),
        }
        weeks.stack(axes, parts)
        required = weeks.of(hiring.required_fte)
        axes.stairs(required, weeks.edges, baseline=None, color=BLUE, lw=1.6, label="required")
        axes.set_ylabel("FTE")

    return weeks.chart(title, f"{caption}An FTE is one agent's week of hours.", draw, wide=wide)


def _months(hiring: Hiring) -> Chart:
    totals = hiring.months_frame().groupby("month")[["required_fte", "available_fte"]].sum()

    def draw(axes: Axes) -> None:
        at, step = np.arange(len(totals)), -(-2 * len(totals) // _MOST_MONTH_LABELS)
        axes.bar(at - 0.2, totals["required_fte"], 0.4, color=BLUE, label="required")
        axes.bar(at + 0.2, totals["available_fte"], 0.4, color=SKY, label="available")
        axes.set_xticks(at[::step], totals.index[::step])
        axes.grid(axis="x", visible=False)
        axes.set_ylabel("FTE")
        drawing.amounts(axes.yaxis)
        drawing.legend(axes)

    return Chart("Required and available FTE by month", "Means over each month's weeks.", draw)


def _decisions(weeks: _Weeks) -> Chart:
    hiring = weeks.hiring

    def draw(axes: Axes) -> None:
        weeks.stack(axes, {"in training": (hiring.in_training, drawing.PALE)})
        hires, moved, released = map(weeks.of, (hiring.hires, hiring.moved_in, hiring.released))
        for name, agents, below, colour in (
            ("hired", hires, 0, GREEN),
            ("moved", moved, hires, PINK),
            ("released", -released, 0, RED),
        ):
            if agents.any():
                axes.bar(range(len(agents)), agents, 0.7, bottom=below, color=colour, label=name)
        axes.set_ylabel("agents")
        axes.set_ylim(top=max(1.08 * axes.get_ylim()[1], 1))
        drawing.counts(axes.yaxis)

    return weeks.chart("Hires and training", "A bar is the week in which they start.", draw)


def _overtime(weeks: _Weeks) -> Chart:
    hiring = weeks.hiring

    def draw(axes: Axes) -> None:
        parts = {"overtime": (hiring.overtime_hours, ORANGE), "short": (hiring.short_hours, RED)}
        weeks.stack(axes, parts)
        axes.set_ylabel("hours a week")
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))

    return weeks.chart("Overtime", "Hours are short only once all overtime is used.", draw)


def _cost(weeks: _Weeks) -> Chart:
    hiring = weeks.hiring
    wages = _by_team(hiring, hiring.headcount) * [team.weekly_pay for team in hiring.teams]
    rates = [team.overtime_rate for team in hiring.teams]
    overtime = _by_team(hiring, hiring.overtime_hours) * rates
    others = (_by_team(hiring, hiring.week_cost) - wages - overtime).round(2)

    def draw(axes: Axes) -> None:
        parts = {"wages": (wages, BLUE), "overtime": (overtime, ORANGE)}
        weeks.stack(axes, parts | {"hires, moves, releases": (others, GREEN)})
        axes.set_ylabel("cost a week")

    return weeks.chart("Cost", "Wages include those of agents in training.", draw)


def _chance(weeks: _Weeks) -> Chart:
    hiring = weeks.hiring
    chance = _by_team(hiring, hiring.chance_short)
    shown = sorted(np.argsort(-chance.max(axis=0), kind="stable")[: len(COLOURS)])

    def draw(axes: Axes) -> None:
        for at, colour in zip(shown, COLOURS, strict=False):
            name = label(hiring.teams[at].name)
            axes.stairs(chance[:, at], weeks.edges, baseline=None, color=colour, lw=1.4, label=name)
        axes.set_ylim(0, max(axes.get_ylim()[1], 0.1))
        drawing.shares(axes.yaxis)

    some = f" The {len(shown)} teams most at risk." if len(shown) < len(hiring.teams) else ""
    return weeks.chart("Chance of falling short", f"Even with all overtime.{some}", draw)
