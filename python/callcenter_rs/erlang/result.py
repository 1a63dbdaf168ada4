"""The calculator's answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..base import display, limits, units
from ..base.record import Result, hidden
from ..inputs import chat, empty_limits
from ..inputs.concurrency import Stretch, describe
from ..inputs.target import LIMIT_FIELDS, Measure, Target
from .empty import empty_settings
from .shrinkage import gross

if TYPE_CHECKING:
    import pandas as pd

LIMITS = tuple(LIMIT_FIELDS.values())
DEFINITIONS = {
    "offered": "calls answered in time, over all calls",
    "answered": "calls answered in time, over calls answered",
    "ignore-short-abandons": "calls answered in time, leaving out those who hang up in that time",
    "credit-short-abandons": "calls answered or abandoned in time, over calls that get a trunk",
}
_ECHOED = ("handle_time", "within", "patience", "waiting_room", "retry", "shrinkage")
_OF_ALL_QUEUES = ("model", "method", "definition", "concurrency")
_STATUSES = np.array(["infeasible", "optimal"], dtype=object)
_SHOWN_ROWS = 60
_POINTS_AROUND = 41


def _count(value: float) -> str:
    return f"{round(value, 2):,.15g}" if math.isfinite(value) else "unlimited"


def _hourly(rate: float) -> str:
    return display.amount(rate * 60)


_COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "arrival_rate": ("calls/h", _hourly),
    "handle_time": ("handle time", display.time),
    "agents": ("agents", _count),
    "scheduled": ("scheduled", _count),
    "trunks": ("trunks", _count),
    "service_level": ("service level", display.percent),
    "wait_probability": ("have to wait", display.percent),
    "mean_wait": ("mean wait", display.time),
    "abandonment": ("abandon", display.percent),
    "blocking": ("blocked", lambda share: display.percent(share, 2)),
    "occupancy": ("occupancy", display.percent),
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class QueuePerformance(Result):
    """One queue's setting and measures: plain numbers, or arrays of the arguments' common shape.

    Times are minutes, rates are per minute, and an argument that was not given is None.
    `agents` are on the phones, and `scheduled` allows for shrinkage. After a search, `feasible`
    tells whether the targets are met, and `status` says so as "optimal" or "infeasible". `method`
    is "approximation" where chat has too many agents for its exact chain.
    """

    model: str = "markov"
    method: str = "exact"
    definition: str
    arrival_rate: Any
    handle_time: Any
    patience: Any = None
    waiting_room: Any = None
    retry: Any = None
    shrinkage: Any = None
    concurrency: Stretch | None = None
    within: Any
    agents: Any
    scheduled: Any
    trunks: Any = None
    service_level: Any
    wait_probability: Any
    mean_wait: Any
    mean_queue_time: Any
    abandonment: Any
    blocking: Any
    throughput: Any
    occupancy: Any
    overloaded: Any
    feasible: Any = None
    status: Any = None
    _sought: str = hidden()
    _inputs: dict[str, Any] = hidden()
    _missed: Sequence[Measure] = hidden(default=())

    @property
    def load(self) -> Any:
        """The offered load in erlangs."""
        return self.arrival_rate * self.handle_time

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each target or setting that has no effect."""
        return tuple(empty_settings(self._sought, self._inputs).values())

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"warnings": list(self.warnings)}

    def _around(self) -> "QueuePerformance":
        """This one queue with fewer and more agents, from poor service to good."""
        reach, trunks = (
            3 + 1.5 * math.sqrt(self.agents),
            math.inf if self.trunks is None else self.trunks,
        )
        counts = np.linspace(self.agents - reach, self.agents + reach, _POINTS_AROUND).round()
        agents = np.unique(counts.clip(0, min(limits.AGENTS, trunks)))
        setting = {"arrival_rate": self.arrival_rate, "agents": agents, "trunks": float(trunks)}
        return answer(
            "measures", self.definition, self._inputs | setting, agents.shape, _core.Run()
        )

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        names = (name for name in self.__dataclass_fields__ if not name.startswith("_"))
        values = {name: getattr(self, name) for name in names if name not in _OF_ALL_QUEUES}
        return pd.DataFrame({name: np.ravel(v) for name, v in values.items() if v is not None})

    def _summary(self) -> display.Summary:
        names = [name for name in _COLUMNS if self._applies(name)]
        if np.ndim(self.agents):
            return display.Summary(self._count_queues(), [self._rows(names)], self._notes())
        rows = [[_COLUMNS[name][0], _COLUMNS[name][1](getattr(self, name))] for name in names]
        rows.insert(2, ["load", display.counted(self.load, "erlang")])
        for row in rows:
            if row[0] == "service level":
                row[0] += f" in {display.time(self.within)}"
        return display.Summary(
            self._headline(), [display.Table(["", "value"], rows)], self._notes()
        )

    def _applies(self, name: str) -> bool:
        needs = {"scheduled": ["shrinkage"], "abandonment": ["patience"]}
        needs["blocking"] = ["trunks", "waiting_room"]
        return any(getattr(self, field) is not None for field in needs.get(name, [name]))

    def _rows(self, names: list[str]) -> display.Table:
        columns = [map(_COLUMNS[n][1], getattr(self, n).flat[:_SHOWN_ROWS].tolist()) for n in names]
        header = [_COLUMNS[name][0] for name in names]
        if self.status is not None and not self.feasible.all():
            header.append("status")
            columns.append(map(str, self.status.flat[:_SHOWN_ROWS]))
        title = f"The first {_SHOWN_ROWS}" if self.agents.size > _SHOWN_ROWS else ""
        return display.Table(header, list(zip(*columns, strict=True)), title, labels=0)

    def _count_queues(self) -> str:
        queues = display.counted(self.agents.size, "queue")
        failures = 0 if self.feasible is None else self.feasible.size - self.feasible.sum()
        missed = f"; {failures:,} cannot meet the targets" if failures else ""
        return f"{queues} with {_agents(self.agents.sum())} in all{missed}."

    def _headline(self) -> str:
        agents = _agents(self.agents)
        if self.shrinkage:
            agents += f" ({_count(self.scheduled)} scheduled)"
        if self._sought == "measures":
            level = f"{display.percent(self.service_level)} in {display.time(self.within)}"
            return f"With {agents}, the service level is {level}."
        given = {name: self._inputs.get(name) for name in LIMITS}
        target = Target(within=units.Minutes(self.within), **given)
        what = {"trunks": "trunks", "arrival_rate": "calls"}.get(self._sought, "agents")
        if not self.feasible:
            return f"No number of {what} meets the targets. {self._cause(target)}"
        found = {
            "agents": agents,
            "trunks": display.counted(self.trunks or 0, "trunk"),
            "calls": f"Up to {_hourly(self.arrival_rate)} calls an hour with {agents}",
        }
        empty = empty_settings(self._sought, self._inputs)
        if binding := [m for m in target.limits() if LIMIT_FIELDS[m] not in empty]:
            return f"{found[what]} for {', '.join(map(target.describe, binding))}."
        return f"{found[what]}: {empty_limits.NOTHING_BINDS}."

    def _cause(self, target: Target) -> str:
        wanted = target.limits()
        if any(wanted[name] == (1 if name == "service_level" else 0) for name in self._missed):
            fix = "calls come at random, so ask for a little less than perfection"
        else:
            fix = "add agents" if self._sought in ("trunks", "arrival_rate") else "add trunks"
        missed = ", ".join(map(target.describe, self._missed)) or "a stable queue"
        return f"The nearest, below, misses {missed}; {fix}."

    def _notes(self) -> list[str]:
        notes = []
        if np.any(self.overloaded):
            why = "the load reaches the agents"
            if self.concurrency:
                why = "chats come as fast as agents with every slot full can end them"
            notes.append(f"Overloaded: {why}, so the queue grows without end.")
        if self.definition != "offered" or self.patience is not None:
            notes.append(f"Service level: {DEFINITIONS[self.definition]}.")
        if self.concurrency:
            notes.append(f"Chat: {describe(self.concurrency)}. Occupancy is chats over slots.")
            if self.method != "exact":
                notes.append(chat.evenly_spread_note(self.concurrency))
        model = f"Model: markov ({self._formula()}). Method: {self.method}."
        return [*notes, model, *self.warnings]

    def _formula(self) -> str:
        retries = "; blocked callers' retries taken as new calls" if np.any(self.retry) else ""
        if self.concurrency:
            return f"chat{retries}"
        if np.all(self.waiting_room == 0) or np.all(self.trunks == self.agents):
            return f"Erlang B{retries}"
        formula = "Erlang C" if self.patience is None else "Erlang A"
        return f"{formula} with limited trunks{retries}" if self._applies("blocking") else formula


def _agents(number: float) -> str:
    return f"{_count(number)} agent{'' if number == 1 else 's'}"


def answer(
    sought: str,
    definition: str,
    inputs: dict[str, Any],
    shape: tuple[int, ...] | None,
    run: _core.Run,
) -> QueuePerformance:
    """Solves checked `inputs`, which are floats or arrays that broadcast to `shape`.

    The core's fields become the result's own: a dataclass's `__init__` would cost more than they.
    """
    if shape is None:
        fields = _core.erlang.solve(sought, definition, inputs, run)
    else:
        flat = {name: _flat(value, shape) for name, value in inputs.items()}
        fields = _core.erlang.solve_rows(sought, definition, flat, math.prod(shape), run)
    if sought != "trunks" and "trunks" not in inputs:
        del fields["trunks"]
    if sought == "measures":
        del fields["feasible"]
    if shape is None:
        _complete_numbers(sought, inputs, fields)
    else:
        _complete_arrays(sought, inputs, fields, shape)
    if "concurrency" in inputs:
        stretch = fields["concurrency"] = inputs["concurrency"]
        if np.any(fields["agents"] > chat.most_exact_agents(stretch)):
            fields["method"] = "approximation"
    fields["definition"], fields["_sought"], fields["_inputs"] = definition, sought, inputs
    result = object.__new__(QueuePerformance)
    object.__setattr__(result, "__dict__", fields)
    if shape is not None:
        result.__post_init__()
    return result


def _flat(value: Any, shape: tuple[int, ...]) -> Any:
    if isinstance(value, float | tuple):
        return value
    return (value if value.shape == shape else np.broadcast_to(value, shape)).ravel()


def _complete_numbers(sought: str, inputs: dict[str, Any], fields: dict[str, Any]) -> None:
    for name in _ECHOED:
        if name in inputs:
            fields[name] = inputs[name]
    agents = fields["agents"]
    whole = sought != "fractional agents" and agents.is_integer()
    fields["agents"] = fields["scheduled"] = int(agents) if whole else agents
    if "shrinkage" in inputs:
        fields["scheduled"] = gross(agents, inputs["shrinkage"], whole=whole)
    if "trunks" in fields and fields["trunks"] < math.inf:
        fields["trunks"] = int(fields["trunks"])
    if "feasible" in fields:
        fields["status"] = "optimal" if fields["feasible"] else "infeasible"


def _complete_arrays(
    sought: str, inputs: dict[str, Any], fields: dict[str, Any], shape: tuple[int, ...]
) -> None:
    if len(shape) > 1:
        fields.update({name: values.reshape(shape) for name, values in fields.items()})
    fields.update({n: np.broadcast_to(inputs[n], shape) for n in _ECHOED if n in inputs})
    agents = fields["agents"]
    whole = sought != "fractional agents" and np.array_equal(agents, np.floor(agents))
    fields["agents"] = agents.astype(np.int64) if whole else agents
    fields["scheduled"] = gross(agents, inputs.get("shrinkage", 0.0), whole=whole)
    if "trunks" in fields and np.isfinite(fields["trunks"]).all():
        fields["trunks"] = fields["trunks"].astype(np.int64)
    if "feasible" in fields:
        fields["status"] = _STATUSES[fields["feasible"].view(np.uint8)]
