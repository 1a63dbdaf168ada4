"""How often Monte Carlo's 95% intervals hold the exact profit, and each channel's exact R.

The centers are the printed bank staffings, and three whose M has a light second peak. Run with
`PYTHONPATH=tests`.
"""

import numpy as np

import callcenter_rs as cc
from banks import SECOND_PEAK_AGENTS, with_a_second_peak
from callcenter_rs.base.display import Table
from callcenter_rs.paper import printed

SEEDS = 200
ROUNDING = 1e-9  # of the convolution


def measure(center, agents, first_seed):
    """The coverage of the profit and of each R, the widest half-width, and the least draws."""
    exact = cc.evaluate(center, agents, model="paper", method="convolution")
    runs = [
        cc.evaluate(center, agents, model="paper", method="monte-carlo", seed=seed)
        for seed in range(first_seed, first_seed + SEEDS)
    ]

    def coverage(name):
        truth = getattr(exact, name)
        is_held = [abs(getattr(run, name) - truth) <= run.margin[name] + ROUNDING for run in runs]
        return np.mean(is_held, axis=0)

    return (
        coverage("profit"),
        coverage("renege_probability"),
        max(run.margin.profit for run in runs) / exact.profit,
        min(run.diagnostics.effective_sample_size for run in runs),
    )


def report(title, cases):
    found = {name: measure(*case, SEEDS * i) for i, (name, case) in enumerate(cases.items())}
    rows = [
        [name, *(f"{x:.1%}" for x in (profit, r.mean(), r.min())), f"{widest:.3%}", f"{draws:,.0f}"]
        for name, (profit, r, widest, draws) in found.items()
    ]
    header = ["center", "profit", "R", "worst R", "widest half-width", "least effective draws"]
    print(Table(header, rows, f"{title}: 100,000 draws, {SEEDS} seeds each").text())
    profit, r, *_ = zip(*found.values(), strict=True)
    print(f"Overall: profit {np.mean(profit):.1%}, R {np.mean(r):.1%}\n")


def main():
    staffings = sorted({(row.example, row.agents) for row in printed.BANK})
    report("Printed", {f"{name} {s}": (cc.example(name), s) for name, s in staffings})
    peaked = {f"capacity {c}": (with_a_second_peak(c), SECOND_PEAK_AGENTS) for c in (95, 95.5, 96)}
    report("A second peak", peaked)


if __name__ == "__main__":
    main()
