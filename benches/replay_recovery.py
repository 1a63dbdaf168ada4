"""What `replay` recovers from generated logs whose teams, breaks and wrap-up are known.

python benches/replay_recovery.py [calls in each log]
"""

import itertools
import sys
from pathlib import Path

import callcenter_rs as cc
from callcenter_rs.base.display import Table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from staffed_logs import Run, pooled

AGENTS = (5, 20, 60, 300)
OCCUPANCIES = (0.8, 1.0)
PAUSES = ((0, 0), (0, 900), (30, 900), (90, 900))  # seconds of wrap-up, and of a break


def row(agents: int, occupancy: float, pauses: tuple[float, float], calls: int) -> list[str]:
    wrap_up, break_length = pauses
    options = {"wrap_up": wrap_up, "break_length": break_length}
    a_day = len(pooled(agents, occupancy, days=1, **options).log())
    run = Run(pooled(agents, occupancy, days=-(-calls // a_day), **options))
    found = cc.replay(run.log, quiet=True)
    return [
        *(f"{value:g}" for value in (agents, occupancy, wrap_up)),
        f"{found.wrap_up * 60:.1f}",
        str(len(found.groups)),
        f"{run.break_hours / run.on_duty_hours:.1%}",
        f"{found.shrinkage:.1%}",
        f"{found.seen.service_level:.1%}",
        f"{found.bias.service_level * 100:+.1f}",
        f"{found.hourly_error.service_level * 100:.1f}",
    ]


if __name__ == "__main__":
    calls = int(sys.argv[1]) if len(sys.argv) > 1 else 15_000
    header = ["agents", "load", "wrap-up", "found", "pools", "on breaks", "found"]
    header += ["in 20 s", "bias", "error by hour"]
    rows = [row(*case, calls) for case in itertools.product(AGENTS, OCCUPANCIES, PAUSES)]
    print(Table(header, rows, f"One team on two lines, {calls:,} calls or more", labels=0).text())
