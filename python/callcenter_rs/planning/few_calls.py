"""Keeps the noise on a channel of a few calls from buying agents for all who share them.

A channel with its own agents needs one for a single call, and its figures hardly matter. In a team
of a hundred, a patience taken from one hang-up would set the size of the whole team.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ..base import display
from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center, own_group
from ..inputs.horizon import Horizon
from ..inputs.intervals import Intervals
from ..methods import team
from .demand import Demand
from .parts import parts, teams

# The mean of n exponential times is off by 1 / √n: by 45% at the first, and 18% at the second.
# And an interval in which the first is expected has no call less than once in a hundred.
FEW_CALLS = 5
_ENOUGH_CALLS = 30
_ENOUGH_SIMULATED = 2000  # fewer callers give a service level to worse than ± 2 points
_THIN = 0.01  # of a steady state's simulated callers: a share that gives about as few


def with_handle_times(intervals: Intervals, notes: list[str]) -> Intervals:
    """A channel whose few calls were all lost takes the others' mean handle time."""
    codes, names = pd.factorize(intervals.channel)
    calls, times = np.nan_to_num(intervals.calls), intervals.handle_time
    is_timed, totals = (times > 0) & (calls > 0), np.bincount(codes, calls)
    lacks = (np.bincount(codes, times > 0) == 0) & (totals > 0) & (totals < _ENOUGH_CALLS)
    if not lacks.any() or not is_timed.any():
        return intervals
    notes.append(
        f"The file has no handle time for the few calls of "
        f"{display.shortened(', '.join(names[lacks]))}, so the other channels' mean stands in."
    )
    mean = np.average(times[is_timed], weights=calls[is_timed])
    return replace(intervals, handle_time=np.where(lacks[codes], mean, times))


def steadied(demand: Demand, notes: list[str]) -> Demand:
    """The demand without the noise of few calls, in the channels that share agents."""
    center, horizon = demand.center, demand.horizon
    if not (shares := _shares(center)).any():
        return demand
    is_few = shares & (horizon.arrival_rates * horizon.interval < FEW_CALLS)
    # Exports leave out the rows without calls, and a teammate's row shows that none was lost.
    present, labels = demand.spread(1, fill=0) > 0, teams(center)
    is_left_out = ~present & present.any(axis=0) & (present @ (labels[:, None] == labels))
    rates = np.where(is_few & is_left_out, 0, horizon.arrival_rates)
    calls = np.nan_to_num(demand.spread(demand.intervals.calls))
    times = _usual(horizon.handle_times, calls, is_few)
    with np.errstate(divide="ignore"):  # hang-ups add up by their rates
        hang_ups = _usual(rate := 1 / horizon.patience, calls, is_few)
        patience = np.where(hang_ups == rate, horizon.patience, 1 / hang_ups)
    for words, old, new in (
        ("handle time", horizon.handle_times, times),
        ("patience", horizon.patience, patience),
    ):
        if changed := ((old != new) & (calls > 0)).sum():
            notes.append(
                f"In {display.counted(changed, 'row')} a channel that shares agents has under "
                f"{FEW_CALLS} calls, too few to tell its {words}, so its usual one stands in."
            )
    steady = replace(horizon, arrival_rates=rates, handle_times=times, patience=patience)
    return replace(demand, horizon=steady)


def _usual(values: Floats, calls: Floats, is_few: Bools) -> Floats:
    """The cells of few calls take their own mean, which keeps their work, or if they are few even
    together, that of the channel's other cells."""
    in_few, in_others = np.where(is_few, calls, 0), np.where(is_few, 0, calls)
    are_enough = in_few.sum(axis=0) >= np.minimum(in_others.sum(axis=0), _ENOUGH_CALLS)
    weights = np.where(are_enough, in_few, in_others)
    total = weights.sum(axis=0)
    mean = (values * weights).sum(axis=0) / np.where(total > 0, total, 1)
    is_kept = ~is_few | (total == 0) | np.isclose(values, mean, rtol=1e-9, atol=0)
    return np.where(is_kept, values, mean)


@dataclass(frozen=True)
class Queues:
    """Channels that the same agents take at the same priority, under the same target, wait in one
    queue, and differ only by their callers.

    By interval and channel, the `few`, who are never a queue's busiest, are judged by the service
    of the whole queue. The `unsure` have so few simulated callers that they miss only by more than
    their margin, or with their queue.
    """

    members: list[Ints]
    rates: Floats
    few: Bools
    unsure: Bools

    @classmethod
    def of(cls, center: Center, horizon: Horizon, runs: int | None = None) -> Self:
        rates, members = horizon.arrival_rates, _members(center)
        calls = rates * horizon.interval * (1 + 1e-9)
        in_a_queue = np.isin(np.arange(rates.shape[1]), np.concatenate([[], *members]))
        least = np.where(calls.sum(axis=0) < _ENOUGH_CALLS, FEW_CALLS, 1)
        few = in_a_queue & (calls > 0) & ((calls < least) | _thinly_simulated(center, rates))
        for queue in members:  # of two as busy, the one that is better known
            sizes = rates[:, queue] + 1e-9 * rates[:, queue].mean(axis=0)
            few[np.arange(len(few)), queue[sizes.argmax(axis=1)]] = False
        unsure = (calls > 0) & (calls * (runs or np.nan) < _ENOUGH_SIMULATED)
        unsure &= in_a_queue | (_shares(center) & (calls < FEW_CALLS))
        return cls(members, rates, few, unsure)

    def __getitem__(self, rows: Ints) -> Self:
        return type(self)(self.members, self.rates[rows], self.few[rows], self.unsure[rows])

    def judged(self, values: Floats, margins: Floats | None) -> Floats:
        """What to hold against each limit, for a measure of which less is better."""
        if not self.few.any() and not self.unsure.any():
            return values
        judged = values.copy()
        if margins is not None:
            judged -= np.where(self.unsure, np.nan_to_num(margins, posinf=0), 0)
        for queue in self.members:
            rates, own = self.rates[:, queue], judged[:, queue]
            total = rates.sum(axis=1, keepdims=True)
            mean = (np.where(rates > 0, values[:, queue], 0) * rates).sum(axis=1, keepdims=True)
            mean /= np.where(total, total, 1)
            own = np.where(self.unsure[:, queue], np.maximum(own, mean), own)
            judged[:, queue] = np.where(self.few[:, queue], mean, own)
        return judged


def _thinly_simulated(center: Center, rates: Floats) -> Bools:
    is_thin = np.zeros(rates.shape, bool)
    for part in parts(center) if team.obstacle(center) else ():
        if team.obstacle(part.center):
            own = rates[:, part.channels]
            is_thin[:, part.channels] = own < _THIN * own.sum(axis=1, keepdims=True)
    return is_thin


def _shares(center: Center) -> Bools:
    return np.asarray((own_group(center) < 0) & center._serves.any(axis=0))


def _members(center: Center) -> list[Ints]:
    """The channels of each queue that has several. Trunks of its own set a channel apart."""
    queues: dict[object, list[int]] = {}
    for k, channel in enumerate(center.channels if center.groups else ()):
        if not channel.automated and not channel.is_bounded and channel.target:
            tiers = [[channel.name in tier for tier in g.serves] for g in center.groups or ()]
            key = (str(tiers), channel.within, *channel.target.limits().items())
            queues.setdefault(key, []).append(k)
    return [np.array(queue) for queue in queues.values() if len(queue) > 1]
