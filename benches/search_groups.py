"""The search for groups: its cost on each seed, held against a long independent run.

PYTHONPATH=tests python benches/search_groups.py [SEEDS [CENTER ...]]
"""

import sys
import time

import numpy as np

import callcenter_rs as cc
import skills
from callcenter_rs.base.display import Table

# The most that each may cost, and the callers who judge it: a service level to about 0.001.
CENTERS = {
    "small": (23.0, 20_000_000),
    "retail": (226.5, 60_000_000),
    "ring": (88.5, 60_000_000),
    "large": (None, 100_000_000),
}
JUDGES_SEED = 10**6


def row(name: str, seed: int) -> list[str]:
    center, (bar, calls) = getattr(skills, name)(), CENTERS[name]
    began, cpu = time.perf_counter(), time.process_time()
    found = cc.optimize(center, seed=seed, progress=False)
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
    truth = cc.evaluate(center, found.agents, calls=calls, seed=JUDGES_SEED, progress=False)
    levels = np.where([c.automated for c in center.channels], 1, truth.service_level)
    worst, cost = levels.argmin(), found.performance.cost
    is_short = not found.meets_targets or levels[worst] < 0.795 or cost > (bar or cost) + 1e-9
    return [
        name,
        str(seed),
        f"{cost:.1f}",
        f"{found.separate.cost:.1f}",
        f"{levels[worst]:.4f} ± {truth.margin.service_level[worst]:.4f}",
        f"{found.evaluations:,}",
        f"{seconds:.1f}",
        f"{cpu:.1f}",
        "short" if is_short else "",
    ]


if __name__ == "__main__":
    seeds, *names = sys.argv[1:] or ["10"]
    rows = [row(name, seed) for name in names or list(CENTERS)[:3] for seed in range(int(seeds))]
    header = ["center", "seed", "cost", "separate", "worst level", "simulations", "s", "CPU s", ""]
    print(Table(header, rows).text())
