"""Goes through a history a day at a time, so that no forecast can know a later day."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.calendar import weekday_of
from ..base.record import Bools, Floats
from .closures import Closures
from .daily_totals import DailyTotals
from .history import History
from .hours import Hours, known_part
from .like_weekdays import LikeWeekdays
from .special_days import OBSERVED, SpecialDays
from .totals import WEEK, Day, Totals

SHORT_DAYS = 21  # a shorter history is forecast by like weekdays

# Rules of thumb.
_SHORT_ERROR = 0.1  # the least error of such a forecast's day
_YEARLY_ERROR = 0.15  # by which a peak differs from those of earlier years, as a share of it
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
    """Days count from the first of the daily totals or the history, as in `special`. The history
    begins `earlier` days after that. `yearly` is the log of a pattern, by day and channel."""

    def __init__(
        self,
        history: History,
        given: DailyTotals | None,
        special: SpecialDays,
        yearly: Floats | None = None,
    ) -> None:
        self._yearly = np.zeros_like(special.factor) if yearly is None else yearly
        special = replace(special, factor=special.factor * np.exp(self._yearly))
        self._history, self._given, self._special = history, given, special
        _, channels, slots = history.calls.shape
        self.earlier = given.earlier if given else 0
        self.length = self.earlier + len(history.calls)
        self.numbers = history.first - self.earlier + np.arange(len(special.holiday))
        self.weekdays: list[int] = weekday_of(self.numbers).tolist()
        names = {*special.holiday, *(name.removesuffix(OBSERVED) for name in special.holiday)}
        self.totals = Totals(self.numbers, sorted(names - {""}), channels)
        self.closures, self.hours = Closures(channels), Hours(channels, slots, history.interval)
        self.like_weekdays = LikeWeekdays(channels, slots)
        self.today = 0  # the next day to observe
        self.began = np.full(channels, self.length)  # each channel's first day with calls
        self.daily = np.full((self.length, channels), np.nan)
        self.is_left_out = np.zeros(history.calls.shape, bool)
        self.has_strays = np.zeros(len(history.calls), bool)
        self._has_intervals = np.zeros(channels, bool)
        self._was_closed: list[bool] = []
        self._usual = np.zeros(channels)  # a fading mean of open days' calls
        self._open_days = np.zeros(channels)

    @property
    def is_short(self) -> Bools:
        return np.asarray(self.today - self.began < SHORT_DAYS)

    def holiday(self, day: int) -> str:
        """Where weekends are closed, the weekday in a holiday's place is the holiday itself."""
        name = self._special.holiday[day]
        if name.endswith(OBSERVED) and not self.closures.works_weekends:
            return name.removesuffix(OBSERVED)
        return name

    def is_closed_weekly(self, day: int) -> Bools:
        return np.asarray(self.closures.is_closed(self.weekdays[day]) | (self.began >= self.today))

    def is_closed(self, day: int) -> Bools:
        """By channel, as far as is known. Only a day that is named opens a closed weekday."""
        closures, special = self.closures, self._special
        is_closed = closures.holiday_closed.get(self.holiday(day), False) | closures.has_ended
        is_closed &= ~special.is_opened[day]
        is_named = special.is_opened[day] & special.is_named[day]
        is_closed |= closures.is_closed(self.weekdays[day]) & ~is_named
        return np.asarray(is_closed | (special.factor[day] == 0) | (self.began >= self.today))

    def shut_slots(self, day: int) -> Bools:
        """By channel and slot: where a holiday is closed, and its weekday is not."""
        is_shut = self.hours.holiday_shut.get(self.holiday(day), np.False_)
        is_usual = self.hours.shares(self.weekdays[day]) > 0
        return np.asarray(is_shut & is_usual & ~self._special.is_opened[day, :, None])

    def ordinary_days(self) -> Floats:
        """The days' calls without what was adjusted, and NaN on holidays."""
        factor = self._special.factor[: self.length]
        is_holiday = np.array(self._special.holiday[: self.length]) != ""
        return np.asarray(
            self.daily / np.where(is_holiday[:, None] | (factor == 0), np.nan, factor)
        )

    def predict(self, days: list[int]) -> Prediction:
        ahead = np.array(days) - self.today + 1
        totals, covariance = self.totals.predict([self._day(day) for day in days], ahead)
        calls = np.array([self._calls(*pair) for pair in zip(days, totals.T, strict=True)])
        doubt = _YEARLY_ERROR * self._yearly[days].T
        covariance += doubt[:, :, None] * doubt[:, None, :]
        if self.is_short.any():
            least = _SHORT_ERROR**2 * (1 + np.eye(len(days))) / 2
            covariance[self.is_short] = np.maximum(covariance[self.is_short], least)
        return Prediction(calls, self.hours.scatter.relative(calls), covariance)

    def observe(self) -> Floats:
        """Learns from `today`, and gives its calls by channel and slot: NaN where left out."""
        today, special, closures = self.today, self._special, self.closures
        day, weekday = self._day(today), self.weekdays[today]
        is_skipped = special.is_ignored[today] | (special.factor[today] == 0)
        factor = np.where(is_skipped, 1, special.factor[today])
        expected = self.totals.expected(day) * factor * self.hours.length[weekday]
        expected *= ~self.is_closed_weekly(today)
        calls, counted, part = self._screened(day, is_skipped, expected, self._usual * factor)
        is_filled = self._is_filled(counted) & ~is_skipped
        if self._given and is_filled.any():
            counted[is_filled], part[is_filled] = self._given.calls[today, is_filled], 1
            calls[is_filled & ~(calls > 0).any(axis=1)] = np.nan
        self.began[(counted > 0) & (self.began > today)] = today
        counted[self.began > today] = calls[self.began > today] = np.nan
        self.daily[today] = counted / part
        # A day that has only begun may have calls, though too few to be counted.
        seen = np.where(np.isnan(counted) & (calls > 0).any(axis=1), np.inf, counted)
        over = self._history.end if today == self.length - 1 else None
        is_blank = np.isnan(seen) & np.isnan(calls[:, :over]).any(axis=1)
        is_blank &= ~is_skipped & (today >= self.earlier)
        was_closed = closures.is_closed(weekday)
        is_closed, is_lost = closures.observe(
            weekday, day.holiday, seen, expected * part, self._usual * factor * part, is_blank
        )
        self.totals.relearn_weekday(weekday, was_closed & closures.is_on_trial[weekday])
        calls[is_lost] = np.nan
        if today >= self.earlier:
            self.is_left_out[today - self.earlier, is_lost] = True
        counted[is_closed] = np.nan
        self.totals.observe(day, counted, part * factor * self.hours.length[weekday])
        if not day.holiday:
            self.like_weekdays.observe(weekday, calls / factor[:, None])
            total = counted / part / factor
            self._open_days += ~np.isnan(total)
            rate = 1 / np.clip(self._open_days, 1, SHORT_DAYS)
            self._usual += np.nan_to_num(rate * (total - self._usual))
        is_closed |= (special.factor[today] == 0) | (self.began > today)
        self._was_closed.append(bool(is_closed.all()))
        self.today += 1
        if today + WEEK < self.length:
            self.totals.foresee(self._day(today + WEEK))
        return calls

    def _screened(
        self, day: Day, is_skipped: Bools, expected: Floats, usual: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Today's calls without strays and outages, their sum, and the part of a day that they
        stand for."""
        at, weekday = self.today - self.earlier, self.weekdays[self.today]
        if at < 0:
            blank = np.full(self._history.calls.shape[1:], np.nan)
            return blank, np.full(len(blank), np.nan), np.ones(len(blank))
        calls = np.where(is_skipped[:, None], np.nan, self._history.calls[at])
        self._begin((calls > 0).any(axis=1) & ~self._has_intervals)
        total = np.divide(*known_part(calls, self.hours.shares(weekday)))
        calls[are_strays := self.closures.are_strays(weekday, total, expected, usual)] *= 0
        self.has_strays[at] = are_strays.any()
        if day.holiday:
            found = self.hours.observe_holiday(weekday, day.holiday, calls, expected)
        else:
            found = self.hours.observe(weekday, calls, expected)
            self.is_left_out[at] = found.is_outage
        return np.where(found.is_outage, np.nan, calls), found.counted, found.part

    def _begin(self, channels: Bools) -> None:
        """From their first intervals on, those count for more than daily totals that differ."""
        self._has_intervals |= channels
        if (given := self._given) and (channels := channels & (self.began < self.today)).any():
            self.closures.doubt(channels)
            differs = channels & ~given.is_own
            self._usual[differs] = self._open_days[differs] = 0
            self.totals.relearn_level(differs)
            for weekday in range(7):
                self.totals.relearn_weekday(weekday, differs)

    def _is_filled(self, counted: Floats) -> Bools:
        """Where today's total is taken from the daily totals. Within the history, that takes a
        weekday on which the intervals have had calls, and no holiday that they show as closed."""
        if (given := self._given) is None:
            return np.zeros(len(counted), bool)
        calls = given.calls[self.today]
        if self.today < self.earlier:
            return np.asarray(~np.isnan(calls))
        is_open = self.hours.profile.sightings[:, self.weekdays[self.today]] > 0
        is_open &= given.is_own & ~self.is_closed_weekly(self.today)
        is_open &= np.isnan(counted) | (not self.holiday(self.today))
        return np.asarray(~(counted > 0) & (calls > 0) & (is_open | ~self._has_intervals))

    def _day(self, day: int) -> Day:
        """Callers who found the center closed, or kept a holiday, call on the next open day."""
        follows, was_closed = "", False
        for before in range(day - 1, max(day - 7, int(self.began.min()) - 1, -1), -1):
            if self.is_closed_weekly(before).all():
                continue
            holiday = self.holiday(before)
            is_past = before < self.today
            is_closed = self._was_closed[before] if is_past else self.is_closed(before).all()
            follows = follows or holiday
            if not is_closed:
                break
            was_closed |= bool(holiday) or not self._special.factor[before].any()
        return Day(int(self.numbers[day]), self.holiday(day), follows, was_closed)

    def _calls(self, day: int, totals: Floats) -> Floats:
        weekday, holiday = self.weekdays[day], self.holiday(day)
        shares, totals = self.hours.shares(weekday), totals * self.hours.length[weekday]
        calls = totals[:, None] * shares
        busy = self._usual * (shares**2).sum(axis=1)
        stray = np.minimum(_STRAY_AN_HOUR * self._history.interval / 60, _STRAY_SHARE * busy)
        calls[calls < stray[:, None]] = 0
        if self.is_short.any():
            like = self.like_weekdays.mean(weekday)
            like = np.where(np.isnan(like), calls, like)
            # A slot that was silent once or twice is still open.
            filled = np.where(like > 0, like, calls)
            total = np.where(
                bool(holiday) | (self.totals.steps.step != 1), totals, like.sum(axis=1)
            )
            total = np.where((total > 0) | bool(holiday), total, calls.sum(axis=1))
            calls[self.is_short] = _scaled_to(total, filled)[self.is_short]
        if holiday:  # its effect is that of its hours too
            calls = _scaled_to(calls.sum(axis=1), calls * ~self.shut_slots(day))
        return np.asarray(calls * (self._special.factor[day] * ~self.is_closed(day))[:, None])


def _scaled_to(totals: Floats, calls: Floats) -> Floats:
    return np.asarray(calls * (totals / np.maximum(calls.sum(axis=1), 1e-12))[:, None])
