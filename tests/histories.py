"""Histories drawn from known rates, and the days that follow them."""

import warnings

import numpy as np
import pandas as pd

import callcenter_rs as cc

MONDAY = pd.Timestamp("2025-01-06")
WEEKDAYS = np.array([1.25, 1.05, 1.0, 0.95, 0.9, 0.4, 0.0])  # closed on Sundays


def history(days, *, peak=100, day_error=0.05, seed=0, channel="sales", first=MONDAY):
    """Hours from 08:00 to 18:00, with the true mean of each as `rate`. Closed days have no rows."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range(first, periods=days)
    shape = 0.4 + 0.6 * np.sin(np.linspace(0.2, 3, 10))
    rate = peak * np.outer(WEEKDAYS[dates.day_of_week], shape)
    factor = rng.gamma(day_error**-2, day_error**2, (days, 1)) if day_error else 1
    starts = dates.to_numpy()[:, None] + np.arange(8, 18) * np.timedelta64(1, "h")
    columns = {"start": starts, "rate": rate, "calls": rng.poisson(rate * factor).astype(float)}
    table = pd.DataFrame({name: values[rate > 0] for name, values in columns.items()})
    return table.assign(channel=channel, handle_time="5min")


def forecast(table, days=14, **options):
    with warnings.catch_warnings(action="ignore"):
        return cc.forecast(table.drop(columns="rate", errors="ignore"), days, quiet=True, **options)


def warned(table, days=14, **options):
    """The forecast, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = cc.forecast(
            table.drop(columns="rate", errors="ignore"), days, quiet=True, **options
        )
    return result, "\n".join(str(each.message) for each in caught)


def calls_on(result, day, channel=None):
    is_wanted = result.start.astype("M8[D]") == np.datetime64(date(day))
    return result.calls[is_wanted & (channel is None or result.channel == channel)].sum()


def rate_on(day, peak=100):
    """The true mean of a day's calls."""
    return history(1, peak=peak, first=pd.Timestamp(date(day)))["rate"].sum()


def scaled(table, rows, factor):
    return table.assign(calls=np.where(rows, (table["calls"] * factor).round(), table["calls"]))


def with_sundays(table, calls):
    """Adds rows for the Sunday after each Saturday."""
    sundays = table[day_of(table) % 7 == 5].assign(calls=calls, rate=0.0)
    sundays["start"] += pd.Timedelta(days=1)
    return pd.concat([table, sundays]).sort_values("start", ignore_index=True)


def daily_totals(table):
    return table.set_index("start")["calls"].resample("D").sum()


def log_of(table):
    """A row for each call of a table of hours."""
    starts = table["start"].repeat(table["calls"])
    seconds = np.random.default_rng(0).integers(0, 3600, len(starts))
    log = pd.DataFrame({"start": starts + pd.to_timedelta(seconds, "s"), "channel": "sales"})
    return log.assign(wait="5s", handle_time="5min", outcome="answered").sort_values("start")


def day_of(table):
    """Each row's day, counted from `MONDAY`."""
    return (table["start"] - MONDAY).dt.days


def date(day):
    return f"{MONDAY + pd.Timedelta(days=day):%Y-%m-%d}"
