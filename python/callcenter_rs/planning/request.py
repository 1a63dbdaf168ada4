"""What a plan is asked for, checked once."""

import os
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .. import erlang, examples
from ..base import units
from ..errors import InputError, shown
from ..inputs.center import Center, checked_center
from ..inputs.concurrency import Stretch, checked_concurrency
from ..inputs.target import Target
from .pool import pooled


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """The arguments of `plan`. None leaves a thing to the file or the scenario."""

    target: Target
    center: Center | None
    pool: bool
    handle_time: float | None
    is_observed: bool
    patience: float | None
    concurrency: Stretch | None
    estimates_patience: bool
    shrinkage: float
    agent_cost: float | str | None
    check: bool
    confidence: float | None
    forecast_error: float
    runs: int | None

    @classmethod
    def checked(cls, target: Target, center: Any, **given: Any) -> Self:
        def optional(name: str, read: Any, unset: Any = None) -> Any:
            return unset if given[name] is None else read(given[name], name)

        if isinstance(center, str | os.PathLike):
            center = examples.scenario(center)
        estimates = is_auto(given["patience"])
        request = cls(
            target=target,
            center=None if center is None else checked_center(center),
            pool=units.flag(given["pool"], "pool"),
            handle_time=optional("handle_time", units.call_duration),
            is_observed=units.flag(given["observed_handle_time"], "observed_handle_time"),
            concurrency=checked_concurrency(given["concurrency"]),
            patience=None if estimates else optional("patience", _patience),
            estimates_patience=estimates,
            shrinkage=optional("shrinkage", units.share, 0.0),
            agent_cost=optional("agent_cost", units.cost),
            check=units.flag(given["check"], "check"),
            confidence=optional("confidence", _confidence),
            forecast_error=optional("forecast_error", units.share, 0.0),
            runs=given["runs"],
        )
        erlang.scheduled(0, request.shrinkage)  # refuses 100% before any work is done
        if request.concurrency and request.center:
            raise InputError(
                "both concurrency and a center are given; put concurrency on its chat channels"
            )
        if not request.check and request.runs is not None:
            raise InputError("runs is for the check by simulation; add --check, or check=True")
        if request.forecast_error and not (request.check or request.confidence):
            raise InputError(
                "forecast_error changes nothing alone; add --confidence 90% to plan for it, or "
                "--check to simulate it"
            )
        return request

    def applied_to(self, center: Center, planned: Container[str]) -> Center:
        """The center with this target on each staffed channel, and this price on its agents."""
        channels = [
            c if c.automated else replace(c, target=self.target._over(c.target))
            for c in center.channels
        ]
        if self.concurrency:
            channels = [replace(c, concurrency=self.concurrency) for c in channels]
        center = replace(center, channels=tuple(channels))
        center = pooled(center, planned) if self.pool else center
        if self.agent_cost is None:
            return center
        return with_prices(center, [self.agent_cost] * len(center.group_names))


def with_prices(center: Center, prices: Iterable[float | str]) -> Center:
    """The center with a price for each group's agents, or each channel's own."""
    if center.groups:
        priced = zip(center.groups, prices, strict=True)
        return replace(center, groups=tuple(replace(g, agent_cost=price) for g, price in priced))
    channels = [
        channel if channel.automated else replace(channel, agent_cost=price)
        for channel, price in zip(center.channels, prices, strict=True)
    ]
    return replace(center, channels=tuple(channels))


def one_target(target: Target | None, **fields: Any) -> Target:
    """The `target`, or the one that its `fields` make."""
    if (target := units.optional(target, Target, "target")) is None:
        return Target(**fields)
    if given := [name for name, value in fields.items() if value is not None]:
        raise InputError(f"both target and {given[0]} are given; keep one of them")
    return target


def _confidence(value: object, field: str) -> float:
    if not 0.01 <= (share := units.share(value, field)) <= 0.999 + 1e-12:
        raise InputError(f"{field} is {shown(value)}; give a share of days from 1% to 99.9%")
    return share


def _patience(value: object, field: str) -> float:
    return np.inf if units.is_unlimited(value) else units.call_duration(value, field)


def is_auto(patience: object) -> bool:
    return isinstance(patience, str) and patience.strip().lower() == "auto"
