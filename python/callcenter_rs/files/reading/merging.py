"""Joins the legs of each call.

A call arrives once for each queue that it enters, and again if an agent transfers it into a
queue. Ringing several agents, going round a queue again, and passing from hand to hand are parts
of one arrival.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base.record import Bools, Floats, Ints
from .column import Codes
from .legs import MOMENT, Legs
from .outcomes import Disposition

_CALLS_AT_ONCE = 1 << 18  # so that the working arrays stay small beside the log
# A rule of thumb: a call that is back in its queue within these seconds was declined.
_BRIEFEST_HANDLING = 30
# Another: ids that average more calls than this number the lines, where any pause ends a call.
_CALLS_OF_A_LINE = 3


@dataclass
class Merged:
    """By row: whether it is now part of another, the row that names its queue, whether it begins
    another call with an earlier one's id, and whether its handle time adds up several legs."""

    is_part: Bools
    naming: Ints
    reuses_id: Bools
    is_added_up: Bools


def merge(legs: Legs, start: Floats, queue: Codes, agent: Codes) -> Merged:
    """Gives the first leg of each arrival the wait, handle time, outcome and agent of the whole.

    `start` is in seconds, and `queue` and `agent` are -1 where a leg has none.
    """
    assert legs.call is not None
    is_part, reuses_id, is_added_up = np.zeros((3, len(start)), dtype=bool)
    merged = Merged(is_part, np.arange(len(start)), reuses_id, is_added_up)
    has_others = (legs.call >= 0) & (np.bincount(legs.call + 1)[legs.call + 1] > 1)
    has_others &= legs.outcome != Disposition.NO_CALL
    if has_others.any():
        in_a_menu, batch = _last_in_a_menu(legs, start), legs.call // _CALLS_AT_ONCE
        for number in range(batch.max() + 1):
            if len(rows := np.flatnonzero(has_others & (batch == number))):
                _merge_some(legs, merged, rows, start, queue, agent, in_a_menu)
    return merged


def _merge_some(
    legs: Legs,
    merged: Merged,
    rows: Ints,
    start: Floats,
    queue: Codes,
    agent: Codes,
    in_a_menu: Floats,
) -> None:
    """For the `rows` of some calls."""
    assert legs.call is not None
    is_unanswered = legs.outcome[rows] != Disposition.ANSWERED
    rows = rows[np.lexsort((is_unanswered, queue[rows] < 0, start[rows], legs.call[rows]))]
    call, begin, outcome = legs.call[rows], start[rows], legs.outcome[rows]
    answered, wait = outcome == Disposition.ANSWERED, legs.wait[rows] * 60
    handle = np.where(answered, legs.handle_time[rows], np.nan) * 60
    answer = begin + np.nan_to_num(wait)
    end = answer + np.nan_to_num(handle)

    latest = pd.Series(end).groupby(call, sort=False).cummax().to_numpy()
    is_new_id, pause = np.r_[True, np.diff(call) != 0], np.r_[0, begin[1:] - latest[:-1]]
    is_new_call = is_new_id | (pause > legs.silence)
    if is_new_call.sum() > _CALLS_OF_A_LINE * is_new_id.sum():
        is_new_call |= pause > 0
    was_handled = answered & ~(handle < _BRIEFEST_HANDLING)
    is_new = is_new_call | _enters_a_queue(
        is_new_call, begin, answer, was_handled, queue[rows], agent[rows]
    )
    firsts, arrival = np.flatnonzero(is_new), np.cumsum(is_new) - 1
    lasts = np.r_[firsts[1:], len(rows)] - 1

    taker = _best(firsts, answered.astype(int) + (handle > 0))
    was_answered = answered[taker]
    is_copy = np.r_[
        False, (np.diff(begin) == 0) & (np.diff(handle) == 0) & (np.diff(agent[rows]) == 0)
    ]
    handle[is_copy & ~is_new] = np.nan
    has_time = np.logical_or.reduceat(~np.isnan(handle), firsts)
    left = np.fmax.reduceat(begin - begin[firsts][arrival] + wait, firsts)
    waited = np.where(was_answered, begin[taker] - begin[firsts] + wait[taker], left)
    # A caller who went on to another queue, a menu or voicemail did not hang up.
    goes_on = ~np.r_[is_new_call[firsts][1:], True]
    goes_on |= in_a_menu[call[firsts]] >= begin[firsts] + waited - MOMENT
    unanswered = np.where(goes_on & (waited > 0), Disposition.OTHER, outcome[lasts])

    kept = rows[firsts]
    legs.outcome[kept] = np.where(was_answered, Disposition.ANSWERED, unanswered)
    legs.wait[kept] = waited / 60
    total = np.add.reduceat(np.nan_to_num(handle), firsts) / 60
    legs.handle_time[kept] = np.where(has_time, total, np.nan)
    agent[kept] = agent[rows[taker]]
    merged.is_part[rows[~is_new]] = True
    merged.naming[kept] = rows[_best(firsts, (queue[rows] >= 0) * (1 + answered))]
    merged.reuses_id[rows[is_new_call & ~is_new_id]] = True
    merged.is_added_up[kept] = np.add.reduceat(handle >= _BRIEFEST_HANDLING, firsts, dtype=int) > 1


def _enters_a_queue(
    is_new_call: Bools, begin: Floats, answer: Floats, answered: Bools, queue: Codes, agent: Codes
) -> Bools:
    """The legs that enter another queue, or any queue after an agent has had the call."""
    at = np.arange(len(begin))
    first = np.maximum.accumulate(np.where(is_new_call, at, 0))

    def last_before(which: Bools) -> Ints:
        found = np.r_[-1, np.maximum.accumulate(np.where(which, at, -1))[:-1]]
        return np.where(found >= first, found, -1)

    named, taken = last_before(queue >= 0), last_before(answered)
    moves = (named >= 0) & (queue != queue[named]) & (begin > begin[named])
    is_later = (taken >= 0) & (begin > begin[taken]) & (begin >= answer[taken]) & (queue >= 0)
    is_later &= (agent != agent[taken]) | (agent < 0)
    return np.asarray((queue >= 0) & moves | is_later & (last_before(is_later) <= taken))


def _best(firsts: Ints, merit: Ints) -> Ints:
    """In each run of rows, the first of those with the most merit."""
    size = len(merit)
    return np.asarray(-np.maximum.reduceat(merit * size - np.arange(size), firsts) % size)


def _last_in_a_menu(legs: Legs, start: Floats) -> Floats:
    """By call, when it last began to spend time with a machine."""
    assert legs.call is not None
    found = np.full(legs.call.max() + 1, -np.inf)
    rows = (legs.outcome == Disposition.NO_CALL) & (legs.handle_time > 0) & (legs.call >= 0)
    np.maximum.at(found, legs.call[rows], start[rows])
    return found
