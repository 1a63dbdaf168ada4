"""How far staffings are from their channels' targets."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..base.record import Floats
from ..errors import InputError, shown
from ..inputs.center import Center, lost_share
from ..inputs.channel import Channel
from .evaluator import Batch

WAITS = ("service_level", "mean_wait")

# Some caller always waits, so 100% is out of reach even where rounding says otherwise.
_ABOVE_ONE = 1 + 1e-9


@dataclass(frozen=True)
class Targets:
    """Each limited measure's limit by channel, NaN where a channel has none."""

    limits: dict[str, Floats]

    @classmethod
    def of(cls, center: Center) -> Self:
        limits: dict[str, Floats] = {}
        for k, channel in enumerate(center.channels):
            if channel.target and channel.arrival_rate:
                for measure, limit in channel.target.limits().items():
                    by_channel = limits.setdefault(measure, np.full(len(center.channels), np.nan))
                    is_perfection = measure == "service_level" and asks_the_impossible(
                        center, channel
                    )
                    by_channel[k] = _ABOVE_ONE if is_perfection else limit
        return cls(limits)

    def misses(self, batch: Batch, *, lenient: bool = False) -> dict[str, Floats]:
        """By measure, [staffing, channel]: above 0 where the limit is missed, on a common scale.

        `lenient` gives a sampled measure the benefit of its margin.
        """
        margin = batch.measures.get("margin", {}) if lenient else {}
        unserved = lost_share(batch.center, batch.measures["throughput"])
        misses = {}
        for measure, limit in self.limits.items():
            value = batch.measures[measure]
            doubt = np.nan_to_num(margin.get(measure, 0.0), posinf=0)
            if measure == "service_level":
                miss = limit - value - doubt
            else:
                value = np.clip(value - doubt, 0, 1e300)
                miss = (value - limit) / np.maximum(value + limit, 1e-300)
            if measure in WAITS:
                # Waits are level under overload, where the share served still shows the way.
                miss = miss * (1 + unserved)
            misses[measure] = np.where(np.isnan(limit), -np.inf, miss)
        return misses

    def miss(self, batch: Batch, *, lenient: bool = False) -> Floats:
        """[staffing, channel]: the worst of each channel's misses, and -1 without a target."""
        worst = np.full(batch.agents.shape, -1.0)
        for miss in self.misses(batch, lenient=lenient).values():
            worst = np.maximum(worst, miss)
        return worst

    def corrected(self, estimate: Batch, truth: Batch) -> Self:
        """Limits under which an estimate passes where the truth would, judging by one staffing.

        A gap that may be noise is left alone, and one that would save agents must be clearer still.
        """
        limits = {}
        for measure, limit in self.limits.items():
            values = [estimate.measures[measure][0], truth.measures[measure][0], limit]
            if measure == "service_level":
                values = [1 - value for value in values]
            estimated, true = np.clip(values[:2], 1e-9, 1e9)
            margin = np.nan_to_num(truth.measures["margin"][measure][0], posinf=0)
            is_real = (true - estimated > margin) | (estimated - true > 1.5 * margin)
            moved = values[2] * np.clip(estimated / true, 0.2, 5)
            limits[measure] = np.where(
                is_real, 1 - moved if measure == "service_level" else moved, limit
            )
        return type(self)(limits)


def asks_the_impossible(center: Center, channel: Channel) -> bool:
    """Whether the channel wants all calls answered in time, though some must wait or be lost."""
    is_certain = channel.answers_all_at_once and center.shared_trunks is None
    wants_all = channel.target is not None and channel.target.service_level == 1
    return wants_all and channel.arrival_rate > 0 and not is_certain


def check_objective(center: Center, model: str) -> None:
    """Refuses a center that leaves a search nothing to aim at, or that the model cannot judge."""
    calling = [channel for channel in center.channels if channel.arrival_rate]
    if calling and not any(c.revenue or (c.target and c.target.limits()) for c in center.channels):
        raise InputError(
            "no channel has a revenue or a target, so the fewest agents would always win; give "
            "a channel a revenue for each call, or a target such as a service_level of 80% in 20s"
        )
    for channel in center.channels if model == "paper" else ():
        for measure in channel.target.limits() if channel.target else ():
            if measure != "blocking":
                field = measure if measure == "service_level" else f"max_{measure}"
                raise InputError(
                    f"channel {shown(channel.name)} has the target {field}, but the paper's model "
                    "takes only max_blocking; use the model 'markov', or remove that target"
                )
