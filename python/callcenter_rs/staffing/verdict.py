"""What may be claimed of a search's answer, and the words for targets that are missed."""

from collections.abc import Sequence

import numpy as np

from ..base import display
from ..errors import shown
from ..methods.evaluator import Batch
from .diagnosis import Remedy
from .problem import Outcome
from .task import Task

_MISSES_NAMED = 4
_CAUSES = {"processor": "the processor", "trunks": "trunks", "cap": "the cap"}


def status(
    task: Task, outcome: Outcome, profit: float, ceiling: float, is_missed: bool
) -> tuple[str, float | None]:
    """The status, and the most that a staffing could earn."""
    is_proven = outcome.complete and task.is_exact
    if is_missed:
        return ("infeasible", None) if is_proven else ("none found", ceiling)
    if is_proven or (task.is_exact and profit >= ceiling - 1e-9 * abs(profit)):
        return "optimal", profit
    return "best found", max(ceiling, profit)  # sampling error can lift the profit past it


def misses(task: Task, final: Batch) -> list[str]:
    """Each target that the staffing misses by more than the method's error, worst first."""
    found = []
    for measure, miss in task.problem.targets.misses(final, lenient=True).items():
        for k in np.flatnonzero(miss[0] > 0):
            channel, value = task.center.channels[k], final.measures[measure][0, k]
            assert channel.target
            reached = display.time(value) if measure == "mean_wait" else display.percent(value, 2)
            reached = (
                "by a hair"
                if reached == "100.00%" and measure == "service_level"
                else f"({reached})"
            )
            text = f"{shown(channel.name)} misses {channel.target.describe(measure)} {reached}"
            found.append((-miss[0, k], text))
    return [text for _, text in sorted(found)]


def message(missed: Sequence[str], disproof: str | None, remedies: Sequence[Remedy]) -> str:
    sentences = []
    if missed:
        more = len(missed) - _MISSES_NAMED
        sentences.append("; ".join(missed[:_MISSES_NAMED]) + f"; and {more} more" * (more > 0))
    if disproof:
        sentences.append(f"No staffing will do: {disproof}")
    if remedies:
        causes = [
            " with ".join(dict.fromkeys(_CAUSES[change.cause] for change in remedy.changes))
            for remedy in remedies
        ]
        sentences.append(f"The cause is {' or '.join(dict.fromkeys(causes))}")
        sentences.append("To meet every target, " + ", or ".join(r.describe() for r in remedies))
    return " ".join(f"{sentence}." for sentence in sentences)
