"""Sets a longer history of daily totals beside a history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base import display
from ..base.calendar import date_of
from ..base.record import Bools, Floats
from ..errors import InputError, shown
from ..files.reading.channels import ONLY_CHANNEL
from .history import GAP_DAYS, MOST_PAST_DAYS, History
from .runs import run_totals

MATCHED_DAYS = 7  # the first of the history, which end before its back-test begins
# Rules of thumb.
_LEAST_DAYS, _LEAST_CALLS = 3, 50
_MOST_SCALE, _MOST_SCATTER = 2.0, 0.2


@dataclass(frozen=True)
class DailyTotals:
    """`calls` are by day and channel, on the history's scale, from `earlier` days before it.

    A channel's totals are its own if they match its first week. Others, such as its share of the
    totals of all, teach the seasons and the holidays, but not its level or its weekdays.
    """

    earlier: int
    calls: Floats
    is_own: Bools
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def beside(history: History, daily: pd.DataFrame) -> DailyTotals:
    """`daily` has a row for each day and a column for each channel, or one for all of them."""
    table = _by_day(daily, history)
    earlier, own = len(table) - len(history.calls), np.nansum(history.calls, axis=2)
    names = [name.casefold() for name in history.names]
    if len(table.columns) == 1 and ONLY_CHANNEL in (table.columns[0], *history.names):
        table = table.set_axis([ONLY_CHANNEL], axis=1)
    columns = {str(name).casefold(): values.to_numpy() for name, values in table.items()}
    calls = np.full((len(table), len(names)), np.nan)
    is_own = np.zeros(len(names), bool)
    notes, doubts = [], []
    if list(columns) == [ONLY_CHANNEL]:
        whole, first = columns[ONLY_CHANNEL], own[:MATCHED_DAYS].sum(axis=0)
        scale = _scale(own.sum(axis=1), whole[earlier:])
        calls[:, first > 0] = np.outer(whole * (scale or 1), first[first > 0] / first.sum())
        is_own[:] = bool(scale) and np.count_nonzero(first) == 1
        # Once a second channel has begun, no day of the total is one channel's.
        calls[earlier:][(own.cumsum(axis=0) > 0).sum(axis=1) > 1] = np.nan
        doubts += _mismatch(own.sum(axis=1), whole[earlier:], "the history")
    elif columns.keys().isdisjoint(names):
        raise InputError(
            f"daily has the channels {shown(list(daily))} and the history "
            f"{shown(list(history.names))}; give them the same names"
        )
    else:
        for k, name in enumerate(history.names):
            if (theirs := columns.get(names[k])) is None:
                notes.append(f"The daily totals lack {shown(name)}.")
                continue
            scale = _scale(own[:, k], theirs[earlier:])
            calls[:, k], is_own[k] = theirs * (scale or 1), bool(scale)
            doubts += _mismatch(own[:, k], theirs[earlier:], shown(name))
    notes.append(f"Daily totals add {display.counted(earlier, 'day')} before the history.")
    return DailyTotals(earlier, calls, is_own, tuple(notes), tuple(doubts))


def _by_day(daily: pd.DataFrame, history: History) -> pd.DataFrame:
    """A row for each day up to the history's last."""
    daily = daily[(daily.index <= history.last) & (daily.index > history.first - MOST_PAST_DAYS)]
    if not (daily > 0).any(axis=None):
        raise InputError(
            f"daily has no calls up to {date_of(history.last)}, where the history ends; give "
            "the totals of earlier days"
        )
    table = daily.reindex(range(min(int(daily.index.min()), history.first), history.last + 1))
    # As in the history, a day without a row had no calls, unless a week or more is missing.
    is_absent = ~table.index.isin(daily.index)
    is_absent &= table.index < daily.index[daily.index < history.first].max()
    table.loc[is_absent & (run_totals(is_absent, 1.0) < GAP_DAYS)] = 0.0
    return table


def _scale(ours: Floats, theirs: Floats) -> float | None:
    """Totals often count other calls than intervals do, so days that have both set the scale."""
    logs = _log_ratios(ours[:MATCHED_DAYS], theirs[:MATCHED_DAYS], 0)
    if len(logs) < _LEAST_DAYS or _scatter(logs) > _MOST_SCATTER:
        return None
    return float(np.exp(np.median(logs)))


def _mismatch(ours: Floats, theirs: Floats, what: str) -> list[str]:
    if len(logs := _log_ratios(ours, theirs, _LEAST_CALLS)) < _LEAST_DAYS:
        return []
    if (scatter := _scatter(logs)) > _MOST_SCATTER:
        fault = f"is over {scatter:.0%} off the calls of {what} on one day in five"
    elif abs(log := np.median(logs)) > np.log(_MOST_SCALE):
        fault = f"has {np.exp(-log):.2g} times the calls of {what} on the same days"
    else:
        return []
    return [f"daily {fault}; check its dates and that it counts the same calls, or leave it out"]


def _log_ratios(ours: Floats, theirs: Floats, least: float) -> Floats:
    both = (ours > least) & (theirs > 0)
    return np.asarray(np.log(ours[both] / theirs[both]))


def _scatter(logs: Floats) -> float:
    return float(np.quantile(np.abs(logs - np.median(logs)), 0.8))
