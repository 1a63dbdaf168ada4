"""Simulated annealing, with several chains so that each round is one batch."""

import numpy as np

from ...base.record import Floats, Ints
from ..problem import Problem, Score, SearchResult, step
from .local import climb

# Rules of thumb; benches/search_quality.py judges them together.
_CHAINS = 8
_ROUNDS = 160
_COOLING = 1e-3  # the last temperature over the first
_SHORTFALL_PENALTY = 20  # in typical moves of the profit, for a target missed altogether


def anneal(
    problem: Problem, start: Score, upper_guess: Ints, rng: np.random.Generator
) -> SearchResult:
    """Anneals from around `start`, then climbs from the best staffing that any chain saw."""
    steps, best = [step("start", start)], start
    if not len(problem.free):
        return SearchResult(start, tuple(steps))
    reach = np.sqrt(np.maximum(upper_guess - problem.lower, 1))
    chains = _propose(problem, [start] * _CHAINS, reach, rng)
    # The first proposals show what a move is worth, which sets the scale of the temperature.
    scale = max(float(np.std([score.profit for score in [start, *chains]])), 1e-12)

    def energy(score: Score) -> float:
        shortfall = -score.rank[0]
        penalty = 1 + _SHORTFALL_PENALTY * shortfall if shortfall > 0 else 0
        return penalty - score.profit / scale

    for temperature in np.geomspace(2, 2 * _COOLING, _ROUNDS):
        proposals = _propose(problem, chains, reach * min(1, np.sqrt(temperature)), rng)
        allowances = temperature * rng.exponential(size=_CHAINS)
        chains = [
            new if energy(new) - energy(old) <= allowance else old
            for old, new, allowance in zip(chains, proposals, allowances, strict=True)
        ]
        if max(proposals) > best:
            best = max(proposals)
            steps.append(step(f"temperature {temperature:.2g}", best))
    ends = [climb(problem, score)[-1] for score in (best, max(chains))]
    return SearchResult(max(ends), (*steps, step("climb", max(ends))))


def _propose(
    problem: Problem, chains: list[Score], reach: Floats, rng: np.random.Generator
) -> list[Score]:
    """For each chain, a staffing that differs in one to three channels."""
    staffings = []
    for chain in chains:
        moved = rng.permutation(problem.free)[: rng.integers(1, 4)]
        size = 1 + (reach[moved] * rng.exponential(size=len(moved))).astype(np.int64)
        agents = chain.agents.copy()
        agents[moved] += size * rng.choice([-1, 1], len(moved))
        staffings.append(problem.confine(agents))
    return problem.score_allowed(staffings)
