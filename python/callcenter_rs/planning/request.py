"""What a plan is asked for, checked once."""

import os
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .. import erlang, examples
from ..base import units
from ..errors import InputError
from ..inputs.center import Center, checked_center
from ..inputs.target import Target


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """The arguments of `plan`. None leaves a thing to the file or the scenario."""

    target: Target
    center: Center | None
    handle_time: float | None
    is_observed: bool
    patience: float | None
    shrinkage: float
    agent_cost: float | str | None
    check: bool
    forecast_error: float
    runs: int | None

    @classmethod
    def checked(cls, target: Target, center: Any, **given: Any) -> Self:
        def optional(name: str, read: Any, unset: Any = None) -> Any:
            return unset if given[name] is None else read(given[name], name)

        if isinstance(center, str | os.PathLike):
            center = examples.scenario(center)
        request = cls(
            target=target,
            center=None if center is None else checked_center(center),
            handle_time=optional("handle_time", units.call_duration),
            is_observed=units.flag(given["observed_handle_time"], "observed_handle_time"),
            patience=optional("patience", _patience),
            shrinkage=optional("shrinkage", units.share, 0.0),
            agent_cost=optional("agent_cost", units.cost),
            check=units.flag(given["check"], "check"),
            forecast_error=optional("forecast_error", units.share, 0.0),
            runs=given["runs"],
        )
        erlang.scheduled(0, request.shrinkage)  # refuses 100% before any work is done
        if not request.check and (request.forecast_error or request.runs is not None):
            option = "forecast_error" if request.runs is None else "runs"
            raise InputError(f"{option} is for the check by simulation; add --check, or check=True")
        return request

    def applied_to(self, center: Center) -> Center:
        """The center with this target and price on each staffed channel."""
        price: dict[str, Any] = {} if self.agent_cost is None else {"agent_cost": self.agent_cost}
        channels = [
            c if c.automated else replace(c, target=self.target._over(c.target), **price)
            for c in center.channels
        ]
        return replace(center, channels=tuple(channels))


def one_target(target: Target | None, **fields: Any) -> Target:
    """The `target`, or the one that its `fields` make."""
    if (target := units.optional(target, Target, "target")) is None:
        return Target(**fields)
    if given := [name for name, value in fields.items() if value is not None]:
        raise InputError(f"both target and {given[0]} are given; keep one of them")
    return target


def _patience(value: object, field: str) -> float:
    return np.inf if units.is_unlimited(value) else units.call_duration(value, field)
