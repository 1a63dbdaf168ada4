"""`forecast`: calls and handle times for the days to come."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base import limits, units
from ..base.calendar import DAY
from ..base.progress import Meter, Progress
from ..base.record import Floats
from ..errors import InputError, LimitError, shown, unknown
from ..files.reading.daily import read_daily
from ..files.reading.dates import PLACEHOLDER_YEAR
from ..files.reading.either import read_intervals_or_calls
from ..files.reading.options import Options
from ..files.reading.table import Source
from ..inputs.calls import Calls
from ..inputs.intervals import Intervals
from . import special_days
from .assembly import Outlook, assembled
from .backtest import Backtest
from .daily_totals import DailyTotals, beside
from .doubts import doubts
from .history import History, of_calls, of_intervals
from .launch import before_launch
from .learner import Learner, Prediction
from .notes import on_launches, remarks
from .result import Forecast
from .runs import TELLING_CALLS
from .special_days import SpecialDays
from .today import updated
from .yearly import Yearly

MOST_DAYS = 550  # 18 months
_LOG_INTERVAL = 30.0
_WHOLE_SLOT = 0.9  # of the calls expected: a rule of thumb
_SHARED_OPTIONS = ("quiet", "date_order", "decimal", "encoding")


def forecast(
    history: Source | Intervals | Calls,
    days: int = 14,
    *,
    holidays: Any = None,
    daily: "Source | pd.Series[Any] | None" = None,
    daily_sheet: str | int | None = None,
    growth: units.Share | Mapping[str, units.Share] = 0,
    adjust: Mapping[Any, str] | None = None,
    ignore: Any = None,
    progress: Progress = True,
    **reading: Any,
) -> Forecast:
    """Calls and handle time for each interval and channel, with an 80% range and a back-test.

    It covers the rest of the history's last day, and `days` whole days after it, up to 550.
    `history` is an interval file or a call log; a log is counted by `interval`, 30min by default.

    `holidays` is a country's code ("US", "DE-BY"), dates, both in a list, or a mapping of dates to
    names. `daily` is a longer history of daily totals, on the sheet `daily_sheet` of a workbook.
    `growth` is a year's change, as in "10%", or a mapping of them by channel.

    `adjust` maps periods to "+20%", "closed" or "open", and `ignore` lists periods of the history
    to leave out. A period is "2025-11-28", "2025-07-01..2025-07-14", or "sales:2025-07-01.." for
    one channel from a day on. Other keywords go to the reader; with `timezone`, the forecast
    follows that zone's clock changes.
    """
    days = units.count(days, "days", most=MOST_DAYS)
    if strange := [name for name in reading if name not in Options.__annotations__]:
        raise unknown("keyword", strange[0], [*forecast.__annotations__, *Options.__annotations__])
    options = Options.checked(**reading)
    rows = read_intervals_or_calls(history, **reading)
    past = _laid_out(rows, options, needs_year=holidays is not None or daily is not None)
    given = None
    if daily is not None:
        shared = {name: reading[name] for name in _SHARED_OPTIONS if name in reading}
        given = beside(past, read_daily(daily, past.names, sheet=daily_sheet, **shared))
    elif daily_sheet is not None:
        raise InputError(f"daily_sheet is {shown(daily_sheet)}; give its workbook as daily too")
    earlier = given.earlier if given else 0
    calendar = np.arange(past.first - earlier, past.last + days + 1)
    special = SpecialDays(
        special_days.holiday_names(holidays, calendar),
        *special_days.changes(adjust, ignore, calendar, past.names, past.last),
    )
    is_early = before_launch(past, np.array(special.holiday[earlier:][: len(past.calls)]) != "")
    special.is_ignored[earlier:][: len(is_early)] |= is_early
    growths = special_days.yearly_growth(growth, past.names)
    _check_size(past, days)
    learner = Learner(past, given, special)
    backtest = Backtest(past, learner, days)
    with Meter("forecasting", progress) as meter:
        today = _up_to_the_last_day(learner, backtest.observe, meter)
        ended = _with_true_end(past, given, today.calls[0], learner)
        calls = backtest.observe()
        if (learner.began >= learner.length).all():
            raise InputError("no day of the history is left with calls; ignore or close fewer days")
        # The pattern rests on the whole history, so the back-test must do without it.
        yearly = Yearly(learner.ordinary_days(), calendar)
        if yearly.logs.any():
            learner = Learner(past, given, special, yearly.logs)
            today = _up_to_the_last_day(learner, learner.observe, meter)
            calls = learner.observe()
    today = updated(today, calls, past.interval)
    outlook = Outlook(ended, special, learner, today, growths, yearly, options.timezone)
    result = assembled(outlook, backtest, rows)
    for doubt in (doubted := [*(given.doubts if given else ()), *doubts(outlook)]):
        warnings.warn(doubt, stacklevel=2)
    changes = rows.utc_offset is not None
    notes = remarks(outlook, has_holidays=holidays is not None, clock_changes=changes)
    notes[:0] = [*(given.notes if given else ()), *on_launches(past, is_early)]
    return replace(result, notes=(*(f"Warning: {doubt}." for doubt in doubted), *notes))


def _laid_out(rows: Intervals | Calls, options: Options, *, needs_year: bool) -> History:
    is_placeholder = pd.Timestamp(rows.start[0]).year in (PLACEHOLDER_YEAR - 1, PLACEHOLDER_YEAR)
    if needs_year and is_placeholder and any("placeholder" in note for note in rows.notes):
        raise InputError(
            "the history's dates have no year, which holidays and daily totals need; give "
            "--year (year= in Python)"
        )
    if isinstance(rows, Intervals):
        return of_intervals(rows)
    if DAY % (interval := options.interval or _LOG_INTERVAL):
        raise InputError(f"interval is {interval:g}min; give one that divides a day, such as 15min")
    return of_calls(rows, interval)


def _check_size(past: History, days: int) -> None:
    if (rows := (days + 1) * len(past.names) * int(past.has_rows.sum())) > limits.ROWS:
        raise LimitError(
            f"the forecast would have {rows:,} rows, past the limit of {limits.ROWS:,}; give "
            "fewer days or channels, or longer intervals"
        )


def _up_to_the_last_day(
    learner: Learner, observe: Callable[[], Floats], meter: Meter
) -> Prediction:
    """Goes through the days before the history's last, and gives the forecast of that."""
    while learner.today < learner.length - 1:
        observe()
        meter.tick(learner.today / learner.length)
    return learner.predict([learner.today])


def _with_true_end(
    past: History, given: DailyTotals | None, due: Floats, learner: Learner
) -> History:
    """Settles how much of the last day is over, from the calls that were `due` on it."""
    calls, end = past.calls[-1], past.end
    # An export made during the day may have zeros for the hours to come.
    busy = np.flatnonzero((calls > 0).any(axis=0))
    live = due[(calls > 0).any(axis=1)]  # a channel whose rows lag tells nothing of the hour
    if len(busy) and (past.zeros or live[:, busy[-1] + 1 : end].sum() >= TELLING_CALLS):
        end = int(busy[-1]) + 1
    # Hours that were silent a week ago too are likelier closed than still to come.
    is_due = (due > 0) & ~learner.hours.was_odd(learner.weekdays[learner.today])
    if is_due[:, end:].any() or (learner.began > learner.today).all():
        end -= _is_still_running(np.nansum(calls[:, :end], axis=0), live[:, :end].sum(axis=0))
        calls[:, end:] = np.nan
        if given:
            given.calls[-1] = np.nan
        return replace(past, end=end)
    calls[:, past.end :] = 0
    return replace(past, end=calls.shape[1])


def _is_still_running(came: Floats, due: Floats) -> bool:
    """Whether the last slot has so few calls, beside the day's others, that it was cut short."""
    expected = due[-1] * (came[:-1].sum() + TELLING_CALLS) / (due[:-1].sum() + TELLING_CALLS)
    return bool(0 < came[-1] < _WHOLE_SLOT * expected - 2 * np.sqrt(expected))
