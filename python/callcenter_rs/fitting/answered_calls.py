"""A log's answered calls: the load that each met, and how to compare like with like."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..base.record import Floats, Ints

_BALANCING_PASSES = 4  # between the groupings, each of which upsets the others a little


class AnsweredCalls:
    """The calls, grouped by `stratum` and in order of time within each."""

    def __init__(
        self, begin: Floats, length: Floats, stratum: Ints, groupings: Sequence[Ints]
    ) -> None:
        """Each of the `groupings` numbers from 0 the sets of calls that have a pace of their own,
        across the strata."""
        by_time = np.argsort(begin, kind="stable")
        self.order = by_time[np.argsort(stratum[by_time], kind="stable")].astype(np.int32)
        sizes = np.bincount(stratum)
        self._sizes = sizes[sizes > 0]
        self._firsts = np.cumsum(self._sizes) - self._sizes
        self.length = length[self.order]
        self._groupings = [(group[self.order], np.bincount(group)) for group in groupings]

        # Ends come first among equal times, so that an agent's next call does not meet the last.
        begin = begin[self.order]
        times = np.concatenate([begin + self.length, begin])
        events = np.argsort(times, kind="stable")
        self._durations = np.diff(times[events], append=times.max())
        self._levels = np.cumsum(
            np.where(events < len(begin), np.int32(-1), np.int32(1)), dtype=np.int32
        )
        places = np.empty(len(events), dtype=np.int32)
        places[events] = np.arange(len(events), dtype=np.int32)
        self._ends, self._begins = np.split(places, 2)
        self.load = self._levels[self._begins]
        self.most = int(self._levels.max())

    def with_grouping(self, group: Ints) -> Self:
        """One more, which is in the order of these calls."""
        calls = copy.copy(self)
        calls._groupings = [*self._groupings, (group, np.bincount(group))]
        return calls

    def work(self, slowdown: Floats) -> Floats:
        """Each call's length at full speed, given the slowdown at each number of calls."""
        done = np.zeros(len(self._levels) + 1)
        np.cumsum(self._durations / slowdown[self._levels], out=done[1:])
        return np.asarray(done[self._ends] - done[self._begins])

    def time_by_load(self, weights: Floats) -> Floats:
        """The weighted sum over calls of the time that each spent at every load."""
        active = np.empty(len(self._levels))
        active[self._begins], active[self._ends] = weights, -weights
        np.cumsum(active, out=active)
        active *= self._durations
        return np.bincount(self._levels, active).astype(float)

    def residuals(self, values: Floats) -> Floats:
        """Less their stratum's and groups' means, and scaled up for the variance so removed."""
        stretch = self._each(self._sizes / np.maximum(self._sizes - 1, 1))
        for group, sizes in self._groupings:
            stretch *= (sizes / np.maximum(sizes - 1, 1))[group]
        return np.asarray(self._balanced(self._less_means(values)) * np.sqrt(stretch))

    def instrument(self, values: Floats) -> Floats:
        """Weights that sum to 0 in each stratum and group, and depend on earlier calls only, but
        for the balancing of the groups.

        A long call raises the load that later calls meet, so centering on the stratum's mean
        would tie each weight to its own call's work. Instead each value, less the mean of those
        before it, counts for its call and against those after it.
        """
        before = np.arange(len(values)) - self._each(self._firsts)
        after = self._each(self._sizes) - before - 1
        surprise = (before * values - self._sum_before(values)) / (before + 1) / (after + 1)
        return self._balanced(after * surprise - self._sum_before(surprise))

    def _balanced(self, values: Floats) -> Floats:
        for _ in range(_BALANCING_PASSES):
            for group, sizes in self._groupings:
                values = values - (np.bincount(group, values) / sizes)[group]
            values = self._less_means(values)
        return values

    def _less_means(self, values: Floats) -> Floats:
        return np.asarray(values - self._each(np.add.reduceat(values, self._firsts) / self._sizes))

    def _sum_before(self, values: Floats) -> Floats:
        sums = np.cumsum(values) - values
        return np.asarray(sums - self._each(sums[self._firsts]))

    def _each(self, by_stratum: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(by_stratum, self._sizes)
