"""The service that a channel must give."""

from dataclasses import dataclass
from typing import Any

from ..base import display, units
from ..base.record import Record
from ..errors import InputError, shown

DEFAULT_WITHIN = units.Minutes(1 / 3)


@dataclass(frozen=True, repr=False, init=False)
class Target(Record):
    """Limits on a channel's measures, each optional. Shares are 0.8 or "80%".

    `within`, the service level's threshold, needs a unit. It sets the threshold that results
    report even without a `service_level`. `Target("80/20")` gives both at once.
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
        within: units.Duration = "20s",
        max_abandonment: units.Share | None = None,
        max_blocking: units.Share | None = None,
        max_mean_wait: units.Duration | None = None,
        max_occupancy: units.Share | None = None,
    ) -> None:
        level, threshold = units.service_level(service_level, "service_level")
        given = units.duration(within, "within", bare=False, zero=True)
        if threshold is not None and given not in (threshold, DEFAULT_WITHIN):
            raise InputError(
                f"service_level {shown(service_level)} has its threshold; leave out within"
            )
        shares = {
            "service_level": level,
            "max_abandonment": max_abandonment,
            "max_blocking": max_blocking,
            "max_occupancy": max_occupancy,
        }
        vars(self).update(
            {name: None if v is None else units.share(v, name) for name, v in shares.items()},
            within=given if threshold is None else threshold,
            max_mean_wait=None
            if max_mean_wait is None
            else units.duration(max_mean_wait, "max_mean_wait", zero=True),
        )

    def limits(self) -> dict[str, float]:
        """The limits that are set, by measure: a floor for the service level, else a ceiling."""
        return {
            name.removeprefix("max_"): value
            for name, value in vars(self).items()
            if name != "within" and value is not None
        }

    def describe(self, measure: str | None = None) -> str:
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

    def _summary(self) -> display.Summary:
        return display.Summary(f"Target: {self.describe() or 'none'}")
