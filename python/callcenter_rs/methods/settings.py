"""What a method is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .. import _core
from ..base import units
from ..base.record import Ints
from ..inputs.center import Center


@dataclass(frozen=True)
class Settings:
    """The options of all methods; each reads its own. None leaves the choice to the method."""

    run: _core.Run = field(default_factory=_core.Run)
    seed: int = 0
    samples: int | None = None  # Monte-Carlo draws
    calls: int | None = None  # simulated callers
    precision: Any = None  # the half-width that a simulation runs to
    waits: bool = True  # False lets a method leave out the service level and waits, as NaN
    warm_starts: dict[str, Any] = field(default_factory=dict)  # kept by a method between batches

    def __post_init__(self) -> None:
        vars(self)["seed"] = units.count(self.seed, "seed", most=2**64 - 1)
        for name, least, most in (("samples", 100, 10**10), ("calls", 1000, 10**11)):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = units.count(value, name, least=least, most=most)
        if self.precision is not None:
            share = units.share(self.precision, "precision")
            vars(self)["precision"] = units.number(share, "precision", least=1e-5, most=0.5)


# Arrays with a row for each staffing, under the names of `Performance`'s fields. "margin" and
# "diagnostics" hold dicts of such arrays; the margin's "revenue" is for a minute. "warnings" holds
# a sequence of sentences for each staffing.
Measures = dict[str, Any]

Method = Callable[[Center, Ints, Settings], Measures]
