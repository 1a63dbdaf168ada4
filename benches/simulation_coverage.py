"""How often the simulator's 95% intervals cover the exact values, over 200 seeds."""

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from centers import CASES

SEEDS = 200
CALLS = 200_000
MEASURES = (
    *("blocking", "abandonment", "throughput", "service_level", "wait_probability"),
    *("mean_wait", "mean_queue_time", "occupancy", "profit"),
)
CENTERS = {
    "light": CASES["A"],
    "shared trunks": CASES["C"],
    "100 agents": (cc.Center.from_rates(19, 0.2, 0.3, 125, processor=None), [100]),
    "agents 97% busy": (cc.Center.from_rates(9.7, 1, 0, None, processor=None), [10]),
    "processor 98% busy": (cc.Center.from_rates((0.6, 0.38), 1, 0.002, 40), [3, 2]),
}


def covered(center: cc.Center, agents: list[int]) -> dict[str, np.ndarray]:
    """By measure, whether each interval covered. Values known without sampling do not count."""
    exact = cc.evaluate(center, agents, method="exact")
    runs = [cc.evaluate(center, agents, calls=CALLS, seed=seed) for seed in range(SEEDS)]

    def hits(name: str) -> np.ndarray:
        gaps = np.abs([getattr(run, name) - getattr(exact, name) for run in runs])
        margins = np.array([run.margin[name] for run in runs])
        rounding = 1e-6 * np.abs(getattr(exact, name)) + 1e-9
        return (gaps <= margins)[np.maximum(gaps, margins) > rounding]

    return {name: hits(name) for name in MEASURES}


def main() -> None:
    found = {name: covered(*case) for name, case in CENTERS.items()}

    def share(hits: np.ndarray) -> str:
        return f"{hits.mean():.1%}" if hits.size else "-"

    rows = [[name, *(share(hits[name]) for hits in found.values())] for name in MEASURES]
    totals = [np.concatenate(list(hits.values())) for hits in found.values()]
    print(Table(["measure", *found], [*rows, ["all", *map(share, totals)]]).text())
    print(f"\noverall: {share(np.concatenate(totals))}")


if __name__ == "__main__":
    main()
