"""What a staffing delivers in each interval."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center
from ..inputs.target import LIMIT_FIELDS, Measure
from ..methods.targets import Targets

MEASURES: tuple[Measure, ...] = (*LIMIT_FIELDS, "throughput", "wait_probability")


@dataclass(frozen=True)
class IntervalResults:
    """Tables by interval and channel, filled a part at a time. `margins` are the 95% half-widths of
    a simulation. `slowdown` is by interval, as is `doubtful`: whether an approximation is."""

    agents: Ints
    measures: dict[Measure, Floats]
    margins: dict[Measure, Floats]
    overloaded: Bools
    slowdown: Floats
    doubtful: Bools
    methods: set[str]

    @classmethod
    def empty(cls, shape: tuple[int, ...], *, is_sampled: bool = False) -> Self:
        measures = {name: np.zeros(shape) for name in MEASURES}
        margins = {name: np.zeros(shape) for name in MEASURES} if is_sampled else {}
        agents, overloaded = np.zeros(shape, np.int64), np.zeros(shape, bool)
        slowdown, doubtful = np.ones(shape[0]), np.zeros(shape[0], bool)
        return cls(agents, measures, margins, overloaded, slowdown, doubtful, set())

    def put(self, cells: Any, agents: Any, measures: Any) -> None:
        """Fills `cells` from the core's or the calculator's record of `measures`."""
        self.agents[cells], self.overloaded[cells] = agents, measures.overloaded
        for name, table in self.measures.items():
            table[cells] = getattr(measures, name)
        for name, table in self.margins.items():
            table[cells] = measures.margin[name]

    def missed(self, center: Center) -> dict[Measure, Bools]:
        """Where each limit is missed, were there calls."""
        targets, no_slope = Targets.of(with_calls(center)), np.zeros(self.agents.shape)
        return {
            name: targets.miss_in(name, self.agents, self.measures[name], self.overloaded, no_slope)
            > 0
            for name in targets.limits
        }

    def misses_any(self, center: Center) -> Bools:
        nowhere = np.zeros(self.agents.shape, bool)
        return np.asarray(np.any([nowhere, *self.missed(center).values()], axis=0))


def with_calls(center: Center) -> Center:
    """The center with calls on every channel, which is what its targets and bounds are for."""
    return replace(center, channels=tuple(replace(c, arrival_rate=1) for c in center.channels))
