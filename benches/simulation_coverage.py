"""How often the simulator's 95% intervals cover the true values, over 200 seeds."""

from collections.abc import Iterator

import numpy as np

import callcenter_rs as cc
from banks import bank
from callcenter_rs.base.display import Table
from centers import CASES, loss_channel

SEEDS = 200
CALLS = 200_000
REFERENCE_CALLS = 400 * CALLS  # its margins are a twentieth of those that it judges
MEASURES = (
    *("blocking", "abandonment", "throughput", "service_level", "wait_probability"),
    *("mean_wait", "mean_queue_time", "occupancy", "calls_in_progress", "slowdown", "profit"),
)
HEADER = ["center", "worst measure", "its coverage", "all measures", "runs with a warning"]
CENTERS = {
    "light": CASES["A"],
    "shared trunks": CASES["C"],
    "100 agents": (cc.Center.from_rates(19, 0.2, 0.3, 125, processor=None), [100]),
    "agents 97% busy": (cc.Center.from_rates(9.7, 1, 0, None, processor=None), [10]),
    "processor 98% busy": (cc.Center.from_rates((0.6, 0.38), 1, 0.002, 40), [3, 2]),
}


def cases() -> Iterator[tuple[str, cc.Center, list[int], cc.Performance]]:
    """Each name, center and staffing, with the true performance."""
    for name, (center, agents) in CENTERS.items():
        yield name, center, agents, cc.evaluate(center, agents, method="exact")
    slowed = [(slowdown, None) for slowdown in (2, 5, 10, 20, 50, 100)]
    for slowdown, cv in [*slowed, (None, 1), (None, 2), (None, 3), (10, 3), (100, 3)]:
        name = "loss" + f", slowed {slowdown}×" * bool(slowdown) + f", cv {cv}" * bool(cv)
        exact = cc.evaluate(loss_channel(slowdown), [100], method="exact")
        yield name, loss_channel(slowdown, cv), [100], exact
    for each in (100, 216):
        center, agents = bank(load=20), [each] * 6
        long_run = simulate(center, agents, REFERENCE_CALLS, seed=SEEDS)
        yield f"bank at 20× its load, {each} agents a line", center, agents, long_run


def simulate(center: cc.Center, agents: list[int], calls: int, seed: int) -> cc.Performance:
    return cc.evaluate(center, agents, method="simulation", calls=calls, seed=seed)


def covered(runs: list[cc.Performance], truth: cc.Performance, name: str) -> np.ndarray:
    """Whether each interval of a measure covered. Values known without sampling do not count."""
    gaps = np.abs([getattr(run, name) - getattr(truth, name) for run in runs])
    margins = np.array([run.margin[name] for run in runs])
    rounding = 1e-6 * np.abs(getattr(truth, name)) + 1e-9
    return (gaps <= margins)[np.maximum(gaps, margins) > rounding]


def row(name: str, judged: list[tuple[list[cc.Performance], cc.Performance]]) -> list[str]:
    """Of lists of runs, each beside its truth. Runs with a warning count like any other."""
    known = [measure for measure in MEASURES if hasattr(judged[0][1], measure)]
    hits = {m: np.concatenate([covered(*each, m) for each in judged]) for m in known}
    shares = {measure: each.mean() for measure, each in hits.items() if each.size}
    worst = min(shares, key=shares.get)
    overall = np.concatenate(list(hits.values())).mean()
    warned = np.mean([bool(run.warnings) for runs, _ in judged for run in runs])
    return [name, worst, *(f"{share:.1%}" for share in (shares[worst], overall, warned))]


def main() -> None:
    rows = [
        row(name, [([simulate(center, agents, CALLS, seed) for seed in range(SEEDS)], truth)])
        for name, center, agents, truth in cases()
    ]
    print(Table(HEADER, rows, labels=2).text())


if __name__ == "__main__":
    main()
