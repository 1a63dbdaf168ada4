"""`callcenter plan` from file to file, on a year of independent queues and a week of `retail`.

Each also runs on a tenth of its input, to show how the time grows.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc
from harness import best_time, seconds


def volumes(peaks: dict[str, tuple[float, float]], days: float) -> pd.DataFrame:
    """Quarter hours with a daily swell, given each channel's peak rate and handle time."""
    rng = np.random.default_rng(0)
    start = pd.date_range("2025-01-01 12:00", periods=round(days * 96), freq="15min")
    swell = 0.55 - 0.45 * np.cos((start.hour + start.minute / 60) * np.pi / 12)
    channels = [
        pd.DataFrame(
            {
                "start": start,
                "channel": name,
                "calls": rng.poisson(15 * rate * swell),
                "AHT (s)": np.round(60 * handle_time * rng.uniform(0.95, 1.05, len(start))),
            }
        )
        for name, (rate, handle_time) in peaks.items()
    ]
    return pd.concat(channels).sort_values("start", kind="stable")


def timed(folder: Path, table: pd.DataFrame, *flags: str) -> float:
    source, output = folder / "volumes.csv", folder / "plan.csv"
    table.to_csv(source, index=False)
    command = [sys.executable, "-m", "callcenter_rs", "plan", source, *flags, "-o", output]
    elapsed, _ = best_time(lambda: subprocess.run(command, check=True, capture_output=True), 3, 10)
    assert len(pd.read_csv(output).dropna(subset="agents")) == len(table)
    return elapsed


def main() -> None:
    queues = {f"queue {k}": (2.0 * k, 2.5 + k / 2) for k in range(1, 11)}
    retail = {c.name: (c.arrival_rate, c.handle_time) for c in cc.example("retail").channels}
    target = ("--service-level", "80/20", "--patience", "3min", "--shrinkage", "30%")
    cases = [
        ("a year of 10 queues (aim: 5 s)", queues, 365, target),
        ("a week of retail (aim: 30 s)", retail, 7, ("--center", "retail")),
        ("the same week, checked", retail, 7, ("--center", "retail", "--check")),
    ]
    with tempfile.TemporaryDirectory() as folder:
        start_up = timed(Path(folder), volumes(queues, 1), *target)
        print(f"start-up: {seconds(start_up)}")
        for name, peaks, days, flags in cases:
            whole, tenth = (timed(Path(folder), volumes(peaks, days / n), *flags) for n in (1, 10))
            print(f"{name}: {seconds(whole)}; a tenth of it: {seconds(tenth)}")


if __name__ == "__main__":
    main()
