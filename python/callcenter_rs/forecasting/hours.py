"""The hours of a day: its profile, and the slots that depart from it.

What cannot be demand, such as the silence of an outage, is left out, unless it comes back week
after week: then the hours have changed.
"""

from typing import NamedTuple

import numpy as np

from ..base.record import Bools, Floats
from .profile import Profile, Scatter
from .runs import NEXT_TO_NONE, TELLING_CALLS, WEEKS_TO_CHANGE, from_first_to_last, run_totals

# Rules of thumb.
_SPIKE = 3  # times the calls expected
_AFTER_HOURS_CALLS = 5
_ENOUGH_OF_A_DAY, _SOME_OF_A_DAY = 0.5, 0.01


class Screened(NamedTuple):
    """`counted` calls, NaN if too little is known, came in a `part` of each channel's day."""

    is_outage: Bools
    counted: Floats
    part: Floats


class Hours:
    """`length` is by weekday and channel: the factor on a day's calls from changes of its hours.
    `odd_days` counts, by channel and slot, the last open days that had calls after hours, or below
    0 had none within them. `holiday_shut` has the slots that each holiday was closed in."""

    def __init__(self, channels: int, slots: int, interval: float) -> None:
        self.profile, self.scatter = Profile(channels, slots, interval), Scatter(channels)
        self.length = np.ones((7, channels))
        self.odd_days = np.zeros((channels, slots), np.int64)
        self.holiday_shut: dict[str, Bools] = {}
        self._odd_weeks = np.zeros((7, channels, slots), np.int64)
        self._shares: dict[int, Floats] = {}

    def shares(self, weekday: int) -> Floats:
        if weekday not in self._shares:
            self._shares[weekday] = self.profile.shares(weekday)
        return self._shares[weekday]

    def was_odd(self, weekday: int) -> Bools:
        """By channel and slot, on the weekday's last turn."""
        return np.asarray(self._odd_weeks[weekday] > 0)

    def observe(self, weekday: int, calls: Floats, expected: Floats) -> Screened:
        shares, sightings = self.shares(weekday), self.profile.sightings[:, weekday, None]
        is_outage = self._outages(weekday, calls, expected)
        counted, part = known_part(np.where(is_outage, np.nan, calls), shares)
        mean = np.fmax(counted / part, expected)[:, None] * shares * (expected > 0)[:, None]
        is_late = (shares == 0) & (calls > 0) & (expected > 0)[:, None]
        is_late &= np.sum(calls, axis=1, keepdims=True, where=is_late) >= _AFTER_HOURS_CALLS
        is_late &= sightings >= WEEKS_TO_CHANGE
        is_spike = (calls > _SPIKE * mean + TELLING_CALLS) & (mean > 0)
        is_void = np.isnan(calls) & (shares > 0) & ~self.profile.has_calls(weekday)
        is_void &= _has_calls(calls)  # hours that are always blank are closed
        is_odd = is_outage | is_late | is_void | (is_spike & (sightings >= WEEKS_TO_CHANGE))
        weeks, is_judged = self._odd_weeks[weekday], is_odd | (~np.isnan(calls) & _has_calls(calls))
        weeks[is_judged] = ((weeks + 1) * is_odd)[is_judged]
        if (is_changed := weeks >= WEEKS_TO_CHANGE).any():
            calls = np.where(is_changed & is_void, 0, calls)
            shares = self._change(weekday, is_changed, calls, is_odd)
            weeks[is_changed] = is_outage[is_changed] = is_late[is_changed] = is_odd[is_changed] = 0
        side = is_late.astype(int) - (is_outage & (shares > 0))
        days = side * (np.maximum(self.odd_days * side, 0) + 1)
        self.odd_days[is_judged] = days[is_judged]
        plain = np.where(is_odd, np.nan, calls)
        total = np.divide(*known_part(plain, shares))
        is_usual = (sightings > 0) & ~is_changed.any(axis=1, keepdims=True)
        self.scatter.observe(np.where(is_usual, plain, np.nan), total[:, None] * shares)
        self.profile.observe(weekday, plain, total)
        self._shares.clear()
        known = np.where(is_outage | is_late, np.nan, calls)
        return Screened(is_outage & (shares > 0), *known_part(known, shares))

    def observe_holiday(self, weekday: int, name: str, calls: Floats, expected: Floats) -> Screened:
        """Silence at either end of a holiday is its hours, and no outage."""
        # A holiday may be far quieter than expected, and its thin hours then silent by chance.
        shares = self.shares(weekday)
        part = np.sum(shares, axis=1, where=from_first_to_last(calls > 0)).clip(_SOME_OF_A_DAY)
        level = np.minimum(expected, np.nansum(calls, axis=1) / part)
        is_outage = self._outages(weekday, calls, level)
        is_edge = ~from_first_to_last(~is_outage & (shares > 0) & (calls > 0))
        before = self.holiday_shut.get(name, np.False_)
        self.holiday_shut[name] = np.where(
            is_outage | (_has_calls(calls) & ~np.isnan(calls)), is_outage & is_edge, before
        )
        is_outage &= ~is_edge & (shares > 0)
        return Screened(is_outage, *known_part(np.where(is_outage, np.nan, calls), shares))

    def _outages(self, weekday: int, calls: Floats, expected: Floats) -> Bools:
        shares = self.shares(weekday)
        usual = expected[:, None] * shares * self.profile.has_calls(weekday)
        # Outages are judged against the day's own calls too, so a quiet day is not one.
        level = np.minimum(expected, np.nansum(calls, axis=1))[:, None]
        is_quiet = calls <= NEXT_TO_NONE * level * shares
        is_outage = (run_totals(is_quiet, usual) >= TELLING_CALLS) & _has_calls(calls)
        if (is_busy := (calls > 0) & ~is_quiet).any():
            # A thin channel's silence at the day's ends says little, but the center's says it.
            is_edge = ~from_first_to_last(is_busy.any(axis=0))
            due = (usual * is_quiet * _has_calls(calls)).sum(axis=0)
            is_outage |= is_quiet & (run_totals(is_edge, due) >= TELLING_CALLS)
        return np.asarray(is_outage)

    def _change(self, weekday: int, is_changed: Bools, calls: Floats, is_odd: Bools) -> Floats:
        """The other slots keep their calls, so the day's total changes with its hours. Gives the
        other slots' shares of the new total."""
        shares, is_kept = self.shares(weekday), ~is_odd & ~np.isnan(calls)
        kept, part = (np.sum(table, axis=1, where=is_kept) for table in (calls, shares))
        new, old = (np.sum(table, axis=1, where=is_changed) for table in (calls, shares))
        factor = np.where(part > 0, 1 - old + new * part / np.where(kept > 0, kept, np.inf), 1)
        self.length[weekday] *= factor
        self.profile.change(weekday, is_changed, factor)
        return np.asarray(shares * ~is_changed / factor[:, None])


def known_part(calls: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The sum of the known calls, NaN if too little is known, and their part of a usual day."""
    is_blank, counted = np.isnan(calls), np.nansum(calls, axis=1)
    part = 1 - (shares * is_blank).sum(axis=1)
    # A morning's calls say little of the day's, but none at all may say that rows are lacking.
    is_enough = part > np.where(counted > 0, _ENOUGH_OF_A_DAY, _SOME_OF_A_DAY)
    is_enough &= ~is_blank.all(axis=1)
    return np.where(is_enough, counted, np.nan), np.where(is_enough, part, 1)


def _has_calls(calls: Floats) -> Bools:
    return np.asarray((calls > 0).any(axis=1, keepdims=True))
