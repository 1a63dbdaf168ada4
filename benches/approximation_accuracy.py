"""The approximation's errors against simulation, on random centers of realistic size.

Each center has 2 to 12 channels and 5 to 500 agents, staffed around their load, on a processor
that is near or past its capacity. Every other center shares trunks that sometimes run out.
"""

import argparse
from dataclasses import replace

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table

SHARES = ("service_level", "abandonment", "blocking", "occupancy")
CLOSE = 0.01


def random_processor(rng, load):
    capacity = load * rng.uniform(0.7, 1.2)
    if rng.random() < 0.25:
        return cc.Processor(
            slowdown={capacity / 2: 1, capacity: 1.05, 2 * capacity: rng.uniform(1.2, 1.8)}
        )
    return cc.Processor(capacity, share=1 if rng.random() < 0.25 else rng.uniform(0.1, 0.7))


def random_channel(rng, name, load, slowdown, automated):
    handle_time = rng.uniform(1, 2) if automated else rng.uniform(2, 8)
    channel = cc.Channel(name, load / handle_time, handle_time)
    load *= slowdown
    if automated:
        return replace(
            channel, patience=20, trunks=int(load + 3 * load**0.5 + 2), automated=True
        ), 0
    is_patient = rng.random() < 0.1
    agents = max(1, round(load + rng.uniform(*(0.7, 2) if is_patient else (-0.3, 1.5)) * load**0.5))
    has_trunks = is_patient or rng.random() < 0.5
    return replace(
        channel,
        patience=None if is_patient else rng.uniform(1, 6),
        trunks=int(agents * rng.uniform(1.2, 2)) + 3 if has_trunks else None,
    ), agents


def random_center(seed):
    rng = np.random.default_rng(seed)
    while True:
        count, load = rng.integers(2, 13), np.exp(rng.uniform(np.log(3), np.log(480)))
        processor = random_processor(rng, load)
        slowdown = float(processor.slowdown_at(load))
        has_menu = rng.random() < 0.4
        loads = load * rng.dirichlet(np.full(count, 2))
        made = [
            random_channel(rng, f"line {k}", loads[k], slowdown, has_menu and k == 0)
            for k in range(count)
        ]
        channels, agents = zip(*made, strict=True)
        if 5 <= sum(agents) <= 500:
            break
    calls = load * slowdown
    shared_trunks = round(calls + rng.uniform(1, 4) * calls**0.5) + 1 if seed % 2 else None
    return cc.Center(channels, processor, shared_trunks), np.array(agents)


def errors(seed, precision):
    """The worst staffed channel's error in each share, and what tells the center's kind."""
    center, agents = random_center(seed)
    fitted = cc.evaluate(center, agents, method="approximation", progress=False)
    simulated = cc.evaluate(center, agents, precision=precision, seed=seed, progress=False)
    staffed = agents > 0
    return {
        name: np.abs(getattr(fitted, name) - getattr(simulated, name))[staffed].max()
        for name in SHARES
    } | {
        "converged": fitted.diagnostics.converged,
        "shared": center.shared_trunks is not None,
        "whole": center.processor.capacity is not None and center.processor.share == 1,
        "agents": agents.sum(),
    }


def report(results):
    found = {name: np.array([result[name] for result in results]) for name in results[0]}
    groups = {
        "all": np.ones(len(results), dtype=bool),
        "own trunks": ~found["shared"],
        "shared trunks": found["shared"],
        "up to 50 agents": found["agents"] <= 50,
        "over 50 agents": found["agents"] > 50,
        "share below 1, or a curve": ~found["whole"],
        "share 1": found["whole"],
    }

    def row(label, members):
        spreads = (
            f"{np.median(found[name][members]):.4f} / {found[name][members].max():.4f}"
            for name in SHARES
        )
        close = np.mean(found["service_level"][members] <= CLOSE)
        return [label, str(members.sum()), f"{close:.1%}", *spreads]

    header = ["centers", "count", f"service level within {CLOSE}", *SHARES]
    print("Median / worst error of each center's worst channel")
    print(Table(header, [row(*group) for group in groups.items() if group[1].any()]).text())
    print(f"{found['converged'].sum()} of {len(results)} fits converged.")


def report_weak_spots(count):
    """Few calls in progress on the paper's processor, where each one changes the speed most."""

    def worst(center, agents, **reference):
        fitted = cc.evaluate(center, agents, method="approximation", progress=False)
        truth = cc.evaluate(center, agents, progress=False, **reference)
        shares = (np.abs(getattr(fitted, name) - getattr(truth, name)).max() for name in SHARES)
        return [*shares, abs(fitted.throughput.sum() / truth.throughput.sum() - 1)]

    rng = np.random.default_rng(0)
    small = []
    for _ in range(count):
        service, renege = rng.uniform(1, 6, 3), rng.uniform(0.1, 1, 3)
        arrival = service * rng.uniform(0.5, 1.5) * rng.dirichlet(np.full(3, 2))
        center = cc.Center.from_rates(arrival, service, renege, 8)
        small.append(worst(center, rng.integers(1, 9, 3), method="exact"))
    bank = worst(cc.example("bank"), (1, 14, 3, 6, 2, 4), calls=10_000_000)
    rows = [
        [f"{count} of 3 channels and 8 trunks, median", *np.median(small, axis=0)],
        ["the same, worst", *np.max(small, axis=0)],
        ["the bank", *bank],
    ]
    cells = [[label, *(f"{error:.4f}" for error in found)] for label, *found in rows]
    print(Table(["on the paper's processor", *SHARES, "calls served, relative"], cells).text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--centers", type=int, default=200)
    parser.add_argument("--precision", type=float, default=0.005, help="of the simulation")
    options = parser.parse_args()
    report([errors(seed, options.precision) for seed in range(options.centers)])
    report_weak_spots(options.centers)
