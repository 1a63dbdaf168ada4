"""The paper's heuristics, which staff each channel as a subsystem of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.record import Floats, Ints
from ...inputs.chat import is_chat
from ..problem import Problem, SearchResult, Step, step
from .subsystems import Subsystems

_PASSES = 60  # the paper states no limit; its examples settle or cycle well within this
_CYCLE = 12  # a search that does not settle gives the best of this many last passes

Staff = Callable[[Subsystems, Ints], Ints]
Weigh = Callable[[Floats, Floats], Floats]  # from the paper's S and X


def individual(problem: Problem, start: Ints | None = None) -> SearchResult:
    """Each channel as if it had the whole processor."""
    return _iterate(problem, _search, None, start)


def proportional(problem: Problem, start: Ints | None = None) -> SearchResult:
    """Algorithm 4.1: the processor is divided in proportion to the agents."""
    return _iterate(problem, _search, lambda servers, _: servers, start)


def occupancy(problem: Problem, start: Ints | None = None) -> SearchResult:
    """Algorithm 4.2: the processor is divided by the mean calls, up to the agents."""
    return _iterate(problem, _search, np.minimum, start)


def stepwise(problem: Problem, start: Ints | None = None) -> SearchResult:
    """Algorithm 4.3: as 4.2, with each channel moving at most one agent a pass."""
    return _iterate(problem, Subsystems.best_neighbour, np.minimum, start)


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


def _iterate(
    problem: Problem, staff: Staff, weigh: Weigh | None, start: Ints | None
) -> SearchResult:
    pool = problem.center.shared_trunks
    agents = problem.confine(np.ones_like(problem.lower) if start is None else start)
    chat = is_chat(problem.center)
    trunks = np.where(chat, np.inf, pool or np.inf)
    subsystems = Subsystems(problem, np.ones(len(agents)), trunks)
    if weigh:
        subsystems = replace(subsystems, fractions=_fractions(_servers(subsystems, agents)))
    passes, steps = [agents], [Step("start", tuple(agents.tolist()))]
    while len(passes) <= _PASSES or _is_climbing(passes):
        problem.tick()
        seen = subsystems
        if pool:
            parts = split_trunks(pool, subsystems.calls(agents))
            seen = replace(seen, trunks=np.where(chat, np.inf, parts))
        passes.append(agents := problem.confine(staff(seen, agents)))
        servers = _servers(seen, agents)
        steps.append(_workings(f"pass {len(steps)}", seen, agents, servers))
        # The start is no pass, so ending on it proves nothing: the weights are yet to move.
        if len(passes) > 2 and np.array_equal(agents, passes[-2]):
            best = problem.score(agents)
            settled = replace(steps.pop(), action="settled", profit=best.profit)
            return SearchResult(best, (*steps, settled))
        if weigh:
            weights = weigh(servers, np.array(steps[-1].mean_calls))
            subsystems = replace(subsystems, fractions=_fractions(weights))
    best = max(problem.score_allowed(passes[-_CYCLE:]) or [problem.score(agents)])
    return SearchResult(best, (*steps, step("best of the cycle", best)), cycled=True)


def _is_climbing(passes: list[Ints]) -> bool:
    """Whether some channel rose in every late pass, as a large one does one agent at a time."""
    return bool((np.diff(passes[-_CYCLE:], axis=0) > 0).all(axis=0).any())


def _workings(action: str, subsystems: Subsystems, agents: Ints, servers: Floats) -> Step:
    calls, profits = subsystems.calls_and_profits(agents)
    channels = subsystems.problem.center.channels
    return Step(
        action,
        tuple(agents.tolist()),
        service_rates=tuple(subsystems.service_rates(servers).tolist()),
        mean_calls=tuple(calls.tolist()),
        subsystem_profits=tuple(
            None if channel.automated else profit
            for channel, profit in zip(channels, profits.tolist(), strict=True)
        ),
    )


def _search(subsystems: Subsystems, _: Ints) -> Ints:
    return subsystems.best()


def _servers(subsystems: Subsystems, agents: Ints) -> Floats:
    """The paper's S. An automated channel has its trunks, or without any as many as it uses.
    Chat has none on the processor."""
    channels = subsystems.problem.center.channels
    servers = np.where(is_chat(subsystems.problem.center), 0.0, agents)
    for k, channel in enumerate(channels):
        if channel.automated:
            load = channel.arrival_rate * channel.handle_time
            own = load + 3 * load**0.5 if channel.trunks is None else channel.trunks
            servers[k] = min(own, subsystems.trunks[k])
    return servers


def _fractions(weights: Floats) -> Floats:
    """Each weight's part of the sum. A channel without any is judged as if it had one agent."""
    total = weights.sum()
    return np.where(weights > 0, weights / (total or 1), 1 / (total + 1))
