"""The service that a channel must give."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from ..base import display, units
from ..base.record import Record
from ..errors import InputError, shown

Measure = Literal[
    "service_level",
    "abandonment",
    "blocking",
    "mean_wait",
    "occupancy",
    "throughput",
    "wait_probability",
]
# The measures that a target can limit, and the field that holds each limit.
LIMIT_FIELDS: dict[Measure, str] = {
    "service_level": "service_level",
    "abandonment": "max_abandonment",
    "blocking": "max_blocking",
    "mean_wait": "max_mean_wait",
    "occupancy": "max_occupancy",
}


class DefaultThreshold(units.Minutes):
    """A threshold that nobody gave, and that therefore yields to a scenario's."""

    __slots__ = ()


DEFAULT_WITHIN = DefaultThreshold(1 / 3)


@dataclass(frozen=True, repr=False, init=False)
class Target(Record):
    """Limits on a channel's measures, each optional. Shares are 0.8 or "80%".

    `within`, the service level's threshold, needs a unit, and is 20s unless given. It sets the
    threshold that results report even without a `service_level`. `Target("80/20")` gives both.
    """

    service_level: float | None
    within: float
    max_abandonment: float | None
    max_blocking: float | None
    max_mean_wait: float | None
    max_occupancy: float | None

    def __init__(
        self,
        service_level: units.Share | None = None,
        within: units.Duration | None = None,
        max_abandonment: units.Share | None = None,
        max_blocking: units.Share | None = None,
        max_mean_wait: units.Duration | None = None,
        max_occupancy: units.Share | None = None,
    ) -> None:
        level, threshold = units.service_level(service_level, "service_level")
        if within is not None and not isinstance(within, DefaultThreshold):
            given = units.duration(within, "within", bare=False, zero=True)
            if threshold not in (None, given):
                raise InputError(
                    f"service_level {shown(service_level)} has its threshold; leave out within"
                )
            threshold = given
        shares = {
            "service_level": level,
            "max_abandonment": max_abandonment,
            "max_blocking": max_blocking,
            "max_occupancy": max_occupancy,
        }
        vars(self).update(
            {name: None if v is None else units.share(v, name) for name, v in shares.items()},
            within=DEFAULT_WITHIN if threshold is None else threshold,
            max_mean_wait=None
            if max_mean_wait is None
            else units.duration(max_mean_wait, "max_mean_wait", zero=True),
        )

    def limits(self) -> dict[Measure, float]:
        """The limits that are set, by measure: a floor for the service level, else a ceiling."""
        limits = {measure: getattr(self, field) for measure, field in LIMIT_FIELDS.items()}
        return {measure: limit for measure, limit in limits.items() if limit is not None}

    def describe(self, measure: Measure | None = None) -> str:
        """One limit, or all, in a planner's words."""
        if measure is None:
            return ", ".join(map(self.describe, self.limits()))
        limit = self.limits()[measure]
        if measure == "service_level":
            return f"{limit * 100:g}% in {display.time(self.within)}"
        ceiling = display.time(limit) if measure == "mean_wait" else f"{limit * 100:g}%"
        return f"{measure.replace('_', ' ')} at most {ceiling}"

    def to_dict(self) -> dict[str, Any]:
        # With its unit, so that the dict can be passed back in.
        return super().to_dict() | {"within": f"{self.within * 60:.12g}s"}

    def _over(self, other: Self | None) -> Self:
        """`other`, with each field that this one was given."""
        given = {
            name: value
            for name, value in vars(self).items()
            if value is not None and not isinstance(value, DefaultThreshold)
        }
        return self if other is None else replace(other, **given)

    def _summary(self) -> display.Summary:
        return display.Summary(f"Target: {self.describe() or 'none'}")
