"""How often `fit`'s 95% intervals cover the truth, and how often it reports a slowdown.

python benches/fit_coverage.py [logs for each case]
"""

import sys
from pathlib import Path

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import MISSING, Table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from known_logs import Case

CASES = {
    "no slowdown": Case(5, days=7),
    "handle time follows the hour": Case(5, days=7, peak_handle_time=1.4),
    "the same, lognormal": Case(5, days=7, peak_handle_time=1.4, cv=1.3),
    "the same, busy and long Mondays": Case(5, days=7, peak_handle_time=1.4, monday=1.3),
    "the same, small center": Case(0.8, days=28, peak_handle_time=1.4),
    "slowdown, one week": Case(5, days=7, processor=cc.Processor(12, share=0.4)),
    "slowdown, four weeks": Case(5, days=28, processor=cc.Processor(12, share=0.4)),
    "slowdown, lognormal": Case(5, days=14, processor=cc.Processor(12, share=0.4), cv=0.6),
    "slowdown, small center": Case(0.8, days=56, processor=cc.Processor(3, share=0.4)),
}
FIGURES = ["arrival rate", "calls by interval", "handle time", "patience", "slowdown"]

if __name__ == "__main__":
    logs = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    header, rows = ["log", *FIGURES, "slowdown found"], []
    for name, case in CASES.items():
        trials = case.trials(range(logs))
        shares = (f"{np.mean(trials[key]):.1%}" if trials[key] else MISSING for key in header[1:])
        rows.append([name, *shares])
    print(Table(header, rows, f"{logs} simulated logs for each row").text())
