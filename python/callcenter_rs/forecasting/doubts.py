"""Warnings: what may make a forecast far off, and the planner can mend."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..base.calendar import WEEKDAYS, clock_text, date_of
from ..base.record import Bools
from ..errors import shown
from .assembly import Outlook
from .history import History
from .runs import WEEKS_TO_CHANGE

_NAMED = 4
# Rules of thumb.
_NOTABLE_STEP = 0.1
_RECENT_DAYS = 28  # within which a step may yet prove to be passing
_ODD_DAYS = 3  # with the same hours, which are then no outage


def doubts(outlook: Outlook) -> list[str]:
    of_all = (_zeros, _unseen_holidays, _unseen_weekdays, _opened_weekdays)
    found = [doubt for find in of_all for doubt in find(outlook)]
    is_wanted = outlook.special.factor[-1] > 0
    is_wanted &= ~outlook.special.is_ignored[outlook.learner.length - 1]
    for find in (_silence, _step, _changed_weekdays, _changed_hours):
        each = {k: list(find(outlook, k)) for k in np.flatnonzero(is_wanted).tolist()}
        if channels := [k for k in each if each[k]]:
            # Channels often change together, and a warning for each would bury the others.
            others = listed(shown(outlook.history.names[k]) for k in channels[1:])
            found.append(each[channels[0]][0] + (f". Likewise {others}" if others else ""))
    return found


def listed(items: Iterable[str]) -> str:
    names = list(items)
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def times_of(slots: Bools, history: History) -> str:
    edges = history.phase + np.flatnonzero(np.diff(np.r_[0, slots, 0])) * history.interval
    times = [clock_text(round(edge)) for edge in edges]
    return " and ".join(f"from {a} to {b}" for a, b in zip(times[::2], times[1::2], strict=True))


def _zeros(outlook: Outlook) -> Iterator[str]:
    history, at = outlook.history, outlook.learner.length
    if outlook.special.factor[at : at + history.zeros].any():
        first, last = date_of(history.last + 1), date_of(history.last + history.zeros)
        yield (
            f"the rows from {first} to {last} have no calls, so they are taken as days to come; "
            f"if the center was closed, give --adjust {first}..{last}=closed"
        )


def _open_days(outlook: Outlook) -> Iterator[tuple[int, Bools]]:
    """The days to come, with the channels that are open."""
    learner = outlook.learner
    for day in range(learner.length, len(learner.numbers)):
        if (is_open := ~learner.is_closed(day)).any():
            yield day, is_open


def _unseen_holidays(outlook: Outlook) -> Iterator[str]:
    learner, special = outlook.learner, outlook.special
    unseen = [
        (name, date_of(learner.numbers[day]))
        for day, _ in _open_days(outlook)
        if (name := learner.holiday(day))
        and not np.any(learner.closures.holiday_seen.get(name, False))
        and not (special.is_named[day] & (special.factor[day] != 1)).any()
    ]
    if unseen:
        yield (
            f"the history has no {listed(f'{name} ({date})' for name, date in unseen)}. Such a "
            "holiday is taken as open with about a third fewer calls, which may be 30% off; to "
            f"correct it, give --adjust {unseen[0][1]}=closed or a change such as +30%"
        )


def _unseen_weekdays(outlook: Outlook) -> Iterator[str]:
    learner = outlook.learner
    weekdays = {learner.weekdays[day] for day, _ in _open_days(outlook)}
    if unseen := [day for day in sorted(weekdays) if learner.closures.is_unseen[day].all()]:
        names = listed(WEEKDAYS[weekday].capitalize() for weekday in unseen)
        yield (
            f"the history has no {names}, so its other days stand in; give a whole week, or "
            "--adjust DAY=closed"
        )


def _opened_weekdays(outlook: Outlook) -> Iterator[str]:
    learner = outlook.learner
    dates = [
        str(date_of(learner.numbers[day]))
        for day, is_open in _open_days(outlook)
        if (is_open & learner.is_closed_weekly(day)).any()
    ]
    if dates:
        yield (
            f"adjust opens {listed(dates)}, on a weekday that the history has closed, so the calls "
            "are a guess; to correct them, adjust a period with that day by a change such as -50%"
        )


def _silence(outlook: Outlook, k: int) -> Iterator[str]:
    history, closures = outlook.history, outlook.learner.closures
    if not closures.is_silent[k] or outlook.special.is_opened[-1, k]:
        return
    name, last = history.names[k], history.last - closures.quiet_days[k]
    said = f"{shown(name)} has had next to no calls since {date_of(last)}"
    if closures.has_ended[k]:
        period = f"{name}:{date_of(history.last + 1)}.."
        yield f"{said}, so it is taken as ended; if it goes on, give --adjust {period}=open"
    else:
        yield (
            f"{said}, so its rows are taken as lacking, and it is forecast as before; if it has "
            f"ended, give --adjust {name}:{date_of(last + 1)}..=closed"
        )


def _step(outlook: Outlook, k: int) -> Iterator[str]:
    history, steps = outlook.history, outlook.learner.totals.steps
    name, is_recent = history.names[k], history.last - steps.step_since[k] < _RECENT_DAYS
    if abs(change := steps.suspected[k] - 1) >= _NOTABLE_STEP:
        since = date_of(steps.since[k])
        yield (
            f"{shown(name)} has been {change:+.0%} off its forecasts since {since}, which is too "
            f"short to follow; if that lasts, give --adjust {name}:{since}..={change:+.0%}"
        )
    elif is_recent and abs(change := steps.step[k] - 1) >= _NOTABLE_STEP:
        since = date_of(steps.step_since[k])
        yield (
            f"the calls of {shown(name)} changed by {change:+.0%} from {since}. The forecast "
            f"follows; if that is passing, give --ignore {name}:{since}.."
        )


def _changed_weekdays(outlook: Outlook, k: int) -> Iterator[str]:
    history, learner = outlook.history, outlook.learner
    name, closures = history.names[k], learner.closures
    for day in range(max(learner.length - 7, 0), learner.length):
        weekday, date = learner.weekdays[day], learner.numbers[day]
        text = WEEKDAYS[weekday].capitalize()
        if closures.is_on_trial[weekday, k] and learner.daily[day, k] > 0:
            yield (
                f"{shown(name)} was closed on {text}s until {date_of(date)}, and is now taken as "
                f"open; if that was once, give --ignore {name}:{date_of(date)}"
            )
        is_open = not closures.is_closed(weekday)[k]
        if is_open and closures.silent_weeks[weekday, k] == WEEKS_TO_CHANGE - 1:
            yield (
                f"{shown(name)} had no calls on the last two {text}s, and a third would close "
                f"them; if so, give --adjust {name}:{date_of(date + 7)}=closed for each"
            )


def _changed_hours(outlook: Outlook, k: int) -> Iterator[str]:
    history, days = outlook.history, outlook.learner.hours.odd_days[k]
    for slots, what in ((days <= -_ODD_DAYS, "no calls"), (days >= _ODD_DAYS, "calls")):
        if slots.any():
            yield (
                f"{shown(history.names[k])} has had {what} {times_of(slots, history)} on its last "
                f"{np.abs(days[slots]).min()} days. The forecast keeps the old hours for "
                f"{WEEKS_TO_CHANGE} weeks; if the new ones last, correct those rows of it"
            )
