"""The probability of a whole state, in the form in which each method has it."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...base.record import Floats, Ints
from ...inputs.center import Center
from .space import Space


@dataclass(frozen=True, eq=False)
class Weighted:
    """The paper's equation 1."""

    center: Center
    agents: Ints
    log_normalizer: float

    def __call__(self, state: Ints) -> float:
        weight = _core.paper.log_weight(self.center._native, self.agents.tolist(), state.tolist())
        return math.exp(weight - self.log_normalizer)


@dataclass(frozen=True, eq=False)
class Product:
    """A factor for each channel's calls, and one for the calls in progress."""

    space: Space
    log_factors: Sequence[Floats]
    log_coupling: Floats

    def __call__(self, state: Ints) -> float:
        tables = [*self.log_factors, self.log_coupling]
        counts = [*state, self.space.in_progress(state)]
        return math.exp(sum(_at(*pair, -math.inf) for pair in zip(tables, counts, strict=True)))


@dataclass(frozen=True, eq=False)
class Listed:
    """The solved chain of some `channels`, with a row of `calls` for each state, by total and then
    in dictionary order. The other channels are independent, so their `marginals` multiply."""

    channels: list[int]
    calls: NDArray[np.uint32]
    chances: Floats
    marginals: Sequence[Floats]

    def __call__(self, state: Ints) -> float:
        wanted = _order(state[self.channels].tolist())
        rows = range(len(self.chances))
        row = bisect.bisect_left(rows, wanted, key=lambda at: _order(self.calls[at].tolist()))
        if row not in rows or _order(self.calls[row].tolist()) != wanted:
            return 0.0
        others = (k for k in range(len(state)) if k not in self.channels)
        return float(self.chances[row]) * math.prod(
            _at(self.marginals[k], state[k], 0.0) for k in others
        )


Joint = Weighted | Product | Listed


def _order(calls: list[int]) -> tuple[int, list[int]]:
    return sum(calls), calls


def _at(table: Floats, calls: int, beyond: float) -> float:
    """A table ends where the rest is negligible."""
    return float(table[calls]) if calls < len(table) else beyond
