"""Solves a schedule's program: first the least shortfall, and then the least cost.

The program falls into parts that share no shift and no cap, usually one for each channel and
day. Rounding the linear relaxation gives every part a schedule quickly, and often meets the
relaxation's bound. Only the other parts go on to branch and bound.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..progress import Meter
from ..record import Floats, Ints
from .shift_highs import Model, Watch
from .shift_program import Program

_TOLERANCE = 1e-6
_ROUNDED_AT_ONCE = 0.05  # of the fractional unknowns


@dataclass(frozen=True)
class Solution:
    counts: Floats
    bound: float  # on the cost of any schedule with no more shortfall
    is_cheapest: bool
    shortfall_is_least: bool


def solve(program: Program, gap: float, seconds: float, meter: Meter) -> Solution:
    watch = Watch(seconds)
    parts = _split(program)

    def work() -> None:
        for number, part in enumerate(parts):
            watch.done = number / len(parts) / 2
            if watch.seconds_left:
                part.round(watch)
        unsettled = sorted((p for p in parts if not p.is_within(gap)), key=lambda p: p.size)
        for number, part in enumerate(unsettled):
            watch.done = (1 + number / len(unsettled)) / 2
            if watch.seconds_left:
                part.branch(gap, watch.seconds_left / (len(unsettled) - number), watch)

    watch.run(work, meter)
    counts = np.zeros(len(program.cost))
    is_cheapest = all(part.is_within(0) for part in parts)
    shortfall_is_least = all(part.shortfall_is_least for part in parts)
    bound = sum(part.bound * part.unit for part in parts)
    for part in parts:
        counts[part.columns] = part.counts
    return Solution(counts, bound, is_cheapest, shortfall_is_least)


class Part:
    """An independent part, and the best known of it. Costs are in `unit`s of its dearest shift,
    since the solver's tolerances are absolute."""

    def __init__(self, program: Program, columns: Ints) -> None:
        self.program, self.columns, self.size = program, columns, len(columns)
        self.unit = float(program.cost.max()) or 1.0
        self.cost = program.cost / self.unit
        self.counts = np.zeros(self.size)
        self.bound = 0.0
        self.shortfall_is_least = False

    def shortfall(self, counts: Floats) -> float:
        return float(self.program.minutes @ self.program.shortfall(counts))

    def is_within(self, gap: float) -> bool:
        cost = float(self.cost @ self.counts)
        return self.shortfall_is_least and cost - self.bound <= gap * cost + 10 * _TOLERANCE

    def round(self, watch: Watch) -> None:
        """Rounds up the unknowns nearest to the next whole number, solves again, and so on."""
        # An agent short for the shortest piece costs more than a few shifts.
        model = self._model(self.cost, 4 * self.program.minutes / self.program.minutes.min(), watch)
        model.set(presolve="off")
        relaxed = model.relaxed()
        least_cost = relaxed[1] if relaxed else 0.0
        floor = np.zeros(model.size)
        while relaxed:
            values = relaxed[0][: self.size]
            fraction = values - np.floor(values + _TOLERANCE)
            fractional = np.flatnonzero(fraction > _TOLERANCE)
            if not len(fractional):
                self._offer(np.rint(values))
                break
            nearest = fractional[np.argsort(-fraction[fractional], kind="stable")]
            chosen = nearest[: math.ceil(len(nearest) * _ROUNDED_AT_ONCE)]
            relaxed = self._raised(model, floor, chosen, values)
        if self.shortfall(self.counts) == 0:
            self.shortfall_is_least = True
            self.bound = self._attainable(least_cost)

    def _raised(
        self, model: Model, floor: Floats, chosen: Ints, values: Floats
    ) -> tuple[Floats, float] | None:
        """The relaxation with `chosen` rounded up, or only the first if all would break a cap."""
        for columns in (chosen, chosen[:1]):
            raised = floor.copy()
            raised[columns] = np.ceil(values[columns])
            model.at_least(raised)
            if relaxed := model.relaxed():
                floor[:] = raised
                return relaxed
        return None

    def _attainable(self, bound: float) -> float:
        """Any cost is a multiple of what divides the costs of all shifts."""
        costs = np.unique(self.program.cost) * 6000  # whole for cents an hour over whole minutes
        if costs.max() > 1e15 or not np.allclose(costs, np.rint(costs), rtol=1e-12, atol=0):
            return bound
        step = math.gcd(*map(round, costs)) / 6000 / self.unit
        return (
            max(bound, step * math.ceil((bound - _TOLERANCE) / step - _TOLERANCE))
            if step
            else bound
        )

    def branch(self, gap: float, seconds: float, watch: Watch) -> None:
        if not self.shortfall_is_least:
            seconds /= 2
            model = self._model(np.zeros(self.size), self.program.minutes, watch)
            model.whole(self._start(), 0, seconds, self._found_shortfall)
        allowed = self.shortfall(self.counts)
        model = self._model(self.cost, np.zeros(len(self.program.need)), watch, allowed)
        model.whole(self._start()[: model.size], gap, seconds, self._found_cost)

    def _found_shortfall(self, values: Floats, bound: float) -> None:
        self._offer(values[: self.size])
        self.shortfall_is_least = self.shortfall(self.counts) < max(bound, 0) + 0.5

    def _found_cost(self, values: Floats, bound: float) -> None:
        self._offer(values[: self.size])
        self.bound = max(self.bound, bound)

    def _offer(self, counts: Floats) -> None:
        self.counts = min(self.counts, counts, key=lambda x: (self.shortfall(x), self.cost @ x))

    def _start(self) -> Floats:
        return np.concatenate([self.counts, self.program.shortfall(self.counts)])

    def _model(
        self, cost: Floats, penalty: Floats, watch: Watch, allowed: float = math.inf
    ) -> Model:
        """With an unknown for the shortfall of each piece, unless none is `allowed`."""
        program = self.program
        lower = np.concatenate([program.need, program.lower])
        upper = np.concatenate([np.full(len(program.need), math.inf), program.upper])
        matrix = sparse.vstack([program.cover, program.rules], "csr").tocsc()
        if allowed == 0:
            return Model(cost, matrix, lower, upper, watch)
        short = sparse.eye_array(len(lower), len(program.need), format="csc")
        matrix = sparse.hstack([matrix, short], "csc")
        if allowed < math.inf:
            total = np.concatenate([np.zeros(self.size), program.minutes])
            matrix = sparse.vstack([matrix, sparse.csc_array(total[None])], "csc")
            lower, upper = np.append(lower, -math.inf), np.append(upper, allowed)
        return Model(np.concatenate([cost, penalty]), matrix, lower, upper, watch)


def _split(program: Program) -> list[Part]:
    links = sparse.vstack([program.cover, program.rules], "coo")
    rows, columns = links.shape
    nodes = (rows + columns, rows + columns)
    graph = sparse.coo_array((np.ones(links.nnz), (links.row, rows + links.col)), nodes)
    count, labels = connected_components(graph, directed=False)

    def members(labels: Ints) -> list[Ints]:
        sizes = np.bincount(labels, minlength=count)
        return np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])

    kinds = np.split(labels, [len(program.need), rows])
    place = np.empty(columns, np.int32)
    parts = []
    for pieces, rules, unknowns in zip(*map(members, kinds), strict=True):
        if len(pieces) and len(unknowns):  # HiGHS does not solve a model without unknowns
            place[unknowns] = np.arange(len(unknowns))
            part = Program(
                program.cost[unknowns],
                _block(program.cover[pieces], place, len(unknowns)),
                program.need[pieces],
                program.minutes[pieces],
                _block(program.rules[rules], place, len(unknowns)),
                program.lower[rules],
                program.upper[rules],
            )
            parts.append(Part(part, unknowns))
    return parts


def _block(rows: sparse.csr_array, place: Ints, width: int) -> sparse.csr_array:
    """The rows over their own columns. Indexing by column would cost the whole width each time."""
    return sparse.csr_array((rows.data, place[rows.indices], rows.indptr), (rows.shape[0], width))
