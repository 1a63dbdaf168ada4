"""`hire` on 78 weeks of 10 random teams, beside a plain program given to HiGHS for ten seconds.

python benches/hiring.py [cases for each row]

Times are CPU seconds. Every plan is also recounted week by week.
"""

import sys
import time
from pathlib import Path

import numpy as np

from callcenter_rs.base.display import Table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from workforces import plain_optimum, random_case, recount

TEAMS, WEEKS, AGENTS = 10, 78, (20, 300)
PLAIN_SECONDS = 10
STARTS = {"in hand": (0.8, 1.0), "some behind": (0.85, 1.15)}  # the first need, over today's hours


def timed(case):
    begin = time.process_time()
    result = case.hire(time_limit=None)
    seconds = time.process_time() - begin
    counted = recount(case, result.actions_frame())
    np.testing.assert_allclose(result.to_frame()[counted.columns], counted, atol=1e-3)
    return seconds, result


def beside_plain(case, result):
    short, cost = plain_optimum(case, time_limit=PLAIN_SECONDS / 2, mip_rel_gap=0.01)
    if cost is None:
        return "no plan"
    if short > result.hours_short + 0.01:
        return f"{short - result.hours_short:,.0f}h more short"
    return f"{cost / result.cost - 1:+.1%} in cost"


def row(moves, start, count):
    cases = [random_case(seed, TEAMS, WEEKS, moves, AGENTS, STARTS[start]) for seed in range(count)]
    seconds, results = zip(*map(timed, cases), strict=True)
    least = sum(each.hours_short == each.least_hours_short for each in results)
    return [
        *(start, str(moves), f"{np.median(seconds):.1f} s", f"{max(seconds):.1f} s"),
        f"{max(1 - each.bound / each.cost for each in results):.2%}",
        *(f"{least} of {count}", beside_plain(cases[0], results[0])),
    ]


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    header = ["teams", "moves", "median", "longest", "widest gap", "least short", "plain, case 1"]
    print(Table(header, [row(m, start, count) for start in STARTS for m in (0, 10, 30)]).text())
