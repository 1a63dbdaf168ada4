"""Half-hourly errors of `forecast` on public series, beside like weekdays and MSTL.

Each scored day is forecast from the rows up to 1 and 14 days before it. The error is the sum of the
misses as a share of the calls. MSTL, of statsforecast, is scored if that is installed, on every
`--mstl-every`th origin, beside ours on the same.
"""

import time
from collections import defaultdict

import numpy as np
import pandas as pd
from scipy import stats

from callcenter_rs.base.display import Table
from forecast_series import DAY, arguments, series

LEADS = (1, 14)


def like_weekdays(one, day, origin, holidays):
    past = one.calls[: origin + DAY - pd.Timedelta(minutes=1)].dropna()
    past = past[
        (past.index.day_of_week == day.day_of_week) & ~past.index.normalize().isin(holidays)
    ]
    means = past.groupby(past.index - past.index.normalize()).apply(lambda calls: calls[-8:].mean())
    return means.set_axis(day + means.index)


def mstl(one, origin):
    """On the open slots' roots, with a day's and a week's season. Blanks take the week before."""
    from statsforecast.models import MSTL

    times = np.unique(one.calls.index - one.calls.index.normalize())
    weekdays = one.calls.index.day_of_week.unique()
    days = pd.date_range(one.calls.index[0].normalize(), origin + max(LEADS) * DAY)
    starts = pd.DatetimeIndex(
        (days[days.day_of_week.isin(weekdays)].to_numpy()[:, None] + times).ravel()
    )
    past, coming = one.calls.reindex(starts[starts < origin + DAY]), starts[starts >= origin + DAY]
    week = len(times) * len(weekdays)
    past = past.groupby(np.arange(len(past)) % week).ffill().interpolate().bfill()
    made = MSTL([len(times), week]).forecast(np.sqrt(past.to_numpy()), len(coming))["mean"]
    return pd.Series(made.clip(0) ** 2, coming)


def timed(seconds, work, *args):
    start = time.process_time()
    answer = work(*args)
    seconds.append(time.process_time() - start)
    return answer


def scored(one, mstl_every):
    """A row for each half hour and lead, and the CPU seconds of each forecast."""
    rows, seconds = [], defaultdict(list)
    origins = sorted({day - lead * DAY for day in one.days for lead in LEADS})
    for i, origin in enumerate(origins):
        made = timed(seconds["ours"], one.forecast, origin, max(LEADS))
        ours = made.to_frame().set_index("start")
        is_sampled = mstl_every and i % mstl_every == 0
        theirs = timed(seconds["mstl"], mstl, one, origin) if is_sampled else pd.Series(dtype=float)
        for lead in LEADS:
            if (day := origin + lead * DAY) in one.days:
                came = one.on(day)
                like = like_weekdays(one, day, origin, made.past.day[made.past.holiday != ""])
                rows.append(
                    ours.loc[came.index].assign(came=came, like=like, mstl=theirs, lead=lead)
                )
    return pd.concat(rows), {name: np.median(each) for name, each in seconds.items()}


def error(rows, column):
    return (
        f"{(rows[column] - rows['came']).abs().sum() / rows['came'].sum():.2%}"
        if len(rows)
        else "-"
    )


def inside(rows):
    """By randomized ranks, which a count's steps do not flatter, and as `low` to `high`."""
    size = 1 / (rows["day_error"] ** 2 + rows["interval_error"] ** 2).clip(1e-9)
    law, came = stats.nbinom(size, size / (size + rows["calls"])), rows["came"].round()
    ranks = law.cdf(came) - law.pmf(came) * np.random.default_rng(0).random(len(rows))
    shares = np.abs(ranks - 0.5) < 0.4, came.between(rows["low"], rows["high"])
    return [f"{share.mean():.0%}" for share in shares]


def main():
    parser = arguments(__doc__)
    parser.add_argument("--mstl-every", type=int, default=0, metavar="N", help="0 leaves it out")
    options = parser.parse_args()
    lines = []
    for one in series(options.bank, options.synchrony):
        rows, seconds = scored(one, 0 if "daily" in one.options else options.mstl_every)
        times = [f"{seconds[name]:.2f} s" if name in seconds else "-" for name in ("ours", "mstl")]
        for lead, own in rows.groupby("lead"):
            both = own.dropna(subset="mstl")
            errors = [error(own, "like"), error(own, "calls"), *inside(own)]
            lines.append(
                [one.name, str(lead), *errors, error(both, "calls"), error(both, "mstl"), *times]
            )
    header = ["series", "ahead", "8 weekdays", "ours", "in 80%", "low to high"]
    print(Table([*header, "ours there", "MSTL", "our time", "MSTL's"], lines).text())


if __name__ == "__main__":
    main()
