"""Holds a staffing that was chosen on an approximation against a better judge."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.record import Floats, Ints
from ..errors import LimitError
from ..inputs.center import loads
from ..methods import markov
from ..methods.evaluator import Batch
from .problem import Outcome, Problem, Score, Step, step
from .search.local import climb, raise_to_targets
from .search.searches import prove
from .task import Task

_RIVALS = 3
_NEAR_MISS = 0.004  # about the approximation's error, on the scale of `Targets.miss`
_ROUNDS = 8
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


def confirm(task: Task, outcome: Outcome) -> tuple[Task, Outcome, Batch | None]:
    """The task that had the last word, its outcome, and the figures if they were simulated."""
    if task.model == "paper" or task.is_exact or task.method == "simulation":
        return task, outcome, None
    agents = outcome.best.agents
    if task.method == "auto" and markov.choose(task.center, agents[None]) == "exact":
        exact = replace(task, method="exact")
        try:
            path = climb(exact.problem, exact.problem.score(agents))
            steps = (*outcome.steps, *(step("solve exactly", score) for score in path))
            return exact, prove(exact, Outcome(path[-1], steps)), None
        except LimitError:
            pass  # a neighbour is too large for the exact method, so simulation must judge
    trail = list(outcome.steps)
    fresh = _by_simulation(task, outcome.best, trail)
    return task, Outcome(task.problem.score(fresh.agents), tuple(trail)), fresh.batch


def _by_simulation(task: Task, found: Score, steps: list[Step]) -> Trial:
    """The best of `found` and its rivals, repaired if need be, on a run that had no say in it."""
    problem = task.problem
    holder = _simulate(task, found.agents, 0)
    steps.append(holder.step("simulate"))
    trials = {found.agents.tobytes(): holder}

    def challenge(agents: Ints, action: str) -> bool:
        """Tries a staffing on the holder's random numbers; false if it was tried before."""
        nonlocal holder
        if agents.tobytes() in trials:
            return False
        trial = trials[agents.tobytes()] = _simulate(task, agents, 0)
        steps.append(trial.step(action))
        holder = trial if _beats(trial, holder) else holder
        return True

    for rival in _rivals(problem, found):
        challenge(rival.agents, "simulate rival")
    # A rival that won shows which way the approximation leans, so that way is followed.
    lean = holder.agents - found.agents
    is_new = bool(lean.any())
    while is_new:
        is_new = challenge(problem.confine(holder.agents + lean), "simulate rival")
    latest = holder
    for run in range(1, _ROUNDS + 1):
        for _ in range(_ROUNDS if problem.targets.limits else 0):
            proposal = _corrected_best(problem, latest)
            if not challenge(proposal, "simulate repair" if holder.fails else "simulate rival"):
                break
            latest = trials[proposal.tobytes()]
        fresh = _simulate(task, holder.agents, run)
        steps.append(fresh.step("fresh run"))
        if not fresh.fails or holder.fails:
            break
        latest = holder = fresh  # the miss came out only now, so the repair goes on from here
        trials.clear()
        trials[fresh.agents.tobytes()] = fresh
    return fresh


def _simulate(task: Task, agents: Ints, run: int) -> Trial:
    problem = task.problem
    problem.tick()
    is_set = task.settings.calls or task.settings.precision
    options = {} if is_set else {"calls": _calls(problem, run)}
    seed = (task.settings.seed + run * 0x9E3779B97F4A7C15) % 2**64
    batch = task.evaluator("simulation", seed=seed, **options)(agents)
    profits = batch.measures["replications"]["revenue"][0] * task.center.period - batch.cost.sum()
    misses = (problem.targets.miss(batch, lenient=lenient)[0] for lenient in (False, True))
    return Trial(batch, profits, *misses)


def _calls(problem: Problem, run: int) -> int:
    if not problem.targets.limits:
        return _CALLS_FOR_PROFIT * (3 if run else 1)
    return int(np.clip(_CALLS_AN_ERLANG * loads(problem.center).sum(), *_CALLS_FOR_TARGETS))


def _beats(trial: Trial, holder: Trial) -> bool:
    if holder.fails:
        return trial.shortfall < holder.shortfall
    # A channel that loses agents has no benefit of the doubt, or noise would wear service down.
    if trial.fails or (trial.miss[trial.agents < holder.agents] > 0).any():
        return False
    gains = trial.profits - holder.profits
    return bool(gains.mean() > gains.std(ddof=1) / np.sqrt(len(gains)))


def _rivals(problem: Problem, found: Score) -> list[Score]:
    """The runners-up in profit. Where only cost counts, their order is not in doubt."""
    if not problem.center.has_revenue:
        return []
    close = [s for s in problem.scores.values() if s is not found and s.miss.max() <= _NEAR_MISS]
    return sorted(close, key=lambda score: -score.profit)[:_RIVALS]


def _corrected_best(problem: Problem, trial: Trial) -> Ints:
    """The best staffing nearby, were the approximation off everywhere as it is in this trial."""
    estimate = problem.evaluate(trial.agents[None])
    corrected = problem.with_targets(problem.targets.corrected(estimate, trial.batch))
    return climb(corrected, raise_to_targets(corrected, trial.agents))[-1].agents
