"""What a staffing delivers, as tables by interval and by channel or group."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center, busiest
from ..inputs.horizon import Horizon
from ..inputs.target import LIMIT_FIELDS, Measure
from ..methods.evaluator import Batch
from ..methods.targets import Targets
from .few_calls import Queues
from .parts import Part

MEASURES: tuple[Measure, ...] = (*LIMIT_FIELDS, "throughput", "wait_probability")


@dataclass(frozen=True)
class IntervalResults:
    """Tables by interval, filled a part at a time. Agents and their occupancy run over the groups,
    and the rest over the channels. `margins` are the 95% half-widths of a simulation. `slowdown`
    is by interval, as is `doubtful`: whether an approximation is."""

    agents: Ints
    measures: dict[Measure, Floats]
    margins: dict[Measure, Floats]
    overloaded: Bools
    slowdown: Floats
    doubtful: Bools
    methods: set[str]
    queues: Queues

    @classmethod
    def empty(
        cls,
        center: Center,
        horizon: Horizon,
        queues: Queues | None = None,
        *,
        is_sampled: bool = False,
    ) -> Self:
        rows, channels = horizon.arrival_rates.shape
        groups = len(center.group_names)

        def tables() -> dict[Measure, Floats]:
            return {m: np.zeros((rows, groups if m == "occupancy" else channels)) for m in MEASURES}

        return cls(
            agents=np.zeros((rows, groups), np.int64),
            measures=tables(),
            margins=tables() if is_sampled else {},
            overloaded=np.zeros((rows, channels), bool),
            slowdown=np.ones(rows),
            doubtful=np.zeros(rows, bool),
            methods=set(),
            queues=queues or Queues.of(center, horizon),
        )

    def put(self, cells: Any, agents: Any, measures: Any) -> None:
        """Fills `cells` from the core's or the calculator's record of `measures`."""
        self.agents[cells], self.overloaded[cells] = agents, measures.overloaded
        for name, table in self.measures.items():
            table[cells] = getattr(measures, name)
        for name, table in self.margins.items():
            table[cells] = measures.margin[name]

    def put_batch(self, rows: Ints, batch: Batch) -> None:
        """Fills `rows` from the performance of one staffing."""
        self.put(rows, batch.agents, batch.measures)
        self.slowdown[rows], self.doubtful[rows] = batch.measures.slowdown, batch.is_doubtful
        self.methods.add(batch.shown_method)

    def put_part(self, rows: Ints, part: Part, found: Self) -> None:
        """Fills the `part`'s columns of `rows` from results of its own."""
        staffed = part.groups >= 0
        channels, groups = np.ix_(rows, part.channels), np.ix_(rows, part.groups[staffed])
        self.agents[groups], self.overloaded[channels] = found.agents[:, staffed], found.overloaded
        for tables, its in ((self.measures, found.measures), (self.margins, found.margins)):
            for name, table in tables.items():
                if name == "occupancy":
                    table[groups] = its[name][:, staffed]
                else:
                    table[channels] = its[name]
        if part.center.processor:  # which only one part has
            self.slowdown[rows] = found.slowdown
        self.doubtful[rows] |= found.doubtful
        self.methods.update(found.methods)

    def judged(self, center: Center, name: Measure, *, alone: bool = False) -> Floats:
        """What each channel's limit is held against. `alone` leaves out the rule for few calls."""
        if name == "occupancy":
            return busiest(center, self.measures[name])
        if alone:
            return self.measures[name]
        sign = -1 if name == "service_level" else 1
        return (sign * self.queues.judged(sign * self.measures[name], self.margins.get(name))).clip(
            0
        )

    def missed(self, center: Center, *, alone: bool = False) -> dict[Measure, Bools]:
        """Where each limit is missed, were there calls."""
        targets, no_slope = Targets.of(with_calls(center)), np.zeros(self.overloaded.shape)

        def misses(name: Measure) -> Bools:
            values = self.judged(center, name, alone=alone)
            return targets.miss_in(name, self.agents, values, self.overloaded, no_slope) > 0

        return {name: misses(name) for name in targets.limits}

    def misses_any(self, center: Center, *, alone: bool = False) -> Bools:
        nowhere = np.zeros(self.overloaded.shape, bool)
        return np.asarray(np.any([nowhere, *self.missed(center, alone=alone).values()], axis=0))


def with_calls(center: Center) -> Center:
    """The center with calls on every channel, which is what its targets and bounds are for."""
    return replace(center, channels=tuple(replace(c, arrival_rate=1) for c in center.channels))
