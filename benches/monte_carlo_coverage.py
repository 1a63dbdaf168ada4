"""How often Monte Carlo's 95% interval holds the exact profit of the printed bank staffings."""

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from callcenter_rs.paper import printed

SEEDS = 200


def measure(example, agents, first_seed):
    """The coverage, the widest half-width as a share of profit, and the least effective size."""
    bank = cc.example(example)
    staffing = staffing_of(bank, agents)
    exact = Evaluator(bank, "paper", "convolution")(staffing)[0].profit
    runs = [
        Evaluator(bank, "paper", "monte-carlo", Settings(seed=seed))(staffing)[0]
        for seed in range(first_seed, first_seed + SEEDS)
    ]
    return (
        np.mean([abs(run.profit - exact) <= run.margin.profit for run in runs]),
        max(run.margin.profit for run in runs) / exact,
        min(run.diagnostics.effective_sample_size for run in runs),
    )


def main():
    cases = sorted({(row.example, row.agents) for row in printed.BANK})
    found = [measure(*case, first_seed=index * SEEDS) for index, case in enumerate(cases)]
    rows = [
        [example, str(agents), f"{covered:.1%}", f"{widest:.3%}", f"{effective:,.0f}"]
        for (example, agents), (covered, widest, effective) in zip(cases, found, strict=True)
    ]
    header = ["center", "agents", "covered", "widest half-width", "least effective draws"]
    print(Table(header, rows, f"100,000 draws, {SEEDS} seeds each", labels=2).text())
    print(f"\nOverall coverage: {np.mean([covered for covered, *_ in found]):.1%}")


if __name__ == "__main__":
    main()
