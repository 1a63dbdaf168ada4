"""Every method behind one function, from a batch of staffings to their performance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _core
from ..base.record import Floats, Ints, Values
from ..inputs.center import Center
from ..inputs.economics import Economics
from . import choice
from .performance import MEASURES, Performance
from .performances import in_row
from .settings import Settings


@dataclass(frozen=True)
class Batch:
    """The performance of many staffings, one a row. `revenue` and `cost` are by channel."""

    center: Center
    model: str
    method: str
    agents: Ints
    measures: _core.Measures
    revenue: Floats
    cost: Floats
    warnings: Sequence[Sequence[str]] = ()
    settings: Settings = field(default_factory=Settings)

    @property
    def profit(self) -> Floats:
        return np.asarray((self.revenue - self.cost).sum(axis=1))

    @property
    def converged(self) -> bool:
        return bool(np.all((self.measures.diagnostics or {}).get("converged", True)))

    def __getitem__(self, row: int) -> Performance:
        return in_row(self.fields(), row)

    def fields(self) -> dict[str, Any]:
        """Those of `Performances`."""

        def given(measures: _core.Measures) -> dict[str, Any]:
            arrays = {name: getattr(measures, name) for name in MEASURES}
            return {name: values for name, values in arrays.items() if values is not None}

        measures, processor = self.measures, self.center.processor
        margin = load = None
        if measures.margin is not None and measures.margin.revenue is not None:
            money = measures.margin.revenue * self.center.period
            margin = Values(
                given(measures.margin)
                | {"revenue": money, "cost": np.zeros_like(money), "profit": money}
            )
        if processor and processor.capacity and measures.calls_in_progress is not None:
            load = measures.calls_in_progress / processor.capacity
        revenue, cost = self.revenue.sum(axis=1), self.cost.sum(axis=1)
        return given(measures) | {
            "center": self.center,
            "model": self.model,
            "method": self.method,
            "channels": self.center.names,
            "agents": self.agents,
            "processor_load": load,
            "revenue": revenue,
            "cost": cost,
            "profit": revenue - cost,
            "margin": margin,
            "diagnostics": Values(measures.diagnostics or {}),
            "warnings": tuple(map(tuple, self.warnings)),
            "_threads": self.settings.run.threads,
            "_progress": self.settings.shows_progress,
        }


class Evaluator:
    """Evaluates batches of staffings of one center. "auto" chooses a method for each batch."""

    def __init__(
        self, center: Center, model: str, method: str = "auto", settings: Settings | None = None
    ) -> None:
        self.center = center
        self.model = model
        self.method = method
        self.settings = settings or Settings()
        self._economics = Economics(center)

    def __call__(self, agents: Ints) -> Batch:
        center, model, settings = self.center, self.model, self.settings
        agents = np.ascontiguousarray(np.atleast_2d(agents), dtype=np.int64)
        method = choice.for_batch(center, model, agents) if self.method == "auto" else self.method
        measures, warnings = choice.METHODS[model][method](center, agents, settings)
        revenue, cost = self._economics.revenue(measures.throughput), self._economics.cost(agents)
        return Batch(center, model, method, agents, measures, revenue, cost, warnings, settings)
