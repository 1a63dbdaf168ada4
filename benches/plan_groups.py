"""Plans of a week of half hours with shared agents, and what their shifts cost.

`small` is planned with separate lines, with its six groups, and with a free mix of those groups in
each interval, which `plan` does not offer.
"""

import time
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd

import callcenter_rs as cc
import skills
from callcenter_rs.base.display import Table
from harness import seconds

SHIFTS = [cc.Shift("full", "8h"), cc.Shift("half", "4h")]


def week(channels: list[cc.Channel]) -> pd.DataFrame:
    """Open day and night, with a daily swell around each channel's rate, and no two rows alike."""
    rng = np.random.default_rng(0)
    start = pd.date_range("2025-01-06", periods=7 * 48, freq="30min")
    swell = 1 - 0.7 * np.cos((start.hour + start.minute / 60) * np.pi / 12)

    def rows(channel: cc.Channel) -> pd.DataFrame:
        calls = rng.poisson(30 * channel.arrival_rate * swell)
        times = 60 * channel.handle_time * rng.uniform(0.95, 1.05, len(start))
        return pd.DataFrame(
            {"start": start, "channel": channel.name, "calls": calls, "AHT (s)": times.round()}
        )

    return pd.concat(map(rows, channels))


def row(name: str, center: cc.Center, **options: bool) -> list[str]:
    table = week(list(center.channels))
    wall, cpu = time.perf_counter(), time.process_time()
    plan = cc.plan(table, center=center, quiet=True, progress=False, **options)
    times = seconds(time.perf_counter() - wall), seconds(time.process_time() - cpu)
    assert plan.meets_targets
    paid = cc.schedule(plan, SHIFTS, progress=False).to_frame().paid_hours.sum()
    return [name, *times, *(f"{amount:,.0f}" for amount in (plan.cost, plan.agent_hours, paid))]


def main() -> None:
    rng = np.random.default_rng(0)
    twenty = cc.Center(skills.lines(rng.lognormal(0, 1, 20), *rng.uniform(2, 8, (2, 20))))
    small = skills.small()
    rows = [
        row("20 channels, apart", twenty),
        row("20 channels, one team", twenty, pool=True),
        row("small, apart", replace(small, groups=None)),
        row("small, six groups", small),
    ]
    with patch("callcenter_rs.planning.shared_agents.has_a_choice", return_value=False):
        rows.append(row("small, a free mix", small))
    header = ["a week of", "time", "CPU time", "cost", "agent hours", "hours of shifts"]
    print(Table(header, rows).text())


if __name__ == "__main__":
    main()
