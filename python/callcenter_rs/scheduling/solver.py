"""Solves a schedule's program: first the least shortfall, and then the least cost.

The program falls into parts that share no shift and no cap, usually one for each channel and
day. Rounding the linear relaxation gives every part a schedule quickly, and often meets the
relaxation's bound. Only the other parts go on to branch and bound. Where night shifts chain the
days into one part, it is rounded and improved a day at a time.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..base.highs import ALL_NODES, Effort, HighsModel, Watch
from ..base.progress import Meter
from ..base.record import Bools, Floats
from .parts import TOLERANCE, Program
from .rounding import dive

# Rules of thumb, which trade the last per cent of cost for time.
_USUAL_NODES = 100
_MOST_DAYS_AT_ONCE = 2
_SHORTFALL_PENALTY = 4  # in dearest shifts, for one agent short through the shortest piece


@dataclass(frozen=True)
class Solution:
    counts: Floats
    bound: float  # on the cost of any schedule with no more shortfall
    is_cheapest: bool
    shortfall_is_least: bool


def solve(program: Program, gap: float | None, seconds: float, meter: Meter) -> Solution:
    watch = Watch(seconds)
    threads = meter.threads or os.cpu_count() or 1
    nodes = _USUAL_NODES if gap is None else ALL_NODES
    parts = [(places, Part(part, watch)) for places, part in program.parts()]

    def work() -> None:
        for number, (_, part) in enumerate(parts):
            watch.done = number / len(parts) / 4  # rounding shows as the first quarter
            if watch.seconds_left:
                part.round(1 / (len(parts) - number))
        unsettled = [part for _, part in parts if not part.is_within(gap or 0)]
        unsettled.sort(key=lambda part: part.size)

        def improve(number: int) -> None:
            watch.done = (1 + 3 * number / len(unsettled)) / 4
            if share := watch.seconds_left / math.ceil((len(unsettled) - number) / threads):
                unsettled[number].improve(Effort(gap or 0, nodes, share))

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(improve, range(len(unsettled))))

    watch.run(work, meter)
    # The proofs are read first, since a solver that is past its deadline may still improve.
    is_cheapest = all(part.is_within(0) for _, part in parts)
    shortfall_is_least = all(part.shortfall_is_least for _, part in parts)
    bound = sum(part.bound * part.unit for _, part in parts)
    counts = np.zeros(len(program.cost))
    for places, part in parts:
        counts[places] = part.counts
    return Solution(counts, bound, is_cheapest, shortfall_is_least)


class Part:
    """A program, and the best that is known of it.

    Its models have the program's variables, then the total of each kind of shift, and then the
    shortfall of each piece. Branching on the totals settles the cost, which spares the search
    from trying the many shifts that cost the same. Costs are in `unit`s of the dearest shift, since
    the solver's tolerances are absolute.
    """

    def __init__(self, program: Program, watch: Watch) -> None:
        self.program, self.watch, self.size = program, watch, len(program.cost)
        self.unit = float(program.cost.max()) or 1.0
        self.cost = program.cost / self.unit
        self.counts = np.zeros(self.size)
        self.bound = 0.0
        self.shortfall_is_least = False
        self.is_long = len(np.unique(program.day)) > _MOST_DAYS_AT_ONCE
        self.shifts = np.flatnonzero(program.kind >= 0)
        kinds, rows = np.unique(program.kind[self.shifts], return_inverse=True)
        self.totals = sparse.csr_array(
            (np.ones(len(rows)), (rows, self.shifts)), (len(kinds), self.size)
        )
        self.first_shortfall = self.size + len(kinds)

    def is_within(self, gap: float) -> bool:
        cost = float(self.cost @ self.counts)
        return self.shortfall_is_least and cost - self.bound <= gap * cost + 10 * TOLERANCE

    def round(self, share_of_time: float = 1) -> None:
        penalty = _SHORTFALL_PENALTY * self.program.minutes / self.program.minutes.min()
        model = self._model(self.cost, penalty)
        relaxed = model.relaxed(share_of_time / 2 if self.is_long else 1)
        if self.is_long:
            self._round_days(relaxed[0][: self.size] if relaxed else np.zeros(self.size))
        elif relaxed:
            breaks = np.flatnonzero(self.program.kind < 0)
            values = dive(model, relaxed[0], [self.shifts, breaks])
            if values is not None:
                self._offer(values)
        if relaxed and self.shortfall_is_least:
            self.bound = _attainable(relaxed[1] * self.unit, self.program.cost) / self.unit

    def _round_days(self, relaxed: Floats) -> None:
        counts = np.zeros(self.size)
        for places, program in self.program.days(relaxed):
            if not self.watch.seconds_left:
                break
            day = Part(program, self.watch)
            day.round()
            counts[places] = relaxed[places] = day.counts
        self._offer(counts)

    def improve(self, effort: Effort) -> None:
        if self.is_long:
            self._improve_days(effort)
            if self.is_within(effort.gap) or (self.shortfall_is_least and effort.nodes < ALL_NODES):
                return
        if not self.shortfall_is_least:
            effort = replace(effort, seconds=effort.seconds / 2)
            model = self._model(np.zeros(self.size), self.program.minutes)
            thorough = replace(effort, gap=0, nodes=ALL_NODES)
            model.branch(self._whole(model), self._start(model), thorough, self._found_shortfall)
        allowed = self.program.missing(self.counts)
        model = self._model(self.cost, np.zeros(len(self.program.required)), allowed)
        model.branch(self._whole(model), self._start(model), effort, self._found_cost)

    def _improve_days(self, effort: Effort) -> None:
        counts = self.counts.copy()
        for places, program in self.program.days(counts):
            if not self.watch.seconds_left:
                return
            day = Part(program, self.watch)
            day._offer(counts[places])
            day.round()
            if not day.is_within(effort.gap):
                day.improve(Effort(effort.gap, _USUAL_NODES, effort.seconds * day.size / self.size))
            counts[places] = day.counts
            self._offer(counts)

    def _found_shortfall(self, values: Floats, bound: float) -> None:
        self._offer(values)
        if self.program.missing(self.counts) < bound + 0.5:  # shortfalls are whole minutes
            self.shortfall_is_least = True

    def _found_cost(self, values: Floats, bound: float) -> None:
        self._offer(values)
        self.bound = max(self.bound, bound)

    def _offer(self, values: Floats) -> None:
        """Keeps the values if they are whole, and better."""
        counts = np.rint(values[: self.size])
        if np.abs(counts - values[: self.size]).max() < 100 * TOLERANCE:
            missing = self.program.missing
            self.counts = min(self.counts, counts, key=lambda x: (missing(x), self.cost @ x))
            if missing(self.counts) == 0:
                self.shortfall_is_least = True

    def _whole(self, model: HighsModel) -> Bools:
        return model.columns < self.first_shortfall

    def _start(self, model: HighsModel) -> Floats:
        values = [self.counts, self.totals @ self.counts, self.program.shortfall(self.counts)]
        return np.concatenate(values)[: model.size]

    def _model(self, cost: Floats, penalty: Floats, allowed: float = math.inf) -> HighsModel:
        program, kinds, pieces = self.program, self.totals.shape[0], len(self.program.required)
        blocks = [
            [program.cover, None, sparse.eye_array(pieces)],
            [program.rules, None, None],
            [self.totals, -sparse.eye_array(kinds), None],
            [None, None, sparse.csr_array(program.minutes[None])],
        ]
        lower = np.concatenate([program.required, program.lower, np.zeros(kinds), [-math.inf]])
        upper = np.concatenate(
            [np.full(pieces, math.inf), program.upper, np.zeros(kinds), [allowed]]
        )
        matrix = sparse.block_array(blocks, format="csc")
        cost = np.r_[cost, np.zeros(kinds), penalty]
        size = self.first_shortfall if allowed == 0 else len(cost)
        return HighsModel(cost[:size], matrix[:, :size], lower, upper, self.watch)


def _attainable(bound: float, costs: Floats) -> float:
    """Rounds a bound up, since any cost is a multiple of what divides the costs of all shifts."""
    scaled = np.unique(costs) * 6000  # whole for cents an hour over whole minutes
    if not 0 < scaled.max() < 1e15 or not np.allclose(scaled, np.rint(scaled), rtol=1e-12, atol=0):
        return bound
    step = math.gcd(*map(round, scaled)) / 6000
    return max(bound, step * math.ceil((bound - TOLERANCE * costs.max()) / step))
