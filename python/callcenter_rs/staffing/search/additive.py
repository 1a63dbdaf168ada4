"""The paper's two searches that only add agents, judging by the whole center."""

import numpy as np

from ...base.record import Ints
from ...inputs.center import loads
from ..problem import Problem, SearchResult, step
from ..task import FIRST_STEP


def greedy(problem: Problem) -> SearchResult:
    """Section 4: from the lower bounds, add the agent that gains most, until none gains."""
    one_more = np.eye(len(problem.lower), dtype=np.int64)[problem.free]
    current = problem.score(problem.lower)
    steps = [step("start", current)]
    while (
        best := max(problem.score_allowed(current.agents + one_more), default=current)
    ) > current:
        current = best
        steps.append(step("add", current))
    return SearchResult(current, tuple(steps))


def improve(problem: Problem, start: Ints, first_step: int = FIRST_STEP) -> SearchResult:
    """Algorithm 4.4: add σ, then σ − 1, … 1 agents where λ > μ, while the profit does not fall."""
    load = loads(problem.center)
    heavy = np.eye(len(load), dtype=np.int64)[[k for k in problem.free if load[k] > 1]]
    current = problem.score(start)
    steps = [step("start", current)]
    for stride in range(first_step, 0, -1):
        before = None
        while before is not current:
            before = current
            for direction in heavy:
                for trial in problem.score_allowed([current.agents + stride * direction]):
                    if trial >= current:
                        current = trial
                        steps.append(step(f"add {stride}", current))
    return SearchResult(current, tuple(steps))
