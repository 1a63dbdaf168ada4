"""Reading beside `pandas.read_csv` with its dates parsed, and the memory of the longest logs.

python benches/reading.py [rows of the longest logs] [calls to fit]
"""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.methods.simulated_log import simulated_log

QUEUES = 10
BLOCK = 250_000  # rows, written at a time
REPEATS = 10
YEAR = 365 * 96  # quarter hours


def intervals(first: int, rows: int) -> dict:
    rng, number = np.random.default_rng(first), np.arange(first, first + rows)
    return {
        "Interval Start": stamps(number // QUEUES * 900),
        "Queue": np.char.add("queue ", (number % QUEUES).astype(str)),
        "Calls Offered": rng.poisson(80, rows),
        "AHT": rng.gamma(50, 6, rows).round(2),
    }


def intervals_by_queue(first: int, rows: int) -> dict:
    queue, quarter = np.divmod(np.arange(first, first + rows), YEAR)
    return intervals(first, rows) | {
        "Interval Start": stamps(quarter * 900),
        "Queue": np.char.add("queue ", queue.astype(str)),
    }


def durations(first: int, rows: int) -> dict:
    """A call every three seconds or so, of which one in ten hangs up."""
    rng, number = np.random.default_rng(first), np.arange(first, first + rows)
    answered = rng.random(rows) < 0.9
    return {
        "Call ID": np.char.add("c", number.astype(str)),
        "Start Time": stamps(number * 3 + rng.integers(3, size=rows)),
        "Queue": np.char.add("queue ", rng.integers(QUEUES, size=rows).astype(str)),
        "Agent": np.where(answered, (number % 900 + 1000).astype(str), ""),
        "Wait (s)": rng.geometric(1 / 20, rows),
        "Talk (s)": rng.geometric(1 / 240, rows) * answered,
        "Result": np.where(answered, "Answered", "Abandoned"),
    }


def timestamps(first: int, rows: int) -> dict:
    log = durations(first, rows)
    answer, answered = log["Start Time"] + log["Wait (s)"], log["Talk (s)"] > 0
    return {
        "received": log["Start Time"],
        "queue": log["Queue"],
        "agent": log["Agent"],
        "answered": np.where(answered, answer, np.datetime64("NaT", "s")),
        "hangup": answer + log["Talk (s)"],
    }


def asterisk_legs(first: int, rows: int) -> dict:
    """Each call rings two agents."""
    log = {name: column.repeat(2) for name, column in durations(first // 2, rows // 2).items()}
    talk = log["Talk (s)"] * (np.arange(rows) % 2)
    return {
        "calldate": log["Start Time"],
        "src": 5550100000 + np.arange(first, first + rows) // 2,
        "channel": np.char.add("SIP/trunk-", log["Call ID"]),
        "dstchannel": np.char.add(np.char.add("SIP/7", log["Agent"]), "-01"),
        "lastapp": "Queue",
        "lastdata": log["Queue"],
        "duration": log["Wait (s)"] + talk,
        "billsec": talk,
        "disposition": np.where(talk > 0, "ANSWERED", "NO ANSWER"),
        "linkedid": log["Call ID"],
    }


def asterisk_events(first: int, rows: int) -> dict:
    """Four for each call: it enters, rings in vain, and is answered and ends, or hangs up."""
    log = {name: column.repeat(4) for name, column in durations(first // 4, rows // 4).items()}
    step, wait, talk = np.arange(rows) % 4, log["Wait (s)"], log["Talk (s)"]
    answered = np.array(["ENTERQUEUE", "RINGNOANSWER", "CONNECT", "COMPLETECALLER"])
    abandoned = np.array(["ENTERQUEUE", "RINGNOANSWER", "RINGNOANSWER", "ABANDON"])
    return {
        "time": log["Start Time"] + wait * (step > 1) + talk * (step > 2),
        "callid": log["Call ID"],
        "queuename": log["Queue"],
        "agent": log["Agent"],
        "event": np.where(talk > 0, answered[step], abandoned[step]),
        "data1": wait,
        "data2": talk,
        "data3": wait,
    }


def stamps(seconds: np.ndarray) -> np.ndarray:
    return np.datetime64("2025-01-01", "s") + seconds


def write(path: Path, columns, rows: int) -> list[str]:
    """Gives the columns that hold dates."""
    with path.open("w") as file:
        for first in range(0, rows, BLOCK):
            frame = pd.DataFrame(columns(first, min(BLOCK, rows - first)))
            frame.to_csv(file, index=False, header=not first)
    return list(frame.select_dtypes("datetime"))


def write_simulated(path: Path, calls: int) -> None:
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


def measure(work, path: Path, **options) -> tuple[float, float]:
    """The CPU seconds, and the peak bytes of the whole process."""
    warnings.simplefilter("ignore")
    start = time.process_time()
    work(path, **options)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024)


def in_turns(work, path: Path, dates: list[str]) -> np.ndarray:
    """Our least seconds and pandas'. They alternate, since a shared machine's speed drifts."""
    pairs = [
        (measure(work, path, quiet=True)[0], measure(pd.read_csv, path, parse_dates=dates)[0])
        for _ in range(REPEATS)
    ]
    return np.min(pairs, axis=0)


def apart(function, *arguments, **options):
    """In a process of its own, so that its memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments, **options).result()


def line(name: str, work, path: Path, rows: int, dates: list[str]) -> list[str]:
    seconds, peak = apart(measure, work, path, quiet=True)
    beside = ["-", "-"]
    if dates:
        seconds, theirs = apart(in_turns, work, path, dates)
        beside = [f"{theirs:.2f} s", f"{seconds / theirs:.2f}"]
    return [name, f"{rows:,}", f"{seconds:.2f} s", *beside, f"{peak / 1e6:,.0f} MB"]


if __name__ == "__main__":
    longest, fitted = [*map(int, sys.argv[1:]), *(10_000_000, 5_000_000)[len(sys.argv) - 1 :]]
    logs = (durations, timestamps, asterisk_legs, asterisk_events)
    jobs = [
        (year, cc.read_intervals, YEAR * QUEUES, True) for year in (intervals, intervals_by_queue)
    ]
    jobs += [(log, cc.read_calls, 1_000_000, True) for log in logs]
    jobs += [(log, cc.read_calls, longest, False) for log in logs if longest]
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.csv")
        for columns, read, rows, is_compared in jobs:
            dates = apart(write, path, columns, rows)
            name = columns.__name__.replace("_", " ")
            lines.append(line(name, read, path, rows, dates if is_compared else []))
        for calls in (fitted // 10, fitted) if fitted else ():
            apart(write_simulated, path, calls)
            lines.append(line("read and fit", cc.fit, path, calls, []))
    print(Table(["file", "rows", "ours", "pandas", "ratio", "peak memory"], lines).text())
