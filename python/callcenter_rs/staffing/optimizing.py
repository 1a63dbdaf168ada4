"""`optimize`: runs a search, checks its answer, and says how good it is."""

import contextlib
import math
import time
from dataclasses import replace

import numpy as np

from ..base import limits, units
from ..base.progress import Meter, OutOfTime, Progress
from ..base.record import Ints
from ..errors import InputError, unknown
from ..inputs.center import Agents, Center, checked_center, loads, staffing_of
from ..methods.evaluation import sampled_method, with_reality_check
from ..methods.evaluator import check_names
from ..methods.performance import Performance
from ..methods.settings import Settings
from ..methods.targets import check_objective
from . import diagnosis, verdict
from .check import confirm
from .comparison import compare_searches
from .problem import Caps, Outcome, step
from .result import Staffing
from .search.searches import OWN_SEARCHES, SEARCHES, TAKE_A_START, nearest
from .task import Task


def optimize(
    center: Center,
    *,
    model: str = "markov",
    search: str = "auto",
    method: str = "auto",
    start: Agents | None = None,
    max_total_agents: int | None = None,
    budget: units.Rate | None = None,
    time_limit: units.Duration | None = None,
    check: bool = True,
    compare: bool = False,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    samples: int | None = None,
    calls: int | None = None,
    precision: units.Share | None = None,
) -> Staffing:
    """The most profit, or the least cost, that meets every channel's target.

    `search` is "auto", "exhaustive", "local", "annealing", or one of the paper's: "individual",
    "proportional", "occupancy", "stepwise", "improve" and "greedy". `max_total_agents` and
    `budget` (a cost for the period) cap the whole staffing. `time_limit` needs a unit, as in
    "10s". A staffing chosen on the approximation is checked by simulation, of `calls` callers or
    to `precision`, unless `check` is false. `compare` also runs every other search.
    """
    check_names(model, method)
    check_objective(checked_center(center), model)
    if not isinstance(search, str) or search not in SEARCHES:
        raise unknown("search", search, SEARCHES)
    if start is not None and search not in TAKE_A_START:
        raise InputError(
            f"search {search!r} takes no start; leave it out, or use: {', '.join(TAKE_A_START)}"
        )
    first = None if start is None else staffing_of(center, start, "start")
    method = sampled_method(model, method, samples=samples)
    sampled_method(model, "auto", calls=calls, precision=precision)
    check, compare = units.flag(check, "check"), units.flag(compare, "compare")
    caps = read_caps(center, max_total_agents, budget)
    deadline = read_deadline(time_limit)
    with Meter("searching", progress, threads) as meter:
        settings = Settings(meter.run_part, seed, samples, calls, precision)
        task = Task(center, model, method, caps, settings, meter)
        staffing = run(task, search, first, deadline, check)
        if compare:
            return replace(staffing, comparison=compare_searches(task, first, deadline))
        return staffing


def read_caps(center: Center, max_total_agents: object, budget: object) -> Caps:
    caps = Caps()
    if not units.is_unlimited(max_total_agents):
        most = units.count(max_total_agents, "max_total_agents", most=limits.SHARED_TRUNKS)
        caps = replace(caps, agents=most)
    if not units.is_unlimited(budget):
        caps = replace(caps, budget=units.per_period(units.cost(budget, "budget"), center.period))
    return caps


def read_deadline(time_limit: object) -> float:
    if units.is_unlimited(time_limit):
        return math.inf
    return time.monotonic() + 60 * units.duration(time_limit, "time_limit", bare=False, zero=True)


def run(
    task: Task, search: str, start: Ints | None, deadline: float, check: bool, explain: bool = True
) -> Staffing:
    """One search from end to end. `explain` adds the remedies and the comparisons."""
    is_own = search in OWN_SEARCHES  # the paper's searches are reported as they stand
    # Even a time limit of nothing has an answer: square-root staffing, unless a start is given.
    load = loads(task.center)
    outcome = Outcome(task.problem.score(np.ceil(load + load**0.5) if start is None else start), ())
    judge, final, ending, ceiling = task, None, "converged", task.ceiling.crude_profit
    disproof = None if task.problem.allows(task.problem.lower) else task.ceiling.disproof()
    try:
        with task.meter.until(deadline):
            disproof, ceiling = task.ceiling.disproof(), task.ceiling.profit()
            outcome = (nearest if disproof and is_own else SEARCHES[search])(task, start)
            if check and is_own and not disproof:
                judge, outcome, final = confirm(task, outcome)
    except OutOfTime:
        best, ending = task.problem.best, "time limit"
        outcome = Outcome(best, (*outcome.steps, step("best so far", best)))
    final = final or judge.measure(outcome.best.agents)
    misses = verdict.misses(task, final)
    status, bound = verdict.status(judge, outcome, final[0].profit, ceiling, bool(misses))
    status, bound = ("infeasible", None) if disproof else (status, bound)
    remedies: list[diagnosis.Remedy] = []
    if explain and (disproof or (misses and is_own)):
        with contextlib.suppress(OutOfTime), task.meter.until(deadline):
            remedies.extend(diagnosis.remedies(task))
    return Staffing(
        status=status,
        channels=task.center.names,
        agents=final.agents[0].copy(),
        profit=final[0].profit,
        bound=bound,
        performance=with_reality_check(final[0], task.settings) if explain else final[0],
        search=search,
        search_method=" and ".join(sorted(task.problem.methods | judge.problem.methods)),
        ending="cycled" if outcome.cycled else ending,
        evaluations=len(task.problem.scores.keys() | judge.problem.scores.keys()),
        steps=outcome.steps,
        message=verdict.message(misses, disproof, remedies),
        remedies=tuple(remedies),
        alone=_alone(task)
        if explain and task.center.processor and ending != "time limit"
        else None,
    )


def _alone(task: Task) -> Performance:
    """What the center delivers with the agents that each line would want by itself."""
    agents = [curve.best for curve in task.ceiling.curves_without_processor]
    return task.measure(np.array(agents))[0]
