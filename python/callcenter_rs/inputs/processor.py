"""The back-end system that all channels work in."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..base import display, units
from ..base.record import Floats, Record
from ..errors import InputError, shown

SlowdownCurve = Mapping[float, float] | Iterable[tuple[float, float]]


@dataclass(frozen=True, repr=False, init=False)
class Processor(Record):
    """A system that slows every call once it carries too many.

    With M calls in progress, a call takes `1 - share + share * max(1, M / capacity) / speed`
    times its handle time. `slowdown` gives that factor as measured instead, by calls in
    progress: `{100: 1, 200: 1.3}`. It is straight between points, level before the first, and
    keeps rising past the last as it last rose.
    """

    capacity: float | None
    share: float
    speed: float
    slowdown: tuple[tuple[float, float], ...] | None

    def __init__(
        self,
        capacity: float | None = None,
        share: units.Share = 1,
        speed: float = 1,
        *,
        slowdown: SlowdownCurve | None = None,
    ) -> None:
        vars(self).update(
            capacity=None if capacity is None else units.positive(capacity, "capacity"),
            share=units.share(share, "share"),
            speed=units.positive(speed, "speed"),
            slowdown=None if slowdown is None else _points(slowdown),
        )
        if capacity is None and slowdown is None:
            raise InputError("a processor needs a capacity, or a measured slowdown curve")
        if slowdown is not None and (self.capacity, self.share, self.speed) != (None, 1, 1):
            raise InputError(
                "a slowdown curve stands in for capacity, share and speed; give one or the other"
            )

    def slowdown_at(self, calls: ArrayLike) -> Floats:
        """How many times longer a call takes with this many calls in progress."""
        at = [units.number(each, "calls", most=1e100) for each in units.as_list(calls)]
        return np.reshape(_core.slowdown(self, at), len(at) if units.is_many(calls) else ())

    def describe(self) -> str:
        if self.slowdown is None:
            return f"capacity {self.capacity:g}, share {self.share:g}, speed {self.speed:g}"
        calls, factor = self.slowdown[-1]
        return f"a measured curve, {factor:.3g} times slower at {calls:g} calls"

    def _summary(self) -> display.Summary:
        return display.Summary(f"Processor: {self.describe()}")


def _points(curve: SlowdownCurve) -> tuple[tuple[float, float], ...]:
    try:
        given = list(curve.items() if isinstance(curve, Mapping) else curve)
        pairs = [] if any(isinstance(p, str) for p in given) else [(m, f) for m, f in given]
    except (TypeError, ValueError):
        pairs = []
    points = sorted(
        (units.number(calls, "slowdown's calls in progress"), units.positive(factor, "slowdown"))
        for calls, factor in pairs
    )
    if not points or len(dict(points)) < len(points):
        raise InputError(
            f"slowdown is {shown(curve)}; give one factor for each number of calls in progress, "
            "such as [[100, 1], [200, 1.3]]"
        )
    return tuple(points)
