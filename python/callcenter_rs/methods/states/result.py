"""The stationary distribution of a center's calls."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from ...base import display
from ...base.record import Floats, Ints, Result, hidden
from ...errors import InputError, shown
from ...inputs.center import Agents, Center
from ..performance import model_note
from .joint import Joint
from .space import Space, state_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_DIGITS = 12


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StateProbabilities(Result):
    """`marginals[k][n]` is the probability that channel k holds n calls, waiting or handled, and
    `in_progress[m]` that m calls are being handled in the whole center.

    Each runs to the most that the trunks allow, or without a limit to where the rest is negligible.
    A queue that grows without end has an empty marginal and infinite `mean_calls`. `states` is the
    number of states that the trunks allow.
    """

    center: Center = hidden()
    model: str
    method: str
    channels: tuple[str, ...]
    agents: Ints
    marginals: tuple[Floats, ...]
    mean_calls: Floats
    in_progress: Floats
    states: int | float | None
    warnings: tuple[str, ...] = ()
    _space: Space = hidden()
    _joint: Joint = hidden()

    def of(self, state: Agents) -> float:
        """The probability of a state: the calls in every channel, in order or by name.

        The approximation's is that of its fitted form, which the marginals then refine.
        """
        calls = state_of(self.center, state)
        if endless := self._endless:
            raise InputError(
                f"the queue of {shown(endless[0])} grows without end, so no state has a "
                "probability; give it more agents, trunks or a patience"
            )
        return self._joint(calls) if self._space.holds(calls) else 0.0

    def to_frame(self) -> "pd.DataFrame":
        """A row for each channel and number of calls; then, with no channel, `in_progress`."""
        import pandas as pd

        distributions = [*self.marginals, self.in_progress]
        lengths = [len(chances) for chances in distributions]
        return pd.DataFrame(
            {
                "channel": np.array([*self.channels, None], dtype=object).repeat(lengths),
                "calls": np.concatenate([np.arange(length) for length in lengths]),
                "probability": np.concatenate(distributions),
            }
        )

    @property
    def _endless(self) -> list[str]:
        return [self.channels[k] for k in np.flatnonzero(np.isinf(self.mean_calls))]

    def _summary(self) -> display.Summary:
        headline = (
            f"{_how_many(self.states)}: on average {display.amount(mean(self.in_progress))} calls "
            f"are in progress, and 99% of the time at most {quantile(self.in_progress, 0.99):,}."
        )
        header = ["channel", "agents", "mean calls", "most likely", "99% at most", "empty", "full"]
        rows = [
            [channel.name, "auto" if channel.automated else f"{self.agents[k]:,}", *self._cells(k)]
            for k, channel in enumerate(self.center.channels)
        ]
        notes = [model_note(self.model, self.method), *self.warnings]
        if endless := ", ".join(self._endless):
            notes.insert(0, f"Overloaded, with a queue that grows without end: {endless}.")
        return display.Summary(headline, [display.Table(header, rows)], notes)

    def _cells(self, k: int) -> list[str]:
        marginal = self.marginals[k]
        if not len(marginal):
            return ["endless", *[display.MISSING] * 4]
        full = marginal[-1] if len(marginal) > self._space.most_calls[k] else 0
        return [
            display.amount(self.mean_calls[k]),
            f"{marginal.argmax():,}",
            f"{quantile(marginal, 0.99):,}",
            display.percent(marginal[0]),
            display.percent(full, 2),
        ]


def mean(chances: Floats) -> float:
    return float(chances @ np.arange(len(chances))) if len(chances) else math.inf


def quantile(chances: Floats, share: float) -> int:
    return int(np.searchsorted(chances.cumsum(), share))


def _how_many(states: float | None) -> str:
    if states is None:
        return "Too many states to count"
    if states == math.inf:
        return "Infinitely many states"
    if states < 10**_MOST_DIGITS:
        return display.counted(states, "state")
    return f"{Decimal(states):.3g} states"  # a float could overflow
