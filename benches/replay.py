"""How well the model predicts real call logs, the hours that a plan asks for, and the speed.

python benches/replay.py LOG... [--only figures|errors|hours|speed]

The manual's logs are the Technion's February 1999 and VANAD's March 2014.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table

COPIES = 10


def figures(path: Path) -> dict[str, str]:
    """Pairs are predicted, then seen."""
    found, slower = (cc.replay(path, within=within, quiet=True) for within in ("20s", "60s"))

    def pair(replay: cc.Replay, measure: str, scale: float) -> str:
        both = replay.predicted, replay.seen
        return ", ".join(f"{getattr(service, measure) * scale:.2f}" for service in both)

    rows = found.to_frame()
    row = rows[(rows.start.dt.dayofweek == 0) & (rows.start.dt.hour >= 10)].iloc[0]
    times = found.handle_time, found.patience, found.wrap_up
    return {
        "calls": f"{found.calls:,}",
        "handle time, patience, wrap-up (s)": ", ".join(f"{t * 60:.2f}" for t in times),
        "hours on duty, available": f"{found.on_duty_hours:,.1f}, {found.available_hours:,.1f}",
        "% in 20 s: predicted, seen": pair(found, "service_level", 100),
        "% in 60 s": pair(slower, "service_level", 100),
        "% abandoned": pair(found, "abandonment", 100),
        "mean wait (s)": pair(found, "mean_wait", 60),
        "first Monday at 10:00: calls, handle time": f"{row.calls}, {row.handle_time * 60:.2f}",
        "its agents on duty, available": f"{row.on_duty:.3f}, {row.available:.3f}",
        "its % in 20 s, predicted": f"{row.predicted_service_level * 100:.2f}",
    }


def errors(path: Path) -> dict[str, str]:
    """In points of service level: the bias, the error by hour, and the error by day."""
    pools, skills = (cc.replay(path, groups=kind, quiet=True) for kind in ("pools", "skills"))

    def points(bias: float | None, *errors) -> str:
        sizes = (f"{error.service_level * 100:.1f}" for error in errors)
        return " / ".join(["-" if bias is None else f"{bias * 100:+.1f}", *sizes])

    def near_target(replay: cc.Replay) -> str:
        hours = replay.to_frame("hour").query("0.7 <= predicted_service_level <= 0.9")
        missed = hours.predicted_service_level - hours.service_level
        return points(np.average(missed, weights=hours.calls))

    def worst_channel(replay: cc.Replay) -> str:
        channels = replay.to_frame("channel").query("calls >= 1000")
        return points(max(channels.predicted_service_level - channels.service_level, key=abs))

    today = pools.erlang_c.service_level - pools.seen.service_level
    return {
        "Erlang C": points(today, pools.erlang_c_hourly_error, pools.erlang_c_daily_error),
        "pools": points(pools.bias.service_level, pools.hourly_error, pools.daily_error),
        "skills": points(skills.bias.service_level, skills.hourly_error, skills.daily_error),
        "chance alone": points(None, pools.chance_hourly_error, pools.chance_daily_error),
        "hours predicted at 70-90%: pools, skills": f"{near_target(pools)}, {near_target(skills)}",
        "worst channel of 1,000 calls": f"{worst_channel(pools)}, {worst_channel(skills)}",
    }


def hours(path: Path) -> dict[str, str]:
    """Agent hours a week for 80% in 20 s, through the files that `fit` writes."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        week, center = Path(folder, "week.csv"), Path(folder, "center.toml")
        for groups in (None, "pools"):
            fit = cc.fit(path, groups=groups, quiet=True)
            fit.save(week)
            fit.save(center)
            plan = cc.plan(week, center=center, quiet=True)
            found[f"groups={groups}"] = f"{plan.agent_hours:,.1f}"
    return found


def speed(path: Path) -> dict[str, str]:
    """Of the whole command, the least of three runs: seconds on the clock, and of CPU."""
    log = cc.read_calls(path, quiet=True)
    calls = pd.DataFrame(
        {
            "start": log.start,
            "queue": log.channel,
            "outcome": np.where(log.answered, "answered", "abandoned"),
            "agent": log.agent,
            "wait (s)": np.round(log.wait * 60, 3),
            "handle time (s)": np.round(log.handle_time * 60, 3),
        }
    )
    span = pd.Timedelta(weeks=(calls.start.max() - calls.start.min()).days // 7 + 1)
    found = {"the log": timed(path)}
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, COPIES):
            longer = pd.concat(calls.assign(start=calls.start + k * span) for k in range(copies))
            longer.to_csv(file := Path(folder, "calls.csv"), index=False)
            found[f"as plain CSV, {copies} in a row"] = timed(file)
    return found


def timed(path: Path) -> str:
    def clocks() -> np.ndarray:
        return np.array(
            [time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])]
        )

    runs = []
    for _ in range(3):
        start = clocks()
        command = [sys.executable, "-m", "callcenter_rs", "replay", path]
        subprocess.run(command, check=True, capture_output=True)
        runs.append(clocks() - start)
    return "{:.2f}, {:.2f}".format(*np.min(runs, axis=0))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (figures, errors, hours, speed)}
    parser = argparse.ArgumentParser()
    parser.add_argument("logs", nargs="+", type=Path)
    parser.add_argument("--only", choices=parts)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in [given.only] if given.only else parts:
        columns = [parts[name](path) for path in given.logs]
        rows = [[key, *(column[key] for column in columns)] for key in columns[0]]
        header = [name, *(path.name for path in given.logs)]
        print(Table(header, rows, parts[name].__doc__).text(), end="\n\n", flush=True)
