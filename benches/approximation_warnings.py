"""Whether the approximation warns where it is wrong, on random centers.

By default they are variations of the bank: the load, the processor's capacity and speed, and the
patience vary, and a line has up to 200 agents. The truth is a simulation. With --small they are
small centers that mix short and long calls, and the truth is the exact method.
After tuning the warning on some seeds, judge it on others. Run it with PYTHONPATH=tests.
"""

import argparse
from itertools import pairwise

import numpy as np

import callcenter_rs as cc
from banks import ARRIVAL_RATES, SERVICE_RATES, bank, random_variation
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.methods.markov import exact_seconds

ALLOWED = 0.03
EDGES = (0, 0.01, 0.02, ALLOWED, 1)
MOST_AGENTS = 200
MOST_CALLS = 30_000_000
MOST_EXACT_SECONDS = 0.1  # so that thousands take minutes
STAFFED_LOAD = (ARRIVAL_RATES / SERVICE_RATES)[:6].sum()


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_bank(rng):
    """Three in ten have their staffed lines' load near all that the processor can do."""
    variation = random_variation(rng)
    if rng.random() < 0.3:
        work = variation["capacity"] * variation["speed"] * log_uniform(rng, 0.5, 1.5)
        variation["load"] = np.clip(work / STAFFED_LOAD, 0.05, 20)
    return bank(**variation)


def random_agents(rng, center):
    match rng.integers(4):
        case 0:
            return [round(log_uniform(rng, 1, MOST_AGENTS))] * 6
        case 1:
            return [round(log_uniform(rng, 1, MOST_AGENTS)) for _ in range(6)]
        case 2:
            return rng.integers(1, 1 + round(log_uniform(rng, 2, MOST_AGENTS)), 6)
    best = cc.optimize(center, search="local", check=False, progress=False)
    return best.agents[:6].clip(0, MOST_AGENTS)


def random_small_center(rng):
    """With its agents. Its load is 0.5 to 1.3 times all that the processor can do."""
    count, capacity = rng.integers(2, 5), round(log_uniform(rng, 1, 12))
    loads = capacity * rng.uniform(0.5, 1.3) * rng.dirichlet(np.ones(count))
    channels, agents = [], []
    for k, load in enumerate(loads):
        handle_time = log_uniform(rng, 0.1, 10)
        patience = log_uniform(rng, 0.2, 60) if rng.random() < 0.75 else None
        trunks = int(rng.integers(3, 80 // count))
        options = {"trunks": trunks, "automated": bool(k > 0 and rng.random() < 0.2)}
        channels.append(cc.Channel(f"c{k}", load / handle_time, handle_time, patience, **options))
        if not options["automated"]:
            agents.append(round(log_uniform(rng, 1, trunks)))
    shared = sum(agents) + int(rng.integers(1, 15)) if rng.random() < 0.3 else None
    return cc.Center(channels, cc.Processor(capacity), shared_trunks=shared), agents


def solvable_small_center(rng):
    while True:
        center, agents = random_small_center(rng)
        if exact_seconds(center, staffing_of(center, agents)) < MOST_EXACT_SECONDS:
            return center, agents


def trial(center, agents, **truth_options):
    """The worst share's error, whether it drew a warning, and whether the truth did."""
    fitted = cc.evaluate(center, agents, method="approximation", progress=False)
    truth = cc.evaluate(center, agents, **truth_options, progress=False)
    error = max(
        np.abs(getattr(fitted, name) - getattr(truth, name)).max()
        for name in ("service_level", "abandonment", "blocking")
    )
    return error, bool(fitted.warnings), bool(truth.warnings)


def bank_trial(rng, precision):
    center = random_bank(rng)
    return trial(center, random_agents(rng, center), precision=precision, calls=MOST_CALLS)


def report(trials):
    errors, warned, unsure = map(np.array, zip(*trials, strict=True))
    rows = []
    for low, high in pairwise(EDGES):
        band = (errors >= low) & (errors < high)
        rows.append([f"{low} to {high}", str(band.sum()), str(warned[band].sum())])
    print(Table(["worst error", "centers", "warned"], rows).text())
    missed = (errors > ALLOWED) & ~warned
    print(f"Off by over {ALLOWED} with no warning: {missed.sum()} of {len(errors)}.")
    print(f"Worst error: {errors.max():.3f}, and without a warning {errors[~warned].max():.3f}.")
    print(f"False alarms: {warned[errors <= ALLOWED].mean():.1%} of those within {ALLOWED}.")
    print(f"{unsure.sum()} truths warned too, {(unsure & ~warned).sum()} of them alone.")
    return missed.any()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--banks", type=int, default=500)
    kind.add_argument("--small", type=int, metavar="CENTERS", help="so many small centers instead")
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--precision", type=float, default=0.006, help="of the simulation")
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    if options.small:
        trials = [trial(*solvable_small_center(rng), method="exact") for _ in range(options.small)]
    else:
        trials = [bank_trial(rng, options.precision) for _ in range(options.banks)]
    raise SystemExit(int(report(trials)))
