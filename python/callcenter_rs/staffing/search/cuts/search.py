"""Subset cuts for a start, cutting planes (Cezik and L'Ecuyer, 2008), a polish, and a confirmation
on fresh callers."""

from dataclasses import dataclass, replace

import numpy as np

from ....base.record import Floats, Ints
from ....inputs.chat import erlangs_of_calls
from ....methods.evaluator import Batch
from ...flows import Cut, Tangent
from ...problem import Score, SearchResult, Step, step
from ...separate import specialist
from ...subsets import SubsetProgram
from ...task import Task
from . import slopes
from .chat import with_chat_settled
from .moves import Prospects, prospects
from .sample import Sample, Trial
from .slopes import Plane

# Rules of thumb that trade time for thoroughness; benches/search_groups.py judges them together.
_CALLS_AN_ERLANG = 4000  # the effect of one agent to about a tenth
_CALLS = (80_000, 1_500_000)
_CALLS_FOR_A_PLANE = 100_000_000  # over all groups
_LONG_SAMPLE = 12  # times the short one, and twice that for the reported figures
_CAUTION = 0.75  # standard errors
_ROUNDS_OF_CUTS = 16
_PRICE_OF_A_CUT = 10  # times that of its room, so that it is broken only where it cannot be met
_SEVERITY = 2
_RIVALS = 4  # simulated together
_LEAST_PROMISE = 0.005  # the expected saving that is worth a simulation, in the cheapest agents
_MOST_IDLE_REPAIRS = 6
_FRESH_RUNS = 6


@dataclass(frozen=True)
class Effort:
    """The share of the usual callers, and the idle and total rounds that a polish may take."""

    calls: float
    idle_rounds: int
    rounds: int


THOROUGH, QUICK = Effort(1, 4, 40), Effort(0.35, 2, 12)


def _short_calls(task: Task, effort: Effort) -> int:
    calls = np.clip(_CALLS_AN_ERLANG * erlangs_of_calls(task.center), *_CALLS)
    return int(effort.calls * min(calls, _CALLS_FOR_A_PLANE / (len(task.problem.free) + 1)))


def long_sample(task: Task, effort: Effort) -> Sample:
    """The callers on whom a search confirms its answer."""
    return Sample(task, 1, _LONG_SAMPLE * _short_calls(task, effort), _CAUTION)


def held(task: Task, agents: Ints) -> Score:
    """A score that compares with a quick search's, and ranks last unless that would accept it."""
    sample = long_sample(task, QUICK)
    (trial,) = sample(agents)
    return trial.score if sample.passes(trial) else replace(trial.score, rank=(-np.inf, 0))


class CuttingSearch:
    """`separate` is the answer for separate lines. `best` is always the best staffing so far."""

    def __init__(self, task: Task, separate: Batch, effort: Effort) -> None:
        task = with_chat_settled(task)
        self._task, self._problem = task, task.problem
        self._separate, self._effort = separate, effort
        self._samples = [Sample(task, 0, _short_calls(task, effort))]
        self._plane: Plane | None = None
        self._steps: list[Step] = []
        self._program = SubsetProgram(task, separate)

    @property
    def best(self) -> Trial:
        sample = next(sample for sample in reversed(self._samples) if sample.trials)
        return max(sample.trials.values(), key=sample.rank)

    @property
    def evaluations(self) -> int:
        return sum(len(sample.trials) for sample in self._samples)

    def outcome(self) -> SearchResult:
        return SearchResult(self.best.score, tuple(self._steps))

    def figures(self) -> Batch:
        """Every measure of the best staffing, on the callers on whom it was chosen."""
        sample = next(sample for sample in reversed(self._samples) if sample.trials)
        return sample.evaluate(self.best.agents)

    def begin(self, start: Ints | None) -> Trial:
        """The first trial: `start`, or the cheapest staffing that passes the subset cuts."""
        agents = self._program.best() if start is None else self._problem.confine(start)
        return self._visit("start: subset cuts" if start is None else "start: given", agents)

    def explore(self, first: Trial, *, is_near: bool = False) -> None:
        """Searches on a short sample. From a start that `is_near` the answer, it only polishes."""
        if not len(self._problem.free):
            return
        here = first if is_near and not first.hopeless.any() else self._cut(first)
        self._plane = slopes.measured(self._problem, self._samples[0], here)
        self._polish(here, "polish")
        if (own := self._specialists()) is not None:
            self._visit("separate lines", own)

    def confirm(self) -> None:
        """Polishes again on many more callers, whom the search has not seen."""
        agents = self.best.agents
        self._samples.append(long_sample(self._task, self._effort))
        self._polish(self._visit("confirm", agents), "confirm")
        own = self._specialists()
        if own is not None and self._separate.profit[0] >= self.best.score.profit:
            self._visit("separate lines", own)

    def fall_back(self) -> None:
        """For a search that is cut short: separate lines may do what it has not done yet."""
        if not self.best.score.meets_targets and (own := self._specialists()) is not None:
            self._visit("separate lines", own)

    def fresh_run(self) -> Batch:
        """The best staffing on callers who had no say in it, repaired if they show a clear miss."""
        settings, calls = self._task.settings, 2 * self._samples[-1].calls
        options = {} if settings.calls or settings.precision else {"calls": calls}
        for run in range(_FRESH_RUNS):
            passed, number = self.best.score.meets_targets, len(self._samples)
            batch = self._task.simulator(number, **options)(self.best.agents)
            self._steps.append(step("fresh run", self._problem.scores_of(batch)[0]))
            fails = (self._problem.targets.miss(batch, lenient=True) > 0).any()
            if not fails or not passed or run == _FRESH_RUNS - 1:
                break
            self._samples.append(Sample(self._task, number, calls, _CAUTION * (run + 2)))
            self._polish(self._visit("repair", batch.agents[0]), "repair", until_met=True)
        return batch

    def _visit(self, action: str, agents: Ints) -> Trial:
        (trial,) = self._samples[-1](agents)
        self._steps.append(step(action, trial.score))
        return trial

    def _specialists(self) -> Ints | None:
        """The answer for separate lines as a staffing of these groups, if it is one."""
        center, agents = self._task.center, np.zeros_like(self._problem.lower)
        for channel, count in zip(center.channels, self._separate.agents[0], strict=True):
            if not channel.automated:
                if len((group := specialist(center, channel.name)).skills) > 1:
                    return None
                agents[center.group_names.index(group.name)] = count
        return agents if self._problem.allows(agents) else None

    def _cut(self, here: Trial) -> Trial:
        """Adds the tangent planes of what misses, and solves again, until nothing does."""
        problem, sample, visited = self._problem, self._samples[0], {here.agents.tobytes()}
        for _ in range(_ROUNDS_OF_CUTS):
            if here.hopeless.any():
                self._program.cuts += self._cuts_for_more(here)
            elif here.score.meets_targets and not problem.center.has_revenue:
                break
            else:
                self._add_tangents(slopes.measured(problem, sample, here))
            agents = self._program.best(self._box(here.agents))
            if agents.tobytes() in visited:
                break
            visited.add(agents.tobytes())
            here = self._visit("cut", agents)
        return here

    def _box(self, agents: Ints) -> tuple[Ints, Ints]:
        """Planes hold only so far."""
        reach = 1 + np.sqrt(agents + agents.mean()).astype(np.int64)
        lower, upper = self._problem.lower, self._problem.upper
        return np.maximum(agents - reach, lower), np.minimum(agents + 2 * reach, upper)

    def _cuts_for_more(self, trial: Trial) -> list[Cut]:
        """Where a line is too far gone to show slopes, it simply needs more agents."""
        able = self._problem.center._serves.T[trial.hopeless].astype(float)
        price = _PRICE_OF_A_CUT * (self._problem.economics.agent_cost.max() or 1)
        counts = able @ trial.agents
        return [Cut(row, n + 1 + n**0.5 // 2, price) for row, n in zip(able, counts, strict=True)]

    def _add_tangents(self, plane: Plane) -> None:
        prices = slopes.prices(self._problem, plane)
        for limit in np.flatnonzero(plane.room < 0):
            gains = plane.room_slopes[:, limit]
            least = gains @ plane.agents - plane.room[limit]
            self._program.cuts.append(Cut(gains, least, _PRICE_OF_A_CUT * prices[limit]))
        if self._problem.center.has_revenue:
            gains = plane.revenue_slopes
            self._program.tangents.append(
                Tangent(gains, plane.revenue - float(gains @ plane.agents))
            )

    def _polish(self, here: Trial, action: str, *, until_met: bool = False) -> None:
        """Simulates the most promising moves from the best staffing, for as long as any is."""
        sample, idle = self._samples[-1], 0
        for _ in range(self._effort.rounds if self._plane else 0):
            assert self._plane
            best = self.best
            is_met = sample.passes(best)
            if (is_met and until_met) or idle >= (
                self._effort.idle_rounds if is_met else _MOST_IDLE_REPAIRS
            ):
                return
            plane = slopes.refitted(self._plane, self._samples, here)
            aim = sample.aim(here)
            near = prospects(
                self._problem, plane, aim, _SEVERITY * (1 if is_met else 2 ** (idle + 1))
            )
            promise = self._promise(near, here, best) if is_met else near.merit
            order = np.argsort(-promise, kind="stable")
            untried = (i for i in order if near.agents[i].tobytes() not in sample.trials)
            rivals = [
                i
                for i, _ in zip(untried, range(_RIVALS), strict=False)
                if not is_met or promise[i] > 0
            ]
            if not rivals:
                return
            sample(near.agents[rivals])
            idle = 0 if self.best is not best else idle + 1
            here = self.best
            if here is not best:
                self._steps.append(step(action, here.score))

    def _promise(self, near: Prospects, here: Trial, best: Trial) -> Floats:
        """The gain in profit that each may be expected to bring, less what a simulation must."""
        assert self._plane
        offsets = near.agents - here.agents
        short = self._samples[0].trials[self._plane.agents.tobytes()].noise
        variance = (0.5 * here.noise) ** 2 + np.outer((offsets**2).sum(axis=1), (0.15 * short) ** 2)
        variance += (0.1 * offsets @ self._plane.room_slopes) ** 2
        deviations = near.room / np.sqrt(variance + 1e-18)
        chance = np.prod(1 / (1 + np.exp(-1.7 * deviations.clip(-30, 30))), axis=1)  # near normal
        costs = self._problem.economics.agent_cost
        least = _LEAST_PROMISE * costs[costs > 0].min(initial=costs.max())
        return np.asarray(chance * (near.profit - best.score.profit) - least)
