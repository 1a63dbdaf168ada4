"""Solves the hiring programs: first the fewest hours short, and then the least cost.

Rounding the linear relaxation gives each program a plan and a bound. On a year of linked teams
that takes seconds, where branching alone has no useful plan after a minute. Branch and bound then
starts from that plan, for as long as the bounds leave room.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ..base.highs import Effort, HighsModel, Watch
from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from . import rounding
from .program import NEGLIGIBLE_HOURS, Program

_TOLERANCE = 1e-6  # HiGHS's own, on a cost and on a row
# In weeks of the dearest agent, for one agent short in one week. It only guides the rounding, and
# makes a minute short cost as much as an agent for a year.
_SHORTFALL_PENALTY = 100_000
_TIGHT_WEEKS = 2  # after a shortfall, which have little to spare: a rule of thumb


class Part:
    """A program, and the best that is known of it. The solver's tolerances are absolute, so its
    costs are in `unit`s of the dearest column."""

    def __init__(self, program: Program, watch: Watch) -> None:
        self.program, self.watch = program, watch
        self.unit = float(program.cost.max()) or 1.0
        self.scaled_cost = program.cost / self.unit
        self.x = program.completed(np.zeros(program.size))
        self.least_short = 0.0  # no plan leaves fewer hours short
        self.bound = 0.0  # on the cost of any plan with no more shortfall

    @property
    def cost(self) -> float:
        return float(self.program.cost @ self.x)

    @property
    def short(self) -> float:
        return float(self.program.shortfall @ self.x)

    @property
    def shortfall_is_least(self) -> bool:
        return self.short <= self.least_short + NEGLIGIBLE_HOURS

    @property
    def room(self) -> float:
        """The most that a better plan could save."""
        room = self.cost - self.bound
        return room if room > 10 * _TOLERANCE * self.unit else 0.0

    def round(self, effort: Effort) -> None:
        """A shortfall is nearly always in the first weeks, before a class can help, and turns on
        their moves. So those are settled apart, over more weeks if that does not do."""
        program = self.program
        if not (solved := self._shortfall_model().relaxed()):
            return
        values, self.least_short = solved
        weeks = self._weeks_while_short(values) if len(program.moves) else 0
        while self.watch.seconds_left:
            self._round(self._first_moves(weeks, effort))
            if self.shortfall_is_least or weeks == program.weeks or not len(program.moves):
                break
            weeks = min(max(2 * weeks, self._weeks_while_short(self.x)), program.weeks)
        if solved := self._model(self.scaled_cost, self.short).relaxed():
            self.bound = solved[1] * self.unit

    def lessen_cost_of(self, team: int, effort: Effort) -> None:
        """With the moves as they are."""
        program, own = self.program, self.program.columns_of(team)
        quick = replace(effort, gap=effort.gap / 2, nodes=1)
        model, values = self._model(self.scaled_cost, self.short, own, self.x), self.x.copy()
        values[own] = _branched(model, program.whole[own], values[own], quick)[0]
        self._offer(values)

    def lessen_cost(self, effort: Effort) -> None:
        def found(values: Floats, bound: float) -> None:
            self._offer(values)
            self.bound = max(self.bound, bound * self.unit)

        model = self._model(self.scaled_cost, self.short)
        model.set(presolve="on")
        model.branch(self.program.whole, self.x, effort, found)

    def _weeks_while_short(self, values: Floats) -> int:
        program = self.program
        short = values[program.short].reshape(-1, program.weeks).max(axis=0) > _TOLERANCE
        last = int(np.flatnonzero(short).max(initial=-1))
        return min(last + 1 + _TIGHT_WEEKS, program.weeks) if short.any() else 0

    def _first_moves(self, weeks: int, effort: Effort) -> Floats:
        """The fewest moves that leave those `weeks` least short, and NaN for the later ones."""
        program = self.program
        moves = np.full((len(program.workforce.moves), program.weeks), np.nan)
        if not weeks:
            return moves.ravel()
        first = Program(program.workforce, program.need.reshape(-1, program.weeks)[:, :weeks])
        part, exact = Part(first, self.watch), replace(effort, gap=0, seconds=effort.seconds / 4)
        values = np.zeros(first.size)
        values[first.hires] = part._most_hires()
        model, start = part._shortfall_model(), first.completed(values)
        values, least = _branched(model, first.whole, start, exact)
        self.least_short = max(self.least_short, least)
        is_move = np.isin(np.arange(first.size), first.moves).astype(float)
        model = part._shortfall_model(is_move, float(first.shortfall @ values))
        values, _ = _branched(model, first.whole, values, replace(exact, nodes=1))
        made = np.rint(values[first.moves]).reshape(-1, weeks)
        for number, move in enumerate(program.workforce.moves):
            in_time = max(weeks - move.training_weeks, 0)
            moves[number, :in_time] = made[number, :in_time]
        return moves.ravel()

    def _round(self, moves: Floats) -> None:
        """Moves go first, while hires can still make up for them. Then each team stands alone."""
        program, weeks = self.program, np.arange(self.program.weeks)
        penalty = _SHORTFALL_PENALTY * program.shortfall / program.each_gives.min()
        model = self._model(objective := self.scaled_cost + penalty)
        is_settled = ~np.isnan(moves)
        model.bounds(program.moves[is_settled], moves[is_settled], moves[is_settled])
        values = rounding.whole(model, program.moves.reshape(-1, program.weeks).T.ravel())
        if values is None:
            return
        for number, team in enumerate(program.workforce.teams):
            own = program.columns_of(number)
            model = self._model(objective, math.inf, own, values)
            if team.class_size:
                rounding.with_classes(model, weeks, *team.class_size)
            if (found := rounding.whole(model, np.r_[weeks, weeks + len(weeks)])) is None:
                return
            values[own] = found
        self._offer(values)

    def _offer(self, values: Floats) -> None:
        """Keeps the values, made whole, if they keep the rules and are better."""
        x = self.program.completed(values)
        gain = self.short - self.program.shortfall @ x
        is_cheaper = gain > -NEGLIGIBLE_HOURS and self.program.cost @ x < self.cost
        if (gain > NEGLIGIBLE_HOURS or is_cheaper) and self.program.allows(x):
            self.x = x

    def _most_hires(self) -> Floats:
        most = self.program.upper_bounds[self.program.hires]
        return np.where(np.isinf(most), 0, most)

    def _shortfall_model(
        self, objective: Floats | None = None, allowed: float = math.inf
    ) -> HighsModel:
        """More agents never add to a shortfall, so every class is full and nobody is released."""
        program = self.program
        model = self._model(program.shortfall if objective is None else objective, allowed)
        model.bounds(program.hires, self._most_hires(), program.upper_bounds[program.hires])
        model.bounds(program.released, *np.zeros((2, len(program.released))))
        return model

    def _model(
        self,
        objective: Floats,
        allowed: float = math.inf,
        free: Ints | None = None,
        values: Floats | None = None,
    ) -> HighsModel:
        """With at most `allowed` hours short. Columns that are not `free` keep their `values`."""
        program = self.program
        matrix, lower, upper = program.constraints
        matrix = sparse.vstack([matrix, sparse.csr_array(program.shortfall[None])], format="csc")
        lower, upper = np.r_[lower, -math.inf], np.r_[upper, allowed + _TOLERANCE]
        free = np.arange(program.size) if free is None else free
        own = matrix[:, free]
        settled = 0 if values is None else matrix @ values - own @ values[free]
        rows = np.unique(own.indices)
        limits = (lower - settled)[rows], (upper - settled)[rows]
        model = HighsModel(objective[free], own[rows], *limits, self.watch)
        model.bounds(model.columns, np.zeros(len(free)), program.upper_bounds[free])
        return model


def _branched(
    model: HighsModel, whole: Bools, start: Floats, effort: Effort
) -> tuple[Floats, float]:
    """The best values, and the bound."""
    found = [(start, 0.0)]
    model.set(presolve="on")
    model.branch(whole, start, effort, lambda values, bound: found.append((values, max(bound, 0))))
    return found[-1]


def solve(programs: Sequence[Program], effort: Effort, meter: Meter) -> list[Part]:
    """The gap is on the cost of all the programs together."""
    watch = Watch(effort.seconds)
    parts = [Part(program, watch) for program in programs]

    def share_of(left: int) -> Effort:
        return replace(effort, seconds=watch.seconds_left / left)

    def work() -> None:
        for number, part in enumerate(parts):
            watch.done = number / len(parts) / 2  # rounding shows as the first half
            if watch.seconds_left:
                part.round(share_of(len(parts) - number))
        # Branching on one team is quick and finds most of the savings; only the whole gives proof.
        unsettled = sorted((part for part in parts if part.room), key=lambda part: -part.room)
        steps: list[Callable[[Effort], None]] = [
            partial(part.lessen_cost_of, team)
            for part in unsettled
            for team in range(len(part.program.workforce.teams) if len(part.program.moves) else 0)
        ]
        steps += [part.lessen_cost for part in unsettled]
        for number, step in enumerate(steps):
            watch.done = (1 + number / len(steps)) / 2
            allowed = effort.gap * sum(part.cost for part in parts)
            if watch.seconds_left and sum(part.room for part in parts) > allowed:
                step(share_of(len(steps) - number))

    watch.run(work, meter)
    return [copy.copy(part) for part in parts]  # a solver that is past its deadline may still write
