"""The models and their methods, behind one function from staffings to their performance."""

from dataclasses import dataclass

import numpy as np

from ..base.record import Floats, Ints, Values
from ..errors import InputError, unknown
from ..inputs.center import Center
from ..inputs.economics import Economics
from . import markov, paper
from .performance import Performance
from .settings import Measures, Settings

_MODELS = {"markov": markov, "paper": paper}


@dataclass(frozen=True)
class Batch:
    """The performance of many staffings, one a row. `revenue` and `cost` are by channel."""

    center: Center
    model: str
    method: str
    agents: Ints
    measures: Measures
    revenue: Floats
    cost: Floats

    @property
    def profit(self) -> Floats:
        return np.asarray((self.revenue - self.cost).sum(axis=1))

    def __getitem__(self, row: int) -> Performance:
        def pick(arrays: Measures) -> Measures:
            return {
                name: values[row].copy() if values.ndim > 1 else values[row].item()
                for name, values in arrays.items()
                if isinstance(values, np.ndarray)
            }

        fields = pick(self.measures)
        if "margin" in self.measures:
            margin = pick(self.measures["margin"])
            spread = margin["revenue"] * self.center.period
            fields["margin"] = Values(margin | {"revenue": spread, "cost": 0.0, "profit": spread})
        if "warnings" in self.measures:
            fields["warnings"] = tuple(self.measures["warnings"][row])
        processor = self.center.processor
        if processor and processor.capacity and "calls_in_progress" in fields:
            fields["processor_load"] = fields["calls_in_progress"] / processor.capacity
        revenue, cost = float(self.revenue[row].sum()), float(self.cost[row].sum())
        return Performance(
            center=self.center,
            model=self.model,
            method=self.method,
            channels=self.center.names,
            agents=self.agents[row].copy(),
            revenue=revenue,
            cost=cost,
            profit=revenue - cost,
            diagnostics=Values(pick(self.measures.get("diagnostics", {}))),
            **fields,
        )


class Evaluator:
    """Evaluates batches of staffings of one center. "auto" chooses a method for each batch."""

    def __init__(
        self, center: Center, model: str, method: str = "auto", settings: Settings | None = None
    ) -> None:
        check_names(model, method)
        self.center = center
        self.model = model
        self.method = method
        self.settings = settings or Settings()
        self._economics = Economics(center)

    def __call__(self, agents: Ints) -> Batch:
        agents = np.ascontiguousarray(np.atleast_2d(agents), dtype=np.int64)
        model = _MODELS[self.model]
        method = model.choose(self.center, agents) if self.method == "auto" else self.method
        measures = model.METHODS[method](self.center, agents, self.settings)
        revenue = self._economics.revenue(measures["throughput"])
        cost = self._economics.cost(agents)
        return Batch(self.center, self.model, method, agents, measures, revenue, cost)


def check_names(model: object, method: object) -> None:
    if not isinstance(model, str) or model not in _MODELS:
        raise unknown("model", model, _MODELS)
    known = ["auto", *_MODELS[model].METHODS]
    if isinstance(method, str) and method in known:
        return
    for other, module in _MODELS.items():
        if isinstance(method, str) and method in module.METHODS:
            raise InputError(
                f"method {method!r} belongs to model {other!r}; choose that model, "
                f"or one of this model's methods: {', '.join(known)}"
            )
    raise unknown("method", method, known)
