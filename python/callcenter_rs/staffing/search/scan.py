"""Scans each channel's whole range of agents, to cross the valleys at which a climb stops.

With patient callers, a channel's profit can fall with its first agents and rise again with many.
"""

import numpy as np

from ...base.record import Ints
from ..problem import Problem, Score, SearchResult, Step, step
from .local import climb

# Rules of thumb; benches/search_banks.py judges them together.
_RATIO = 1.6  # of one count of a scan to the one before
_PEAKS_CLIMBED = 4


def scan(problem: Problem, outcome: SearchResult, most: Ints, effort: int) -> SearchResult:
    """Climbs from the other peaks along each channel, up to `most` agents, while that pays and
    under `effort` evaluations are spent."""
    best, steps = outcome.best, list(outcome.steps)
    budget = len(problem.scores) + effort
    while True:
        lines = [_line(problem, best.agents, k, most[k]) for k in problem.free]
        if len(problem.scores) + sum(map(len, lines)) > budget:
            break
        peaks = [peak for line in lines for peak in _peaks(problem.score_allowed(line))]
        others = sorted((peak for peak in peaks if peak is not best), reverse=True)
        paths = (climb(problem, peak, in_pairs=False) for peak in others[:_PEAKS_CLIMBED])
        path = next((path for path in paths if path[-1] > best), None)
        if path is None:
            break
        path += climb(problem, path[-1])[1:]
        best = path[-1]
        steps += scan_steps(path)
    return SearchResult(best, tuple(steps))


def scan_steps(path: list[Score]) -> list[Step]:
    return [step("scan", path[0]), *(step("move", score) for score in path[1:])]


def _line(problem: Problem, agents: Ints, k: int, most: int) -> Ints:
    """Staffings that differ from `agents` in channel k alone, in order and with it among them."""
    lower, span = problem.lower[k], max(most, agents[k]) - problem.lower[k] + 1
    rungs = np.geomspace(1, span, 1 + int(np.ceil(np.log(span) / np.log(_RATIO))))
    counts = np.union1d(lower - 1 + np.rint(rungs).astype(np.int64), agents[k])
    line = np.tile(agents, (len(counts), 1))
    line[:, k] = counts
    return line


def _peaks(line: list[Score]) -> list[Score]:
    return [score for i, score in enumerate(line) if score is max(line[max(i - 1, 0) : i + 2])]
