"""Plans for volumes that may be off: the agents for a confidence, and how often a plan holds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base import display
from ..base.progress import Meter
from ..base.record import Bools, Ints
from .days_held import days_held
from .demand import Demand
from .parts import Part, parts
from .request import PlanRequest
from .reserve import with_reserve
from .uncertain_days import Errors, UncertainDays

_NAMED = 3
_USUAL_CONFIDENCE = 0.9


@dataclass(frozen=True)
class Reserve:
    """By interval: each group's `agents` above the plan for the mean, and the channels whose day
    `fails` even so."""

    agents: Ints
    fails: Bools


def reserve_for(
    demand: Demand, request: PlanRequest, least: Ints, meter: Meter, seed: int
) -> Reserve:
    assert request.confidence
    reserve, fails = np.zeros_like(least), np.zeros(demand.horizon.arrival_rates.shape, bool)
    for part, days in _parts(demand, request, meter, seed):
        own = part.staffing(least)
        found, failing = with_reserve(days, own, request.confidence)
        reserve[:, part.groups[part.groups >= 0]] = (found - own)[:, part.groups >= 0]
        fails[:, part.channels] = failing[days.day]
    return Reserve(reserve, fails)


def shares_held(
    demand: Demand, request: PlanRequest, agents: Ints, meter: Meter, seed: int
) -> dict[str, float]:
    """For each channel with calls and a target, unless the volumes are taken as known."""
    shares: dict[str, float] = {}
    for part, days in _parts(demand, request, meter, seed):
        held = days_held(days, part.staffing(agents), request.confidence or 0.5)
        shares |= dict(zip(part.center.names, held.round(4).tolist(), strict=True))
    return {name: share for name, share in shares.items() if not np.isnan(share)}


def held_note(shares: dict[str, float], request: PlanRequest, *, is_own: bool) -> str:
    least = sorted(shares, key=shares.__getitem__)[:_NAMED]
    said = {name: f"{_about(shares[name])} of days" for name in shares}
    text = ", ".join(f"{said[name]} for {name}" for name in least)
    if len(set(said.values())) == 1:
        text = said[least[0]]
    elif len(shares) > _NAMED:
        text += f", and as often or more for {display.counted(len(shares) - _NAMED, 'other')}"
    if not request.confidence and not is_own and shares[least[0]] < _USUAL_CONFIDENCE:
        text += f"; for more, add --confidence {_USUAL_CONFIDENCE:.0%}"
    return f"The volumes may be off. Taken over the day, the target should hold on {text}."


def _about(share: float) -> str:
    return "over 99%" if share > 0.99 else f"about {share:.0%}"


def _parts(
    demand: Demand, request: PlanRequest, meter: Meter, seed: int
) -> Iterator[tuple[Part, UncertainDays]]:
    """Those that have something to hold."""
    if (errors := Errors.of(demand, request)) is None:
        return
    quiet = Meter("", lambda _: meter.tick(), meter.threads)  # one evaluation is not the whole
    for part in parts(demand.center):
        days = UncertainDays(demand, part, errors, quiet, seed)
        if days.is_judged.any():
            yield part, days
