"""Warnings: what may make a forecast far off, and the planner can mend."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.calendar import SATURDAY, WEEKDAYS, YEAR, date_of
from ..base.display import listed
from ..base.record import Bools
from ..errors import shown
from .assembly import Outlook
from .history import GAP_DAYS, History
from .runs import WEEKS_TO_CHANGE, run_totals, spans
from .yearly import Swell

# Rules of thumb.
_NOTABLE_STEP = 0.1
_RECENT_DAYS = 28  # within which a step may yet prove to be passing
_LONGEST_SHUTDOWN = 45  # days
_ODD_DAYS = 3  # with the same hours, which are then no outage


class _Found(NamedTuple):
    """A `kind` of finding, which other channels may share, and the warning for one of them."""

    kind: object
    text: str


def doubts(outlook: Outlook) -> list[str]:
    of_all = (
        _zeros,
        _unseen_holidays,
        _unseen_weekdays,
        _opened_weekdays,
        _idle_adjustments,
        _shutdown,
    )
    found = [doubt for find in of_all for doubt in find(outlook)]
    coming = outlook.special.factor[outlook.learner.length :]
    wanted = np.flatnonzero(coming.any(axis=0) | (len(coming) == 0)).tolist()
    for find in (
        _silence,
        _step,
        _handle_time_step,
        _last_year,
        _counted_twice,
        _changed_weekdays,
        _changed_hours,
    ):
        # Channels often change together, and a warning for each would bury the others.
        alike: dict[object, tuple[str, list[str]]] = {}
        for k in wanted:
            for kind, text in find(outlook, k):
                alike.setdefault(kind, (text, []))[1].append(shown(outlook.history.names[k]))
        found += [
            text + (f". Likewise {listed(names[1:])}" if names[1:] else "")
            for text, names in alike.values()
        ]
    return found


def more_or_fewer(factor: float) -> str:
    return f"{abs(factor - 1):.0%} {'more' if factor > 1 else 'fewer'} calls"


def times_of(slots: Bools, history: History) -> str:
    return " and ".join(
        f"from {history.time_of(first)} to {history.time_of(last + 1)}"
        for first, last in spans(slots)
    )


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
    days = enumerate(outlook.is_open, outlook.learner.length)
    return ((day, is_open) for day, is_open in days if is_open.any())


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


def _idle_adjustments(outlook: Outlook) -> Iterator[str]:
    """Periods of under a week that are changed, though all of their days are closed."""
    learner, special = outlook.learner, outlook.special
    is_changed = (special.is_named & (special.factor > 0) & (special.factor != 1))[learner.length :]
    is_changed, is_open = is_changed.any(axis=1), (is_changed & outlook.is_open).any(axis=1)
    if (is_idle := is_changed & (run_totals(is_changed, is_open * 1.0) == 0)).any():
        dates = [str(date_of(day)) for day in outlook.days[1:][is_idle]]
        yield (
            f"adjust changes {listed(dates)}, when the center is closed; to open it, also give "
            f"--adjust {dates[0]}..{dates[0]}=open"
        )


def _shutdown(outlook: Outlook) -> Iterator[str]:
    """A week without rows may be one, but a blank among the daily totals is only unknown."""
    learner, days = outlook.learner, np.arange(outlook.learner.length)
    is_silent = ~(learner.daily > 0).any(axis=1) & (days > learner.began.min())
    is_silent &= (days >= learner.earlier) | (learner.daily == 0).any(axis=1)
    is_silent &= ~outlook.special.is_ignored[days].all(axis=1)
    for begin, end in spans(is_silent):
        due = [day for day in range(begin, end + 1) if not learner.is_closed_weekly(day).all()]
        if not due or not GAP_DAYS <= end - begin + 1 <= _LONGEST_SHUTDOWN:
            continue
        first, last = learner.numbers[[due[0], due[-1]]]
        is_by_week = learner.weekdays[due[0]] == 0 and learner.weekdays[due[-1]] >= SATURDAY - 1
        year = int(YEAR) // 7 * 7 if is_by_week else int(YEAR)
        if again := _if_unadjusted(outlook, Swell(first + year, last + year, 0), slice(None)):
            yield (
                f"the history has no calls from {date_of(first)} to {date_of(last)}; if the "
                f"center closes then each year, give --adjust {again}=closed"
            )


def _last_year(outlook: Outlook, k: int) -> Iterator[_Found]:
    name, year = outlook.history.names[k], int(YEAR)
    for first, last, factor in outlook.yearly.seen_once(k):
        if again := _if_unadjusted(outlook, Swell(first + year, last + year, factor), k):
            then, change = f"{date_of(first)}..{date_of(last)}", f"{factor - 1:+.0%}"
            yield _Found(
                (factor > 1, date_of(first).month),
                f"{shown(name)} had {more_or_fewer(factor)} in {then}, which the forecast does not "
                f"repeat; if they come on those dates each year, give --adjust {name}:{then}="
                f"{change} --adjust {name}:{again}={change}",
            )


def _if_unadjusted(outlook: Outlook, swell: Swell, k: int | slice) -> str:
    """What is left of its period, if the forecast has some days, and not most adjusted to it."""
    first, days = max(swell.first, outlook.days[0] + 1), outlook.learner.numbers
    given = outlook.special.factor[(days >= first) & (days <= swell.last), k]
    is_adjusted = (given == 0) | ((given - 1) / (swell.factor - 1) > 0.5)
    is_wanted = given.size and is_adjusted.mean() <= 0.5
    return f"{date_of(first)}..{date_of(swell.last)}" if is_wanted else ""


def _counted_twice(outlook: Outlook, k: int) -> Iterator[_Found]:
    at = outlook.learner.length
    given, usual = outlook.special.factor[at:, k], np.exp(outlook.yearly.logs[at:, k])
    is_twice = (given > 0) & ((given - 1) * (usual - 1) > 0)
    is_twice &= np.minimum(np.abs(given - 1), np.abs(usual - 1)) > _NOTABLE_STEP
    if is_twice.any():
        name, size = outlook.history.names[k], float(np.median(usual[is_twice]))
        yield _Found(
            "twice",
            f"{shown(name)} already has {more_or_fewer(size)} from "
            f"{date_of(outlook.days[1:][is_twice][0])}, as in the last two years, and adjust comes "
            "on top; give only what differs from those years",
        )


def _silence(outlook: Outlook, k: int) -> Iterator[_Found]:
    history, closures = outlook.history, outlook.learner.closures
    if not closures.is_silent[k] or outlook.special.is_opened[-1, k]:
        return
    name, last = history.names[k], history.last - closures.quiet_days[k]
    said = f"{shown(name)} has had next to no calls since {date_of(last)}"
    if closures.has_ended[k]:
        period = f"{name}:{date_of(history.last + 1)}.."
        yield _Found(
            "ended",
            f"{said}, so it is taken as ended; if it goes on, give --adjust {period}=open",
        )
    else:
        yield _Found(
            "lacking",
            f"{said}, so its rows are taken as lacking, and it is forecast as before; if it has "
            f"ended, give --adjust {name}:{date_of(last + 1)}..=closed",
        )


def _step(outlook: Outlook, k: int) -> Iterator[_Found]:
    history, steps = outlook.history, outlook.learner.totals.steps
    name, is_recent = history.names[k], history.last - steps.step_since[k] < _RECENT_DAYS
    if abs(change := steps.suspected[k] - 1) >= _NOTABLE_STEP:
        since = date_of(steps.since[k])
        yield _Found(
            ("suspected", change > 0),
            f"{shown(name)} has been {change:+.0%} off its forecasts since {since}, which is too "
            f"short to follow; if that lasts, give --adjust {name}:{since}..={change:+.0%}",
        )
    elif is_recent and abs(change := steps.step[k] - 1) >= _NOTABLE_STEP:
        since = date_of(steps.step_since[k])
        yield _Found(
            ("followed", change > 0),
            f"the calls of {shown(name)} changed by {change:+.0%} from {since}. The forecast "
            f"follows; give --ignore {name}:{since}.. if that is passing",
        )


def _handle_time_step(outlook: Outlook, k: int) -> Iterator[_Found]:
    history, step = outlook.history, outlook.handle_times.steps[k]
    if step and step.days <= _RECENT_DAYS and abs(step.factor - 1) >= _NOTABLE_STEP:
        name, since = history.names[k], date_of(history.last + 1 - step.days)
        yield _Found(
            step.factor > 1,
            f"the handle time of {shown(name)} changed by {step.factor - 1:+.0%} from {since}. The "
            f"forecast follows; give --ignore {name}:{since}.. if that is passing",
        )


def _changed_weekdays(outlook: Outlook, k: int) -> Iterator[_Found]:
    history, learner = outlook.history, outlook.learner
    name, closures = history.names[k], learner.closures
    for day in range(max(learner.length - 7, 0), learner.length):
        weekday, date = learner.weekdays[day], learner.numbers[day]
        text = WEEKDAYS[weekday].capitalize()
        if closures.is_on_trial[weekday, k] and learner.daily[day, k] > 0:
            yield _Found(
                ("opened", weekday),
                f"{shown(name)} was closed on {text}s until {date_of(date)}, and is now taken as "
                f"open; if that was once, give --ignore {name}:{date_of(date)}",
            )
        is_open = not closures.is_closed(weekday)[k]
        if is_open and closures.silent_weeks[weekday, k] == WEEKS_TO_CHANGE - 1:
            yield _Found(
                ("silent", weekday),
                f"{shown(name)} had no calls on the last two {text}s, and a third would close "
                f"them; if so, give --adjust {name}:{date_of(date + 7)}=closed for each",
            )


def _changed_hours(outlook: Outlook, k: int) -> Iterator[_Found]:
    history, days = outlook.history, outlook.learner.hours.odd_days[k]
    for slots, what in ((days <= -_ODD_DAYS, "no calls"), (days >= _ODD_DAYS, "calls")):
        if slots.any():
            yield _Found(
                what,
                f"{shown(history.names[k])} has had {what} {times_of(slots, history)} on its last "
                f"{np.abs(days[slots]).min()} days. The forecast keeps the old hours for "
                f"{WEEKS_TO_CHANGE} weeks; if the new ones last, correct those rows of it. If the "
                "clocks changed and the history is in UTC, give --timezone",
            )
