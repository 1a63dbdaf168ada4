"""A staffing problem tied to the method that will evaluate it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.progress import Meter
from ..base.record import Ints
from ..inputs.center import Center, loads
from ..methods import cost
from ..methods.evaluator import Batch, Evaluator
from ..methods.settings import Settings
from ..methods.targets import WAITS, Targets
from .ceiling import Ceiling
from .problem import Caps, Problem, agent_bounds

EXACT_METHODS = frozenset({"exact", "enumeration", "convolution"})

# A search makes hundreds of evaluations, so it takes the approximation sooner than `evaluate`.
_QUICK_SECONDS = 0.004


@dataclass(frozen=True)
class Task:
    center: Center
    model: str = "markov"
    method: str = "auto"
    caps: Caps = field(default_factory=Caps)
    settings: Settings = field(default_factory=Settings)
    meter: Meter = field(default_factory=lambda: Meter("", progress=False))

    @cached_property
    def roomy(self) -> Ints:
        """More agents than each channel is likely to want."""
        load = loads(self.center)
        ample = 1.25 * load + 3 * np.sqrt(load) + 8
        return np.asarray(ample.clip(*agent_bounds(self.center)), dtype=np.int64)

    @cached_property
    def search_method(self) -> str:
        """One method for the whole search, so that its profits can be compared."""
        if self.method != "auto" or self.model != "markov":
            return self.method
        is_quick = not self.center.is_coupled or self._seconds("exact") <= _QUICK_SECONDS
        return "exact" if is_quick else "approximation"

    @cached_property
    def seconds(self) -> float:
        """What one evaluation costs, reckoned and not timed, so that searches are repeatable."""
        return self._seconds(self.search_method)

    def _seconds(self, method: str) -> float:
        extremes = agent_bounds(self.center)[0], self.roomy
        return max(cost.seconds(self.center, self.model, method, agents) for agents in extremes)

    @cached_property
    def problem(self) -> Problem:
        waits = not Targets.of(self.center).limits.keys().isdisjoint(WAITS)
        evaluate = self.evaluator(self.search_method, waits=waits)
        return Problem(self.center, self.model, evaluate, self.caps, tick=self.meter.tick)

    @cached_property
    def ceiling(self) -> Ceiling:
        return Ceiling(self.problem, self.settings)

    @property
    def is_exact(self) -> bool:
        """Whether every score so far is the model's own value, so that comparing them is proof."""
        is_described = self.model == "paper" or all(c.is_memoryless for c in self.center.channels)
        return is_described and self.problem.methods <= EXACT_METHODS and self.problem.converged

    def evaluator(self, method: str, **settings: Any) -> Evaluator:
        changed = replace(self.settings, **settings)
        return Evaluator(self.center, self.model, method, changed)

    def measure(self, agents: Ints) -> Batch:
        """Every measure of one staffing, where the search may have left some out."""
        return self.evaluator(self.search_method, waits=True)(agents)

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.settings.seed)
