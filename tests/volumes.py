"""Small tables of calls by interval."""

import pandas as pd

TARGET = {"service_level": 0.8, "within": "20s", "quiet": True}


def volumes(length="30min", **channels):
    """A table of calls by channel, with handle times of 3 minutes."""
    rows = [
        (pd.Timestamp("2025-03-03 08:00") + i * pd.Timedelta(length), name, count, "180s")
        for name, calls in channels.items()
        for i, count in enumerate(calls)
    ]
    return pd.DataFrame(rows, columns=["start", "channel", "calls", "handle_time"])


def from_center(center, factors):
    calls = {c.name: [c.arrival_rate * 30 * f for f in factors] for c in center.channels}
    return volumes(**calls).drop(columns="handle_time")
