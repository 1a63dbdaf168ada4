"""How near `plan --patience auto` comes, from half-hourly exports of call logs.

python benches/patience.py [call logs]

Without arguments it generates logs, whose true patience is known. With them, the truth is what
`fit` finds in each log.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.calls import Calls

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from exports import COLUMNS, estimate, half_hours
from staffed_logs import Floor, Line, Team

LOGS = 40
CENTERS = [(5, 60, 10), (5, 300, 10), (20, 60, 5), (20, 300, 5), (100, 180, 2)]


def generated() -> Table:
    rows = []
    for agents, patience, days in CENTERS:
        line = Line("calls", 0.9 * agents * 3600 / 240, 240, patience)
        floor = Floor([line], [Team(["calls"], agents)], days=days)
        exports = [half_hours(floor.log(seed)) for seed in range(LOGS)]
        row = [f"{agents} agents, {days} days, patience {patience} s"]
        for kept in COLUMNS.values():
            found, low, high = np.array([estimate(export[kept]) for export in exports]).T
            covered = np.mean((low <= patience) & (patience <= high))
            error = f"{np.median(found) / patience - 1:+.0%}"
            row.append(error if np.isnan(low).all() else f"{error}, {covered:.0%}")
        rows.append(row)
    title = f"The median error in {LOGS} logs, and the share of intervals that cover the truth"
    return Table(["log", *COLUMNS], rows, title)


def real(paths: list[str]) -> Table:
    rows = []
    for path in paths:
        log = cc.read_calls(path, quiet=True)
        fit = cc.fit(log)
        busiest = max(fit.channels, key=lambda channel: channel.calls)
        together = replace(log, channel=np.full(len(log), "all", object))
        for name, calls, truth in (("all", together, fit), (busiest.name, log, busiest)):
            export = half_hours(as_frame(calls)).query("queue == @name")
            found = (estimate(export[kept]) for kept in COLUMNS.values())
            cells = (
                f"{p:.0f}" + (f" ({low:.0f} to {high:.0f})" if low > 0 else "")
                for p, low, high in found
            )
            rows.append([f"{Path(path).name}: {name}", f"{truth.patience * 60:.0f}", *cells])
    return Table(["log and channel", "fit", *COLUMNS], rows, "Patience in seconds")


def as_frame(log: Calls) -> pd.DataFrame:
    outcome = np.select([log.answered, log.abandoned], ["answered", "abandoned"], "other")
    seconds = {"wait": log.wait * 60, "handle_time": log.handle_time * 60}
    return pd.DataFrame({"start": log.start, "queue": log.channel, "outcome": outcome} | seconds)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print((real(sys.argv[1:]) if sys.argv[1:] else generated()).text())
