"""Goes through a history a day at a time, so that no forecast can know a later day.

A day is first set against what was expected of it. What cannot be demand, such as the silence of
an outage, is left out, unless it comes back week after week: then the hours have changed.
"""

from dataclasses import dataclass

import numpy as np

from ..base.calendar import weekday_of
from ..base.record import Bools, Floats
from .history import History
from .like_weekdays import LikeWeekdays
from .profile import Profile, Scatter
from .runs import TELLING_CALLS, run_totals
from .special_days import SpecialDays
from .totals import SEASON_DAYS, WEEK, Day, Totals

SHORT_DAYS = 21  # a shorter history is forecast by like weekdays
_SHORT_ERROR = 0.1  # the least error of such a forecast's day: a rule of thumb

# Rules of thumb.
_OUTAGE = 0.1  # of the calls expected
_SPIKE = 3  # times the calls expected
_WEEKS_TO_CHANGE = 3  # not two, as Christmas and New Year fall on one weekday
_ENOUGH_OF_A_DAY = 0.5
_STRAY_AN_HOUR, _STRAY_SHARE = 0.2, 0.05  # calls below both are strays outside the opening hours


@dataclass(frozen=True)
class Prediction:
    """`calls` and `scatter` are by day, channel and slot. `covariance` is by channel and two days:
    that of the log rates of whole days. `scatter` is the further relative variance of a slot."""

    calls: Floats
    scatter: Floats
    covariance: Floats

    @property
    def day_variance(self) -> Floats:
        """By day and channel, with an axis for the slots."""
        return np.asarray(np.einsum("cdd->dc", self.covariance)[..., None])


class Learner:
    """Days count from the first of the daily totals or the history, as in `special`."""

    def __init__(self, history: History, special: SpecialDays) -> None:
        self._history, self._special = history, special
        _, channels, slots = history.calls.shape
        self.length = history.earlier + len(history.calls)
        self._numbers = history.first - history.earlier + np.arange(len(special.holiday))
        self._weekdays: list[int] = weekday_of(self._numbers).tolist()
        names = sorted(set(special.holiday) - {""})
        self.totals = Totals(self._numbers, names, channels, self.length >= SEASON_DAYS)
        self.profile, self.scatter = Profile(channels, slots, history.interval), Scatter(channels)
        self.like_weekdays = LikeWeekdays(channels, slots)
        self.today = 0  # the next day to observe
        self.began = np.full(channels, self.length)  # each channel's first day with calls
        self.holiday_closed: dict[str, Bools] = {}
        self.holiday_seen: dict[str, Bools] = {}
        self.daily = np.full((self.length, channels), np.nan)
        self.is_left_out = np.zeros(history.calls.shape, bool)
        self._was_closed: list[bool] = []
        self._usual = np.zeros(channels)  # a fading mean of open days' calls
        self._open_days = np.zeros(channels)
        self._silence = np.zeros((7, channels))  # calls missed since the weekday last had one
        self._silent_weeks = np.zeros((7, channels), np.int64)
        self._is_in_use = np.zeros((7, channels), bool)
        self._odd_weeks = np.zeros((7, channels, slots), np.int64)
        self._shares: dict[int, Floats] = {}

    @property
    def is_short(self) -> Bools:
        return np.asarray(self.today - self.began < SHORT_DAYS)

    @property
    def is_unseen(self) -> Bools:
        """By weekday and channel: neither known to have calls, nor to be closed."""
        return np.asarray(~self._is_in_use & (self._silence == 0))

    def predict(self, days: list[int]) -> Prediction:
        ahead = np.array(days) - self.today + 1
        totals, covariance = self.totals.predict([self._day(day) for day in days], ahead)
        calls = np.array([self._calls(*pair) for pair in zip(days, totals.T, strict=True)])
        if self.is_short.any():
            least = _SHORT_ERROR**2 * (1 + np.eye(len(days))) / 2
            covariance[self.is_short] = np.maximum(covariance[self.is_short], least)
        return Prediction(calls, self.scatter.relative(calls), covariance)

    def observe(self) -> Floats:
        """Learns from `today`, and gives its calls by channel and slot: NaN where left out."""
        today, history, special = self.today, self._history, self._special
        day, weekday, factor = self._day(today), self._weekdays[today], special.factor[today]
        is_skipped = special.is_ignored[today] | (factor == 0)
        calls = np.full(history.calls.shape[1:], np.nan)
        counted, part = np.full(len(factor), np.nan), np.ones(len(factor))
        expected = self.totals.expected(day) * factor
        expected *= ~self.is_closed(today, by_holiday=False)
        if today >= history.earlier:
            calls = np.where(is_skipped[:, None], np.nan, history.calls[today - history.earlier])
            calls, counted, part = self._screened(calls, expected)
        if history.daily is not None:
            is_lacking = ~(counted > 0) & ~is_skipped & ~np.isnan(history.daily[today])
            counted = np.where(is_lacking, history.daily[today], counted)
            part = np.where(is_lacking, 1, part)
            calls[is_lacking & (counted > 0) & ~(calls > 0).any(axis=1)] = np.nan
        self.began[(counted > 0) & (self.began > today)] = today
        counted[self.began > today] = calls[self.began > today] = np.nan
        self.daily[today] = counted / part
        is_closed, is_lost = self._silent(counted, expected)
        calls[is_lost] = np.nan
        if today >= history.earlier:
            self.is_left_out[today - history.earlier, is_lost] = True
        counted[is_closed] = np.nan
        self.totals.observe(day, counted, part * factor)
        if not day.holiday:
            plain = calls / np.where(is_skipped, 1, factor)[:, None]
            self.like_weekdays.observe(weekday, plain)
            total = counted / part / np.where(is_skipped, 1, factor)
            self._open_days += ~np.isnan(total)
            rate = 1 / np.clip(self._open_days, 1, SHORT_DAYS)
            self._usual += np.nan_to_num(rate * (total - self._usual))
        self._was_closed.append(bool((is_closed | (factor == 0) | (self.began > today)).all()))
        self.today += 1
        if today + WEEK < self.length:
            self.totals.foresee(self._day(today + WEEK))
        return calls

    def _screened(self, calls: Floats, expected: Floats) -> tuple[Floats, Floats, Floats]:
        """Teaches the profile. Gives the calls without outages, their sum, and the part of a day
        that they stand for."""
        weekday, is_holiday = self._weekdays[self.today], bool(self._special.holiday[self.today])
        shares, sightings = self._shares_of(weekday), self.profile.sightings[:, weekday, None]
        has_calls = (calls > 0).any(axis=1, keepdims=True)
        usual = expected[:, None] * shares * self.profile.has_calls(weekday)
        # Outages are judged against the day's own calls too, so a quiet day is not one.
        level = np.minimum(expected, np.nansum(calls, axis=1))[:, None]
        is_quiet = calls <= _OUTAGE * level * shares
        is_outage = has_calls & (run_totals(is_quiet, usual) >= TELLING_CALLS)
        counted, part = _known_part(np.where(is_outage, np.nan, calls), shares)
        mean = np.fmax(counted / part, expected)[:, None] * shares * (expected > 0)[:, None]
        is_after_hours = (mean == 0) & (calls > 0)
        is_after_hours &= (calls * is_after_hours).sum(axis=1, keepdims=True, where=calls > 0) >= 5
        is_spike = (calls > _SPIKE * mean + TELLING_CALLS) | is_after_hours
        is_spike &= sightings >= _WEEKS_TO_CHANGE
        if not is_holiday:
            weeks = self._odd_weeks[weekday]
            is_judged = ~np.isnan(calls) & has_calls
            weeks[is_judged] = ((weeks + 1) * (is_outage | is_spike))[is_judged]
            if (is_changed := weeks >= _WEEKS_TO_CHANGE).any():
                self.profile.forget(weekday, is_changed)
                weeks[is_changed], is_outage[is_changed], is_spike[is_changed] = 0, False, False
                counted, part = _known_part(np.where(is_outage, np.nan, calls), shares)
            plain = np.where(is_outage | is_spike, np.nan, calls)
            total = np.divide(*_known_part(plain, shares))
            self.scatter.observe(np.where(sightings > 0, plain, np.nan), total[:, None] * shares)
            self.profile.observe(weekday, plain, total)
            self._shares.clear()
            self.is_left_out[self.today - self._history.earlier] = is_outage & (shares > 0)
        return np.where(is_outage, np.nan, calls), counted, part

    def _silent(self, counted: Floats, expected: Floats) -> tuple[Bools, Bools]:
        """The channels whose day tells nothing of demand, and those of them that were due to be
        open. Keeps track of closed weekdays and holidays."""
        weekday, holiday = self._weekdays[self.today], self._special.holiday[self.today]
        was_closed = self.is_closed(self.today, by_holiday=False)
        is_silent, is_in_use = counted == 0, self._is_in_use[weekday]
        # A thin channel's silence says little, but the whole center's says it for all.
        due = np.where(is_in_use, expected, self._usual)
        if not (counted > 0).any():
            due = np.full_like(due, due[is_silent].sum())
        is_telling = is_silent & (due >= TELLING_CALLS)
        if holiday:
            is_judged = ~np.isnan(counted) & ~was_closed
            nowhere = np.zeros(len(counted), bool)
            closed = self.holiday_closed.get(holiday, nowhere)
            self.holiday_closed[holiday] = np.where(is_judged, is_telling, closed)
            self.holiday_seen[holiday] = self.holiday_seen.get(holiday, nowhere) | is_judged
            return is_telling | was_closed, nowhere
        weeks = self._silent_weeks[weekday]
        weeks[:] = np.where(counted > 0, 0, weeks + is_telling)
        is_lost = is_telling & is_in_use & (weeks < _WEEKS_TO_CHANGE)
        is_in_use[:] = (counted > 0) | (is_in_use & (weeks < _WEEKS_TO_CHANGE))
        self._silence[weekday] = np.where(is_in_use, 0, self._silence[weekday] + is_silent * due)
        return is_telling | (was_closed & is_silent), is_lost

    def is_closed(self, day: int, *, by_holiday: bool = True) -> Bools:
        """By channel, as far as is known."""
        is_closed = self._silence[self._weekdays[day]] >= TELLING_CALLS
        if by_holiday:
            is_closed |= self.holiday_closed.get(self._special.holiday[day], False)
            is_closed &= ~self._special.is_opened[day]
            is_closed |= self._special.factor[day] == 0
        return np.asarray(is_closed | (self.began >= self.today))

    def _day(self, day: int) -> Day:
        """Callers who found the center closed, or kept a holiday, call on the next open day."""
        follows, was_closed = "", False
        for before in range(day - 1, max(day - 7, int(self.began.min()) - 1, -1), -1):
            if self.is_closed(before, by_holiday=False).all():
                continue
            holiday = self._special.holiday[before]
            is_past = before < self.today
            is_closed = self._was_closed[before] if is_past else self.is_closed(before).all()
            follows = follows or holiday
            if not is_closed:
                break
            was_closed |= bool(holiday) or not self._special.factor[before].any()
        return Day(int(self._numbers[day]), self._special.holiday[day], follows, was_closed)

    def _calls(self, day: int, totals: Floats) -> Floats:
        weekday, shares = self._weekdays[day], self._shares_of(self._weekdays[day])
        calls = totals[:, None] * shares
        busy = self._usual * (shares**2).sum(axis=1)
        stray = np.minimum(_STRAY_AN_HOUR * self._history.interval / 60, _STRAY_SHARE * busy)
        calls[calls < stray[:, None]] = 0
        if self.is_short.any():
            like = self.like_weekdays.mean(weekday)
            like = np.where(np.isnan(like), calls, like)
            # A slot that was silent once or twice is still open.
            filled = np.where(like > 0, like, calls)
            total = like.sum(axis=1)
            if holiday := self._special.holiday[day]:
                total = totals
            total = np.where((total > 0) | bool(holiday), total, calls.sum(axis=1))
            filled *= (total / np.maximum(filled.sum(axis=1), 1e-12))[:, None]
            calls[self.is_short] = filled[self.is_short]
        return np.asarray(calls * (self._special.factor[day] * ~self.is_closed(day))[:, None])

    def _shares_of(self, weekday: int) -> Floats:
        if weekday not in self._shares:
            self._shares[weekday] = self.profile.shares(weekday)
        return self._shares[weekday]


def _known_part(calls: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The sum of the known calls, NaN if too little is known, and their part of a usual day."""
    is_blank = np.isnan(calls)
    part = 1 - (shares * is_blank).sum(axis=1)
    is_enough = (part > _ENOUGH_OF_A_DAY) & ~is_blank.all(axis=1)
    return np.where(is_enough, np.nansum(calls, axis=1), np.nan), np.where(is_enough, part, 1)
