"""The integer program of some teams, and what any decisions come to.

Every quantity is linear in the program's columns, and has a row for each team and week. The
columns are in blocks of weeks: the decisions, which are whole, and then what follows from them.
A team's fully trained agents are a column of their own, tied to the week before, since sums over
all earlier weeks would make the matrix dense.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve_triangular

from ..base.record import Floats, Ints
from .teams import Workforce

NEGLIGIBLE_HOURS = 1e-3  # well above what the solver's tolerance of 1e-6 agents comes to


@dataclass(frozen=True)
class Outcome:
    """By team and week, but for `moves`, which are by move and week."""

    hires: Floats
    released: Floats
    moves: Floats
    moved_in: Floats
    moved_out: Floats
    headcount: Floats
    in_training: Floats
    hours: Floats
    overtime: Floats
    short: Floats
    cost: Floats


def parts(workforce: Workforce) -> Iterator[tuple[Ints, Ints, Workforce]]:
    """The sets of teams that no move joins to another, with their teams' and moves' places."""
    size = len(workforce.teams)
    source, target = np.array(workforce.ends(), np.int64).reshape(-1, 2).T
    links = sparse.coo_array((np.ones(len(source)), (source, target)), (size, size))
    count, part = connected_components(links, directed=False)
    for number in range(count):
        teams, moves = np.flatnonzero(part == number), np.flatnonzero(part[source] == number)
        own = tuple(workforce.teams[at] for at in teams), tuple(workforce.moves[at] for at in moves)
        yield teams, moves, Workforce(*own)


class Program:
    """`need` is hours by team and week. Overtime and shortfall are columns in agents, not hours."""

    def __init__(self, workforce: Workforce, need: Floats) -> None:
        self.workforce, self.need, self.weeks = workforce, need.ravel(), need.shape[1]
        teams = workforce.teams
        blocks = [len(teams), len(teams), len(workforce.moves), *[len(teams)] * 4]
        self.size = sum(blocks) * self.weeks
        columns = np.split(np.arange(self.size), np.cumsum(blocks[:-1]) * self.weeks)
        self.hires, self.released, self.moves, self.classes = columns[:4]
        self.trained, self.overtime, self.short = columns[4:]
        self.whole = np.arange(self.size) < self.trained[0]
        self.each_gives = self._by_week([team.weekly_hours for team in teams])
        self.max_overtime = self._by_week([team.max_overtime for team in teams])
        sizes = [team.class_size or (1, np.inf) for team in teams]
        self.least_class, self.most_class = map(self._by_week, zip(*sizes, strict=True))
        leads = self._by_week([team.training_weeks + len(team.ramp) for team in teams])
        self._hires_are_like_others = (leads == 0) & (self.least_class <= 1)
        self._lay_out_flows()
        self._lay_out_costs()

    def _by_week(self, values: Sequence[float]) -> Floats:
        return np.repeat(np.array(values, float), self.weeks)

    def _of(self, columns: Ints, factor: Floats | float = 1.0) -> sparse.csr_array:
        rows = np.arange(len(columns))
        entries = np.broadcast_to(factor, len(columns)), (rows, columns)
        return sparse.csr_array(entries, (len(columns), self.size))

    def _later(
        self, block: Ints, effects: Sequence[tuple[int, int, Sequence[float]]]
    ) -> sparse.csr_array:
        """An effect is a team, one of the block's runs of weeks, and what each of its agents
        counts for in that team 0, 1, 2, … weeks later, if they have not left."""
        rows, columns, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for team, run, counts_for in effects:
            retention = self.workforce.teams[team].retention
            for age in np.flatnonzero(counts_for[: self.weeks]).tolist():
                came = np.arange(self.weeks - age)
                rows.append(team * self.weeks + came + age)
                columns.append(block[run * self.weeks + came])
                values.append(np.full(len(came), counts_for[age] * retention**age))
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        return sparse.csr_array(entries, (len(self.need), self.size))

    def _lay_out_flows(self) -> None:
        teams, moves, ends = self.workforce.teams, self.workforce.moves, self.workforce.ends()
        paces = [[0.0] * team.training_weeks + list(team.ramp) for team in teams]
        waits = [move.training_weeks for move in moves]

        def of_hires(counts: Sequence[Sequence[float]]) -> sparse.csr_array:
            return self._later(self.hires, [(at, at, one) for at, one in enumerate(counts)])

        def of_moves(end: int, counts: Sequence[Sequence[float]]) -> sparse.csr_array:
            return self._later(self.moves, [(ends[at][end], at, c) for at, c in enumerate(counts)])

        trained = self._of(self.trained)
        retraining = of_moves(1, [[1] * wait for wait in waits])
        self.moved_out, self.moved_in = (of_moves(end, [[1]] * len(moves)) for end in (0, 1))
        self.in_training = of_hires([[1] * team.training_weeks for team in teams]) + retraining
        self.headcount = trained + of_hires([[1] * len(pace) for pace in paces]) + retraining
        self.working = trained + of_hires(paces)
        stayed = self._later(self.trained, [(at, at, [0, 1]) for at in range(len(teams))])
        joined = of_hires([[0] * len(pace) + [1] for pace in paces])
        joined += of_moves(1, [[0] * wait + [1] for wait in waits])
        # balance · columns = today
        self.balance = trained - stayed - joined + self.moved_out + self._of(self.released)
        self.today = self._by_week([team.agents for team in teams])
        self.today[np.arange(len(self.today)) % self.weeks > 0] = 0

    def _lay_out_costs(self) -> None:
        teams, moves, ends = self.workforce.teams, self.workforce.moves, self.workforce.ends()
        fees = [(ends[at][1], at, [move.cost]) for at, move in enumerate(moves)]
        overtime_rate = self._by_week([team.overtime_rate for team in teams])
        self.costs = (
            sparse.diags_array(self._by_week([team.weekly_pay for team in teams])) @ self.headcount
            + self._of(self.hires, self._by_week([team.hiring_cost for team in teams]))
            + self._of(self.released, self._by_week([team.release_cost or 0 for team in teams]))
            + self._of(self.overtime, overtime_rate * self.each_gives)
            + self._later(self.moves, fees)
        )
        self.cost: Floats = self.costs.sum(axis=0)
        self.shortfall: Floats = self._of(self.short, self.each_gives).sum(axis=0)

    @cached_property
    def upper_bounds(self) -> Floats:
        upper = np.full(self.size, np.inf)
        # Whether a class gives any hours before the plan ends: on the ramp, or fully trained.
        gives_hours = (self.working - self.balance).sum(axis=0)[self.hires] > 0
        upper[self.hires] = np.where(gives_hours, self.most_class, 0)
        upper[self.classes] = (self.least_class > 1) & gives_hours
        kept = self._by_week([team.release_cost is None for team in self.workforce.teams]) > 0
        upper[self.released[kept]] = 0
        return upper

    @cached_property
    def constraints(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """The matrix, and the least and the most of each of its rows."""
        overtime, sized = self._of(self.overtime), self.least_class > 1
        hires, classes = self._of(self.hires[sized]), self.classes[sized]
        at_least_zero = sparse.vstack(
            [
                sparse.diags_array(self.max_overtime) @ self.working - overtime,
                hires - self._of(classes, self.least_class[sized]),
                self._of(classes, self.most_class[sized]) - hires,
            ]
        )
        cover = self.working + overtime + self._of(self.short)
        matrix = sparse.vstack([self.balance, cover, at_least_zero], format="csr")
        lower = np.r_[self.today, self.need / self.each_gives, np.zeros(at_least_zero.shape[0])]
        return matrix, lower, np.r_[self.today, np.full(len(lower) - len(self.today), np.inf)]

    def columns_of(self, team: int) -> Ints:
        """Its hires, its releases, and then the rest. Once the moves are settled, these share no
        row with another team's."""
        blocks = self.hires, self.released, self.classes, self.trained, self.overtime, self.short
        return np.concatenate([block.reshape(-1, self.weeks)[team] for block in blocks])

    def completed(self, values: Floats) -> Floats:
        """The decisions made whole, with the columns that follow from them worked out afresh."""
        x = np.where(self.whole, np.rint(values) + 0.0, 0)
        # Where hires are free and need no training, the solver may swap one agent for another.
        swapped = np.minimum(x[self.hires], x[self.released]) * self._hires_are_like_others
        x[self.hires] -= swapped
        x[self.released] -= swapped
        x[self.classes] = (x[self.hires] > 0) & (self.least_class > 1)
        changes = self.today - self.balance @ x
        x[self.trained] = spsolve_triangular(self.balance[:, self.trained], changes)
        working = np.maximum(self.working @ x, 0)
        lacking = np.maximum(self.need / self.each_gives - working, 0)
        x[self.overtime] = np.minimum(lacking, self.max_overtime * working)
        x[self.short] = lacking - x[self.overtime]
        return x

    def allows(self, x: Floats) -> bool:
        """Whether completed decisions keep to the class sizes, and take nobody who is not there."""
        hires = x[self.hires]
        fits = (hires == 0) | ((self.least_class <= hires) & (hires <= self.most_class))
        return bool(fits.all() and (x[self.trained] * self.each_gives > -NEGLIGIBLE_HOURS).all())

    def outcome(self, x: Floats) -> Outcome:
        short = x[self.short] * self.each_gives
        columns = {
            "hires": x[self.hires],
            "released": x[self.released],
            "moves": x[self.moves],
            "moved_in": self.moved_in @ x,
            "moved_out": self.moved_out @ x,
            "headcount": self.headcount @ x,
            "in_training": self.in_training @ x,
            "hours": self.working @ x * self.each_gives,
            "overtime": x[self.overtime] * self.each_gives,
            "short": np.where(short > NEGLIGIBLE_HOURS, short, 0),
            "cost": self.costs @ x,
        }
        return Outcome(**{k: np.maximum(v, 0).reshape(-1, self.weeks) for k, v in columns.items()})
