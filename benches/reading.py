"""Time and memory to read a year of intervals and to fit a long call log, at two sizes each.

python benches/reading.py [calls in the longer log]
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.methods.simulated_log import simulated_log

QUEUES = 10


def write_intervals(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    starts = pd.date_range("2025-01-01", periods=rows // QUEUES, freq="15min")
    columns = {
        "Interval Start": starts.repeat(QUEUES),
        "Queue": np.tile([f"queue {k}" for k in range(QUEUES)], len(starts)),
        "Calls Offered": rng.poisson(80, rows),
        "AHT": rng.gamma(50, 6, rows).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def write_log(path: Path, calls: int) -> None:
    """The staffed lines of `retail`, on a processor that slows them."""
    center = cc.Center(cc.example("retail").channels[:3], cc.Processor(150, share=0.3))
    rates = np.array([channel.arrival_rate for channel in center.channels])
    hours = np.tile(rates, (round(calls / rates.sum() / 60), 1))
    log = simulated_log(
        center, [75, 145, 32], arrival_rates=hours, interval="1h", start="2025-01-06"
    )
    log["arrival"] = log["arrival"].dt.round("s")
    log[["wait", "handle_time"]] = (log[["wait", "handle_time"]] * 60).round().astype("Int32")
    log.to_csv(path, index=False)


def measure(function: str, path: Path) -> tuple[float, float]:
    """CPU seconds, and the peak bytes of the whole process."""
    work = getattr(cc, function)
    start = time.process_time()
    work(path, quiet=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak * (1 if sys.platform == "darwin" else 1024)


def apart(function, *arguments):
    """In a process of its own, so that its memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


if __name__ == "__main__":
    calls = int(sys.argv[1]) if len(sys.argv) > 1 else 5_000_000
    jobs = [("read_intervals", write_intervals, 365 * 96 * QUEUES), ("fit", write_log, calls)]
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for function, write, most in jobs:
            for rows in (most // 10, most):
                apart(write, path := Path(folder, "input.csv"), rows)
                seconds, peak = apart(measure, function, path)
                each = f"{seconds / rows * 1e6:.2f} µs"
                lines.append(
                    [function, f"{rows:,}", f"{seconds:.2f} s", each, f"{peak / 1e6:,.0f} MB"]
                )
    print(Table(["work", "rows", "time", "a row", "peak memory"], lines).text())
