"""A phone system's half-hourly report of a call log, and the patience that `plan` reads in it."""

import math
import re

import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base import units

_ALWAYS = ["start", "queue", "offered", "abandoned", "aht (s)"]
COLUMNS = {
    "both mean waits": [*_ALWAYS, "asa (s)", "time to abandon (s)"],
    "speed of answer": [*_ALWAYS, "asa (s)"],
    "service level": [*_ALWAYS, "service level"],
}


def half_hours(log):
    """From a frame with times in seconds, as `staffed_logs` gives."""
    answered, abandoned = log["outcome"] == "answered", log["outcome"] == "abandoned"
    means = {
        "aht (s)": log["handle_time"],
        "asa (s)": log["wait"].where(answered),
        "time to abandon (s)": log["wait"].where(abandoned),
        "service level": answered & (log["wait"] <= 20),
    }
    calls = pd.DataFrame({"offered": 1, "abandoned": abandoned} | means)
    rows = calls.groupby([log["start"].dt.floor("30min"), log["queue"]])
    sums = {"offered": "sum", "abandoned": "sum"}
    return rows.agg(sums | dict.fromkeys(means, "mean")).round(3).reset_index()


def estimate(export):
    """The patience of its one channel in seconds, and the interval that the plan states, if any."""
    plan = cc.plan(export, service_level=0.8, patience="auto", quiet=True)
    stated = re.search(r"\((\S+) to (\S+), from", " ".join(plan.notes))
    low, high = (units.duration(stated[k], "bound") * 60 if stated else math.nan for k in (1, 2))
    return plan.center.channels[0].patience * 60, low, high
