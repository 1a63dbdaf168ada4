"""`optimize`: runs a search, checks its answer, and says how good it is."""

import contextlib
import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..base import limits, units
from ..base.progress import Meter, OutOfTime, Progress
from ..base.record import Ints
from ..errors import InputError, unknown
from ..inputs import empty_limits
from ..inputs.center import Agents, Center, checked_center, group_loads, staffing_of
from ..inputs.group import unpriced
from ..methods.choice import check_names, for_search
from ..methods.evaluation import with_reality_check
from ..methods.performance import Performance, with_warnings
from ..methods.settings import Settings
from ..methods.targets import check_objective
from . import diagnosis, verdict
from .check import Finding, confirm
from .comparison import compare_searches
from .problem import Caps, SearchResult, step
from .result import Staffing
from .search.cuts.search import QUICK, THOROUGH, CuttingSearch
from .search.searches import OWN_SEARCHES, SEARCHES, TAKE_A_START, nearest, separately
from .separate import cross_trained, separate_lines
from .task import FIRST_STEP, Task

_LONGEST_FIRST_STEP = 1000  # every shorter step is tried too


@dataclass(frozen=True, kw_only=True)
class Request:
    """How to search. `explain` adds the remedies and the comparisons."""

    search: str = "auto"
    start: Ints | None = None
    deadline: float = math.inf
    check: bool = True
    explain: bool = True


def optimize(
    center: Center,
    *,
    model: str = "markov",
    search: str = "auto",
    method: str = "auto",
    start: Agents | None = None,
    first_step: int = FIRST_STEP,
    cross_train: units.Share | None = None,
    max_total_agents: int | None = None,
    budget: units.Rate | None = None,
    time_limit: units.Duration | None = None,
    check: bool = True,
    compare: bool = False,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    samples: int | None = None,
    proposal: Agents | None = None,
    calls: int | None = None,
    precision: units.Share | None = None,
) -> Staffing:
    """The most profit, or the least cost, that meets every channel's target.

    `search` is "auto", "exhaustive", "local", "annealing", or one of the paper's: "individual",
    "proportional", "occupancy", "stepwise", "improve" and "greedy". `max_total_agents` and
    `budget` (a cost for the period) cap the whole staffing. `time_limit` needs a unit, as in
    "10s". A staffing chosen on the approximation is checked by simulation, of `calls` callers or
    to `precision`, unless `check` is false. `compare` also runs every other search. Monte Carlo
    holds the proposal that it tunes to the staffing `proposal`, if one is given. `first_step` is
    how many agents "improve" first adds at a time.

    `cross_train="10%"` also considers groups with several skills, each further skill costing that
    much more. With groups the search is "auto", and the result has the answer for separate lines.
    """
    check_names(model, method)
    check_objective(checked_center(center), model)
    if not isinstance(search, str) or search not in SEARCHES:
        raise unknown("search", search, SEARCHES)
    if cross_train is not None:
        center = cross_trained(center, units.share(cross_train, "cross_train"))
    if center.groups:
        _check_for_groups(search, compare)
    if start is not None and search not in TAKE_A_START:
        raise InputError(
            f"search {search!r} takes no start; leave it out, or use: {', '.join(TAKE_A_START)}"
        )
    method = for_search(model, method, calls, precision, samples=samples, proposal=proposal)
    request = Request(
        search=search,
        start=None if start is None else staffing_of(center, start, "start"),
        deadline=read_deadline(time_limit),
        check=units.flag(check, "check"),
    )
    caps, compare = read_caps(center, max_total_agents, budget), units.flag(compare, "compare")
    first_step = units.count(first_step, "first_step", least=1, most=_LONGEST_FIRST_STEP)
    if first_step != FIRST_STEP and search != "improve" and not compare:
        raise InputError("first_step is for search 'improve'; choose that, or leave it out")
    with Meter("searching", progress, threads) as meter:
        settings = Settings.checked(meter, seed, samples, calls, precision)
        settings = settings.holding(center, proposal)
        empty_limits.warn(empty_limits.sentences(center))
        task = Task(center, model, method, caps, settings, meter, first_step)
        staffing = run(task, request)
        if not compare:
            return staffing
        return replace(staffing, comparison=compare_searches(task, request.start, request.deadline))


def _check_for_groups(search: str, compare: object) -> None:
    if search != "auto" or compare:
        choice = "compare" if search == "auto" else f"search {search!r}"
        raise InputError(
            f"{choice} needs each channel to have its own agents; with groups or cross_train, "
            "leave it out"
        )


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


def run(task: Task, request: Request) -> Staffing:
    """One search from end to end."""
    proven, finding, ending = (_search_by_cuts if task.needs_cuts else _search)(task, request)
    final = finding.simulated or finding.task.measure(finding.outcome.best.agents)
    performance, misses = with_empty_limits(final[0]), verdict.misses(task, final)
    prices = unpriced(task.center.groups, task.center.period)
    performance = with_warnings(performance, *verdict.doubts(task), *prices)
    status, bound = verdict.status(finding, performance.profit, proven, bool(misses))
    remedies: list[diagnosis.Remedy] = []
    alone = separate = None
    if request.explain:
        performance = with_reality_check(performance, task.settings)
        if proven.infeasibility or (misses and request.search in OWN_SEARCHES):
            with contextlib.suppress(OutOfTime), task.meter.until(request.deadline):
                remedies.extend(diagnosis.remedies(task))
        if task.center.groups:
            separate = _separate(task, request)
        elif task.center.processor and ending != "time limit":
            alone = _alone(task)
    problems = task.problem, finding.task.problem
    methods = problems[0].methods | problems[1].methods
    return Staffing(
        status=status,
        channels=task.center.names,
        agents=performance.agents,
        profit=performance.profit,
        bound=bound,
        performance=performance,
        search=request.search,
        search_method=" and ".join(sorted(methods or {task.search_method})),
        ending="cycled" if finding.outcome.cycled else ending,
        evaluations=len(problems[0].scores.keys() | problems[1].scores.keys())
        + finding.simulations,
        steps=finding.outcome.steps,
        message=verdict.message(misses, proven.infeasibility, remedies),
        remedies=tuple(remedies),
        alone=alone,
        separate=separate,
    )


def _search(task: Task, request: Request) -> tuple[verdict.Proven, Finding, str]:
    """What is proven, what is found, and how the search ended."""
    problem, bound, start = task.problem, task.bound, request.start
    # Even a time limit of nothing has an answer: square-root staffing, unless a start is given.
    load = group_loads(task.center)
    outcome = SearchResult(problem.score(np.ceil(load + load**0.5) if start is None else start), ())
    # Caps that exclude every staffing must be reported, however short the time.
    deadline = request.deadline if problem.allows(problem.lower) else math.inf
    proven = verdict.Proven(bound.crude_profit, None)
    try:
        with task.meter.until(deadline):
            proven = verdict.Proven(bound.profit(), bound.infeasibility_proof())
        with task.meter.until(request.deadline):
            is_own = request.search in OWN_SEARCHES  # the paper's are reported as they stand
            search = nearest if is_own and proven.infeasibility else SEARCHES[request.search]
            outcome = search(task, start)
            if request.check and is_own and not proven.infeasibility:
                return proven, confirm(task, outcome), "converged"
        return proven, Finding(task, outcome), "converged"
    except OutOfTime:
        steps = (*outcome.steps, step("best so far", problem.best))
        return proven, Finding(task, SearchResult(problem.best, steps)), "time limit"


def _search_by_cuts(task: Task, request: Request) -> tuple[verdict.Proven, Finding, str]:
    """As `_search`, for groups that only simulation can evaluate."""
    proven = verdict.Proven(task.bound.profit(), task.bound.infeasibility_proof())
    search = CuttingSearch(task, separately(task), QUICK if proven.infeasibility else THOROUGH)
    first, figures, ending = search.begin(request.start), None, "time limit"
    with contextlib.suppress(OutOfTime), task.meter.until(request.deadline):
        search.explore(first)
        if request.check and not proven.infeasibility:
            search.confirm()
            figures = search.fresh_run()
        ending = "converged"
    if ending == "time limit":
        search.fall_back()
    figures = figures or search.figures()
    return proven, Finding(task, search.outcome(), figures, search.evaluations), ending


def _separate(task: Task, request: Request) -> Performance | None:
    """The answer if each line had agents of its own, unless it would miss a target."""
    lines = replace(task, center=separate_lines(task.center), method="auto", caps=Caps())
    staffing = run(lines, Request(deadline=request.deadline, check=request.check, explain=False))
    return staffing.performance if staffing.meets_targets else None


def with_empty_limits(performance: Performance) -> Performance:
    """Adds a warning for each limit that cannot bind."""
    return with_warnings(performance, *empty_limits.sentences(performance.center))


def _alone(task: Task) -> Performance:
    """What the center delivers with the agents that each line would want by itself."""
    agents = [curve.best for curve in task.bound.curves_without_processor]
    if task.settings.proposal is not None:  # which may be poor there, and no warning would show
        task = replace(task, settings=replace(task.settings, proposal=None))
    return task.measure(np.array(agents))[0]
