"""Runs HiGHS so that Ctrl-C, a deadline and `fork` all work.

HiGHS looks at its time limit and its interrupt only now and then. So it runs on a thread of its
own, which also gives it a scheduler of its own, and the caller need not wait for it to notice.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..errors import Error
from .progress import Meter
from .record import Bools, Floats

_TICK_SECONDS = 0.05  # as the core's
_GRACE_SECONDS = 0.3  # for HiGHS to hand over its best at the deadline: a rule of thumb
ALL_NODES = 2**31 - 1  # the most that HiGHS takes
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kUnknown)


@dataclass(frozen=True)
class Effort:
    """When branching stops."""

    gap: float
    nodes: int
    seconds: float


class Watch:
    """The link between the thread that solves and the one that waits."""

    def __init__(self, seconds: float) -> None:
        self.deadline = time.monotonic() + seconds
        self.done: float | None = None
        self.cancelled = False

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.cancelled else max(self.deadline - time.monotonic(), 0.0)

    def run(self, work: Callable[[], None], meter: Meter) -> None:
        """Returns when `work` ends, or soon after the deadline."""
        finished: Future[None] = Future()

        def worker() -> None:
            try:
                work()
                finished.set_result(None)
            except BaseException as error:
                finished.set_exception(error)

        threading.Thread(target=worker, name="highs").start()
        try:
            while not wait([finished], _TICK_SECONDS).done:
                meter.tick(self.done)
                if time.monotonic() > self.deadline + _GRACE_SECONDS:
                    return
            finished.result()
        finally:
            self.cancelled = True


class HighsModel:
    """Least cost · x over x ≥ 0, with lower ≤ matrix · x ≤ upper."""

    def __init__(
        self, cost: Floats, matrix: sparse.csc_array, lower: Floats, upper: Floats, watch: Watch
    ) -> None:
        self.watch = watch
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        # Presolve would remove the totals that are there to be branched on.
        self.set(output_flag=False, threads=1, presolve="off")
        rows, self.size = matrix.shape
        self.columns = np.arange(self.size, dtype=np.int32)
        self.highs.addRows(rows, lower, upper, 0, np.zeros(rows), [], [])
        bounds = np.zeros(self.size), np.full(self.size, math.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self.highs.addCols(self.size, cost, *bounds, *entries)

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def relaxed(self, share_of_time: float = 1) -> tuple[Floats, float] | None:
        """The optimum in real numbers and its cost, or None if there is none or no time."""
        # For a linear program the limit is on the time of all runs together.
        self.set(time_limit=self.highs.getRunTime() + share_of_time * self.watch.seconds_left)
        if self._run() != _Status.kOptimal:
            return None
        return np.array(self.highs.getSolution().col_value), self.highs.getObjectiveValue()

    def bound(self, column: int, lower: float, upper: float) -> None:
        self.highs.changeColBounds(column, lower, upper)

    def bounds(self, columns: NDArray[np.integer], lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def branch(
        self, whole: Bools, start: Floats, effort: Effort, found: Callable[[Floats, float], None]
    ) -> None:
        """Branches from `start`, and tells `found` each better solution with the bound so far."""
        self.highs.changeColsIntegrality(self.size, self.columns, whole.astype(np.uint8))
        self.highs.setSolution(self.size, self.columns, start)
        self.set(time_limit=min(effort.seconds, self.watch.seconds_left))
        self.set(mip_rel_gap=effort.gap, mip_max_nodes=effort.nodes)

        def stop_if_cancelled(event: Any) -> None:
            if self.watch.cancelled:
                event.interrupt()

        def improved(event: Any) -> None:
            found(np.array(event.data_out.mip_solution), event.data_out.mip_dual_bound)

        self.highs.cbMipInterrupt.subscribe(stop_if_cancelled)
        self.highs.cbMipImprovingSolution.subscribe(improved)
        self._run()
        info = self.highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            found(np.array(self.highs.getSolution().col_value), info.mip_dual_bound)

    def _run(self) -> Any:
        self.highs.run()
        status = self.highs.getModelStatus()
        if status not in (_Status.kOptimal, _Status.kInfeasible, *_STOPPED):
            raise Error(f"HiGHS failed ({self.highs.modelStatusToString(status)}); check the costs")
        return status
