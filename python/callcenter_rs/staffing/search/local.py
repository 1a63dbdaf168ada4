"""Local search: raise channels to their targets, climb by single and paired moves, restart."""

from collections.abc import Iterable

import numpy as np

from ...base import limits
from ...base.record import Floats, Ints
from ..problem import Problem, Score, SearchResult, Step, step

# Rules of thumb that trade time for thoroughness; benches/search_quality.py judges them together.
_MOST_PAIRS = 120  # all of them for eight channels; beyond that, the most promising
_SINGLE_RAISES = 16  # before strides begin to double
_LONGEST_STRIDE = 1 / 16  # of a channel's agents
_IDLE_RAISES = 12  # in a row, each leaving more than this part of the shortfall:
_IDLE_SHORTFALL = 0.9999
_IDLE_RESTARTS = 24
_SMALL_CENTER = 150  # agents, up to which a restart from anywhere is quick to climb
_CHANCE_TO_STARVE = 0.25


def raise_to_targets(problem: Problem, start: Ints) -> Score:
    """Adds agents wherever a target is missed, until none is or that stops helping.

    An agent added in one channel slows the others, so raising by ones from below ends at the least
    staffing that will do. A long way up is gone in growing strides, and its end again in shorter.
    """
    floor = problem.confine(start)
    best, stride = _raise(problem, floor, limits.AGENTS)
    while best.meets_targets and stride > 1:
        floor = np.maximum(floor, best.agents - 2 * stride)
        raised, stride = _raise(problem, floor, max(1, stride // 4))
        best = max(best, raised)
    return best


def _raise(problem: Problem, start: Ints, longest: int) -> tuple[Score, int]:
    """The best staffing on the way, and the last stride."""
    best = current = problem.score(start)
    idle, passes, stride = 0, 0, 1
    while not current.meets_targets and idle < _IDLE_RAISES:
        stride = min(2 ** max(0, (passes - _SINGLE_RAISES) // 2), longest)
        strides = np.clip(current.agents * _LONGEST_STRIDE, 1, stride).astype(np.int64)
        strides[~problem.missing_groups(current.miss)] = 0
        raised, stride = problem.score(current.agents + strides), int(strides.max())
        if raised is current:
            break
        # With no progress the processor or the trunks are the bottleneck, and this would run away.
        idle = 0 if raised.rank[0] > best.rank[0] * _IDLE_SHORTFALL else idle + 1
        current, best, passes = raised, max(best, raised), passes + 1
    return best, stride


def climb(
    problem: Problem, current: Score, *, until_met: bool = False, in_pairs: bool = True
) -> list[Score]:
    """The path from `current` to a staffing that no single or paired move improves."""
    one = np.eye(len(problem.lower), dtype=np.int64)[problem.free]
    moves = np.concatenate([one, -one])
    path = [current]
    while not (until_met and current.meets_targets):
        singles = problem.score_allowed(current.agents + moves)
        better = [score for score in singles if score > current]
        if len(better) > 1:
            together = np.sign(sum(score.agents - current.agents for score in better))
            better += problem.score_allowed([current.agents + together])
        if not better and in_pairs:
            pairs = problem.score_allowed(current.agents + _pairs(problem, current, moves, singles))
            better = [score for score in pairs if score > current]
        if not better:
            break
        current = _carry_on(problem, current, max(better))
        path.append(current)
    return path


def _carry_on(problem: Problem, origin: Score, moved: Score) -> Score:
    """Doubles a good move for as long as that is better."""
    while (further := problem.score(2 * moved.agents - origin.agents)) > moved:
        moved = further
    return moved


def _pairs(problem: Problem, current: Score, moves: Ints, singles: list[Score]) -> Ints:
    first, second = np.triu_indices(len(moves), 1)
    apart = second - first != len(moves) // 2
    first, second = first[apart], second[apart]
    allowed = problem.allows(current.agents + moves[first] + moves[second])
    first, second = first[allowed], second[allowed]
    if len(first) > _MOST_PAIRS:
        gain, miss = _effects(problem, current, moves, singles)
        shortfall = np.maximum(current.miss + miss[first] + miss[second], 0).sum(axis=1)
        promising = np.lexsort((-gain[first] - gain[second], shortfall))[: _MOST_PAIRS // 2]
        first, second = first[promising], second[promising]
    return np.asarray(moves[first] + moves[second])


def _effects(
    problem: Problem, current: Score, moves: Ints, singles: list[Score]
) -> tuple[Floats, Floats]:
    """What each move does to profit and misses; one that a cap forbids mirrors its opposite."""
    effects = np.zeros((len(moves), 1 + len(current.miss)))
    allowed = problem.allows(current.agents + moves)
    for row, score in zip(np.flatnonzero(allowed), singles, strict=True):
        effects[row] = score.profit - current.profit, *(score.miss - current.miss)
    effects[~allowed] = -np.roll(effects, len(moves) // 2, axis=0)[~allowed]
    return effects[:, 0], effects[:, 1:]


def climb_from_best(problem: Problem, starts: Iterable[tuple[str, Ints]]) -> SearchResult:
    """Raises each named start to the targets, and climbs from the best."""
    raised = [(raise_to_targets(problem, agents), name) for name, agents in starts]
    start, name = max(raised, key=lambda pair: pair[0])
    path = climb(problem, start)
    return SearchResult(path[-1], (step(f"start: {name}", start), *_moves(path)))


def restart(
    problem: Problem,
    outcome: SearchResult,
    upper_guess: Ints,
    effort: int,
    rng: np.random.Generator,
) -> SearchResult:
    """Climbs again from other places, until that stops paying or `effort` evaluations are spent."""
    best, steps = outcome.best, list(outcome.steps)
    budget, idle, attempt = len(problem.scores) + effort, 0, 0
    while idle < _IDLE_RESTARTS and len(problem.scores) < budget and len(problem.free):
        start = _elsewhere(problem, best.agents, upper_guess, attempt, rng)
        # Raising can overshoot a narrow region that meets the targets, so not every start does it.
        score = raise_to_targets(problem, start) if attempt % 4 < 3 else problem.score(start)
        path = climb(problem, score)
        attempt, idle = attempt + 1, idle + 1
        if path[-1] > best:
            best, idle = path[-1], 0
            steps += [step("restart", path[0]), *_moves(path)]
    return SearchResult(best, tuple(steps))


def _elsewhere(
    problem: Problem, best: Ints, upper_guess: Ints, attempt: int, rng: np.random.Generator
) -> Ints:
    if attempt == 0:  # where every channel holds the others up, only a joint cut pays
        return best - 1 - np.sqrt(best).astype(np.int64) // 3
    if attempt % 3 and upper_guess.sum() <= _SMALL_CENTER:
        anywhere = rng.integers(problem.lower, upper_guess, endpoint=True)
        # The best staffing often starves some channels to leave the processor to others.
        return np.where(rng.random(len(best)) < _CHANCE_TO_STARVE, problem.lower, anywhere)
    spread = 1 + np.sqrt(best) / 2
    return best + np.rint(rng.normal(size=len(best)) * spread).astype(np.int64)


def _moves(path: list[Score]) -> list[Step]:
    return [step("move", score) for score in path[1:]]
