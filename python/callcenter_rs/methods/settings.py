"""What a method is given, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from .. import _core
from ..base import units
from ..base.progress import Meter
from ..base.record import Ints
from ..inputs.center import Agents, Center, staffing_of


@dataclass(frozen=True)
class Settings:
    """The options of all methods; each reads its own. None leaves the choice to the method."""

    run: _core.Run = field(default_factory=_core.Run)
    seed: int = 0
    samples: int | None = None  # Monte-Carlo draws
    calls: int | None = None  # simulated callers
    precision: float | None = None  # the half-width that a simulation runs to
    proposal: Ints | None = None  # the staffing whose Monte-Carlo proposal serves all others
    waits: bool = True  # False lets a method leave out the service level and the mean wait
    estimates_error: bool = True  # False spares a search the approximation's check of itself
    warm_starts: dict[str, Any] = field(default_factory=dict)  # kept by a method between batches
    shows_progress: bool = False

    @classmethod
    def checked(
        cls,
        meter: Meter,
        seed: object = 0,
        samples: object = None,
        calls: object = None,
        precision: object = None,
    ) -> Self:
        """From a user's arguments, for work of many evaluations under one `meter`."""
        settings = cls(
            meter.run_part,
            units.count(seed, "seed", most=2**64 - 1),
            None if samples is None else units.count(samples, "samples", least=100, most=10**10),
            None if calls is None else units.count(calls, "calls", least=1000, most=10**11),
            shows_progress=meter.is_wanted,
        )
        if precision is None:
            return settings
        share = units.share(precision, "precision")
        return replace(settings, precision=units.number(share, "precision", least=1e-5, most=0.5))

    def holding(self, center: Center, proposal: Agents | None) -> Self:
        """With a user's `proposal`."""
        held = None if proposal is None else staffing_of(center, proposal, "proposal")
        return replace(self, proposal=held)


# The measures of a batch of staffings, and for each the sentences on where not to trust them.
Evaluated = tuple[_core.Measures, Sequence[Sequence[str]]]
Method = Callable[[Center, Ints, Settings], Evaluated]
