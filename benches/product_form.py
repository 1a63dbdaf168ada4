"""The three methods of the paper's model beside plain NumPy, and their gain from two threads."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from harness import Row, best_time, table
from paper import plain

STATES, DRAWS, SEEDS = 10_000_000, 100_000, 30
SEVEN = cc.Center.from_rates(1, range(3, 10), 0.5, 9), (4,) * 7
BANK = cc.example("bank"), (1, 10, 2, 4, 1, 2)


def ours(center, agents, method, threads=1, copies=1, seed=0):
    evaluate = Evaluator(center, "paper", method, Settings(_core.Run(threads), seed))
    staffings = np.tile(staffing_of(center, agents), (copies, 1))
    return lambda: evaluate(staffings).measures["throughput"][0]


def exact_row(work, unit, count, case, method):
    seconds, found = best_time(ours(*case, method), repeats=30)
    theirs, peer = best_time(lambda: getattr(plain, method)(*case).throughput)
    apart = np.abs(found / peer - 1).max()
    return Row(work, unit, seconds / count, "NumPy", theirs / count, 200, f"within {apart:.0e}")


def monte_carlo_rows():
    """The variance is the mean squared error of the total throughput over seeds."""
    exact = ours(*BANK, "convolution")().sum()

    def measure(make):
        runs = [best_time(make(seed), repeats=1) for seed in range(SEEDS)]
        variance = np.mean([(found.sum() / exact - 1) ** 2 for _, found in runs])
        return min(seconds for seconds, _ in runs) / DRAWS, variance

    seconds, variance = measure(lambda seed: ours(*BANK, "monte-carlo", seed=seed))
    theirs, peer = measure(lambda seed: lambda: plain.monte_carlo(*BANK, DRAWS, seed).throughput)
    errors = f"errors {variance**0.5:.0e} and {peer**0.5:.0e}"
    return [
        Row("Monte Carlo, equal draws", "draw", seconds, "NumPy", theirs, 20, errors),
        Row(
            "Monte Carlo, equal variance",
            "draw",
            seconds,
            "NumPy",
            theirs * peer / variance,
            30,
            errors,
        ),
    ]


def control(threads):
    """Two equal pieces of arithmetic that share nothing and hold no lock."""

    def work():
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: hashlib.pbkdf2_hmac("sha256", b"", b"", 60_000), range(2)))

    return work


def threads_row(work, make):
    """The time that two threads take for a second of one thread's work."""
    runs = [make(1), make(2), control(1), control(2)]
    rounds = [[best_time(run, repeats=2) for run in runs] for _ in range(8)]
    one, two, control_one, control_two = np.min([[t for t, _ in row] for row in rounds], axis=0)
    same = "equal" if (rounds[0][0][1] == rounds[0][1][1]).all() else "DIFFERENT"
    gain, control_gain = one / two, control_one / control_two
    answers = f"{same}; gains {gain:.2f} and {control_gain:.2f} ({gain / control_gain:.0%})"
    return Row(
        f"two threads, {work}", "s", 1 / gain, "parallel loop", 1 / control_gain, 0.95, answers
    )


def rows():
    eight = cc.Center.from_rates(1, range(3, 11), 0.5, 9), (4,) * 8
    return [
        exact_row("enumeration, 10 million states", "state", STATES, SEVEN, "enumeration"),
        exact_row("convolution, the bank", "staffing", 1, BANK, "convolution"),
        *monte_carlo_rows(),
        threads_row("enumeration", lambda threads: ours(*eight, "enumeration", threads)),
        threads_row("convolution", lambda threads: ours(*BANK, "convolution", threads, 64)),
        threads_row("Monte Carlo", lambda threads: ours(*BANK, "monte-carlo", threads, 16)),
    ]


if __name__ == "__main__":
    print(table(rows()))
