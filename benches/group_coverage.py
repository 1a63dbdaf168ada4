"""How often the simulator's 95% intervals cover the true values in centers with groups."""

from collections.abc import Iterator
from dataclasses import replace
from types import SimpleNamespace

import callcenter_rs as cc
import skills
from callcenter_rs.base.display import Table
from plain_groups import random_groups
from simulation_coverage import HEADER, row, simulate

RUNS = 100
CALLS = 50_000  # short, so that a warm-up that is too short would show
REFERENCE_CALLS = 400 * CALLS


def centers() -> Iterator[tuple[str, cc.Center, list[int]]]:
    yield from ((name, *case) for name, case in skills.staffed().items())
    small, agents = skills.staffed()["small"]
    slow = [replace(g, handle_time_factor=len(g.skills) ** 0.5) for g in small.groups]
    yield (
        "small, longest idle, slow generalists",
        replace(small, groups=slow, routing="longest idle"),
        agents,
    )
    patient = [replace(channel, patience=None) for channel in small.channels]
    yield "small, nobody hangs up", replace(small, channels=patient), agents
    lines = [cc.Channel("first", 30, 4, 3), cc.Channel("last", 25, 4, 15)]
    team = cc.Center(lines, groups=[cc.Group("team", [["first"], ["last"]])])
    yield "two priorities, 10% too many calls", team, [200]


def main() -> None:
    tiny = []
    for case in range(RUNS):
        center, agents, exact = random_groups(case)
        runs = [simulate(center, agents, CALLS, seed=10 * case + seed) for seed in range(10)]
        tiny.append((runs, SimpleNamespace(**exact)))
    rows = [row(f"{RUNS} random tiny centers", tiny)]
    for name, center, agents in centers():
        runs = [simulate(center, agents, CALLS, seed) for seed in range(RUNS)]
        rows.append(row(name, [(runs, simulate(center, agents, REFERENCE_CALLS, seed=RUNS))]))
    print(Table(HEADER, rows, labels=2).text())


if __name__ == "__main__":
    main()
