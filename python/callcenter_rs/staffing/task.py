"""A staffing problem tied to the method that will evaluate it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.progress import Meter
from ..base.record import Ints
from ..inputs.center import Center, group_loads
from ..inputs.chat import is_chat
from ..methods import choice, cost
from ..methods.evaluator import Batch, Evaluator
from ..methods.settings import Settings
from ..methods.targets import WAITS, Targets
from . import headroom
from .bound import UpperBound
from .flow_bound import FlowBound
from .problem import Caps, Problem, agent_bounds

FIRST_STEP = 5  # the σ of the paper's examples


@dataclass(frozen=True)
class Task:
    center: Center
    model: str = "markov"
    method: str = "auto"
    caps: Caps = field(default_factory=Caps)
    settings: Settings = field(default_factory=Settings)
    meter: Meter = field(default_factory=lambda: Meter("", progress=False))
    first_step: int = FIRST_STEP  # Algorithm 4.4's σ

    @cached_property
    def upper_guess(self) -> Ints:
        """More agents than each group is likely to want."""
        ample = headroom.likely_enough(group_loads(self.center))
        return np.asarray(ample.clip(*agent_bounds(self.center)), dtype=np.int64)

    @cached_property
    def search_method(self) -> str:
        """One method for the whole search, so that its profits can be compared."""
        if self.method != "auto" and not is_chat(self.center).all():
            return self.method
        return choice.for_many(self.center, self.model, self._extremes)

    @cached_property
    def seconds(self) -> float:
        """What one evaluation costs, reckoned and not timed, so that searches are repeatable."""
        return cost.seconds(
            self.center, self.model, self.search_method, self._extremes, self.settings
        )

    @property
    def _extremes(self) -> Ints:
        return np.array([self.upper_guess, agent_bounds(self.center)[0]])

    @cached_property
    def problem(self) -> Problem:
        waits = not Targets.of(self.center).limits.keys().isdisjoint(WAITS)
        evaluate = self.evaluator(self.search_method, waits=waits, estimates_error=False)
        return Problem(self.center, self.model, evaluate, self.caps, tick=self.meter.tick)

    @cached_property
    def bound(self) -> UpperBound:
        return (FlowBound if self.center.groups else UpperBound)(self.problem, self.settings)

    @property
    def needs_cuts(self) -> bool:
        """Whether there are groups that no formula describes."""
        return self.center.groups is not None and self.search_method == "simulation"

    @property
    def is_exact(self) -> bool:
        """Whether every score so far is the model's own value, so that comparing them is proof."""
        is_described = self.model == "paper" or all(c.is_memoryless for c in self.center.channels)
        by_exact_methods = self.problem.methods <= choice.EXACT_METHODS
        return is_described and by_exact_methods and self.problem.converged and not self.needs_cuts

    def evaluator(self, method: str, **settings: Any) -> Evaluator:
        changed = replace(self.settings, **settings)
        return Evaluator(self.center, self.model, method, changed)

    def simulator(self, sample: int, **settings: Any) -> Evaluator:
        """Simulates the callers of one sample, who are independent of any other's."""
        seed = (self.settings.seed + sample * 0x9E3779B97F4A7C15) % 2**64
        return self.evaluator("simulation", seed=seed, **settings)

    def measure(self, agents: Ints) -> Batch:
        """Every measure of one staffing, where the search may have left some out."""
        # The paper's model has no check, so the answer of a sampled search is summed exactly.
        method = self.method if self.model == "paper" else self.search_method
        return self.evaluator(method, waits=True)(agents)

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.settings.seed)
