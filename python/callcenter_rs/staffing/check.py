"""Holds a staffing that was chosen on an approximation against a better judge."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.record import Floats, Ints
from ..errors import LimitError
from ..inputs.chat import erlangs_of_calls
from ..methods import choice
from ..methods.evaluator import Batch
from .problem import Problem, Score, SearchResult, Step, step
from .search.local import climb, raise_to_targets
from .search.searches import prove
from .task import Task

_RUNNERS_UP = 3  # a rule of thumb: each costs a simulation
_NEAR_MISS = 0.004  # about the approximation's error, on the scale of `Targets.miss`
_ROUNDS = 8  # a safeguard; a repair usually ends in one or two
_CALLS_FOR_PROFIT = 1_000_000  # on common random numbers; the fresh run takes three times as many
_CALLS_AN_ERLANG = 15_000  # a service level to about 0.3 points
_CALLS_FOR_TARGETS = (3_000_000, 20_000_000)


@dataclass(frozen=True)
class Trial:
    """One simulated staffing."""

    batch: Batch
    profits: Floats  # by replication
    miss: Floats  # by channel
    clear_miss: Floats  # beyond the simulation's error

    @property
    def shortfall(self) -> tuple[float, float]:
        clear, estimated = np.maximum([self.clear_miss, self.miss], 0).sum(axis=1)
        return clear, estimated

    @property
    def fails(self) -> bool:
        return bool((self.clear_miss > 0).any())

    @property
    def agents(self) -> Ints:
        return np.asarray(self.batch.agents[0])

    def step(self, action: str) -> Step:
        return Step(action, tuple(self.agents.tolist()), float(self.batch.profit[0]))


@dataclass(frozen=True)
class Finding:
    """The task that had the last word, its outcome, and the figures if they were simulated."""

    task: Task
    outcome: SearchResult
    simulated: Batch | None = None
    simulations: int = 0  # that the task's problem does not count


def confirm(task: Task, outcome: SearchResult) -> Finding:
    if task.model == "paper" or task.is_exact or task.method == "simulation":
        return Finding(task, outcome)
    agents = outcome.best.agents
    if task.method == "auto" and choice.for_batch(task.center, task.model, agents[None]) == "exact":
        exact = replace(task, method="exact")
        try:
            path = climb(exact.problem, exact.problem.score(agents))
            steps = (*outcome.steps, *(step("solve exactly", score) for score in path))
            return Finding(exact, prove(exact, SearchResult(path[-1], steps)))
        except LimitError:
            pass  # a neighbour is too large for the exact method, so simulation must judge
    trail = list(outcome.steps)
    fresh = _by_simulation(task, outcome.best, trail)
    return Finding(task, SearchResult(task.problem.score(fresh.agents), tuple(trail)), fresh.batch)


class _Selection:
    """Simulates staffings on common random numbers, and keeps the best as its `incumbent`."""

    def __init__(self, task: Task, first: Trial, steps: list[Step]) -> None:
        self._task, self._steps = task, steps
        self._tried = {first.agents.tobytes()}
        self.incumbent = first

    def challenge(self, agents: Ints, action: str = "simulate rival") -> Trial | None:
        """None if the staffing was tried before."""
        if agents.tobytes() in self._tried:
            return None
        self._tried.add(agents.tobytes())
        trial = _simulate(self._task, agents, 0)
        self._steps.append(trial.step(action))
        if _beats(trial, self.incumbent):
            self.incumbent = trial
        return trial

    def try_neighbours(self, found: Score) -> None:
        """One that wins shows which way the approximation errs, so that direction is followed."""
        problem = self._task.problem
        for neighbour in _runners_up(problem, found):
            self.challenge(neighbour.agents)
        direction = self.incumbent.agents - found.agents
        while direction.any() and self.challenge(
            problem.confine(self.incumbent.agents + direction)
        ):
            pass

    def correct(self) -> None:
        """Follows the approximation, corrected by each trial in turn."""
        latest = self.incumbent
        for _ in range(_ROUNDS):
            action = "simulate repair" if self.incumbent.fails else "simulate rival"
            trial = self.challenge(_corrected_best(self._task.problem, latest), action)
            if trial is None:
                break
            latest = trial


def _by_simulation(task: Task, found: Score, steps: list[Step]) -> Trial:
    """The best of `found` and its neighbours, repaired if need be, on a run that had no say."""
    selection = _Selection(task, _simulate(task, found.agents, 0), steps)
    steps.append(selection.incumbent.step("simulate"))
    selection.try_neighbours(found)
    for run in range(1, _ROUNDS + 1):
        if task.problem.targets.limits:
            selection.correct()
        fresh = _simulate(task, selection.incumbent.agents, run)
        steps.append(fresh.step("fresh run"))
        if not fresh.fails or selection.incumbent.fails:
            break
        selection = _Selection(task, fresh, steps)  # the miss came out only now, so repair it
    return fresh


def _simulate(task: Task, agents: Ints, run: int) -> Trial:
    problem = task.problem
    problem.tick()
    is_set = task.settings.calls or task.settings.precision
    options = {} if is_set else {"calls": _calls(problem, run)}
    batch = task.simulator(run, **options)(agents)
    revenues = batch.measures.replicated_revenue
    assert revenues is not None
    profits = revenues[0] * task.center.period - batch.cost.sum()
    misses = (problem.targets.miss(batch, lenient=lenient)[0] for lenient in (False, True))
    return Trial(batch, profits, *misses)


def _calls(problem: Problem, run: int) -> int:
    if not problem.targets.limits:
        return _CALLS_FOR_PROFIT * (3 if run else 1)
    return int(np.clip(_CALLS_AN_ERLANG * erlangs_of_calls(problem.center), *_CALLS_FOR_TARGETS))


def _beats(trial: Trial, incumbent: Trial) -> bool:
    if incumbent.fails:
        return trial.shortfall < incumbent.shortfall
    # A channel that loses agents has no benefit of the doubt, or noise would wear service down.
    loses = (trial.agents < incumbent.agents) @ trial.batch.center._serves
    if trial.fails or (trial.miss[loses] > 0).any():
        return False
    gains = trial.profits - incumbent.profits
    return bool(gains.mean() > gains.std(ddof=1) / np.sqrt(len(gains)))


def _runners_up(problem: Problem, found: Score) -> list[Score]:
    """The runners-up in profit. Where only cost counts, their order is not in doubt."""
    if not problem.center.has_revenue:
        return []
    close = [s for s in problem.scores.values() if s is not found and s.miss.max() <= _NEAR_MISS]
    return sorted(close, key=lambda score: -score.profit)[:_RUNNERS_UP]


def _corrected_best(problem: Problem, trial: Trial) -> Ints:
    """The best staffing nearby, were the approximation off everywhere as it is in this trial."""
    estimate = problem.evaluate(trial.agents[None])
    corrected = problem.with_targets(problem.targets.corrected(estimate, trial.batch))
    return climb(corrected, raise_to_targets(corrected, trial.agents))[-1].agents
