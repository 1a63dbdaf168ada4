"""How often the searches that prove nothing find the true optimum of random small centers."""

import sys

import numpy as np

from callcenter_rs.staffing.optimizing import Request, run
from callcenter_rs.staffing.task import Task
from staffing_problems import random_problem, true_optimum

SEARCHES = ("local", "annealing")


def main(centers=300, first=0):
    results = {search: [] for search in SEARCHES}
    infeasible = 0
    for seed in range(first, first + centers):
        model = "paper" if seed % 4 == 3 else "markov"
        center = random_problem(seed, model)
        truth = true_optimum(center, model)
        infeasible += truth is None
        staffed = [channel for channel in center.channels if not channel.automated]
        staffings = np.prod([channel.trunks for channel in staffed])
        for search in SEARCHES:
            method = "exact" if model == "markov" else "auto"
            found = run(
                Task(center, model, method), Request(search=search, check=False, explain=False)
            )
            assert found.status != "infeasible" or truth is None, seed
            if truth is None or not found.meets_targets:
                short = 0 if truth is None and not found.meets_targets else np.inf
            else:
                short = (truth - found.profit) / min(channel.agent_cost for channel in staffed)
            assert found.status != "optimal" or short < 1e-5, seed
            results[search].append((short, found.evaluations / staffings))
    print(f"{centers} centers, {infeasible} of them with targets that no staffing meets")
    for search, rows in results.items():
        short, seen = np.array(rows).T
        print(
            f"{search}: right on {np.mean(short < 1e-5):.1%}, at worst short by {short.max():.2f} "
            f"of an agent's cost; evaluates {np.median(seen):.0%} of the staffings (median)"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
