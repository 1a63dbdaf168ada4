"""Timing, and the row that each comparison adds to the table of `make bench`."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from callcenter_rs.base.display import Table

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """`ours` and `theirs` are seconds for one `unit` of the same work, on one thread."""

    work: str
    unit: str
    ours: float
    peer: str
    theirs: float
    goal: float | None
    answers: str  # how far the two answers lie apart


def best_time(
    work: Callable[[], T],
    repeats: int = 5,
    budget: float = 3.0,
    clock: Callable[[], float] = time.perf_counter,
) -> tuple[float, T]:
    """The fastest of a few runs, which is the one least disturbed, and the answer."""
    best, deadline = float("inf"), time.perf_counter() + budget
    for _ in range(repeats):
        start = clock()
        answer = work()
        best = min(best, clock() - start)
        if time.perf_counter() > deadline:
            break
    return best, answer


def seconds(value: float) -> str:
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
    unit, size = next((pair for pair in units if value >= pair[1]), units[-1])
    return f"{value / size:.3g} {unit}"


def table(rows: list[Row]) -> str:
    def cells(row: Row) -> list[str]:
        ratio = row.theirs / row.ours
        goal = f"{row.goal:,g}×{'' if ratio >= row.goal else ' (short)'}" if row.goal else "-"
        times = [f"{seconds(row.ours)}/{row.unit}", seconds(row.theirs)]
        speedup = f"{ratio:,.{1 if ratio < 10 else 0}f}×"
        return [row.work, row.peer, *times, speedup, goal, row.answers]

    header = ["work", "peer", "ours", "theirs", "ratio", "goal", "answers"]
    return Table(header, [cells(row) for row in rows], labels=2).text()
