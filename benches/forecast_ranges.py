"""Whether a day's stated error is its true one, a week ahead, on generated histories.

A day's rate is off by its own noise, a swing that fades and a level that drifts. With a true error,
the misses over it have a spread of 1, and a tenth of the days pass the 90th percentile.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, stats

from callcenter_rs.base.display import Table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from histories import day_of, forecast, history

# Standard deviations of the noise and of the swing's and the level's steps, and their tails.
KINDS = {
    "as the method assumes": (0.02, 0.02, 0.005, np.inf),
    "noise alone": (0.06, 0, 0, np.inf),
    "wider swings": (0.05, 0.04, 0.01, np.inf),
    "the same, heavy tails": (0.04, 0.035, 0.01, 4),
    "a fast drift": (0.03, 0, 0.02, np.inf),
}
LENGTHS, CHANNELS = (57, 99, 162, 204, 302), 200


def drawn(days, channel, noise, swing, drift, freedom):
    rng, law = np.random.default_rng([days, channel]), stats.t(freedom)
    own, swings, steps = law.ppf(rng.random((3, days))) / law.std()
    logs = noise * own + signal.lfilter([swing], [1, -0.7], swings) + drift * steps.cumsum()
    table = history(days, peak=3000, channel=f"{channel:03}").query("start.dt.hour < 10")
    return table.assign(calls=rng.poisson(table["rate"] * np.exp(logs)[day_of(table)]))


def misses(days, kind):
    """Of the seventh day after a history of `days`, in its stated errors."""
    table = pd.concat(drawn(days + 7, channel, *kind) for channel in range(CHANNELS))
    ahead = forecast(table[day_of(table) < days], 7).to_frame()
    came, said = (rows[day_of(rows) == days + 6].groupby("channel") for rows in (table, ahead))
    calls = said["calls"].sum()
    return (came["calls"].sum() / calls - 1) / np.hypot(said["day_error"].mean(), calls**-0.5)


if __name__ == "__main__":
    lines = []
    for name, kind in KINDS.items():
        z = np.concatenate([misses(days, kind) for days in LENGTHS])
        lines.append([name, f"{z.std():.2f}", f"{(z > stats.norm.ppf(0.9)).mean():.1%}"])
    print(Table([f"{len(z):,} histories", "spread", "over the 90th"], lines).text())
