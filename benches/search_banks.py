"""`auto` against the best of several annealing runs, on random variations of the bank."""

import sys
import time

import numpy as np

import callcenter_rs as cc
from banks import bank, random_variation

ANNEALINGS = 3
TOLERANCE = 0.001


def main(model="paper", banks="100", first="100"):
    """The search's constants were chosen on seeds below 100."""
    gaps, times = [], []
    for seed in range(int(first), int(first) + int(banks)):
        variation = random_variation(seed)
        center, options = bank(**variation), {"model": model, "check": False, "threads": 1}
        start = time.process_time()
        found = cc.optimize(center, **options).profit
        times.append(time.process_time() - start)
        best = max(
            cc.optimize(center, search="annealing", seed=run, **options).profit
            for run in range(ANNEALINGS)
        )
        gaps.append((best - found) / abs(best))
        if abs(gaps[-1]) > TOLERANCE:
            print(f"seed {seed}, {variation}: annealing gains {gaps[-1]:.2%}", flush=True)
    short, ahead = (np.sum(sign * np.array(gaps) > TOLERANCE) for sign in (1, -1))
    print(
        f"{model}: auto is over {TOLERANCE:.1%} short on {short} of {banks} (at worst "
        f"{max(gaps):.3%}), and that far ahead on {ahead}. On one core it takes "
        f"{np.median(times):.2f} s (median), and {max(times):.1f} s at most."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
