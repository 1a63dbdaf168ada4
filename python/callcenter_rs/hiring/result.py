"""The hires, moves and releases that `hire` chose, and how they cover each week."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Floats, Ints, Result, hidden
from ..errors import InputError
from ..files.reading.headers import listed
from .teams import Move, Team

_LEVELS = ("required_fte", "available_fte", "headcount", "in_training")
_SUMS = (
    *("hires", "moved_in", "moved_out", "released", "required_hours", "available_hours"),
    *("overtime_hours", "short_hours"),
)
_WEEKS_IN_A_MONTH = 5
_WEEKS_SHOWN = 27  # half a year; a longer plan is printed only by month
_ACTIONS_SHOWN = 50


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Hiring(Result):
    """Totals, and arrays with a row for each week and team. Heads are expected values.

    `available_hours` are what the `headcount` gives without overtime, and an FTE is one agent's
    week of hours. `chance_short`, where the need is uncertain, is that of needing more than those
    who stay can give with all overtime.
    `moved` has a row for each week, and a column for each of the `moves`.

    `status` is "optimal", or "best found" where the search stopped first; no plan that covers as
    much costs less than `bound`. It is "infeasible" where no plan covers every week, and "none
    found" where that is not proven. No plan leaves fewer than `least_hours_short`.
    `missed_in_plan` counts the rows in which the plan that gave the need misses its own target.
    """

    method: str = "integer program (HiGHS)"
    status: str
    cost: float
    bound: float
    hours_short: float
    least_hours_short: float
    missed_in_plan: int
    teams: tuple[Team, ...]
    moves: tuple[Move, ...]
    moved: Ints
    week: NDArray[Any]
    team: NDArray[np.object_]
    required_fte: Floats
    available_fte: Floats
    headcount: Floats
    in_training: Floats
    hires: Ints
    moved_in: Ints
    moved_out: Ints
    released: Ints
    required_hours: Floats
    available_hours: Floats
    overtime_hours: Floats
    short_hours: Floats
    week_cost: Floats
    chance_short: Floats | None
    notes: tuple[str, ...] = hidden(default=())

    @property
    def is_dated(self) -> bool:
        return self.week.dtype.kind == "M"

    @property
    def weeks(self) -> NDArray[Any]:
        return self.week[:: len(self.teams)]

    def to_frame(self) -> pd.DataFrame:
        columns = {name: getattr(self, name) for name in ("week", "team", *_LEVELS, *_SUMS)}
        chance = {} if self.chance_short is None else {"chance_short": self.chance_short}
        return pd.DataFrame(columns | {"cost": self.week_cost} | chance)

    def months_frame(self) -> pd.DataFrame:
        """By month and team: the mean of heads and FTE, the sum of the rest, and the highest
        chance. A week belongs to the month that has most of its days."""
        if not self.is_dated:
            raise InputError("the weeks are numbers, so they have no months; give them as dates")
        frame = self.to_frame()
        frame["month"] = (self.week + 3).astype("M8[M]").astype(str)
        return _summed(frame, ["month", "team"], levels="mean")

    def actions_frame(self) -> pd.DataFrame:
        """What to do, in order of time: `week`, `action`, `team`, `source` and `agents`."""
        rows = [
            (row // len(self.teams), action, self.team[row], "", agents[row])
            for action, agents in (("hire", self.hires), ("release", self.released))
            for row in np.flatnonzero(agents)
        ]
        rows += [
            (week, "move", self.moves[at].target, self.moves[at].source, self.moved[week, at])
            for week, at in np.argwhere(self.moved)
        ]
        frame = pd.DataFrame(sorted(rows), columns=["week", "action", "team", "source", "agents"])
        return frame.assign(week=self.weeks[frame["week"].to_numpy(int)])

    def _more_sheets(self) -> dict[str, pd.DataFrame]:
        months = {"Months": self.months_frame()} if self.is_dated else {}
        return months | {"Actions": self.actions_frame()}

    def _summary(self) -> display.Summary:
        frame = self.to_frame().assign(week=self.week.astype(str))
        tables = []
        if len(self.teams) > 1:
            title = "By team, with FTE as means over the weeks"
            tables.append(_table(_summed(frame, ["team"], "mean"), title))
        together = ", all teams together" if len(self.teams) > 1 else ""
        if self.is_dated and len(self.weeks) > _WEEKS_IN_A_MONTH:
            tables.append(
                _table(_summed(self.months_frame(), ["month"], "sum"), f"By month{together}")
            )
        if not self.is_dated or len(self.weeks) <= _WEEKS_SHOWN:
            tables.append(_table(_summed(frame, ["week"], "sum"), f"By week{together}"))
        if self.hours_short:
            tables.append(self._short_weeks(frame))
        if len(actions := self.actions_frame()):
            tables.append(_actions(actions))
        headline = self._headline()
        if self.missed_in_plan:
            headline += (
                " The need comes from a plan that misses its target in "
                f"{display.counted(self.missed_in_plan, 'interval')}, and may be too low."
            )
        return display.Summary(headline, tables, [*self._notes(), self._method()])

    def _headline(self) -> str:
        counts = {"hire": self.hires, "move": self.moved, "release": self.released}
        steps = [display.counted(n.sum(), name) for name, n in counts.items() if n.any()]
        if overtime := self.overtime_hours.sum():
            steps.append(display.counted(round(overtime, 3), "overtime hour"))
        answer = f"{', '.join(steps) or 'no hires'}, cost {display.amount(self.cost)}"
        weeks = display.counted(len(self.weeks), "week")
        if not self.hours_short:
            hours = display.counted(self.required_hours.sum(), "hour")
            weeks += f" from {self.week[0]}" if self.is_dated else ""
            return f"{answer[0].upper()}{answer[1:]}: the {hours} of {weeks} are covered."
        short = len(np.unique(self.week[self.short_hours > 0]))
        verdict = "covers" if self.status == "infeasible" else "was found in time that covers"
        return (
            f"No hiring plan {verdict} every week. The best leaves {short:,} of {weeks} short, by "
            f"{display.counted(self.hours_short, 'hour')} in all: {answer}."
        )

    def _short_weeks(self, frame: pd.DataFrame) -> display.Table:
        rows = [
            [str(team), own["week"].iloc[0], own["week"].iloc[-1], f"{len(own):,}"]
            + [display.amount(hours) for hours in own["short_hours"].agg(["sum", "max"])]
            for team, own in frame[self.short_hours > 0].groupby("team", sort=False)
        ]
        header = ["team", "first week", "last week", "weeks", "hours", "most in a week"]
        return display.Table(header, rows, "Short", labels=3)

    def _notes(self) -> list[str]:
        notes = list(self.notes)
        if self.status == "infeasible":
            notes += self._remedies()
        if self.hours_short > self.least_hours_short:
            notes.append(
                "The search ended early, and a better plan may leave as few as "
                f"{display.counted(self.least_hours_short, 'hour')} short; raise --time-limit, "
                "and give a --gap."
            )
        if self.chance_short is not None:
            notes.append(self._about_chance(self.chance_short))
        if not any(team.has_wage for team in self.teams):
            notes.append("No wage is given, so an hour costs 1.")
        return notes

    def _remedies(self) -> Iterator[str]:
        short = self.short_hours.reshape(-1, len(self.teams)) > 0
        idle = [t.training_weeks + np.flatnonzero([*t.ramp, 1])[0] for t in self.teams]
        is_early = np.arange(len(short))[:, None] < idle
        names = self.team[: len(self.teams)]
        if len(early := names[(short & is_early).any(axis=0)]):
            yield (
                f"Some weeks come before any class gives hours for {listed(early.tolist())}. Only "
                "more overtime, moves from other teams or shorter training can cover those."
            )
        if len(late := names[(short & ~is_early).any(axis=0)]):
            yield f"The classes are too small for {listed(late.tolist())}; raise class_size."

    def _about_chance(self, chance: Floats) -> str:
        text, at = "The chance of falling short, even with all overtime, is", chance.argmax()
        if chance[at] < 0.01:
            return f"{text} under 1% in every week."
        week = f"the week of {self.week[at]}" if self.is_dated else f"week {self.week[at]}"
        return (
            f"{text} highest for {self.team[at]} in {week}: {chance[at]:.0%}. A row of several "
            "weeks or teams shows the highest of them."
        )

    def _method(self) -> str:
        proof = "No cheaper plan covers as much."
        if self.bound < self.cost:
            proof = f"The cheapest may cost up to {max(1 - self.bound / self.cost, 1e-4):.2%} less."
        return f"Method: {self.method}. {proof}"


def _summed(frame: pd.DataFrame, keys: list[str], levels: str) -> pd.DataFrame:
    """Heads and FTE add up over teams, and are means over weeks."""
    ways = dict.fromkeys(_LEVELS, levels) | dict.fromkeys((*_SUMS, "cost"), "sum")
    ways |= {"chance_short": "max"} if "chance_short" in frame else {}
    return frame.groupby(keys, sort=False).agg(ways).reset_index()


def _table(frame: pd.DataFrame, title: str) -> display.Table:
    """Leaves out the columns that have nothing to say."""
    gap = (frame["available_fte"] - frame["required_fte"]).round(1) + 0.0
    columns = {
        str(frame.columns[0]): frame.iloc[:, 0],
        "FTE needed": frame["required_fte"].map("{:,.1f}".format),
        "available": frame["available_fte"].map("{:,.1f}".format),
        "gap": gap.map("{:+,.1f}".format),
    }
    optional = {"hires": "hires", "training": "in_training", "moved in": "moved_in"}
    optional |= {"released": "released", "overtime": "overtime_hours", "short": "short_hours"}
    for header, name in optional.items():
        if frame[name].any():
            form = "{:,.1f}" if name in _LEVELS else "{:,.0f}"
            cells = frame[name].map(_hours if "hours" in name else form.format)
            columns[header] = cells.where(frame[name] > 0, "")
    columns["cost"] = frame["cost"].map(display.amount)
    if "chance_short" in frame:
        columns["chance short"] = frame["chance_short"].map("{:.0%}".format)
    return display.Table(list(columns), list(zip(*columns.values(), strict=True)), title)


def _hours(hours: float) -> str:
    """A few minutes can make a week short, so they are not shown as 0."""
    return f"{hours:,.0f}h" if hours >= 1 else f"{round(hours, 3):.2g}h"


def _actions(actions: pd.DataFrame) -> display.Table:
    rows = [
        [week, action, f"{source} to {team}" if source else team, f"{agents:,}"]
        for week, action, team, source, agents in actions.astype({"week": str}).to_numpy(object)
    ]
    title = "What to do"
    if len(rows) > _ACTIONS_SHOWN:
        title += f": the first {_ACTIONS_SHOWN} steps of {len(rows):,}; a workbook has them all"
    header = ["week", "action", "team", "agents"]
    return display.Table(header, rows[:_ACTIONS_SHOWN], title, labels=3)
