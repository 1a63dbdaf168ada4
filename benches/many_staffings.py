"""What `evaluate_many` adds to the core's own batch, on one thread."""

import time

import numpy as np

import callcenter_rs as cc
from callcenter_rs import _core
from centers import A

STAFFINGS = 1000


def ratio(ours, core, rounds):
    """Of their best times, taken in turns so that both meet the same machine."""
    times = np.empty((rounds, 2))
    for index in np.ndindex(times.shape):
        start = time.process_time()
        (ours, core)[index[1]]()
        times[index] = time.process_time() - start
    return times[:, 0].min() / times[:, 1].min(), times[:, 1].min()


def report(name, center, model, method, core, rounds):
    staffed = [not channel.automated for channel in center.channels]
    agents = np.random.default_rng(0).integers(1, 7, (STAFFINGS, len(staffed))) * staffed
    rows = agents[:, staffed].tolist()
    times, seconds = ratio(
        lambda: cc.evaluate_many(center, rows, model=model, method=method, threads=1),
        lambda: core(center._native, agents, _core.Run(1)),
        rounds,
    )
    print(f"{name}, {method}: {times:.2f} times the core's {1e3 * seconds:,.0f} ms")


def solve(center, agents, run):
    return _core.markov.solve(center, agents, True, run)


if __name__ == "__main__":
    report("343 states", A, "paper", "enumeration", _core.paper.enumerate, 20)
    report("343 states", A, "markov", "exact", solve, 3)
    report("the bank", cc.example("bank"), "paper", "convolution", _core.paper.convolve, 3)
