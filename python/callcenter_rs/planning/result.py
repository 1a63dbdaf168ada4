"""A plan, and how it reads."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Bools, Floats, Result, Values, hidden
from ..inputs import empty_limits
from ..inputs.center import Center, column

_COLUMNS = (
    *("start", "channel", "calls", "handle_time", "agents", "scheduled", "service_level"),
    *("abandonment", "occupancy", "mean_wait", "blocking", "status", "added"),
    *("service_level_before", "utc_offset"),
)
_ROWS_SHOWN = 70
_ROWS_NAMED = 3
# The longest span in days for each breakdown, its name, NumPy's unit, and how it is written.
_BREAKDOWNS = (
    (1, "hour", "h", "%a %H:%M"),
    (35, "day", "D", "%a %Y-%m-%d"),
    (1100, "month", "M", "%Y-%m"),
    (np.inf, "year", "Y", "%Y"),
)


class Status(StrEnum):
    OK = "ok"
    REPAIRED = "repaired"
    MISSED = "missed"
    NO_VOLUME = "no volume"
    NO_AGENTS = "no agents given"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan(Result):
    """Totals, and arrays with one value for each row of the intervals. Times are minutes.

    `agents` are on the phones, and `scheduled` allows for shrinkage and is what `cost` pays for.
    `status` is "ok", "repaired", "missed", or why the row's figures are NaN: "no volume" or
    "no agents given". After a check the measures are simulated: `margin` has their 95%
    half-widths, `added` the agents that the repair put in, and `service_level_before` what the
    plan delivered without them.
    """

    center: Center = hidden()
    model: str = "markov"
    method: str
    steady_method: str
    interval: float
    shrinkage: float
    own_staffing: bool
    runs: int | None
    forecast_error: float
    agent_hours: float
    scheduled_hours: float
    cost: float | None
    revenue: float | None
    profit: float | None
    meets_targets: bool
    start: NDArray[np.datetime64]
    channel: NDArray[np.object_]
    utc_offset: Floats | None
    calls: Floats
    handle_time: Floats
    agents: NDArray[Any]
    scheduled: NDArray[Any]
    service_level: Floats
    abandonment: Floats
    occupancy: Floats
    mean_wait: Floats
    blocking: Floats
    status: NDArray[np.object_]
    margin: Values | None
    added: NDArray[Any] | None
    service_level_before: Floats | None
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        columns = {
            name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None
        }
        margins = {f"{name}_margin": values for name, values in (self.margin or {}).items()}
        return pd.DataFrame(columns | margins | {"interval_minutes": self.interval})

    def _summary(self) -> display.Summary:
        staffed = self._staffed_rows()
        tables = [_totals(self, "channel", self.channel, ~np.isnan(self.agents))]
        if len(self.start) <= _ROWS_SHOWN:
            tables.append(_intervals(self))
        elif staffed.any():
            days = (self.start[-1] - self.start[0]) / np.timedelta64(1, "D")
            _, name, unit, form = next(way for way in _BREAKDOWNS if days < way[0])
            periods, codes = np.unique(self.start.astype(f"M8[{unit}]"), return_inverse=True)
            labels = pd.DatetimeIndex(periods.astype("M8[s]")).strftime(form).to_numpy()
            tables.append(_totals(self, name, labels[codes], staffed))
        return display.Summary(_headline(self), tables, _notes(self))

    def _staffed_rows(self) -> Bools:
        """The planned rows of channels that have agents."""
        automated = [c.name.casefold() for c in self.center.channels if c.automated]
        codes, names = pd.factorize(self.channel)
        is_automated = np.isin([name.casefold() for name in names], automated)
        return np.asarray(~np.isnan(self.agents) & ~is_automated[codes])


def _headline(plan: Plan) -> str:
    text = display.counted(plan.agent_hours, "agent hour")
    if plan.shrinkage:
        text += f" ({display.amount(plan.scheduled_hours)} scheduled)"
    staffed = plan._staffed_rows()
    text += f" for {display.counted(round(plan.calls[staffed].sum()), 'call')}"
    if automated := round(plan.calls[~staffed & ~np.isnan(plan.agents)].sum()):
        text += f" (and {display.amount(automated)} automated)"
    goal = _goal(plan.center)
    if missed := (plan.status == Status.MISSED).sum():
        intervals = display.counted(len(plan.start), "interval")
        text += f", {f'missing {goal}' if goal else 'overloaded'} in {missed:,} of {intervals}"
    elif goal:
        text += f", meeting {goal}"
    if plan.cost is not None:
        text += f": cost {display.amount(plan.cost)}"
    if plan.profit is not None:
        text += f", profit {display.amount(plan.profit)}"
    if not goal and empty_limits.sentences(plan.center):
        text += f"; {empty_limits.NOTHING_BINDS}"
    if unplanned := np.isnan(plan.agents).sum():
        text += f". That leaves out {display.counted(unplanned, 'interval')} with blanks"
    return f"{text}."


def _goal(center: Center) -> str:
    """The limits that can bind, in words."""
    goals = {
        ", ".join(map(channel.target.describe, binding))
        for channel in center.channels
        if channel.target and (binding := empty_limits.binding(center, channel))
    }
    if len(goals) <= 1:
        return "".join(goals)
    return "the targets that have an effect" if empty_limits.sentences(center) else "the targets"


def _totals(plan: Plan, name: str, labels: Any, rows: Bools) -> display.Table:
    """The `rows` summed by their labels. Shares are of all calls, and occupancy of all hours."""
    codes, keys = pd.factorize(labels[rows])

    def total(values: Any, weights: Any = None) -> Floats:
        if weights is None:
            return np.asarray(np.bincount(codes, values[rows], len(keys)), dtype=float)
        below = total(weights)
        return total(values * weights) / np.where(below > 0, below, np.nan)

    at_once = pd.Series(plan.agents[rows]).groupby([codes, _moments(plan)[rows]]).sum()
    staffed_calls, hours = plan.calls * plan._staffed_rows(), plan.interval / 60
    columns = {
        "calls": map(display.amount, total(plan.calls).round()),
        "agent hours": map(display.amount, total(plan.agents) * hours),
        "scheduled": map(display.amount, total(plan.scheduled) * hours),
        "peak": map(display.amount, at_once.groupby(level=0).max()),
        "service level": map(display.percent, total(plan.service_level, staffed_calls)),
        "abandon": map(display.percent, total(plan.abandonment, plan.calls)),
        "occupancy": map(display.percent, total(plan.occupancy, plan.agents)),
        "missed": map(display.amount, total(plan.status == Status.MISSED)),
    }
    return _table(plan, {name: keys} | columns, labels=1)


def _intervals(plan: Plan) -> display.Table:
    columns = {
        "start": [_time(start) for start in plan.start],
        "channel": plan.channel,
        "calls": map(display.amount, plan.calls),
        "agents": map(display.amount, plan.agents),
        "scheduled": map(display.amount, plan.scheduled),
        "service level": map(display.percent, plan.service_level),
    }
    if plan.margin and plan.added is not None:
        columns["±"] = map(display.percent, plan.margin.service_level)
        columns["added"] = [f"+{added:.0f}" if added > 0 else "" for added in plan.added]
    columns["abandon"] = map(display.percent, plan.abandonment)
    columns["occupancy"] = map(display.percent, plan.occupancy)
    columns["missed"] = np.where(plan.status == Status.MISSED, "missed", "")
    return _table(plan, columns, labels=2)


def _table(plan: Plan, columns: dict[str, Any], labels: int) -> display.Table:
    """Leaves out the columns that have nothing to say."""
    needed = {
        "scheduled": plan.shrinkage,
        "abandon": (plan.abandonment > 0).any(),
        "missed": not plan.meets_targets,
        "added": not plan.own_staffing,
        "channel": labels == 1 or len(set(plan.channel)) > 1,
    }
    kept = {name: cells for name, cells in columns.items() if needed.get(name, True)}
    if "channel" in columns and "channel" not in kept:
        labels -= 1
    return display.Table(list(kept), list(zip(*kept.values(), strict=True)), labels=labels)


def _notes(plan: Plan) -> list[str]:
    notes = []
    for status, why in (
        (Status.NO_VOLUME, "Not planned, because the volume is blank"),
        (Status.NO_AGENTS, "Not judged, because no agents are given"),
        (Status.MISSED, "Missed" if plan.own_staffing else "No staffing found meets the targets"),
    ):
        if (rows := plan.status == status).any():
            notes.append(f"{why}: {_named(plan, rows)}.")
    if not plan.meets_targets and not plan.own_staffing:
        notes.append(_causes(plan.center))
    notes += plan.notes
    if plan.cost is None:
        notes.append("For the cost, give an agent's price, as in --agent-cost 25/h.")
    return [*notes, _how_checked(plan), f"Model: markov. Method: {_method(plan)}."]


def _causes(center: Center) -> str:
    causes = {
        "the processor": center.processor,
        "the trunks": center.shared_trunks or np.isfinite(column(center, "trunks")).any(),
        "max_agents": np.isfinite(column(center, "max_agents")).any(),
    }
    if limits := [name for name, applies in causes.items() if applies]:
        return f"What limits those intervals is {' or '.join(limits)}; raise it, or ask for less."
    return "Calls come at random, so ask for a little less than perfection."


def _how_checked(plan: Plan) -> str:
    if plan.margin is None or plan.added is None or plan.service_level_before is None:
        return "Each interval is in steady state; --check simulates the queue that carries over."
    rows = plan._staffed_rows() & (plan.calls > 0)
    text = f"Checked by {plan.runs:,} simulated runs"
    if plan.forecast_error:
        text += f" with a forecast error of {plan.forecast_error:.0%}"
    if rows.any():
        margin = display.percent(np.median(plan.margin.service_level[rows]))
        text += f"; an interval's service level is typically known to ± {margin} (95%)"
    if plan.own_staffing or not (repaired := plan.added > 0).any():
        return f"{text}."
    hours = display.counted(np.nansum(plan.added) * plan.interval / 60, "agent hour")
    worst = display.percent(plan.service_level_before[repaired].min())
    return (
        f"{text}. The steady-state plan missed in {display.counted(repaired.sum(), 'interval')}, "
        f"with a service level as low as {worst}, and {hours} went into them."
    )


def _method(plan: Plan) -> str:
    is_repaired = plan.runs and not plan.own_staffing
    return f"{plan.steady_method}, then simulation" if is_repaired else plan.method


def _named(plan: Plan, rows: Bools) -> str:
    at = np.flatnonzero(rows)
    named = ", ".join(f"{plan.channel[i]} at {_time(plan.start[i])}" for i in at[:_ROWS_NAMED])
    more = len(at) - _ROWS_NAMED
    return f"{named} and {more:,} more, which the table's status marks" if more > 0 else named


def _moments(plan: Plan) -> Any:
    """Each row's start, with the hour that a clock change repeats told apart."""
    return plan.start.astype("M8[s]").astype(np.int64) - 60 * (
        0 if plan.utc_offset is None else plan.utc_offset
    )


def _time(start: np.datetime64) -> str:
    return str(start.astype("M8[m]")).replace("T", " ")
