"""How a center does under one staffing."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display
from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints, Result, Values, hidden
from ..inputs.center import Center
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


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Performance(Result):
    """Arrays run over all channels. Times are minutes, `throughput` is calls served a minute,
    and money is for one period. A measure that the model lacks is None.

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
        import pandas as pd

        def arrays(values: Any, suffix: str) -> dict[str, Any]:
            return {name + suffix: v for name, v in values.items() if isinstance(v, np.ndarray)}

        columns = arrays(vars(self), "") | arrays(self.margin or {}, "_margin")
        return pd.DataFrame({"channel": self.channels} | columns)

    def _summary(self) -> display.Summary:
        headline = f"{display.counted(self.agents.sum(), 'agent')}: {money(self)}."
        return display.Summary(headline, [measures_table(self)], notes(self))


def money(performance: Performance) -> str:
    """The profit, or the cost where there is no revenue."""
    per = display.per(performance.center.period)
    if not performance.center.has_revenue:
        return f"cost {display.amount(performance.cost)} {per}"
    margin = performance.margin
    spread = f" ± {display.amount(margin.profit)}" if margin else ""
    return f"profit {display.amount(performance.profit)}{spread} {per}"


def measures_table(performance: Performance, title: str = "") -> display.Table:
    measures = [name for name in _COLUMNS if getattr(performance, name) is not None]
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

    rows = [
        [
            channel.name,
            "auto" if channel.automated else f"{performance.agents[k]:,}",
            *(cell(name, k) for name in measures),
        ]
        for k, channel in enumerate(channels)
    ]
    header = ["channel", "agents", *(_COLUMNS[name][0] for name in measures)]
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
    return {
        "agents": textwrap.shorten(", ".join(map(str, performance.agents[staffed])), 32),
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
    method = performance.method
    if "effective_sample_size" in performance.diagnostics:
        method += f", effective sample size {performance.diagnostics.effective_sample_size:,.0f}"
    if performance.margin:
        method += "; ± is a 95% interval"
    return [*lines, model_note(performance.model, method), *performance.warnings]


def model_note(model: str, method: str) -> str:
    return f"Model: {_MODELS[model]}. Method: {method}."
