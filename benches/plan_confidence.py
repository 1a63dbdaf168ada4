"""Plans at 90% confidence, made a week ahead on public series, beside a flat uplift.

Calls take 5 minutes, patience is 6, and the target is 80% in 20 s. A real day is met if its half
hours, each by Erlang A at the calls that came, reach that over the day. The flat uplift staffs for
the forecast's calls times one factor, chosen with hindsight as the least that meets as many days.
"""

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from forecast_series import DAY, arguments, series

QUEUE = {"handle_time": "5min", "patience": "6min"}
TARGET = 0.8
UPLIFTS = np.arange(0, 1, 0.0025)


def week_ahead(one):
    """Each scored day's rows, from the forecast made seven days before."""
    frames = (one.forecast(day - 7 * DAY, 7).to_frame() for day in one.days)
    rows = [frame[frame["start"] >= day] for frame, day in zip(frames, one.days, strict=True)]
    return pd.concat(rows).drop(columns="handle_time")


def days_met(rows, agents):
    known = (rows["came"] > 0).to_numpy()
    came, day = rows["came"][known], rows["start"].dt.normalize()[known]
    level = cc.erlang.evaluate(came.to_numpy() / 30, agents=agents[known], **QUEUE).service_level
    return ((came * level).groupby(day).sum() / came.groupby(day).sum() >= TARGET).mean()


def line(one):
    ahead = week_ahead(one)
    mean, sure = (
        cc.plan(ahead, service_level=TARGET, **QUEUE, confidence=confidence, quiet=True)
        for confidence in (None, 0.9)
    )
    rows = ahead.assign(came=one.calls.reindex(ahead["start"]).to_numpy())
    met = days_met(rows, sure.agents)
    for uplift in UPLIFTS:
        rates = rows["calls"].to_numpy() * (1 + uplift) / 30
        flat = cc.erlang.staff(rates, service_level=TARGET, **QUEUE).agents
        if days_met(rows, flat) >= met:
            break
    hours = [
        f"{agents.sum() / 2:,.0f} ({agents.sum() / mean.agents.sum() - 1:+.1%})"
        for agents in (sure.agents, flat)
    ]
    shares = [f"{share:.0%}" for share in (mean.days_held, days_met(rows, mean.agents), met)]
    return [one.name, str(len(one.days)), *shares, *hours, f"{uplift:.1%}"]


if __name__ == "__main__":
    options = arguments(__doc__).parse_args()
    header = ["series", "days", "mean: said", "met", "90%: met", "hours", "flat hours", "uplift"]
    print(Table(header, list(map(line, series(options.bank, options.synchrony)))).text())
