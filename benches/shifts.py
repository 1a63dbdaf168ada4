"""The scheduler beside pyworkforce: a day of 96 quarter hours that repeats, and 288 patterns.

A pattern is 8 hours from any quarter hour, with a half-hour break after 3.5, 4 or 4.5 hours. The
peer runs in a process of its own, since ortools and highspy each bring their own HiGHS.
"""

import json
import subprocess
import sys

import numpy as np

from harness import Row, best_time, table

QUARTERS = 96
BREAK_AFTER = (14, 16, 18)
PEAKS = (30, 60, 120, 240)
TIME_LIMIT = 10


def need(peak):
    hour = np.arange(QUARTERS) / 4
    shape = 0.1 + np.exp(-(((hour - 11) / 2.5) ** 2)) + 0.8 * np.exp(-(((hour - 16) / 3) ** 2))
    noise = np.random.default_rng(peak).uniform(0.92, 1.08, QUARTERS)
    return np.ceil(peak * shape * noise).astype(int)


def ours(peak):
    import pandas as pd

    import callcenter_rs as cc

    start = pd.date_range("2026-03-02", periods=QUARTERS, freq="15min")
    plan = cc.read_intervals(pd.DataFrame({"start": start, "agents": need(peak)}), quiet=True)
    shifts = [
        cc.Shift(f"break {after}", "8h", breaks=[cc.Break("30min", f"{15 * after}min")], cost=1)
        for after in BREAK_AFTER
    ]
    options = {"cyclic": True, "gap": 0, "threads": 1, "time_limit": f"{TIME_LIMIT}s"}
    return best_time(lambda: cc.schedule(plan, shifts, **options).cost)


def theirs(peak):
    from pyworkforce.scheduling import MinRequiredResources

    patterns = {}
    for after in BREAK_AFTER:
        at_work = [q < 32 and not after <= q < after + 2 for q in range(QUARTERS)]
        for start in range(QUARTERS):
            patterns[f"{start} {after}"] = np.roll(at_work, start).astype(int).tolist()
    arguments = (1, QUARTERS, patterns, [need(peak).tolist()], 10 * peak, 10 * peak)
    # Its default of two workers is kept, since one alone searches far less well.
    return best_time(
        lambda: MinRequiredResources(*arguments, max_search_time=float(TIME_LIMIT)).solve()["cost"]
    )


def rows():
    child = subprocess.run([sys.executable, __file__, "peer"], capture_output=True, check=True)
    peer_times, peer_costs = zip(*json.loads(child.stdout), strict=True)
    times, costs = zip(*map(ours, PEAKS), strict=True)
    answers = f"costs {sum(costs):g} and {sum(peer_costs):g} over {len(PEAKS)} days"
    work = "shifts, 288 patterns with breaks"
    return [Row(work, "day", np.mean(times), "pyworkforce", np.mean(peer_times), 1, answers)]


if __name__ == "__main__":
    print(json.dumps([theirs(peak) for peak in PEAKS]) if "peer" in sys.argv else table(rows()))
