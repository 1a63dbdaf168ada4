"""The public series on which forecasts are scored, read from the paths that a benchmark is given.

`us_bank_2003_5min_volumes.csv` is `bank_calls` of the R package fpp3 (Weinberg, Brown and Stroud,
2007). `synchrony_2026_intervals.xlsx` is Synchrony's, for the 2026 UIUC Statistics Datathon.
"""

import argparse
import warnings
from dataclasses import dataclass, field

import pandas as pd

import callcenter_rs as cc

DAY = pd.Timedelta(days=1)


@dataclass
class Series:
    """`calls` are by half hour, and are scored from `first` on."""

    name: str
    calls: pd.Series
    first: str
    options: dict = field(default_factory=dict)

    @property
    def days(self):
        return self.calls.dropna()[self.first :].index.normalize().unique()

    def on(self, day):
        return self.calls[day : day + DAY - pd.Timedelta(minutes=1)].dropna()

    def forecast(self, origin, days):
        """Made at the end of the day `origin`, from the rows up to then."""
        past = self.calls[: origin + DAY - pd.Timedelta(minutes=1)].rename("calls")
        last = past.dropna().index[-1].normalize()
        days += (origin - last).days
        options = dict(self.options)
        closed = [day for day in options.pop("closed", ()) if day <= last + days * DAY]
        with warnings.catch_warnings(action="ignore"):  # of holidays never seen
            return cc.forecast(
                past.to_frame(),
                days,
                holidays="US",
                adjust=dict.fromkeys(closed, "closed"),
                quiet=True,
                **options,
            )


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("bank", help="the US bank's five-minute volumes (.csv)")
    parser.add_argument("synchrony", help="Synchrony's workbook (.xlsx)")
    return parser


def series(bank, synchrony):
    calls = _calls(bank).between_time("07:00", "20:55").resample("30min").sum(min_count=1).dropna()
    # The bank knew on which holidays it would close.
    closed = list(pd.to_datetime(["2003-05-26", "2003-07-04", "2003-09-01"]))
    yield Series("US bank", calls, "2003-07-25", {"closed": closed})
    for queue in "AC":
        calls = _calls(synchrony, sheet=f"{queue} - Interval", year=2025)
        yield Series(f"Synchrony {queue}", calls, "2025-05-13")
        if queue == "A":
            daily = pd.read_excel(synchrony, "A - Daily", engine="calamine")
            yield Series("Synchrony A, daily", calls, "2025-05-13", {"daily": daily})


def _calls(path, **options):
    return cc.read_intervals(path, quiet=True, **options).to_frame().set_index("start")["calls"]
