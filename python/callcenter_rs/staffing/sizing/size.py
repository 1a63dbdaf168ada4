"""`size`: agents, trunks and processor, chosen together."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from ...base import units
from ...base.progress import Meter, OutOfTime, Progress
from ...base.record import Bools, Floats, Ints
from ...inputs import empty_limits
from ...inputs.center import Center, checked_center, column
from ...inputs.target import Measure
from ...methods.choice import check_names
from ...methods.evaluator import Batch
from ...methods.performance import with_warnings
from ...methods.settings import Settings
from ...methods.targets import check_objective
from ..optimizing import Request, read_caps, read_deadline, run
from ..problem import Score
from ..result import Staffing
from ..search.cuts.search import held
from ..search.searches import quick
from ..task import Task
from .result import Resource, Sizing
from .technology import Purchase, price_list, with_grade_of_service

# Rules of thumb. Strides are shares of the present amount, and the last is one step.
_STRIDES = (1, 0.3, 0.1, 0.05, 0.02, 0.01, 0)
_TOP_UPS = 4  # of 1, 2, 4 and 8 steps


@dataclass(frozen=True)
class _Design:
    task: Task
    staffing: Score
    technology_cost: float

    @property
    def profit(self) -> float:
        return self.staffing.profit - self.technology_cost

    @property
    def rank(self) -> tuple[float, float]:
        return self.staffing.rank[0], self.staffing.rank[1] - self.technology_cost


class _Designs:
    """Centers that differ in what is bought, each staffed by a quick search.

    Where that search is by simulation, it would take too long for every step of every channel's
    trunks. Those are judged with the agents held, by one simulation.
    """

    def __init__(self, task: Task, purchases: list[Purchase]) -> None:
        self._task = task
        self.purchases = purchases
        self._known: dict[Center, _Design] = {}
        self._known_held: dict[tuple[Center, bytes], _Design] = {}
        self.best = self._staffed(task.center, None)

    def moved(self, design: _Design, purchase: Purchase, steps: int) -> _Design:
        center, agents = design.task.center, design.staffing.agents
        amount = purchase.amount(center) + steps * purchase.step
        amount = min(max(amount, purchase.least(center)), purchase.most)
        may_hold = design.task.needs_cuts and purchase.channel is not None
        if may_hold and self._held(center, agents).staffing.meets_targets:
            return self._held(purchase.set(center, amount), agents)
        return self._staffed(purchase.set(center, amount), agents)

    def _staffed(self, center: Center, start: Ints | None) -> _Design:
        if center not in self._known:
            task = replace(self._task, center=center)
            self._known[center] = self._design(task, quick(task, start))
        return self._known[center]

    def _held(self, center: Center, agents: Ints) -> _Design:
        if (key := (center, agents.tobytes())) not in self._known_held:
            task = replace(self._task, center=center)
            self._known_held[key] = self._design(task, held(task, agents))
        return self._known_held[key]

    def _design(self, task: Task, staffing: Score) -> _Design:
        cost = sum(purchase.cost(task.center) for purchase in self.purchases)
        return _Design(task, staffing, cost)

    def search(self) -> None:
        """A pattern search. Agents come whole, so profit is jagged in each amount, and a long
        stride may pay again after short ones: all are tried until none helps."""
        before = None
        while before is not self.best:
            before = self.best
            for share in _STRIDES:
                for purchase in self.purchases:
                    self._follow(purchase, share)

    def _follow(self, purchase: Purchase, share: float) -> None:
        size = purchase.amount(self.best.task.center) / purchase.step
        for steps in (max(1, round(share * size)), -max(1, round(min(share, 0.5) * size))):
            while (trial := self.moved(self.best, purchase, steps)).rank > self.best.rank:
                self.best = trial


def size(
    center: Center,
    *,
    trunk_cost: units.Rate | None = None,
    shared_trunk_cost: units.Rate | None = None,
    capacity_cost: units.Rate | None = None,
    speed_cost: units.Rate | None = None,
    max_blocking: units.Share = "1%",
    model: str = "markov",
    max_total_agents: int | None = None,
    time_limit: units.Duration | None = None,
    check: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
) -> Sizing:
    """Agents, and the amount of everything that has a cost, for the most profit within targets.

    Costs are for one trunk, one call of capacity, or one unit of speed, over the period or as
    text such as "2/h". `trunk_cost` stands for every channel; without it, the channels that have
    their own `trunk_cost` are sized. What has no cost stays as it is. Where trunks are sized,
    `max_blocking` holds for each channel that has neither a revenue nor a limit of its own.
    """
    check_names(model, "auto")
    check_objective(checked_center(center), model)
    priced, purchases = price_list(center, trunk_cost, shared_trunk_cost, capacity_cost, speed_cost)
    priced = with_grade_of_service(priced, purchases, max_blocking)
    caps, deadline = read_caps(center, max_total_agents, None), read_deadline(time_limit)
    check = units.flag(check, "check")
    empty_limits.warn(empty_limits.sentences(priced))
    with Meter("sizing", progress, threads) as meter:
        task = Task(priced, model, "auto", caps, Settings.checked(meter, seed), meter)
        designs, ending = _Designs(task, purchases), "time limit"
        with contextlib.suppress(OutOfTime), meter.until(deadline):
            designs.search()
            ending = "converged"
        design, staffing = _confirmed(designs, deadline, check)
        here = design.task.measure(staffing.agents)
        staffing = _with_doubt_of_gains(staffing, here)
        resources = _agents(design.task, here) + _bought(designs, design, here, center, deadline)
    return Sizing(
        status="best found" if staffing.meets_targets else "none found",
        ending="time limit" if staffing.ending == "time limit" else ending,
        agents=staffing.agents,
        profit=staffing.profit - design.technology_cost,
        technology_cost=design.technology_cost,
        resources=tuple(resources),
        center=design.task.center,
        staffing=staffing,
    )


def _confirmed(designs: _Designs, deadline: float, check: bool) -> tuple[_Design, Staffing]:
    """The best design with a full search's staffing. What was cut to the bone on the
    approximation may fail its check for want of trunks, and is then topped up."""
    design = designs.best
    for top_up in range(_TOP_UPS + 1):
        staffing = run(
            design.task, Request(start=design.staffing.agents, deadline=deadline, check=check)
        )
        if staffing.meets_targets or not design.staffing.meets_targets or top_up == _TOP_UPS:
            break
        for purchase in designs.purchases:
            design = designs.moved(design, purchase, 2**top_up)
    return design, staffing


def _with_doubt_of_gains(staffing: Staffing, here: Batch) -> Staffing:
    """The check judges the staffing, but what one more brings stays with the search's method."""
    performance = staffing.performance
    if performance.method == here.method or not here.is_doubtful:
        return staffing
    doubt = "What one more is worth and gains is from the approximation, which is weak here."
    return replace(staffing, performance=with_warnings(performance, doubt))


def _agents(task: Task, here: Batch) -> list[Resource]:
    (agents,), rows = here.agents, []
    for g in np.flatnonzero(task.center._staffed):
        more = agents + np.eye(len(agents), dtype=np.int64)[g]
        cost = float(task.problem.economics.cost(more).sum() - here.cost.sum())
        name = task.center.group_names[g]
        channel, group = (None, name) if task.center.groups else (name, None)
        row = Resource("agents", channel, None, int(agents[g]), 1, cost, group=group)
        if task.problem.allows(more):
            there = task.measure(more)
            worth = float(there.revenue.sum() - here.revenue.sum())
            row = _with_gains(replace(row, worth=worth), here, there, task.center._serves[g])
        rows.append(row)
    return rows


def _bought(
    designs: _Designs, design: _Design, here: Batch, given: Center, deadline: float
) -> list[Resource]:
    rows = []
    for purchase in designs.purchases:
        name = purchase.channel_name(given)
        amounts = purchase.given(given), purchase.amount(design.task.center)
        cost = purchase.price * purchase.step
        row = Resource(purchase.field.replace("_", " "), name, *amounts, purchase.step, cost)
        with contextlib.suppress(OutOfTime), design.task.meter.until(deadline):
            more = designs.moved(design, purchase, 1)
            if more.staffing.meets_targets and design.staffing.meets_targets:
                row = replace(row, worth=more.profit - design.profit + cost)
            lines = column(given, "automated") == 0
            if purchase.channel is not None:
                lines = np.arange(len(lines)) == purchase.channel
            row = _with_gains(row, here, more.task.measure(here.agents), lines)
        rows.append(row)
    return rows


def _with_gains(row: Resource, here: Batch, there: Batch, lines: Bools) -> Resource:
    """The gain in service level is that of the calls of `lines`."""

    def gain(measure: Measure) -> Floats:
        return np.asarray(there.measures[measure][0] - here.measures[measure][0])

    row = replace(row, throughput_gain=float(gain("throughput").sum()))
    calls = lines if lines.sum() == 1 else lines * column(here.center, "arrival_rate")
    if here.model == "paper" or not calls.any():
        return row
    return replace(row, service_level_gain=float(np.average(gain("service_level"), weights=calls)))
