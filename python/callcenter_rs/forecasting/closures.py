"""Which days each channel is closed on, as far as the days seen so far tell.

Silence closes a weekday only while the channel has calls on other days. Longer silence is a
shutdown or a lagging export, which tells nothing of the days to come.
"""

import numpy as np

from ..base.calendar import SATURDAY
from ..base.record import Bools, Floats
from .runs import NEXT_TO_NONE, TELLING_CALLS, WEEKS_TO_CHANGE

_ENDED_DAYS = 56  # without calls while other channels have them: a rule of thumb


class Closures:
    """Tables are by weekday and channel, or by channel."""

    def __init__(self, channels: int) -> None:
        self.holiday_closed: dict[str, Bools] = {}
        self.holiday_seen: dict[str, Bools] = {}
        self.silent_weeks = np.zeros((7, channels), np.int64)  # of a weekday that is still in use
        self.is_on_trial = np.zeros((7, channels), bool)  # closed until its last turn
        self.quiet_days = np.full(channels, 7)  # since the channel's last calls
        self._is_in_use, self._is_seen = np.zeros((2, 7, channels), bool)
        self._silence = np.zeros((7, channels))  # calls missed on a weekday that is not in use
        self._blank_weeks = np.zeros((7, channels), np.int64)
        self._missed = np.zeros(channels)  # since the channel's last calls
        self._lag, self._busy_days = np.zeros((2, channels), np.int64)

    @property
    def is_silent(self) -> Bools:
        """Whether the channel's calls have stopped, and not by chance."""
        return np.asarray(self._missed >= TELLING_CALLS)

    @property
    def has_ended(self) -> Bools:
        """A channel that was short-lived ends sooner."""
        return np.asarray(self.is_silent & (self._lag > self._busy_days.clip(7, _ENDED_DAYS)))

    @property
    def works_weekends(self) -> bool:
        return bool(self._is_in_use[SATURDAY:].any())

    @property
    def is_unseen(self) -> Bools:
        return ~self._is_seen

    def is_closed(self, weekday: int) -> Bools:
        is_closed = (self._silence[weekday] >= TELLING_CALLS) | (self._blank_weeks[weekday] > 1)
        return _as_the_others(is_closed, self._is_seen[weekday])

    def doubt(self, channels: Bools) -> None:
        """One silent turn will close any of their weekdays."""
        self._is_in_use[:, channels] = False

    def are_strays(self, weekday: int, calls: Floats, expected: Floats, usual: Floats) -> Bools:
        """Whether a day's calls are only the few who try while the channel is closed."""
        is_due = (expected >= TELLING_CALLS) & (calls <= NEXT_TO_NONE * expected)
        is_shut = ~self._is_in_use[weekday] | (expected <= _most_strays(usual))
        return np.asarray((calls > 0) & (calls <= _most_strays(usual)) & (is_due | is_shut))

    def observe(
        self,
        weekday: int,
        holiday: str,
        calls: Floats,
        expected: Floats,
        usual: Floats,
        is_blank: Bools,
    ) -> tuple[Bools, Bools]:
        """Gives the channels whose day tells nothing of demand, and those of them that were due
        to be open. `usual` are the calls of a mean open day, and `is_blank` marks a day that has
        rows and no values, where `calls` may be NaN for other reasons too."""
        is_silent, has_calls = calls == 0, calls > 0
        was_closed, is_active = self.is_closed(weekday), self.quiet_days < 7
        is_in_use = self._is_in_use[weekday] & (expected > _most_strays(usual))
        due = np.where(is_in_use, expected, usual)
        if not has_calls.any():  # a thin channel's silence says little, but the center's says it
            due = np.where(is_in_use, due[is_silent & is_in_use].sum(), due[is_silent].sum())
        is_telling = is_silent & (due >= TELLING_CALLS)
        is_stopped = is_silent & (~is_active | has_calls.any()) & self.is_silent
        if holiday:
            self._judge(holiday, is_telling, ~np.isnan(calls) & ~was_closed & ~is_stopped)
            is_lost = np.zeros(len(calls), bool)
        else:
            is_lacking = is_silent | (is_blank & has_calls.any())
            self._missed += is_lacking * expected * (is_in_use | ~is_active)
            is_lost = is_silent & is_in_use & (is_telling | self.is_silent)
            self._count_weeks(weekday, calls, is_telling & is_active, is_in_use & is_silent)
            self._blank_weeks[weekday] += is_blank & is_active & ~self._is_seen[weekday]
        if not holiday or weekday >= SATURDAY:
            is_shut = is_silent & is_active & ~self._is_in_use[weekday]
            self._silence[weekday] += is_shut * due
            self._is_seen[weekday] |= is_shut | (self._blank_weeks[weekday] > 1)
            self.is_on_trial[weekday] &= ~is_shut
        self.quiet_days = np.where(has_calls, 0, self.quiet_days + 1)
        self._lag = np.where(has_calls, 0, self._lag + (self.quiet_days < 7).any())
        self._busy_days += has_calls
        self._missed[has_calls] = 0
        return is_telling | is_stopped | is_lost | (was_closed & is_silent), is_lost

    def _judge(self, holiday: str, is_closed: Bools, is_judged: Bools) -> None:
        nowhere = np.zeros(len(is_closed), bool)
        is_closed = np.where(is_judged, is_closed, self.holiday_closed.get(holiday, nowhere))
        is_seen = self.holiday_seen[holiday] = self.holiday_seen.get(holiday, nowhere) | is_judged
        self.holiday_closed[holiday] = _as_the_others(is_closed & is_seen, is_seen)

    def _count_weeks(self, weekday: int, calls: Floats, is_telling: Bools, stays: Bools) -> None:
        has_calls, weeks = calls > 0, self.silent_weeks[weekday]
        was_closed = self.is_closed(weekday) & self._is_seen[weekday]
        weeks[:] = np.where(has_calls, 0, weeks + is_telling)
        self._is_in_use[weekday, is_telling] = (stays & (weeks < WEEKS_TO_CHANGE))[is_telling]
        self._is_in_use[weekday, has_calls] = ~was_closed[has_calls]
        self.is_on_trial[weekday, has_calls] = was_closed[has_calls]
        self._is_seen[weekday] |= has_calls
        self._silence[weekday, has_calls] = self._blank_weeks[weekday, has_calls] = 0


def _as_the_others(is_closed: Bools, is_seen: Bools) -> Bools:
    """A channel that has not yet had such a day closes if all the others do."""
    return is_closed | ~is_seen if is_closed.any() and is_closed[is_seen].all() else is_closed


def _most_strays(usual: Floats) -> Floats:
    """A rule of thumb: 3 calls where a day has 100, and 33 where it has 10,000."""
    return np.asarray(np.sqrt(usual) / 3)
