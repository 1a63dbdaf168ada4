"""Handle times and patience that are not exponential."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..base import display, units
from ..base.record import Record
from ..errors import InputError, shown, unknown

_KINDS = ("lognormal", "gamma", "empirical")


@dataclass(frozen=True, repr=False, init=False)
class Distribution(Record):
    """The shape of a duration, which a channel scales to its own mean. Simulation uses it.

    `Distribution("lognormal", cv=1.2)` and `"gamma"` take the standard deviation over the mean;
    `Distribution("empirical", samples=[...])` draws from observed times.
    """

    kind: str
    cv: float
    samples: tuple[float, ...]

    def __init__(
        self, kind: str, cv: float | None = None, samples: Iterable[units.Duration] = ()
    ) -> None:
        if not isinstance(kind, str) or kind not in _KINDS:
            raise unknown("distribution", kind, _KINDS)
        if not units.is_many(samples):
            raise InputError(f"samples is {shown(samples)}; give a list of observed times")
        times = tuple(units.duration(time, "a sample", zero=True) for time in samples)
        if kind != "empirical":
            if times:
                raise InputError(f"a {kind} distribution takes cv, not samples")
            cv = units.number(cv, "cv", least=0.001, most=10)
        elif any(times):
            cv = statistics.pstdev(times) / statistics.fmean(times)
        else:
            raise InputError("an empirical distribution needs samples, at least one above 0")
        vars(self).update(kind=kind, cv=cv, samples=times)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if value != []}

    def _summary(self) -> display.Summary:
        return display.Summary(f"Distribution: {self.kind}, cv {self.cv:.3g}")
