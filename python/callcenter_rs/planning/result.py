"""A plan, and how it reads."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Bools, Floats, Ints, Result, Values, hidden, plain
from ..inputs import empty_limits
from ..inputs.center import Center, column
from ..inputs.uncertainty import CARRIED, OF_WEEKS

_COLUMNS = (
    *("start", "channel", "calls", "handle_time", "agents", "scheduled", "service_level"),
    *("abandonment", "occupancy", "mean_wait", "blocking", "status", "added"),
    *("service_level_before", "utc_offset", *CARRIED),
)
_OF_AGENTS = ("agents", "scheduled", "occupancy", "added", "occupancy_margin", "confidence_share")
SHARED, AUTOMATED = -1, -2  # in place of a row of a channel's own group
_TOTALS = (
    *("calls", "agent hours", "scheduled", "peak", "service level", "abandon", "occupancy"),
    "missed",
)
_OF_AN_INTERVAL = (
    *("start", "channel", "group", "calls", "agents", "scheduled", "service level", "±", "added"),
    *("abandon", "occupancy", "missed"),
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
    FEW_CALLS = "few calls"


class Rows(NamedTuple):
    """The keys of a table by interval, and by channel or group."""

    start: NDArray[np.datetime64]
    name: NDArray[np.object_]
    utc_offset: Floats | None


class Service(NamedTuple):
    """For each row of the intervals: the groups that serve its channel, in words, and the row of
    the group that is the channel's own, or else `SHARED` or `AUTOMATED`."""

    served_by: NDArray[np.object_]
    own_row: Ints


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan(Result):
    """Totals, and arrays with one value for each row of the intervals. Times are minutes.

    `agents`, `scheduled`, `occupancy` and `added` run over the rows of `by_group`, which without
    groups are those of the intervals.

    `agents` are on the phones, and `scheduled` allows for shrinkage and is what `cost` pays for.
    `status` is "ok", "repaired", "missed", or why the row's figures are NaN: "no volume" or
    "no agents given". A row of "few calls" misses its target, but the queue that it shares does
    not. After a check the measures are simulated: `margin` has their 95% half-widths, `added` the
    agents that the repair put in, and `service_level_before` what the plan delivered without them.

    A plan of a forecast keeps its errors, as `Intervals` has them, and a `forecast_error` stands
    in `day_error` and `week_error`. `days_held` is the share of days on which the day's target
    should hold, in the channel where that is least. A `confidence` takes `confidence_hours` of the
    `agent_hours`, `confidence_cost` of the `cost`, and `confidence_share` of each row's agents.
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
    confidence: float | None = None
    confidence_hours: float | None = None
    confidence_cost: float | None = None
    confidence_share: Floats | None = None
    days_held: float | None = None
    day_error: Floats | None = None
    interval_error: Floats | None = None
    week_error: Floats | None = None
    handle_time_error: Floats | None = None
    _group_rows: Rows | None = hidden(default=None)
    _group_errors: Values | None = hidden(default=None)
    _service: Service | None = hidden(default=None)

    @property
    def groups(self) -> tuple[str, ...]:
        """Those of `by_group`. Without groups, they are the channels."""
        names = tuple(pd.unique(self._agent_rows.name))
        if self._group_rows is None:
            return names
        return tuple(name for name in self.center.group_names if name in names)

    @property
    def by_group(self) -> pd.DataFrame:
        """The agents, with a row for each interval and group."""
        rows, columns = self._agent_rows, self._columns()
        table = {"start": rows.start, "group": rows.name}
        table |= {name: columns[name] for name in _OF_AGENTS if name in columns}
        table |= {name: columns[name] for name in OF_WEEKS if name in columns}
        table |= dict(self._group_errors or {})
        table |= {} if rows.utc_offset is None else {"utc_offset": rows.utc_offset}
        return pd.DataFrame(table | {"interval_minutes": self.interval})

    def to_frame(self) -> pd.DataFrame:
        """A row for each interval and channel. Agents are blank where they are shared."""
        columns = self._columns()
        if self._service is not None:
            served_by, own = self._service
            for name in columns.keys() & _OF_AGENTS:
                blank = np.where((own == AUTOMATED) & ("occupancy" not in name), 0, np.nan)
                columns[name] = np.where(own >= 0, columns[name][own.clip(0)], blank)
            columns["served_by"] = served_by
        return pd.DataFrame(columns | {"interval_minutes": self.interval})

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict() | {"groups": list(self.groups)}
        if (table := self._group_frame()) is not None:
            data["by_group"] = plain({name: cells.to_numpy() for name, cells in table.items()})
        return data

    def _group_frame(self) -> pd.DataFrame | None:
        return None if self._group_rows is None else self.by_group

    def _columns(self) -> dict[str, Any]:
        columns = {
            name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None
        }
        return columns | {f"{name}_margin": values for name, values in (self.margin or {}).items()}

    @property
    def _agent_rows(self) -> Rows:
        return self._group_rows or Rows(self.start, self.channel, self.utc_offset)

    def _summary(self) -> display.Summary:
        tables = _by_name(self)
        if len(self.start) <= _ROWS_SHOWN:
            tables += _intervals(self)
        elif self._staffed_rows().any():
            tables.append(_by_period(self))
        return display.Summary(_headline(self), tables, _notes(self))

    def _planned_rows(self) -> Bools:
        if self._group_rows is None:
            return np.asarray(~np.isnan(self.agents))
        return np.asarray((self.status != Status.NO_VOLUME) & (self.status != Status.NO_AGENTS))

    def _staffed_rows(self) -> Bools:
        """The planned rows of channels that have agents."""
        automated = [c.name.casefold() for c in self.center.channels if c.automated]
        codes, names = pd.factorize(self.channel)
        is_automated = np.isin([name.casefold() for name in names], automated)
        return np.asarray(self._planned_rows() & ~is_automated[codes])


def _headline(plan: Plan) -> str:
    text = display.counted(plan.agent_hours, "agent hour")
    if plan.shrinkage:
        text += f" ({display.amount(plan.scheduled_hours)} scheduled)"
    planned, staffed = plan._planned_rows(), plan._staffed_rows()
    text += f" for {display.counted(round(plan.calls[staffed].sum()), 'call')}"
    if automated := round(plan.calls[planned & ~staffed].sum()):
        text += f" (and {display.amount(automated)} automated)"
    goal = _goal(plan.center)
    if missed := _count(plan, plan.status == Status.MISSED):
        intervals = display.counted(_count(plan, np.ones_like(planned)), "interval")
        text += f", {f'missing {goal}' if goal else 'overloaded'} in {missed:,} of {intervals}"
    elif goal:
        text += f", meeting {goal}"
    if plan.confidence:
        text += f" with {plan.confidence * 100:g}% confidence"
    if plan.cost is not None:
        text += f": cost {display.amount(plan.cost)}"
    if plan.profit is not None:
        text += f", profit {display.amount(plan.profit)}"
    if not goal and empty_limits.sentences(plan.center):
        text += f"; {empty_limits.NOTHING_BINDS}"
    if unplanned := (~planned).sum():
        what = "That leaves" if plan._group_rows is None else "Those calls leave"
        text += f". {what} out {display.counted(unplanned, 'interval')} with blanks"
    return f"{text}."


def _count(plan: Plan, rows: Bools) -> int:
    """An interval counts for each channel, but only once in a plan by group."""
    if plan._group_rows is None:
        return int(rows.sum())
    return len(np.unique(_moments(Rows(plan.start, plan.channel, plan.utc_offset))[rows]))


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


def _by_name(plan: Plan) -> list[display.Table]:
    keys, of_calls = _totals_of_calls(plan, plan.channel, plan._planned_rows())
    groups, of_agents = _totals_of_agents(plan, plan._agent_rows.name, ~np.isnan(plan.agents))
    if plan._group_rows is None:
        return [_totals(plan, "channel", keys, of_calls | of_agents)]
    return [_totals(plan, "channel", keys, of_calls), _totals(plan, "group", groups, of_agents)]


def _by_period(plan: Plan) -> display.Table:
    days = (plan.start[-1] - plan.start[0]) / np.timedelta64(1, "D")
    _, name, unit, form = next(way for way in _BREAKDOWNS if days < way[0])
    rows = plan._staffed_rows()
    keys, of_calls = _totals_of_calls(plan, plan.start.astype(f"M8[{unit}]"), rows)
    periods = plan._agent_rows.start.astype(f"M8[{unit}]")
    if plan._group_rows is not None:
        rows = ~np.isnan(plan.agents) & np.isin(periods, keys)
    _, of_agents = _totals_of_agents(plan, periods, rows)
    labels = pd.DatetimeIndex(keys.astype("M8[s]")).strftime(form)
    return _totals(plan, name, labels, of_calls | of_agents)


class _Sums:
    """Sums some `rows` by their labels, which are the `keys` in order of appearance."""

    def __init__(self, labels: Any, rows: Bools) -> None:
        self.codes, _ = pd.factorize(labels[rows])
        self.keys, self._rows = labels[rows][np.unique(self.codes, return_index=True)[1]], rows

    def __call__(self, values: Any) -> Floats:
        return np.asarray(np.bincount(self.codes, values[self._rows], len(self.keys)), dtype=float)

    def mean(self, values: Any, weights: Any) -> Floats:
        below = self(weights)
        return self(values * weights) / np.where(below > 0, below, np.nan)


def _totals_of_calls(plan: Plan, labels: Any, rows: Bools) -> tuple[Any, dict[str, Any]]:
    """Shares are of all calls."""
    total, staffed_calls = _Sums(labels, rows), plan.calls * plan._staffed_rows()
    return total.keys, {
        "calls": map(display.amount, total(plan.calls).round()),
        "service level": map(display.percent, total.mean(plan.service_level, staffed_calls)),
        "abandon": map(display.percent, total.mean(plan.abandonment, plan.calls)),
        "missed": map(display.amount, total(plan.status == Status.MISSED)),
    }


def _totals_of_agents(plan: Plan, labels: Any, rows: Bools) -> tuple[Any, dict[str, Any]]:
    """Occupancy is of all hours."""
    total, hours = _Sums(labels, rows), plan.interval / 60
    moments = _moments(plan._agent_rows)[rows]
    at_once = pd.Series(plan.agents[rows]).groupby([total.codes, moments]).sum()
    return total.keys, {
        "agent hours": map(display.amount, total(plan.agents) * hours),
        "scheduled": map(display.amount, total(plan.scheduled) * hours),
        "peak": map(display.amount, at_once.groupby(level=0).max()),
        "occupancy": map(display.percent, total.mean(plan.occupancy, plan.agents)),
    }


def _totals(plan: Plan, name: str, keys: Any, totals: dict[str, Any]) -> display.Table:
    columns = {total: totals[total] for total in _TOTALS if total in totals}
    return _table(plan, {name: keys} | columns, labels=1)


def _intervals(plan: Plan) -> list[display.Table]:
    agents: dict[str, Any] = {
        "agents": map(display.amount, plan.agents),
        "scheduled": map(display.amount, plan.scheduled),
        "occupancy": map(display.percent, plan.occupancy),
    }
    calls: dict[str, Any] = {
        "start": map(_time, plan.start),
        "channel": plan.channel,
        "calls": map(display.amount, plan.calls),
        "service level": map(display.percent, plan.service_level),
        "abandon": map(display.percent, plan.abandonment),
        "missed": np.where(plan.status == Status.MISSED, "missed", ""),
    }
    if plan.margin and plan.added is not None:
        calls["±"] = map(display.percent, plan.margin.service_level)
        agents["added"] = (f"+{added:.0f}" if added > 0 else "" for added in plan.added)
    tables: list[dict[str, Any]] = [calls | agents]
    if rows := plan._group_rows:
        tables = [calls, {"start": map(_time, rows.start), "group": rows.name} | agents]
    return [
        _table(plan, {name: table[name] for name in _OF_AN_INTERVAL if name in table}, labels=2)
        for table in tables
    ]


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
    if plan._group_rows and not plan.own_staffing and (plan.status == Status.NO_VOLUME).any():
        notes.append("Where such a channel shares agents, they allow for an interpolated volume.")
    if not plan.meets_targets and not plan.own_staffing:
        notes.append(_causes(plan.center))
    if plan._group_rows and (few := plan.status == Status.FEW_CALLS).any():
        calls = display.amount(round(plan.calls[few].sum(), 1))
        notes.append(
            f"Short of the target, but with too few calls ({calls} in all) to add agents to a "
            f"queue that meets it: {_named(plan, few)}."
        )
    notes += [_price_of_confidence(plan)] if plan.confidence else []
    notes += plan.notes
    if plan.cost is None:
        notes.append("For the cost, give an agent's price, as in --agent-cost 25/h.")
    return [*notes, _how_checked(plan), f"Model: markov. Method: {_method(plan)}."]


def _price_of_confidence(plan: Plan) -> str:
    hours = plan.confidence_hours or 0
    if not hours:
        return "The confidence adds no agents to the plan for the mean."
    text = f"The confidence takes {display.counted(hours, 'agent hour')}"
    if rest := plan.agent_hours - hours:
        text += f", {hours / rest:.1%}"
    text += " more than the plan for the mean"
    cost = plan.confidence_cost
    return f"{text}." if cost is None else f"{text}, and costs {display.amount(cost)}."


def _causes(center: Center) -> str:
    causes = {
        "the processor": center.processor,
        "the trunks": center.shared_trunks or np.isfinite(column(center, "trunks")).any(),
        "max_agents": any(g.max_agents is not None for g in center.groups or center.channels),
    }
    if limits := [name for name, applies in causes.items() if applies]:
        return f"What limits those intervals is {' or '.join(limits)}; raise it, or ask for less."
    return "Calls come at random, so ask for a little less than perfection."


def _how_checked(plan: Plan) -> str:
    if plan.margin is None or plan.added is None or plan.service_level_before is None:
        return "Each interval is in steady state; --check simulates the queue that carries over."
    rows = plan._staffed_rows() & (plan.calls > 0)
    text = f"Checked by {plan.runs:,} simulated runs"
    if plan.forecast_error and not plan.confidence:
        text += f" with a forecast error of {plan.forecast_error:.0%}"
    if rows.any():
        margin = display.percent(np.median(plan.margin.service_level[rows]))
        text += f"; an interval's service level is typically known to ± {margin} (95%)"
    if plan.own_staffing or not (plan.added > 0).any():
        return f"{text}."
    hours = display.counted(np.nansum(plan.added) * plan.interval / 60, "agent hour")
    repaired = plan.added > 0 if plan._group_rows is None else plan.status == Status.REPAIRED
    if not repaired.any():
        return f"{text}. The repair added {hours}."
    worst = display.percent(plan.service_level_before[repaired].min())
    intervals = display.counted(_count(plan, repaired), "interval")
    return (
        f"{text}. The steady-state plan missed in {intervals}, "
        f"with a service level as low as {worst}, and the repair added {hours}."
    )


def _method(plan: Plan) -> str:
    is_repaired = plan.runs and not plan.own_staffing and plan.steady_method != "simulation"
    return f"{plan.steady_method}, then simulation" if is_repaired else plan.method


def _named(plan: Plan, rows: Bools) -> str:
    at = np.flatnonzero(rows)
    named = ", ".join(f"{plan.channel[i]} at {_time(plan.start[i])}" for i in at[:_ROWS_NAMED])
    more = len(at) - _ROWS_NAMED
    return f"{named} and {more:,} more, which the table's status marks" if more > 0 else named


def _moments(rows: Rows) -> Any:
    """Each row's start, with the hour that a clock change repeats told apart."""
    return rows.start.astype("M8[s]").astype(np.int64) - 60 * (
        0 if rows.utc_offset is None else rows.utc_offset
    )


def _time(start: np.datetime64) -> str:
    return str(start.astype("M8[m]")).replace("T", " ")
