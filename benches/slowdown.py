"""How often `fit` reports a slowdown, on logs that have none and that have one.

python benches/slowdown.py [logs for each row] [part of a row's name]

It calls only `fit`, so it also measures an earlier release.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import callcenter_rs as cc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from staffed_logs import Floor, Line, Team, beyond, pooled


def unequal(agents: int, occupancy: float = 0.75, **options: object) -> Floor:
    return pooled(agents, occupancy, pace_spread=0.3, **options)


OVERFLOW = Floor(
    [Line("sales", 75), Line("support", 75)],
    [Team(["sales", "support"], 8), Team(["support", "sales"], 8)],
    pace_spread=0.3,
    second_skill=1.5,
)
FLOORS = {
    "none: unequal pace": unequal(15),
    "none: the fastest agent is rung first": unequal(15, fastest_first=True),
    "none: the same, 60 agents": unequal(60, fastest_first=True, days=2),
    "none: slow agents work the peak": unequal(15, peak_pace=1.5, break_length=600, wrap_up=20),
    "none: good and bad days, four weeks": unequal(6, days=28, day_spread=0.2, floor_spread=0.1),
    "none: slower in a second skill": OVERFLOW,
    "none: 1 call in 500 is stuck": unequal(15, stuck=0.002),
    "none: 4 agents, overloaded": unequal(4, 1, days=28, day_spread=0.2),
    "true: equal pace": pooled(15, 0.7, slowdown=beyond(6, 0.25)),
    "true: unequal pace": unequal(15, 0.7, slowdown=beyond(6, 0.25)),
    "true: the same, 60 agents": unequal(60, 0.7, days=2, slowdown=beyond(24, 0.3)),
    "true: the same, 6 agents, four weeks": unequal(6, 0.7, days=28, slowdown=beyond(3, 0.15)),
    "true: calls of like length": unequal(15, 0.7, cv=0.5, slowdown=beyond(6, 0.1)),
    "true: 1 call in 500 is stuck": unequal(15, 0.7, stuck=0.002, slowdown=beyond(6, 0.25)),
}
EXPORTS = {
    "agents named": lambda log: log,
    "unnamed": lambda log: log.drop(columns="agent"),
    "30 s more after a wait": lambda log: log.assign(
        handle_time=log.handle_time + 30 * (log.wait > 20)
    ),
    "wait in the handle time": lambda log: log.assign(handle_time=log.handle_time + log.wait).drop(
        columns="wait"
    ),
    "the same, unnamed": lambda log: EXPORTS["wait in the handle time"](log).drop(columns="agent"),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logs, rows = int(sys.argv[1]) if len(sys.argv) > 1 else 100, {}
    for name, floor in FLOORS.items():
        if len(sys.argv) > 2 and sys.argv[2] not in name:
            continue
        made = [floor.log(seed) for seed in range(logs)]
        rows[name] = {"calls": f"{len(made[0]):,}"}
        for export, spoil in EXPORTS.items():
            found = np.mean([cc.fit(spoil(log), quiet=True).is_slowed for log in made])
            rows[name][export] = f"{found:.0%}"
    print(f"Slowdown found, of {logs} logs", pd.DataFrame(rows).T.to_string(), sep="\n")
