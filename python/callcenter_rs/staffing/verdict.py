"""What may be claimed of a search's answer, and the words for targets that are missed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import display
from ..errors import shown
from ..inputs.target import Measure
from ..methods.evaluator import Batch
from .check import Finding
from .diagnosis import Remedy
from .task import Task

_MISSES_NAMED = 4
_CAUSES = {"processor": "the processor", "trunks": "trunks", "cap": "the cap"}


@dataclass(frozen=True)
class Proven:
    """What is known before a search: the most profit, and why the targets are out of reach."""

    profit: float
    infeasibility: str | None


def status(
    finding: Finding, profit: float, known: Proven, is_missed: bool
) -> tuple[str, float | None]:
    """The status, and the most that a staffing could earn."""
    is_exact = finding.task.is_exact and not finding.task.bound.doubts_chat(finding.outcome.best)
    is_proven = finding.outcome.complete and is_exact
    if known.infeasibility or (is_missed and is_proven):
        return "infeasible", None
    if is_missed:
        return "none found", known.profit
    if is_proven or (is_exact and profit >= known.profit - 1e-9 * abs(profit)):
        return "optimal", profit
    return "best found", max(known.profit, profit)  # sampling error can lift the profit past it


def doubts(task: Task) -> list[str]:
    """A search can be misled by estimates other than its answer's."""
    if not task.problem.untrusted:
        return []
    fix = "Raise samples."
    if task.settings.proposal is not None:
        fix = "The held proposal is poor for them; leave it out."
    return [
        f"The search may have been misled: its estimates of {task.problem.untrusted:,} of "
        f"{display.counted(len(task.problem.scores), 'staffing')} cannot be trusted. {fix}"
    ]


def misses(task: Task, final: Batch) -> list[str]:
    """Each target that the staffing misses by more than the method's error, worst first."""
    unserved = np.flatnonzero(task.problem.unserved(final.agents)[0])
    found = [(-np.inf, f"{shown(task.center.names[k])} has no agent") for k in unserved]
    for measure, miss in task.problem.targets.misses(final, lenient=True).items():
        for k in np.flatnonzero(miss[0] > 0):
            channel = task.center.channels[k]
            value = task.problem.targets.by_channel(final.measures, measure)[0, k]
            assert channel.target
            is_overloaded = (
                final.measures.overloaded is not None and final.measures.overloaded[0, k]
            )
            reached = "(overloaded)" if is_overloaded else _reached(measure, value)
            text = f"{shown(channel.name)} misses {channel.target.describe(measure)} {reached}"
            found.append((-miss[0, k], text))
    return [text for _, text in sorted(found)]


def _reached(measure: Measure, value: float) -> str:
    text = display.time(value) if measure == "mean_wait" else display.percent(value, 2)
    looks_perfect = text == "100.00%" if measure == "service_level" else text in ("0.00%", "0s")
    return "by a hair" if looks_perfect else f"({text})"


def message(missed: Sequence[str], infeasibility: str | None, remedies: Sequence[Remedy]) -> str:
    sentences = []
    if missed:
        more = len(missed) - _MISSES_NAMED
        named = "; ".join(missed[:_MISSES_NAMED])
        sentences.append(f"{named}; and {more} more" if more > 0 else named)
    if infeasibility:
        sentences.append(f"No staffing will do: {infeasibility}")
    if remedies:
        causes = [
            " with ".join(dict.fromkeys(_CAUSES[change.cause] for change in remedy.changes))
            for remedy in remedies
        ]
        sentences.append(f"The cause is {' or '.join(dict.fromkeys(causes))}")
        sentences.append("To meet every target, " + ", or ".join(r.describe() for r in remedies))
    return " ".join(f"{sentence}." for sentence in sentences)
