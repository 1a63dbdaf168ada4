"""Every method behind one function, from a batch of staffings to their performance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _core
from ..base.record import Floats, Ints, Values
from ..errors import LimitError
from ..inputs.center import Center
from ..inputs.chat import evenly_spread, without_chat
from ..inputs.economics import Economics
from . import choice, markov
from .performance import MEASURES, Performance
from .performances import in_row
from .settings import Settings

# A simulation in the approximation's place is to be well within the 0.03 that it may be off.
_PRECISION_OF_A_SECOND_OPINION = 0.01
_MOST_CALLS_FOR_A_SECOND_OPINION = 30_000_000


@dataclass(frozen=True)
class Batch:
    """The performance of many staffings, one a row. `revenue` and `cost` are in parts."""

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
        return np.asarray(self.revenue.sum(axis=1) - self.cost.sum(axis=1))

    @property
    def converged(self) -> bool:
        return bool(np.all((self.measures.diagnostics or {}).get("converged", True)))

    @property
    def is_doubtful(self) -> bool:
        """Whether any row is an approximation that should not be trusted."""
        return self.method == "approximation" and bool(markov.is_doubtful(self.measures).any())

    @property
    def shown_method(self) -> str:
        """`method` is the calls'. The whole is not exact where chat is past its exact chain."""
        is_spread = self.center.has_chat and evenly_spread(self.center, self.agents)
        return "approximation" if is_spread and self.method == "exact" else self.method

    @property
    def untrusted(self) -> int:
        """How many of the estimates cannot be trusted."""
        trusted = (self.measures.diagnostics or {}).get("trusted")
        return 0 if trusted is None else int((~trusted).sum())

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
            "method": self.shown_method,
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
        measures, warnings = choice.evaluated(center, model, method, agents, settings)
        if all(channel.concurrency for channel in center.channels):
            method = "exact"  # no call was left for the method that was asked for
        revenue, cost = self._economics.revenue(measures.throughput), self._economics.cost(agents)
        return Batch(center, model, method, agents, measures, revenue, cost, warnings, settings)

    def with_second_opinion(self, agents: Ints) -> Batch:
        """As a call, but "auto" takes a slower method where the approximation is in doubt."""
        batch = self(agents)
        if self.method != "auto" or not batch.is_doubtful:
            return batch
        split = without_chat(self.center)
        assert split.calls  # chat alone is never in doubt
        method = choice.for_second_opinion(split.calls, split.of_calls(batch.agents))
        if method is None:
            return batch
        settings = replace(
            self.settings,
            calls=self.settings.calls or _MOST_CALLS_FOR_A_SECOND_OPINION,
            precision=self.settings.precision or _PRECISION_OF_A_SECOND_OPINION,
        )
        try:
            return Evaluator(self.center, self.model, method, settings)(agents)
        except LimitError:
            return batch
