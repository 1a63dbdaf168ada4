"""Whether the approximation warns where it is wrong, on random variations of the bank.

The load, the processor's capacity and speed, and the patience vary, and a line has up to 200
agents. The truth is a simulation. After tuning the warning on some seeds, judge it on others.
Run it with PYTHONPATH=tests.
"""

import argparse
from itertools import pairwise

import numpy as np

import callcenter_rs as cc
from banks import ARRIVAL_RATES, SERVICE_RATES, bank, random_variation
from callcenter_rs.base.display import Table

ALLOWED = 0.03
EDGES = (0, 0.01, 0.02, ALLOWED, 1)
MOST_AGENTS = 200
MOST_CALLS = 30_000_000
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


def trial(rng, precision):
    """The worst share's error, whether it drew a warning, and whether the truth did."""
    center = random_bank(rng)
    agents = random_agents(rng, center)
    fitted = cc.evaluate(center, agents, method="approximation", progress=False)
    truth = cc.evaluate(center, agents, precision=precision, calls=MOST_CALLS, progress=False)
    error = max(
        np.abs(getattr(fitted, name) - getattr(truth, name)).max()
        for name in ("service_level", "abandonment")
    )
    return error, bool(fitted.warnings), bool(truth.warnings)


def report(trials):
    errors, warned, unsure = map(np.array, zip(*trials, strict=True))
    rows = []
    for low, high in pairwise(EDGES):
        band = (errors > low) & (errors <= high)
        rows.append([f"{low} to {high}", str(band.sum()), str(warned[band].sum())])
    print(Table(["worst error", "banks", "warned"], rows).text())
    missed = (errors > ALLOWED) & ~warned
    print(f"Off by over {ALLOWED} with no warning: {missed.sum()} of {len(errors)}.")
    print(f"Worst error: {errors.max():.3f}, and without a warning {errors[~warned].max():.3f}.")
    print(f"False alarms: {warned[errors <= ALLOWED].mean():.1%} of those within {ALLOWED}.")
    print(f"{unsure.sum()} simulations warned too, {(unsure & ~warned).sum()} of them alone.")
    return missed.any()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=500)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--precision", type=float, default=0.006, help="of the simulation")
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    raise SystemExit(int(report([trial(rng, options.precision) for _ in range(options.banks)])))
