"""What a forecast says about its history and its own weak points."""

from collections.abc import Iterable

import numpy as np

from ..base import display
from ..base.calendar import WEEKDAYS, clock_text, date_of, weekday_of
from .assembly import Outlook
from .totals import SEASON_DAYS

_NAMED = 4
_FAR_DAYS = 60  # beyond which seasons and growth matter: a rule of thumb
_NOTABLE_GROWTH = 0.03


def doubts(outlook: Outlook) -> list[str]:
    """What may make the forecast far off, and the planner can mend."""
    learner, special, days = outlook.learner, outlook.special, outlook.days
    found, unseen, history = [], [], outlook.history
    if history.zeros:
        first, last = date_of(history.last + 1), date_of(history.last + history.zeros)
        found.append(
            f"the rows from {first} to {last} have no calls, so they are taken as days to come; "
            f"if the center was closed, give --adjust {first}..{last}=closed"
        )
    for day, at in zip(days[1:], range(learner.length, len(special.holiday)), strict=True):
        name, is_open = special.holiday[at], not learner.is_closed(at).all()
        is_known = np.any(learner.holiday_seen.get(name, False)) or (special.factor[at] != 1).any()
        if name and is_open and not is_known:
            unseen.append((name, date_of(day)))
    if unseen:
        found.append(
            f"the history has no {_listed(f'{name} ({date})' for name, date in unseen)}. Such a "
            "holiday is taken as open with about a third fewer calls, which may be 30% off; to "
            f"correct it, give --adjust {unseen[0][1]}=closed or a change such as +30%"
        )
    weekdays = set(weekday_of(days[1:]).tolist()) & {*np.flatnonzero(learner.is_unseen.all(axis=1))}
    if weekdays:
        names = _listed(WEEKDAYS[weekday].capitalize() for weekday in sorted(weekdays))
        found.append(f"the history has no {names}, so its other days stand in; give a whole week")
    return found


def remarks(outlook: Outlook, *, has_holidays: bool, clock_changes: bool) -> list[str]:
    history, learner = outlook.history, outlook.learner
    notes = []
    if learner.is_short.any():
        which = "The history has"
        if not learner.is_short.all():
            names = np.array(history.names)[learner.is_short]
            which = f"For {_listed(names)}, the history has"
        notes.append(
            f"{which} under three weeks, so the forecast falls back to the mean of like weekdays, "
            "and its range is a guess."
        )
    if outlook.today.calls[0, :, history.end :].sum() >= 1:
        time = clock_text(round(history.phase + history.end * history.interval))
        notes.append(
            f"The history ends at {time} on {date_of(history.last)}, and that day's calls so far "
            "update the rest of it."
        )
    if len(odd := np.flatnonzero(learner.is_left_out.any(axis=(1, 2)))):
        dates = _listed(str(date_of(history.first + day)) for day in odd[::-1])
        names = np.array(history.names)[learner.is_left_out.any(axis=(0, 2))]
        of = f" of {_listed(names)}" if len(names) < len(history.names) else ""
        notes.append(
            f"On {display.counted(len(odd), 'day')} ({dates}), calls{of} all but stopped when "
            "they were due. Those times are left out, as outages, closures or lost data."
        )
    if not has_holidays:
        notes.append("No holidays are given; name a country, as in --holidays US, or dates.")
    if clock_changes and outlook.zone is None:
        notes.append("Every day to come has 24 hours; --timezone follows the clock's changes.")
    if not history.handled.any():
        notes.append("The history has no handle times, so give `plan` a --handle-time.")
    return notes + _far_ahead(outlook)


def _far_ahead(outlook: Outlook) -> list[str]:
    daily = outlook.learner.daily
    if len(outlook.days) <= _FAR_DAYS:
        return []
    if len(daily) < SEASON_DAYS:
        return ["Seasons take over a year of history to learn; give earlier totals as --daily."]
    now, before = daily[364:][-91:], daily[:-364][-91:]
    both = (now > 0) & (before > 0)
    if (outlook.growth != 1).any() or not both.any():
        return []
    if abs(change := now[both].sum() / before[both].sum() - 1) < _NOTABLE_GROWTH:
        return []
    return [
        f"The last weeks had {abs(change):.0%} {'more' if change > 0 else 'fewer'} calls than a "
        f"year before. The forecast has no trend; if that goes on, give --growth {change:.0%}."
    ]


def _listed(items: Iterable[str]) -> str:
    names = list(items)
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
