"""Whether sampling error can explain the paper's Table 6: Algorithm 4.4 on five samplers.

Two are the product's, with a proposal tuned to each staffing or held at the start. The paper says
of its own only that it resembles the product form and that its parameters were fixed. The other
three are guesses at it, which draw each channel independently. Run with `PYTHONPATH=tests`; an
argument sets the number of seeds.
"""

import sys
from functools import partial

import numpy as np
from scipy.special import softmax
from scipy.stats import poisson

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.inputs.economics import Economics
from callcenter_rs.methods.evaluator import Batch
from callcenter_rs.paper import printed
from callcenter_rs.staffing.problem import Problem
from callcenter_rs.staffing.search.additive import improve
from paper import plain

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 20
SAMPLES = 100_000  # as in the paper


def by_the_product(bank, start, seed, *, is_held):
    """The first step of the search and its last."""
    options = {"samples": SAMPLES, "seed": seed, "proposal": start if is_held else None}
    found = cc.optimize(bank, model="paper", search="improve", start=start, **options)
    return found.steps[0], found.steps[-1]


def factors(model, level):
    """Each channel's factor of ψ, if M stayed at `level`. At 1, that ignores the processor."""
    return [softmax(logs) for logs in plain.mean_field(model, level)]


def poisson_counts(model, _):
    """With mean λ / (μ + α), whatever the staffing."""
    means = model.arrival / (model.service + model.renege)
    pairs = zip(model.trunks, means, strict=True)
    return [softmax(poisson.logpmf(np.arange(trunks + 1), mean)) for trunks, mean in pairs]


def by_a_guess(bank, start, seed, *, tables):
    """The same, where `tables` makes the proposal from the model and the start's mean M."""
    rng, economics = np.random.default_rng(seed), Economics(bank)
    own = cc.evaluate(bank, start, model="paper", method="monte-carlo").diagnostics.proposal
    level = round(own.share @ own.in_progress)

    def evaluate(agents):
        model = plain.Model(bank, agents[0])
        measures = model.average(*plain.draw(model, tables(model, level), SAMPLES, rng))
        measures.diagnostics = measures.margin = None
        revenue = economics.revenue(measures.throughput[None])
        return Batch(bank, "paper", "plain", agents, measures, revenue, economics.cost(agents))

    steps = improve(Problem(bank, "paper", evaluate), staffing_of(bank, start)).steps
    return steps[0], steps[-1]


SAMPLERS = {
    "tuned to each staffing": partial(by_the_product, is_held=False),
    "held at the start": partial(by_the_product, is_held=True),
    "product form at the start's M": partial(by_a_guess, tables=factors),
    "product form at M = 1": partial(by_a_guess, tables=lambda model, _: factors(model, 1)),
    "Poisson counts": partial(by_a_guess, tables=poisson_counts),
}


def summary(row, name, runs):
    bank = cc.example(row.example)

    def exact(agents):
        return cc.evaluate(bank, agents, model="paper").profit

    def spread(profits):
        gains = np.array(profits) / exact(row.start) - 1
        return f"{np.median(gains):+.1%} ({gains.min():+.1%} to {gains.max():+.1%})"

    added = [sum(last.agents) - sum(first.agents) for first, last in runs]
    claimed = [last.profit for _, last in runs]
    return [
        name,
        f"{np.count_nonzero(added)}",
        f"{np.median(added):g} (up to {max(added)})",
        spread([first.profit for first, _ in runs]),
        spread(claimed),
        spread([exact(last.agents) for _, last in runs]),
        f"{sum(profit >= row.profit for profit in claimed)}",
    ]


def main():
    print(f"{SEEDS} seeds. Profits are against the start's exact one: the median, and the range.\n")
    header = ["sampler", "moved", "agents added", "start", "claimed", "true", "reach the printed"]
    for row in (row for row in printed.BANK if row.start):
        bank = cc.example(row.example)
        rows = [
            summary(row, name, [search(bank, row.start, seed) for seed in range(SEEDS)])
            for name, search in SAMPLERS.items()
        ]
        gain = row.profit / cc.evaluate(bank, row.start, model="paper").profit - 1
        added = sum(row.agents) - sum(row.start)
        title = f"{row.case}: the paper adds {added} agents and claims {gain:+.1%}"
        print(Table(header, rows, title).text(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
