"""Variations of the paper's bank."""

import numpy as np

import callcenter_rs as cc

ARRIVAL_RATES = np.array([4.35, 1.5, 0.495, 0.9, 0.3, 0.375, 9, 0.3, 0.75])
SERVICE_RATES = np.array([0.48, 2.8, 18, 8, 28, 6, 0.75, 30, 30])
RENEGE_RATES = np.array([5.455, 0.75, 5, 3.33, 2.857, 2.5, 6, 6, 6])
TRUNKS = np.array([216] * 6 + [132, 12, 7])
SECOND_PEAK_AGENTS = tuple(map(int, "314411231212244324221424"))


def bank(load=1, capacity=1, speed=1, impatience=1, copies=1, shared_trunks=None):
    """`load` and `impatience` multiply the arrival and the renege rates."""
    rates = ARRIVAL_RATES * load, SERVICE_RATES, RENEGE_RATES * impatience, TRUNKS
    return cc.Center.from_rates(
        *(np.tile(values, copies) for values in rates),
        revenue=1.5,
        automated=[9 * copy + k for copy in range(copies) for k in (6, 7, 8)],
        processor=cc.Processor(capacity, speed=speed),
        shared_trunks=shared_trunks,
    )


def with_a_second_peak(capacity):
    """Under `SECOND_PEAK_AGENTS`, a capacity near 96 puts under 1% of the weight near M = 131."""
    return bank(capacity=capacity, impatience=0.01, copies=4)


def random_variation(seed):
    """Keywords for `bank`. Half keep a capacity of 1, and most have more patient callers."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.2g}")

    return {
        "load": between(0.1, 20),
        "capacity": between(1, 100) if rng.random() < 0.5 else 1,
        "speed": between(0.5, 20),
        "impatience": between(0.01, 1) if rng.random() < 0.85 else between(1, 100),
    }
