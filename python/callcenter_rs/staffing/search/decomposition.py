"""The paper's heuristics, which staff each channel as a subsystem of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.record import Floats, Ints
from ..problem import Problem, SearchResult, Step, step
from .subsystems import Subsystems

_PASSES = 60  # the paper states no limit; its examples settle or cycle well within this
_CYCLE = 12  # a search that does not settle gives the best of this many last passes

Staff = Callable[[Subsystems, Ints], Ints]
Weigh = Callable[[Subsystems, Ints], Floats]


def individual(problem: Problem) -> SearchResult:
    """Each channel as if it had the whole processor."""
    return _iterate(problem, _search, None)


def proportional(problem: Problem) -> SearchResult:
    """Algorithm 4.1: the processor is divided in proportion to the agents."""
    return _iterate(problem, _search, _servers)


def occupancy(problem: Problem) -> SearchResult:
    """Algorithm 4.2: the processor is divided by the mean calls, up to the agents."""
    return _iterate(problem, _search, _busy_servers)


def stepwise(problem: Problem) -> SearchResult:
    """Algorithm 4.3: as 4.2, with each channel moving at most one agent a pass."""
    return _iterate(problem, Subsystems.best_neighbour, _busy_servers)


def split_trunks(pool: int, calls: Floats) -> Floats:
    """Each subsystem's part of the shared trunks, given the calls that it would hold with all.

    Trunks beyond the calls guard against peaks, which grow as the square root of the calls. Where
    there are none to spare, all parts shrink in proportion.
    """
    wanted, peaks = calls.sum(), np.sqrt(calls)
    if wanted > pool:
        trunks = calls * pool / wanted
    else:
        trunks = calls + (pool - wanted) * peaks / (peaks.sum() or 1)
    return np.asarray(np.maximum(trunks.round(), 1))


def _iterate(problem: Problem, staff: Staff, weigh: Weigh | None) -> SearchResult:
    pool = problem.center.shared_trunks
    agents = problem.confine(np.ones_like(problem.lower))
    subsystems = Subsystems(problem, np.ones(len(agents)), np.full(len(agents), pool or np.inf))
    if weigh:
        subsystems = replace(subsystems, fractions=_fractions(_servers(subsystems, agents)))
    passes = [agents]
    while len(passes) <= _PASSES or _is_climbing(passes):
        problem.tick()
        seen = subsystems
        if pool:
            seen = replace(seen, trunks=split_trunks(pool, subsystems.calls(agents)))
        passes.append(agents := problem.confine(staff(seen, agents)))
        # The start is no pass, so ending on it proves nothing: the weights are yet to move.
        if len(passes) > 2 and np.array_equal(agents, passes[-2]):
            best = problem.score(agents)
            return SearchResult(best, (*_steps(passes[:-1]), step("settled", best)))
        if weigh:
            subsystems = replace(subsystems, fractions=_fractions(weigh(seen, agents)))
    best = max(problem.score_allowed(passes[-_CYCLE:]) or [problem.score(agents)])
    return SearchResult(best, (*_steps(passes), step("best of the cycle", best)), cycled=True)


def _is_climbing(passes: list[Ints]) -> bool:
    """Whether some channel rose in every late pass, as a large one does one agent at a time."""
    return bool((np.diff(passes[-_CYCLE:], axis=0) > 0).all(axis=0).any())


def _steps(passes: list[Ints]) -> list[Step]:
    return [
        Step(f"pass {number}" if number else "start", tuple(agents.tolist()))
        for number, agents in enumerate(passes)
    ]


def _search(subsystems: Subsystems, _: Ints) -> Ints:
    return subsystems.best()


def _servers(subsystems: Subsystems, agents: Ints) -> Floats:
    """The paper's S. An automated channel has its trunks, or without any as many as it uses."""
    channels = subsystems.problem.center.channels
    servers = agents.astype(float)
    for k, channel in enumerate(channels):
        if channel.automated:
            load = channel.arrival_rate * channel.handle_time
            own = load + 3 * load**0.5 if channel.trunks is None else channel.trunks
            servers[k] = min(own, subsystems.trunks[k])
    return servers


def _busy_servers(subsystems: Subsystems, agents: Ints) -> Floats:
    return np.minimum(subsystems.calls(agents), _servers(subsystems, agents))


def _fractions(weights: Floats) -> Floats:
    """Each weight's part of the sum. A channel without any is judged as if it had one agent."""
    total = weights.sum()
    return np.where(weights > 0, weights / (total or 1), 1 / (total + 1))
