"""CPU seconds of `forecast` on two years of quarter hours, and of planning what it gives."""

import time
import warnings

import numpy as np
import pandas as pd

import callcenter_rs as cc
from callcenter_rs.base.display import Table
from harness import best_time

DAYS = 730


def history(channels):
    rng = np.random.default_rng(0)
    start = pd.date_range("2023-03-06", periods=DAYS * 96, freq="15min")
    swell = 0.55 - 0.45 * np.cos((start.hour + start.minute / 60) * np.pi / 12)
    shape = np.where(start.day_of_week < 5, 1, 0.5) * swell
    frames = []
    for k, peak in enumerate(np.geomspace(2, 300, channels)):
        calls = rng.poisson(peak * shape * np.repeat(rng.gamma(200, 1 / 200, DAYS), 96))
        columns = {"start": start, "channel": f"line {k}", "calls": calls}
        frames.append(pd.DataFrame(columns | {"AHT (s)": rng.integers(200, 280, len(start))}))
    return pd.concat(frames)


def timed(work, *args, **options):
    spent, result = best_time(
        lambda: work(*args, **options, quiet=True), repeats=1, clock=time.process_time
    )
    return f"{spent:.1f} s", result


def row(channels):
    past = history(channels)
    (near, ahead), (far, _) = (timed(cc.forecast, past, days, holidays="US") for days in (28, 550))
    plans = [
        timed(cc.plan, ahead, service_level=0.8, patience="3min", confidence=confidence)[0]
        for confidence in (None, 0.9)
    ]
    return [str(channels), f"{len(past):,}", near, far, *plans]


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # of a holiday never seen
    cc.forecast(history(1)[:4000], quiet=True)  # loads the libraries
    header = ["channels", "rows", "28 days", "550 days", "plan 28 days", "at 90%"]
    print(Table(header, [row(2), row(20)]).text())
