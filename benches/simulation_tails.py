"""How often one agent's mean wait is covered under a heavy tail, and how often a run warns."""

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table

SEEDS = 200
LOAD = 0.5
CASES = (
    *(("lognormal", 2, calls) for calls in (5_000, 70_000)),
    *(("lognormal", 3, calls) for calls in (300_000, 1_100_000)),
    *(("lognormal", cv, 2_000_000) for cv in (5, 10)),
    *(("gamma", 10, calls) for calls in (5_000, 70_000)),
)


def row(kind: str, cv: float, calls: int) -> list[str]:
    shape = cc.Distribution(kind, cv=cv)
    center = cc.Center([cc.Channel("line", LOAD, 1, handle_time_distribution=shape)])
    truth = LOAD / (1 - LOAD) * (1 + cv**2) / 2  # Pollaczek and Khinchine
    runs = [cc.evaluate(center, [1], calls=calls, seed=seed) for seed in range(SEEDS)]
    covered = np.mean([abs(run.mean_wait - truth) <= run.margin.mean_wait for run in runs])
    warned = np.mean([bool(run.warnings) for run in runs])
    return [f"{kind}, cv {cv}", f"{calls:,}", f"{covered:.1%}", f"{warned:.0%}"]


def main() -> None:
    header = ["handle times", "calls", "coverage", "runs with a warning"]
    print(Table(header, [row(*case) for case in CASES]).text())


if __name__ == "__main__":
    main()
