"""How far staffings are from their channels' targets, by the core's one judge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .. import _core
from ..base.record import Bools, Floats, Ints
from ..errors import InputError, shown
from ..inputs.center import Center, busiest, lost_share, refuse_chat
from ..inputs.chat import Split, without_chat
from ..inputs.target import LIMIT_FIELDS, Measure
from .evaluator import Batch

WAITS = ("service_level", "mean_wait")

# Rules of thumb for correcting an estimate by one simulation. Saving agents on noise is worse than
# adding them, so it takes a gap of more margins; and one staffing says little of a large factor.
_MARGINS_TO_SAVE_AGENTS = 1.5
_MOST_CORRECTION = 5


@dataclass(frozen=True)
class Targets:
    """Each limited measure's limit by channel, NaN where a channel has none or has no calls."""

    center: Center
    limits: dict[Measure, Floats]

    @classmethod
    def of(cls, center: Center) -> Self:
        limits: dict[Measure, Floats] = {}
        for k, channel in enumerate(center.channels):
            if channel.target and channel.arrival_rate:
                for measure, limit in channel.target.limits().items():
                    limits.setdefault(measure, np.full(len(center.channels), np.nan))[k] = limit
        return cls(center, limits)

    def by_channel(self, measures: _core.Measures, measure: Measure) -> Floats:
        """What a channel's limit is held against. Occupancy is that of its busiest group."""
        values = measures[measure]
        return busiest(self.center, values) if measure == "occupancy" else values

    def miss_in(
        self,
        measure: Measure,
        agents: Ints,
        values: Floats,
        overloaded: Bools | None,
        unserved: Floats,
    ) -> Floats:
        """[row, channel]: above 0 just where the limit is missed, on a scale common to all."""
        limits, misses = self.limits[measure], np.empty(values.shape)
        for center, at, servers in self._parts(agents):
            tables = (
                values[:, at],
                None if overloaded is None else overloaded[:, at],
                unserved[:, at],
            )
            misses[:, at] = _core.miss(
                center._native, servers, measure, limits[at].tolist(), *tables
            )
        return misses

    def _parts(self, agents: Ints) -> Iterator[tuple[Center, Ints | slice, Ints]]:
        """Centers of calls that say what can happen to a caller, with the channels that each stands
        for and its staffings. Chat is a channel of calls with an agent for each slot."""
        if not self.center.has_chat:
            yield self.center, slice(None), agents
            return
        split, as_calls = self._split
        if split.calls:
            yield split.calls, split.channels, split.of_calls(agents)
        slots = np.column_stack([agents[:, chat.group] * chat.alone.slots for chat in split.chats])
        yield as_calls, np.array([chat.channel for chat in split.chats]), slots

    @cached_property
    def _split(self) -> tuple[Split, Center]:
        split = without_chat(self.center)
        return split, Center(replace(chat.alone, concurrency=None) for chat in split.chats)

    def misses(self, batch: Batch, *, lenient: bool = False) -> dict[Measure, Floats]:
        """The same for each limited measure. `lenient` gives the benefit of a sampled margin."""
        measures, misses = batch.measures, {}
        unserved = lost_share(self.center, measures.throughput)
        for measure in self.limits:
            values = self.by_channel(measures, measure)
            if lenient and measures.margin is not None:
                doubt = np.nan_to_num(self.by_channel(measures.margin, measure), posinf=0)
                values = values + doubt if measure == "service_level" else (values - doubt).clip(0)
            misses[measure] = self.miss_in(
                measure, batch.agents, values, measures.overloaded, unserved
            )
        return misses

    def miss(self, batch: Batch, *, lenient: bool = False) -> Floats:
        """[staffing, channel]: the worst of each channel's misses, and -1 without a target."""
        worst = np.full(batch.measures.throughput.shape, -1.0)
        for miss in self.misses(batch, lenient=lenient).values():
            worst = np.maximum(worst, miss)
        return worst

    def corrected(self, estimate: Batch, truth: Batch) -> Self:
        """Limits under which an estimate passes where the simulated truth would, judging by one
        staffing. A gap that may be noise is left alone."""
        assert truth.measures.margin is not None
        limits = {}
        for measure, limit in self.limits.items():
            tables = (estimate.measures, truth.measures, truth.measures.margin)
            *values, margin = (self.by_channel(table, measure)[0] for table in tables)
            values.append(limit)
            if measure == "service_level":
                values = [1 - value for value in values]
            estimated, true = np.clip(values[:2], 1e-9, 1e9)
            margin = np.nan_to_num(margin, posinf=0)
            gap = true - estimated
            is_real = (gap > margin) | (-gap > _MARGINS_TO_SAVE_AGENTS * margin)
            moved = values[2] * np.clip(estimated / true, 1 / _MOST_CORRECTION, _MOST_CORRECTION)
            limits[measure] = np.where(
                is_real, 1 - moved if measure == "service_level" else moved, limit
            )
        return replace(self, limits=limits)


def check_objective(center: Center, model: str) -> None:
    """Refuses a center that leaves a search nothing to aim at, or that the model cannot judge."""
    calling = [channel for channel in center.channels if channel.arrival_rate]
    if calling and not any(c.revenue or (c.target and c.target.limits()) for c in center.channels):
        raise InputError(
            "no channel has a revenue or a target, so the fewest agents would always win; give "
            "a channel a revenue for each call, or a target such as a service_level of 80% in 20s"
        )
    if model != "paper":
        return
    refuse_chat(center)
    for channel in center.channels:
        if channel.target and (others := [m for m in channel.target.limits() if m != "blocking"]):
            raise InputError(
                f"channel {shown(channel.name)} has the target {LIMIT_FIELDS[others[0]]}, but the "
                "paper's model takes only max_blocking; use the model 'markov', or remove "
                "that target"
            )
