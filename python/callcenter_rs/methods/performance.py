"""How a center does under one staffing."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display
from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints, Result, Values, hidden
from ..inputs import chat
from ..inputs.center import Center, own_group
from ..inputs.group import skills_text
from .sensitivity import Sensitivity, sensitivities

if TYPE_CHECKING:
    import pandas as pd

_MODELS = {"markov": "markov (the real dynamics)", "paper": "paper (Akşin and Harker, 1996)"}
# The fields that come from the core, under the same names, in the order of a frame's margins.
MEASURES = (
    "blocking",
    "abandonment",
    "renege_probability",
    "throughput",
    "service_level",
    "wait_probability",
    "mean_wait",
    "mean_queue_time",
    "occupancy",
    "overloaded",
    "calls_in_progress",
    "slowdown",
    "log_normalizer",
)
BY_GROUP = ("agents", "occupancy", "occupancy_margin")
_MOST_GROUPS_IN_FULL = 8  # beyond it, those with no agents share a row
_OF_AGENTS = ("service_level", "mean_wait", "occupancy")
_COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "service_level": ("service level", display.percent),
    "mean_wait": ("mean wait", display.time),
    "abandonment": ("abandon", display.percent),
    "renege_probability": ("renege (eq. 3)", lambda share: display.percent(share, 3)),
    "blocking": ("blocked", lambda share: display.percent(share, 2)),
    "occupancy": ("occupancy", display.percent),
    "throughput": ("served/h", lambda rate: display.amount(round(rate * 60, 2))),
}


class OverGroups(Result):
    """A result whose `agents` run over the groups of its `center`."""

    center: Center

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups, which are the channels where each has its own agents."""
        return self.center.group_names

    @property
    def by_group(self) -> "pd.DataFrame":
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"groups": list(self.groups)}

    def _group_frame(self) -> "pd.DataFrame | None":
        return self.by_group if self.center.groups else None


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Performance(OverGroups):
    """`agents` and `occupancy` run over `groups`, which are the channels where each has its own
    agents, and the other arrays over `channels`. Times are minutes, `throughput` is calls served
    a minute, and money is for one period. A measure that the model lacks is None.

    `margin` holds the 95% half-widths of a sampled method under the same names. `diagnostics`
    holds the method's own evidence, such as its residual or effective sample size, and `warnings`
    says in words where the figures should not be trusted.
    """

    center: Center = hidden()
    model: str
    method: str
    channels: tuple[str, ...]
    agents: Ints
    blocking: Floats
    throughput: Floats
    abandonment: Floats | None = None
    service_level: Floats | None = None
    wait_probability: Floats | None = None
    mean_wait: Floats | None = None
    mean_queue_time: Floats | None = None
    occupancy: Floats | None = None
    overloaded: Bools | None = None
    calls_in_progress: float | None = None
    processor_load: float | None = None
    slowdown: float | None = None
    renege_probability: Floats | None = None
    log_normalizer: float | None = None
    revenue: float
    cost: float
    profit: float
    margin: Values | None = None
    diagnostics: Values
    warnings: tuple[str, ...] = ()
    _threads: int | None = hidden(default=None)
    _progress: bool = hidden(default=False)

    def _sensitivities(self) -> list[Sensitivity]:
        """The curves around this staffing. They take dozens of evaluations, so only on request."""
        with Meter("evaluating nearby staffings", self._progress, self._threads) as meter:
            return sensitivities(self.center, self.model, self.method, self.agents, meter)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each channel, with agents and occupancy blank where they are shared."""
        import pandas as pd

        return pd.DataFrame({"channel": self.channels} | on_channels(self.center, self._arrays()))

    @property
    def by_group(self) -> "pd.DataFrame":
        """A row for each of `groups`."""
        import pandas as pd

        columns = {name: v for name, v in self._arrays().items() if name in BY_GROUP}
        return pd.DataFrame({"group": self.groups} | columns)

    def _arrays(self) -> dict[str, Any]:
        def arrays(values: Any, suffix: str) -> dict[str, Any]:
            return {name + suffix: v for name, v in values.items() if isinstance(v, np.ndarray)}

        return arrays(vars(self), "") | arrays(self.margin or {}, "_margin")

    def _summary(self) -> display.Summary:
        headline = f"{display.counted(self.agents.sum(), 'agent')}: {money(self)}."
        return display.Summary(headline, measures_tables(self), notes(self))


def on_channels(center: Center, columns: dict[str, Any]) -> dict[str, Any]:
    """Columns whose last axis runs over the channels, those of groups too: NaN where shared."""
    if center.groups is None:
        return columns
    own = own_group(center)
    return {
        name: np.where(own >= 0, values[..., own], np.nan) if name in BY_GROUP else values
        for name, values in columns.items()
    }


def money(performance: Performance) -> str:
    """The profit, or the cost where there is no revenue."""
    per = display.per(performance.center.period)
    if not performance.center.has_revenue:
        return f"cost {display.amount(performance.cost)} {per}"
    margin = performance.margin
    spread = f" ± {display.amount(margin.profit)}" if margin else ""
    return f"profit {display.amount(performance.profit)}{spread} {per}"


def measures_tables(performance: Performance, title: str = "") -> list[display.Table]:
    """The channels, and the groups if the center has any."""
    if (groups := performance.center.groups) is None:
        return [_channels_table(performance, title)]
    assert performance.occupancy is not None
    rows = [
        [group.name, skills_text(group), f"{agents:,}", display.percent(busy if agents else None)]
        for group, agents, busy in zip(
            groups, performance.agents, performance.occupancy, strict=True
        )
    ]
    if len(rows) > _MOST_GROUPS_IN_FULL and (empty := int((performance.agents == 0).sum())) > 1:
        rows = [row for row, agents in zip(rows, performance.agents, strict=True) if agents]
        rows.append([f"{empty} other groups", "", "0", display.MISSING])
    header = ["group", "serves", "agents", "occupancy"]
    return [display.Table(header, rows, title, labels=2), _channels_table(performance)]


def _channels_table(performance: Performance, title: str = "") -> display.Table:
    own_agents = performance.center.groups is None
    measures = [
        name
        for name in _COLUMNS
        if getattr(performance, name) is not None and (own_agents or name not in BY_GROUP)
    ]
    channels = performance.center.channels
    margin = performance.margin or Values({})

    def cell(name: str, k: int) -> str:
        if channels[k].automated and name in _OF_AGENTS:
            return display.MISSING
        write = _COLUMNS[name][1]
        text = write(getattr(performance, name)[k])
        # The whole table with margins would not fit a terminal; `margin` has the rest.
        if name in ("service_level", "renege_probability") and name in margin:
            text += f" ± {write(margin[name][k]).rstrip('%')}"
        return f"{text} in {display.time(channels[k].within)}" if name == "service_level" else text

    def agents(k: int) -> list[str]:
        if not own_agents:
            return []
        return ["auto" if channels[k].automated else f"{performance.agents[k]:,}"]

    rows = [
        [channel.name, *agents(k), *(cell(name, k) for name in measures)]
        for k, channel in enumerate(channels)
    ]
    header = ["channel", *["agents"] * own_agents, *(_COLUMNS[name][0] for name in measures)]
    return display.Table(header, rows, title)


def with_warnings(performance: Performance, *lines: str) -> Performance:
    return replace(performance, warnings=(*performance.warnings, *lines))


def overview(performance: Performance) -> dict[str, str]:
    """The cells, by heading, of one line in a table of many staffings."""
    channels, levels = performance.center.channels, performance.service_level
    staffed = [not channel.automated for channel in channels]
    worst = None if levels is None else levels[staffed].min(initial=1)
    offered = sum(channel.arrival_rate for channel in channels)
    lost = max(0, 1 - performance.throughput.sum() / offered) if offered else 0
    agents = performance.agents[performance.center._staffed]
    return {
        "agents": textwrap.shorten(", ".join(map(str, agents)), 32),
        "total": f"{performance.agents.sum():,}",
        "worst service level": display.percent(worst),
        "calls lost": display.percent(lost),
    }


def notes(performance: Performance) -> list[str]:
    lines = []
    if performance.overloaded is not None and performance.overloaded.any():
        names = ", ".join(np.array(performance.channels)[performance.overloaded])
        lines.append(f"Overloaded, with a queue that grows without end: {names}.")
    if performance.center.processor and performance.slowdown is not None:
        load = performance.processor_load
        of_capacity = "" if load is None else f" ({load:.0%} of capacity)"
        lines.append(
            f"Processor: {display.amount(performance.calls_in_progress)} calls in progress"
            f"{of_capacity}; calls take {display.amount(round(performance.slowdown, 3))} "
            "times as long."
        )
    lines += chat.notes(performance.center, performance.agents)
    method = performance.method
    if "effective_sample_size" in performance.diagnostics:
        method += f", effective sample size {performance.diagnostics.effective_sample_size:,.0f}"
    if performance.margin:
        method += "; ± is a 95% interval"
    return [*lines, model_note(performance.model, method), *performance.warnings]


def model_note(model: str, method: str) -> str:
    return f"Model: {_MODELS[model]}. Method: {method}."
