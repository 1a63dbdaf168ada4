"""How far the formula for teams lies from simulation on random teams, and how quick it is.

A team has 2 to 20 lines and 1 to 300 erlangs, and is staffed for a service level of 30% to 90%.
In one team of four nobody hangs up. After tuning the formula on some seeds, judge it on others.
"""

import argparse
import bisect
import time
from dataclasses import replace

import numpy as np

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.horizon import Horizon
from callcenter_rs.methods import team

SPREADS = (1.5, 4, 10, 30)  # the longest handle time over the shortest
SHARED = ("nothing", "a processor", "trunks", "both")


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_team(rng, spread, shared):
    """A center, and its figures by the formula with agents near a random target."""
    count, load = round(log_uniform(rng, 2, 20)), log_uniform(rng, 1, 300)
    handle_times = 4 * spread ** np.r_[-0.5, 0.5, rng.uniform(-0.5, 0.5, count - 2)]
    rates = rng.dirichlet(np.full(count, 2))
    rates *= load / (rates @ handle_times)
    patience = log_uniform(rng, 0.5, 12) * log_uniform(rng, 1 / 3, 3, count)
    patience[rng.random(count) < rng.choice([0, 0, 0.5, 1])] = np.inf
    targets = [cc.Target(within=within) for within in rng.choice(["20s", "30s", "60s"], count)]
    columns = zip(rates, handle_times, patience, targets, strict=True)
    channels = [cc.Channel(str(k), *row[:3], target=row[3]) for k, row in enumerate(columns)]
    center = cc.Center(channels, groups=[cc.Group("all", [c.name for c in channels])])
    if shared in ("a processor", "both"):
        menu = cc.Channel("menu", rates.sum(), 0.15 * load / rates.sum(), automated=True)
        processor = cc.Processor(max(1, load * rng.uniform(0.9, 1.3)), rng.uniform(0.1, 0.4))
        center = replace(center, channels=[*channels, menu], processor=processor)
    if shared in ("trunks", "both"):
        calls = load * (1.3 if center.processor else 1)
        center = replace(center, shared_trunks=round(calls + rng.uniform(1, 5) * load**0.5 + 2))
    floor, counts = rng.uniform(0.3, 0.9), range(int(0.5 * load) + 1, int(3 * load) + 5)

    def figures(agents):
        return cc.evaluate(center, [agents], method="approximation", progress=False)

    at = bisect.bisect(counts, floor, key=lambda agents: figures(agents).service_level.min())
    return center, figures(counts[min(at, len(counts) - 1)])


def errors(rng, spread, shared, calls):
    """The worst line's errors, the simulation's margin, and whether the formula warned."""
    center, found = random_team(rng, spread, shared)
    truth = cc.evaluate(center, found.agents, method="simulation", calls=calls, progress=False)
    rates = [channel.arrival_rate for channel in center.channels]
    waits = [np.average(each.mean_wait, weights=rates) for each in (found, truth)]
    return (
        np.abs(found.service_level - truth.service_level).max(),
        np.abs(found.abandonment - truth.abandonment).max(),
        abs(waits[0] / waits[1] - 1) if waits[1] else 0,
        truth.margin.service_level.max(),
        bool(found.warnings),
    )


def week_seconds(rng, rows=336, count=20):
    """CPU seconds to staff a week of half hours for one team of up to about 250 agents."""
    channels = [cc.Channel(str(k), 1, 4, target=cc.Target("80/20")) for k in range(count)]
    center = cc.Center(channels, groups=[cc.Group("all", [c.name for c in channels])])
    rates = log_uniform(rng, 0.1, 2, (rows, 1)) * log_uniform(rng, 0.1, 4, (rows, count))
    handle_times, patience = rng.uniform(2, 8, (2, rows, count))
    horizon = Horizon(30, rates, handle_times, patience, np.arange(rows) // 48)
    start = time.process_time()
    team.in_intervals(center, horizon, None, _core.Run(1))
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--teams", type=int, default=25, help="for each row")
    parser.add_argument("--calls", type=int, default=2_000_000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng, rows = np.random.default_rng(given.seed), []
    for shared in SHARED:
        for spread in SPREADS:
            found = [errors(rng, spread, shared, given.calls) for _ in range(given.teams)]
            level, abandonment, wait, margin, warned = map(np.array, zip(*found, strict=True))
            silent = level[~warned].max(initial=0)
            shares = level.mean(), level.max(), silent, abandonment.max(), margin.mean()
            waits = f"{np.median(wait):.0%}", f"{wait.max():.0%}"
            cells = [*(f"{share:.3f}" for share in shares), *waits, f"{warned.sum()}"]
            rows.append([shared, f"{spread:g}×", *cells])
    header = ["shares", "handle times", "service level: mean", "worst", "worst unwarned"]
    header += ["abandonment: worst", "noise", "mean wait: median", "worst", "warned"]
    print(Table(header, rows, labels=2).text())
    print(f"A week of half hours on 20 channels is staffed in {week_seconds(rng):.2f} CPU seconds.")


if __name__ == "__main__":
    main()
