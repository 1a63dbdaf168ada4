"""The searches by name, and how `auto` combines them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.record import Ints
from ...errors import LimitError
from ...inputs.center import Center, loads
from ...methods.evaluator import Batch
from ...methods.settings import Settings
from .. import headroom
from ..problem import Caps, Problem, Score, SearchResult
from ..separate import separate_lines
from ..subsets import SubsetProgram
from ..task import Task
from . import additive, decomposition
from .annealing import anneal
from .cuts.search import QUICK, CuttingSearch, long_sample
from .exhaustive import exhaustive
from .local import climb, climb_from_best, raise_to_targets, restart
from .scan import scan, scan_steps
from .separable import separable

Search = Callable[[Task, Ints | None], SearchResult]

# Budgets in reckoned seconds of evaluation: what a user would wait for each, unasked or asked.
_RESTART_SECONDS = 0.3
_PROOF_SECONDS = 4.0
_SCAN_SECONDS = 10.0
_GREEDY_SECONDS = 120.0
_EXHAUSTIVE_SECONDS = 1800.0
_DRAWS_FOR_A_SCAN = 10_000  # a profit to about 0.02%
_MOST_STAFFINGS = 1_000_000  # their scores are kept
_SECONDS_A_SCORE = 4e-5  # in Python, however quick the evaluation
_MOST_RESTART_EVALUATIONS = 5000
_FEW_AGENTS = 100  # up to here the paper's searches are quick enough to give `auto` its starts

DECOMPOSITIONS: dict[str, Callable[[Problem, Ints | None], SearchResult]] = {
    "individual": decomposition.individual,
    "proportional": decomposition.proportional,
    "occupancy": decomposition.occupancy,
    "stepwise": decomposition.stepwise,
}


def auto(task: Task, start: Ints | None) -> SearchResult:
    """A proof where one is quick, and otherwise a local search with restarts."""
    if task.bound.is_separable and (outcome := separable(task.problem, task.bound.curves)):
        return outcome
    if task.center.groups:
        return nearest(task, start)
    outcome = prove(task, _first_climb(task, start))
    return outcome if outcome.complete else prove(task, _restarts(task, outcome))


def prove(task: Task, outcome: SearchResult) -> SearchResult:
    """The outcome made complete, if the staffings that could still beat it are few."""
    if not task.is_exact or task.center.groups:
        return outcome
    return _exhaust(task, outcome, _PROOF_SECONDS) or outcome


def _exhaust(task: Task, outcome: SearchResult, seconds: float) -> SearchResult | None:
    most = min(int(seconds / max(task.seconds, _SECONDS_A_SCORE)), _MOST_STAFFINGS)
    found = exhaustive(task.problem, task.bound, outcome.best, most)
    return found and replace(found, steps=outcome.steps + found.steps)


def _exhaustive(task: Task, start: Ints | None) -> SearchResult:
    problem = task.problem
    if found := _exhaust(task, nearest(task, start), _EXHAUSTIVE_SECONDS):
        return found
    digits = np.log10(problem.upper - problem.lower + 1).sum()
    raise LimitError(
        f"search 'exhaustive' would have to try too many of the 10^{digits:.0f} staffings; "
        "use the search 'auto', or narrow each channel's min_agents and max_agents"
    )


def nearest(task: Task, start: Ints | None) -> SearchResult:
    """One climb: a start for more, or a sight of how near one gets to targets out of reach."""
    return climb_from_best(task.problem, alone_starts(task, start))


def _local(task: Task, start: Ints | None) -> SearchResult:
    return _restarts(task, _first_climb(task, start))


def _annealing(task: Task, start: Ints | None) -> SearchResult:
    first = max(raise_to_targets(task.problem, agents) for _, agents in alone_starts(task, start))
    return anneal(task.problem, first, task.upper_guess, task.rng())


def _improve(task: Task, start: Ints | None) -> SearchResult:
    if start is None:
        start = max(search(task.problem, None).best for search in DECOMPOSITIONS.values()).agents
    return additive.improve(task.problem, start, task.first_step)


def _greedy(task: Task, _: Ints | None) -> SearchResult:
    problem = task.problem
    to_add = int((alone_starts(task, None)[-1][1] - problem.lower).sum())
    if min(to_add, problem.most_agents) * len(problem.free) * task.seconds > _GREEDY_SECONDS:
        raise LimitError(
            f"search 'greedy' would take too long to add about {to_add:,} agents one at a time; "
            "use the search 'auto', or raise min_agents"
        )
    return additive.greedy(problem)


def _first_climb(task: Task, start: Ints | None) -> SearchResult:
    problem, starts = task.problem, alone_starts(task, start)
    if not task.bound.is_separable and starts[1][1].sum() <= _FEW_AGENTS:
        found = {name: search(problem, None).best for name, search in DECOMPOSITIONS.items()}
        found["improve"] = additive.improve(problem, max(found.values()).agents).best
        found["greedy"] = additive.greedy(problem).best
        starts += [(name, score.agents) for name, score in found.items()]
    return climb_from_best(problem, starts)


def _restarts(task: Task, outcome: SearchResult) -> SearchResult:
    effort = int(np.clip(_RESTART_SECONDS / task.seconds, 1, _MOST_RESTART_EVALUATIONS))
    outcome = restart(task.problem, outcome, task.upper_guess, effort, task.rng())
    if not task.center.has_revenue:  # cost alone has no valleys
        return outcome
    return (
        _rough_scan(task, outcome) if task.search_method == "monte-carlo" else _scan(task, outcome)
    )


def _scan(task: Task, outcome: SearchResult) -> SearchResult:
    most = np.minimum(2 * headroom.ample(loads(task.center)), task.problem.upper).astype(np.int64)
    return scan(task.problem, outcome, most, int(_SCAN_SECONDS / task.seconds))


def _rough_scan(task: Task, outcome: SearchResult) -> SearchResult:
    """A valley that matters shows on few draws. What they find is judged on all."""
    draws = min(task.settings.samples or _DRAWS_FOR_A_SCAN, _DRAWS_FOR_A_SCAN)
    rough = replace(task, settings=replace(task.settings, samples=draws))
    found = _scan(rough, SearchResult(rough.problem.score(outcome.best.agents), ())).best
    if not (peak := task.problem.score(found.agents)) > outcome.best:
        return outcome
    path = climb(task.problem, peak)
    return SearchResult(path[-1], (*outcome.steps, *scan_steps(path)))


def alone_starts(task: Task, start: Ints | None) -> list[tuple[str, Ints]]:
    """Named staffings to start from: the fewest agents, the richest, and the user's if any."""
    if task.center.groups:
        starts = [("subset cuts", SubsetProgram(task, separately(task)).best())]
    else:
        curves = task.bound.curves
        starts = [
            ("fewest agents alone", np.array([curve.least for curve in curves])),
            ("most profit alone", np.array([curve.best for curve in curves])),
        ]
    return starts if start is None else [*starts, ("given", start)]


def separately(task: Task) -> Batch:
    """A quick answer for the task's calls if each line had agents of its own, with no caps."""
    lines = replace(task, center=separate_lines(task.center), method="auto", caps=Caps())
    return lines.measure(quick(lines).agents)


def _on_the_problem(search: Callable[[Problem, Ints | None], SearchResult]) -> Search:
    return lambda task, start: search(task.problem, start)


SEARCHES: dict[str, Search] = {
    "auto": auto,
    "exhaustive": _exhaustive,
    "local": _local,
    "annealing": _annealing,
    **{name: _on_the_problem(search) for name, search in DECOMPOSITIONS.items()},
    "improve": _improve,
    "greedy": _greedy,
}
OWN_SEARCHES = ("auto", "exhaustive", "local", "annealing")
TAKE_A_START = (*OWN_SEARCHES, "proportional", "occupancy", "stepwise", "improve")


def quick(task: Task, start: Ints | None = None, *, until_met: bool = False) -> Score:
    """One climb with no restarts, for callers who solve hundreds of centers."""
    problem = task.problem
    if task.needs_cuts:
        return _quick_cuts(task, start).best.score
    if task.bound.is_separable and (outcome := separable(problem, task.bound.curves)):
        return outcome.best
    starts = alone_starts(task, None)
    fewest, richest = starts[0][1], starts[-1][1]
    best = raise_to_targets(problem, fewest if until_met else richest)
    if not best.meets_targets:
        best = max(best, raise_to_targets(problem, fewest))
    if start is not None:
        best = max(best, problem.score(start))
    return climb(problem, best, until_met=until_met)[-1]


def _quick_cuts(task: Task, start: Ints | None) -> CuttingSearch:
    search = CuttingSearch(task, separately(task), QUICK)
    search.explore(search.begin(start), is_near=start is not None)
    search.confirm()
    return search


def solve(center: Center, settings: Settings, start: Ints | None = None) -> Batch:
    """The performance of a quick steady-state staffing, or of the nearest to the targets.

    A `start` near the answer, such as that of a like interval, shortens a search by simulation.
    """
    task = Task(center, settings=settings)
    if task.needs_cuts:
        return _quick_cuts(task, start).figures()
    return task.measure(quick(task, start).agents)


def measure(center: Center, settings: Settings, agents: Ints) -> Batch:
    """The performance of a staffing as `solve` would give it, on the same callers if simulated."""
    task = Task(center, settings=settings)
    return long_sample(task, QUICK).evaluate(agents) if task.needs_cuts else task.measure(agents)
