"""What a forecast says about its history and its own weak points."""

from collections.abc import Iterator

import numpy as np

from ..base import display
from ..base.calendar import date_of
from ..base.display import listed
from ..base.record import Bools
from .assembly import Outlook
from .doubts import more_or_fewer, times_of
from .history import History
from .totals import SEASON_DAYS

_FAR_DAYS = 60  # beyond which seasons and growth matter: a rule of thumb
_NOTABLE_GROWTH = 0.03


def remarks(outlook: Outlook, *, has_holidays: bool, clock_changes: bool) -> list[str]:
    history, learner = outlook.history, outlook.learner
    notes = []
    if learner.is_short.any():
        which = "The history has"
        if not learner.is_short.all():
            names = np.array(history.names)[learner.is_short]
            which = f"For {listed(names)}, the history has"
        notes.append(
            f"{which} under three weeks, so the forecast falls back to the mean of like weekdays, "
            "and its range is a guess."
        )
    if outlook.today.calls[0, :, history.end :].sum() >= 1:
        time = history.time_of(history.end)
        notes.append(
            f"The history ends at {time} on {date_of(history.last)}, and that day's calls so far "
            "update the rest of it."
        )
    if len(odd := np.flatnonzero(learner.is_left_out.any(axis=(1, 2)))):
        dates = listed(str(date_of(history.first + day)) for day in odd[::-1])
        names = np.array(history.names)[learner.is_left_out.any(axis=(0, 2))]
        of = f" of {listed(names)}" if len(names) < len(history.names) else ""
        notes.append(
            f"On {display.counted(len(odd), 'day')} (latest first: {dates}), calls{of} all but "
            "stopped when they were due. Those times are left out, as outages, closures or lost "
            "data. If they are holidays, add their dates to --holidays, or a region such as GB-ENG."
        )
    if count := int(learner.has_strays.sum()):
        notes.append(f"A few stray calls on {display.counted(count, 'closed day')} are left out.")
    if short := [*_short_holidays(outlook)]:
        notes.append(f"As the last time, part of a holiday is closed: {listed(short)}.")
    if swells := [*_yearly_swells(outlook)]:
        notes.append(
            f"As in the last two years, the forecast has up to {listed(swells)}. The back-test "
            "does without this pattern."
        )
    if not has_holidays:
        notes.append("No holidays are given; name a country, as in --holidays US, or dates.")
    if clock_changes and outlook.zone is None:
        notes.append("Every day to come has 24 hours; --timezone follows the clock's changes.")
    if not history.handled.any():
        notes.append("The history has no handle times, so give `plan` a --handle-time.")
    return notes + _far_ahead(outlook)


def on_launches(history: History, is_early: Bools) -> Iterator[str]:
    """`is_early` is by day and channel."""
    days = dict(zip(history.names, is_early.sum(axis=0), strict=True))
    if found := [f"{name} before {date_of(history.first + n)}" for name, n in days.items() if n]:
        yield f"Days with under a tenth of the later calls are left out: {listed(found)}."


def _yearly_swells(outlook: Outlook) -> Iterator[str]:
    history = outlook.history
    for k, name in enumerate(history.names):
        for first, last, factor in outlook.yearly.coming(k, history.last):
            end = f"to {date_of(last)}" if last < outlook.days[-1] else "on"
            yield f"{more_or_fewer(factor)} in {name} from {date_of(first)} {end}"


def _short_holidays(outlook: Outlook) -> Iterator[str]:
    learner = outlook.learner
    for day, is_open in enumerate(outlook.is_open, learner.length):
        if name := learner.holiday(day):
            is_shut = np.asarray(learner.shut_slots(day)[is_open].any(axis=0))
            if is_shut.any():
                date = date_of(learner.numbers[day])
                yield f"{name} ({date}) {times_of(is_shut, outlook.history)}"


def _far_ahead(outlook: Outlook) -> list[str]:
    daily = outlook.learner.daily
    if len(outlook.days) <= _FAR_DAYS:
        return []
    if len(daily) - outlook.learner.began.min() < SEASON_DAYS:
        return ["Seasons take over a year of history to learn; give earlier totals as --daily."]
    now, before = daily[364:][-91:], daily[:-364][-91:]
    both = (now > 0) & (before > 0)
    if (outlook.growth != 1).any() or not both.any():
        return []
    if abs(change := now[both].sum() / before[both].sum() - 1) < _NOTABLE_GROWTH:
        return []
    return [
        f"The last weeks had {more_or_fewer(1 + change)} than a "
        f"year before. The forecast has no trend; if that goes on, give --growth {change:.0%}."
    ]
