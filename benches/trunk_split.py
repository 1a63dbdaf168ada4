"""How near the decomposition heuristics come to the optimum under each split of shared trunks."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from callcenter_rs.base.display import Table
from callcenter_rs.inputs.processor import Processor
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.paper import printed
from callcenter_rs.staffing.problem import Problem
from callcenter_rs.staffing.search import decomposition

HEURISTICS = ("individual", "proportional", "occupancy", "stepwise")
SPLITS = {
    "calls, and the spare by their square root (used)": decomposition.split_trunks,
    "in proportion to calls": lambda pool, calls: (pool * calls / calls.sum()).round().clip(1),
    "equal parts": lambda pool, calls: np.full(len(calls), pool // len(calls), float),
    "all trunks to each": lambda pool, calls: np.full(len(calls), pool, float),
}


def problems():
    """The 16 centers of Tables 1 and 2, with three pools and two processors."""
    for row in printed.TABLE_1 + printed.TABLE_2:
        for pool in (6, 10, 16):
            for capacity in (1, 3):
                center = replace(row.center, shared_trunks=pool, processor=Processor(capacity))
                yield Problem(center, "paper", Evaluator(center, "paper"))


def main():
    staffings = np.indices((8, 8, 8)).reshape(3, -1).T + 1
    solved = [(problem, max(problem.score_allowed(staffings)).profit) for problem in problems()]

    def cell(name):
        heuristic = getattr(decomposition, name)
        shares = [heuristic(problem).best.profit / optimum for problem, optimum in solved]
        return f"{np.mean(shares):.1%} ({min(shares):.1%})"

    rows = []
    for label, split in SPLITS.items():
        with patch.object(decomposition, "split_trunks", split):
            rows.append([label, *map(cell, HEURISTICS)])
    title = f"Mean (and worst) share of the optimal profit on {len(solved)} centers"
    print(Table(["split", *HEURISTICS], rows, title).text())


if __name__ == "__main__":
    main()
