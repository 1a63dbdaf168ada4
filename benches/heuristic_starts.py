"""Which starts lead Algorithms 4.1 to 4.3 to the staffings that the paper prints.

Tables 1 and 2 get all 512 starts, and the bank its even ones and a random sample.
"""

import itertools

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.paper import printed
from callcenter_rs.staffing.search.searches import DECOMPOSITIONS
from callcenter_rs.staffing.task import Task

SEARCHES = ("proportional", "occupancy", "stepwise")
BANK_STARTS = [(count,) * 6 for count in (*range(1, 21), 50, 100, 216)] + [
    tuple(start) for start in np.random.default_rng(0).integers(1, 16, (100, 6)).tolist()
]


def matching(center, search, starts, agents):
    """The starts that end on `agents`, and those whose passes touch them."""
    problem, wanted = Task(center, "paper").problem, tuple(staffing_of(center, agents).tolist())
    ends, touches = [], []
    for start in starts:
        steps = DECOMPOSITIONS[search](problem, staffing_of(center, start)).steps
        ends += [start] * (steps[-1].agents == wanted)
        touches += [start] * any(step.agents == wanted for step in steps[1:])
    return ends, touches


def main():
    small = list(itertools.product(range(1, 9), repeat=3))
    cases = [
        (f"{row.table}, row {row.number}", row.center, search, small, row.cells[search].agents)
        for row in printed.TABLE_1 + printed.TABLE_2
        for search in SEARCHES
    ] + [
        (f"{row.table}", cc.example(row.example), row.search, BANK_STARTS, row.agents)
        for row in printed.BANK
        if row.search in SEARCHES
    ]
    rows, common = [], {search: set(small) for search in SEARCHES}
    for name, center, search, starts, agents in cases:
        # One start for all rows need only be sought among those that are left.
        differs = not matching(center, search, starts[:1], agents)[0]
        tried = starts if differs else sorted(common[search]) if starts is small else []
        ends, touches = matching(center, search, tried, agents)
        if starts is small:
            common[search] &= set(ends)
        if differs:
            example = str(ends[0]) if ends else ""
            rows.append([name, search, example, *(f"{len(x)}" for x in (tried, ends, touches))])
    header = ["table", "search", "such as", "starts", "end there", "pass there"]
    print(Table(header, rows, "Where one agent each does not give the printed staffing", 3).text())
    for search, starts in common.items():
        print(f"{search}: {len(starts)} starts give all 16 small rows", *sorted(starts)[:5])


if __name__ == "__main__":
    main()
