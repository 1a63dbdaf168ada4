"""The answer of a search, and how it reads."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display
from ..base.record import Floats, Ints, Result
from ..errors import InputError, shown
from ..inputs import empty_limits
from ..inputs.center import lost_share
from ..methods.performance import Performance, measures_tables, money, notes
from .cross_training import Point, curve
from .diagnosis import Remedy
from .problem import Step, is_cross_trained

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Comparison:
    """What one search found. A profit is None where that model refuses the center, and `agents`
    is None where the search was left out, for the reason in `ending`."""

    search: str
    ending: str
    agents: tuple[int, ...] | None = None
    meets_targets: bool | None = None
    paper_profit: float | None = None
    markov_profit: float | None = None
    seconds: float | None = None


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Staffing(Result):
    """The best staffing that a search found, or the nearest where none meets the targets.

    `status` is "optimal" or "infeasible" only when proven, and otherwise "best found" or "none
    found". No staffing that meets the targets earns more than `bound`. `ending` is "converged",
    "cycled" or "time limit". `message` says which targets fail and why, and `remedies` lists
    changes of which any one would do. `alone` is what the staffing of a calculator that ignores
    the processor delivers. With groups, `separate` is the answer if each line had agents of its
    own, at the cost of the group with the fewest skills that serves it.
    """

    status: str
    channels: tuple[str, ...]
    agents: Ints
    profit: float
    bound: float | None
    performance: Performance
    search: str
    search_method: str
    ending: str
    evaluations: int
    steps: tuple[Step, ...]
    message: str = ""
    remedies: tuple[Remedy, ...] = ()
    alone: Performance | None = None
    comparison: tuple[Comparison, ...] | None = None
    separate: Performance | None = None

    @property
    def meets_targets(self) -> bool:
        return self.status in ("optimal", "best found")

    @property
    def groups(self) -> tuple[str, ...]:
        """What `agents` runs over: the groups, or the channels where each has its own agents."""
        return self.performance.groups

    @property
    def by_group(self) -> "pd.DataFrame":
        return self.performance.by_group

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"groups": list(self.groups)}

    def _group_frame(self) -> "pd.DataFrame | None":
        return self.performance._group_frame()

    def _cross_training(self) -> list[Point]:
        """Profit by the share cross-trained. It takes several searches, so only on request."""
        if self.separate is None or not self.meets_targets:
            return []
        return curve(self.separate, self.performance)

    def comparison_frame(self) -> "pd.DataFrame":
        """`comparison`, with a row for each search, and its agents as a column for each channel."""
        import pandas as pd

        if self.comparison is None:
            raise InputError("the searches were not compared; call optimize with compare=True")
        frame = pd.DataFrame(map(vars, self.comparison))
        agents = [row or (None,) * len(self.channels) for row in frame.pop("agents")]
        columns = [f"agents_{name}" for name in self.channels]
        return frame.join(pd.DataFrame(agents, columns=columns, dtype="Int64"))

    def _more_sheets(self) -> dict[str, "pd.DataFrame"]:
        return {"Searches": self.comparison_frame()} if self.comparison else {}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each channel, with a column of agents for each search that was compared."""
        found = {f"agents_{row.search}": row.agents for row in self.comparison or () if row.agents}
        return self.performance.to_frame().assign(**found)

    def steps_frame(self) -> "pd.DataFrame":
        """`steps`, with a row for each step and channel, or group. `profit` is the staffing's."""
        import pandas as pd

        def by_channel(field: str) -> Floats:
            absent = (None,) * len(self.groups)
            return np.array([getattr(s, field) or absent for s in self.steps], float).ravel()

        width, axis = len(self.groups), "group" if self.performance.center.groups else "channel"
        return pd.DataFrame(
            {
                "step": np.arange(len(self.steps)).repeat(width),
                "action": np.repeat([step.action for step in self.steps], width),
                axis: self.groups * len(self.steps),
                "agents": by_channel("agents").astype(np.int64),
                "service_rate": by_channel("service_rates"),
                "mean_calls": by_channel("mean_calls"),
                "subsystem_profit": by_channel("subsystem_profits"),
                "profit": np.array([step.profit for step in self.steps], float).repeat(width),
            }
        )

    def _summary(self) -> display.Summary:
        staffing = f"{display.counted(self.agents.sum(), 'agent')}, {money(self.performance)}"
        if self.meets_targets:
            staffing += _claim(self.performance)
        status = status_text(self.status, self.ending)
        headline = f"{status}: {staffing if self.meets_targets else self.message}"
        nearest = "" if self.meets_targets else f"The nearest staffing found: {staffing}"
        tables = measures_tables(self.performance, nearest)
        if self.alone:
            tables.append(_alone_table(self.alone, self.performance))
        if self.separate and self.meets_targets:
            tables.append(_separate_table(self.separate, self.performance))
            headline += f". {_saving(self.separate, self.performance)}"
        if self.comparison:
            tables.append(_comparison_table(self.comparison, self.performance))
        lines = [self._search_note(), *notes(self.performance)]
        if self.alone:
            unsaid = (line for line in self.alone.warnings if line not in lines)
            lines += [f"With the agents alone: {line}" for line in unsaid]
        return display.Summary(headline.rstrip(".") + ".", tables, lines)

    def _search_note(self) -> str:
        method = (
            "" if self.search_method == self.performance.method else f" by {self.search_method}"
        )
        ending = "stopped at the time limit" if self.ending == "time limit" else self.ending
        evaluations = display.counted(self.evaluations, "evaluation")
        note = f"Search: {self.search}, {evaluations}{method}, {ending}."
        if self.status != "best found" or self.bound is None:
            return note
        if self.performance.center.has_revenue:
            return f"{note} No staffing can earn more than {display.amount(self.bound)}."
        return (
            f"{note} No staffing that meets the targets costs under {display.amount(-self.bound)}."
        )


def status_text(status: str, ending: str) -> str:
    return status.capitalize() + (" by the time limit" if ending == "time limit" else "")


def _claim(performance: Performance) -> str:
    """What may be said of a staffing that misses no target."""
    center = performance.center
    called = [channel for channel in center.channels if channel.arrival_rate]
    binds = any(empty_limits.binding(center, channel) for channel in called)
    if any(empty_limits.in_channel(center, channel) for channel in called):
        claim = (
            ", meeting the targets that have an effect"
            if binds
            else f"; {empty_limits.NOTHING_BINDS}"
        )
    else:
        claim = ", meeting every target" if binds else ""
    if performance.overloaded is not None and performance.overloaded.any():
        name = shown(performance.channels[performance.overloaded.argmax()])
        claim += f"; but {name} is overloaded, as nothing there forbids an endless wait: "
        claim += "give it a patience or a target"
    return claim


def _alone_table(alone: Performance, together: Performance) -> display.Table:
    def delivered(performance: Performance, k: int) -> str:
        if performance.service_level is not None:
            return display.percent(performance.service_level[k])
        return display.percent(1 - lost_share(performance.center, performance.throughput)[k])

    both = (alone, together)
    rows = [
        [channel.name, *(cell for p in both for cell in (f"{p.agents[k]:,}", delivered(p, k)))]
        for k, channel in enumerate(together.center.channels)
        if not channel.automated
    ]
    rows.append(["total", *(cell for p in both for cell in (f"{p.agents.sum():,}", ""))])
    if together.center.has_revenue:
        rows.append(["profit", *(cell for p in both for cell in (display.amount(p.profit), ""))])
    measure = "served" if alone.service_level is None else "service level"
    return display.Table(
        ["channel", "agents alone", measure, "agents together", measure],
        rows,
        "Staffing each line alone, as an Erlang calculator does, and what the center then delivers",
    )


def _saving(separate: Performance, shared: Performance) -> str:
    gain, per = shared.profit - separate.profit, display.per(shared.center.period)
    if gain <= 1e-9 * abs(separate.profit):
        is_bounded = any(group.max_agents is not None for group in shared.center.groups or ())
        but = ", though those are not held to max_agents" if is_bounded else ""
        return f"Sharing agents this way gains nothing over separate lines{but}"
    if shared.center.has_revenue:
        return f"That is {display.amount(gain)} {per} more than separate lines earn"
    return (
        f"That saves {display.amount(gain)} {per}, or {gain / separate.cost:.1%}, on separate lines"
    )


def _separate_table(separate: Performance, shared: Performance) -> display.Table:
    money = "profit" if shared.center.has_revenue else "cost"

    def row(name: str, each: Performance) -> list[str]:
        several = int(each.agents @ is_cross_trained(each.center))
        return [
            name,
            f"{each.agents.sum():,}",
            f"{several:,}",
            display.amount(getattr(each, money)),
        ]

    rows = [row("separate lines", separate), row("these groups", shared)]
    return display.Table(["staffing", "agents", "with several skills", money], rows)


def _comparison_table(comparison: tuple[Comparison, ...], shown: Performance) -> display.Table:
    staffed = [not channel.automated for channel in shown.center.channels]
    rows = [
        [
            row.search,
            ",".join(map(str, np.array(row.agents)[staffed])) if row.agents else display.MISSING,
            f"{row.ending}, misses targets" if row.meets_targets is False else row.ending,
            display.amount(row.paper_profit),
            display.amount(row.markov_profit),
            display.MISSING if row.seconds is None else f"{row.seconds:.2f}s",
        ]
        for row in comparison
    ]
    header = ["search", "agents", "ending", "profit (paper)", "profit (markov)", "time"]
    return display.Table(header, rows, "Every search, side by side", labels=3)
