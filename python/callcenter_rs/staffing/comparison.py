"""Every search on one center, side by side."""

import time
from dataclasses import replace

from ..base.progress import OutOfTime
from ..base.record import Ints
from ..errors import LimitError
from ..methods.evaluation import profit_under
from .result import Comparison
from .search.searches import SEARCHES, TAKE_A_START
from .task import Task

_ORDER = "individual proportional occupancy stepwise improve greedy annealing local auto exhaustive"


def compare_searches(task: Task, start: Ints | None, deadline: float) -> tuple[Comparison, ...]:
    """Each search's own answer, before any check by simulation."""
    return tuple(_row(task, search, start, deadline) for search in _ORDER.split())


def _row(task: Task, search: str, start: Ints | None, deadline: float) -> Comparison:
    # Nothing is carried over from the other searches, or the times would flatter the later ones.
    fresh = replace(task, settings=replace(task.settings, warm_starts={}))
    began = time.perf_counter()
    try:
        with task.meter.until(deadline):
            outcome = SEARCHES[search](fresh, start if search in TAKE_A_START else None)
    except LimitError:
        return Comparison(search, "too many staffings")
    except OutOfTime:
        return Comparison(search, "time limit")
    seconds, best = time.perf_counter() - began, outcome.best
    profits = {
        model: best.profit
        if model == task.model
        else profit_under(model, task.center, best.agents, task.settings)
        for model in ("paper", "markov")
    }
    return Comparison(
        search,
        "cycled" if outcome.cycled else "converged",
        tuple(best.agents.tolist()),
        best.meets_targets,
        profits["paper"],
        profits["markov"],
        seconds,
    )
