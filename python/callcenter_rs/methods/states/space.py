"""The states that a staffed center can be in. A state has the calls in each channel."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...base import display, limits, units
from ...base.record import Floats, Ints
from ...errors import InputError, shown
from ...inputs.center import Agents, Center, column, named_counts

_MOST_TERMS = 20_000  # of a count, which then takes up to a second for 200 channels


@dataclass(frozen=True, eq=False)
class Space:
    """Infinite stands for no limit."""

    most_calls: Floats
    most_handled: Floats
    shared_trunks: float

    @classmethod
    def of(cls, center: Center, agents: Ints) -> Self:
        shared = center.shared_trunks or math.inf
        trunks = np.minimum(column(center, "trunks"), shared)
        servers = np.where(column(center, "automated"), trunks, np.minimum(agents, trunks))
        return cls(np.minimum(trunks, servers + column(center, "waiting_room")), servers, shared)

    @property
    def most_in_progress(self) -> float:
        return min(float(self.most_handled.sum()), self.shared_trunks)

    def in_progress(self, state: Ints) -> int:
        return int(np.minimum(state, self.most_handled).sum())

    def holds(self, state: Ints) -> bool:
        return bool((state <= self.most_calls).all() and state.sum() <= self.shared_trunks)

    def size(self) -> float | None:
        """A whole number, unless it is infinite; None where counting would take too long."""
        if np.isinf(self.most_calls).any():
            return math.inf
        lengths = [int(most) + 1 for most in self.most_calls]
        if self.most_calls.sum() <= self.shared_trunks:
            return math.prod(lengths)
        # Inclusion and exclusion of the channels that overflow, by the shared trunks they leave.
        signs = Counter({int(self.shared_trunks): 1})
        for length in lengths:
            signs.subtract({left - length: n for left, n in signs.items() if left >= length})
            if len(signs) > _MOST_TERMS:
                return None
        return sum(n * math.comb(left + len(lengths), left) for left, n in signs.items())


def state_of(center: Center, state: Agents) -> Ints:
    """A user's state as a count for every channel, automated ones included."""
    names = list(center.names)
    if (by_name := named_counts(center.names, state, names, "state")) is not None:
        counts = [by_name[name] for name in names]
    elif len(counts := units.as_list(state)) != len(names):
        raise InputError(
            f"state has {display.counted(len(counts), 'value')}; give the calls in each of: "
            + ", ".join(names)
        )
    return np.array(
        [
            units.count(calls, f"state for channel {shown(name)}", most=limits.SHARED_TRUNKS)
            for name, calls in zip(names, counts, strict=True)
        ]
    )
