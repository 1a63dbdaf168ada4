"""The service that callers got, or would get, as counts that add up over any set of calls."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..base import display
from ..base.record import Bools, Floats, Ints, Record

MEASURES = ("service_level", "abandonment", "mean_wait")
_ENOUGH_LEAVERS = 20  # to give a patience to within a quarter
_ROUNDING = 1e-9  # minutes, so that a wait of just the threshold is in time


@dataclass(frozen=True, repr=False)
class Service(Record):
    """The shares of all calls that were answered in time and that hung up, and the mean wait of
    those answered, in minutes."""

    service_level: float
    abandonment: float
    mean_wait: float

    def cells(self) -> list[str]:
        shares = map(display.percent, (self.service_level, self.abandonment))
        return [*shares, display.time(self.mean_wait)]

    def _summary(self) -> display.Summary:
        table = display.Table(["service level", "abandoned", "mean wait"], [self.cells()], labels=0)
        return display.Summary("", [table])


class Tally(NamedTuple):
    """Calls, and the minutes that those answered `waited`, for each of some sets of calls."""

    calls: Floats
    in_time: Floats
    abandoned: Floats
    answered: Floats
    waited: Floats

    @classmethod
    def of_calls(cls, wait: Floats, answered: Bools, abandoned: Bools, within: float) -> Self:
        """A set for each call. One that was answered after an unknown wait is like the others."""
        is_known = answered & ~np.isnan(wait)
        in_time, waited = is_known & (wait <= within + _ROUNDING), np.where(is_known, wait, 0)
        unknown = (answered & ~is_known) / max(is_known.sum(), 1)
        return cls(
            np.ones(len(wait)),
            in_time + unknown * in_time.sum(),
            abandoned.astype(float),
            answered.astype(float),
            waited + unknown * waited.sum(),
        )

    def by(self, group: Ints, groups: int = 0) -> "Tally":
        return Tally(*(np.bincount(group, counts, groups).astype(float) for counts in self))

    def shared_out(self, which: Ints, calls: Floats) -> "Tally":
        """So many `calls`, each of which fares as those of the set `which` do."""
        share = calls / self.calls[which]
        return Tally(*(counts[which] * share for counts in self))

    def measures(self) -> Floats:
        """A row for each of `MEASURES`. The mean wait is NaN where no call is answered."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = [self.in_time / self.calls, self.abandoned / self.calls]
            return np.array([*shares, self.waited / self.answered])

    def service(self) -> Service:
        whole = self.by(np.zeros(len(self.calls), np.int64))
        return Service(*whole.measures()[:, 0].tolist())


def misses_by(predicted: Tally, seen: Tally, group: Ints) -> Floats:
    """Predicted less seen, by measure and group."""
    return predicted.by(group).measures() - seen.by(group).measures()


def mean_distance(misses: Floats, calls: NDArray[Any]) -> Service:
    """From 0, over the calls of the groups in which a measure is known."""
    weights = np.where(np.isnan(misses), 0, calls)
    with np.errstate(invalid="ignore"):
        total = (np.where(weights > 0, np.abs(misses), 0) * weights).sum(axis=1)
        return Service(*(total / weights.sum(axis=1)).tolist())


def mean_error(predicted: Tally, seen: Tally, group: Ints) -> Service:
    return mean_distance(misses_by(predicted, seen, group), np.bincount(group, seen.calls))


def steady_patience(queued: Floats, left: Floats) -> Floats:
    """For each set of calls, all time `queued` over the callers who `left`, and infinite if none
    did. A set with too little of both to tell gets the patience of all."""
    if not (left.any() and queued.any()):
        return np.full(len(left), np.inf)
    overall = queued.sum() / left.sum()
    is_known = ((left >= _ENOUGH_LEAVERS) & (queued > 0)) | (queued > _ENOUGH_LEAVERS * overall)
    return np.where(is_known, queued / np.maximum(left, 1), overall)
