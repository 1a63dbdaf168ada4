"""Joins the legs of each call.

A call arrives once for each queue that it enters, and again if an agent transfers it into a
queue. Ringing several agents, going round a queue again, and passing from hand to hand are parts
of one arrival.
"""

import numpy as np
import pandas as pd

from ...base.record import Bools, Floats, Ints
from .column import Codes
from .legs import Legs
from .outcomes import Disposition

_CALLS_AT_ONCE = 1 << 18  # so that the working arrays stay small beside the log
_MOMENT = 2  # seconds by which the clocks of two legs may differ
# A rule of thumb: a call that is back in its queue within these seconds was declined.
_BRIEFEST_HANDLING = 30


def merge(legs: Legs, start: Floats, queue: Codes, agent: Codes) -> tuple[Bools, Ints]:
    """Gives the first leg of each arrival the wait, handle time, outcome and agent of the whole.

    `start` is in seconds, and `queue` and `agent` are -1 where a leg has none. Returns which rows
    are now part of another, and for each row the one that names its queue.
    """
    is_part, naming = np.zeros(len(start), dtype=bool), np.arange(len(start))
    if legs.call is None:
        return is_part, naming
    has_others = (legs.call >= 0) & (np.bincount(legs.call + 1)[legs.call + 1] > 1)
    has_others &= legs.outcome != Disposition.NO_CALL
    if has_others.any():
        in_a_menu, batch = _last_in_a_menu(legs, start), legs.call // _CALLS_AT_ONCE
        for number in range(batch.max() + 1):
            if len(rows := np.flatnonzero(has_others & (batch == number))):
                parts, kept, names = _merge_some(legs, rows, start, queue, agent, in_a_menu)
                is_part[parts], naming[kept] = True, names
    return is_part, naming


def _merge_some(
    legs: Legs, rows: Ints, start: Floats, queue: Codes, agent: Codes, in_a_menu: Floats
) -> tuple[Ints, Ints, Ints]:
    """For the `rows` of some calls: the parts, the first legs, and their naming rows."""
    assert legs.call is not None
    is_unanswered = legs.outcome[rows] != Disposition.ANSWERED
    rows = rows[np.lexsort((is_unanswered, queue[rows] < 0, start[rows], legs.call[rows]))]
    call, begin, outcome = legs.call[rows], start[rows], legs.outcome[rows]
    answered, wait = outcome == Disposition.ANSWERED, legs.wait[rows] * 60
    handle = np.where(answered, legs.handle_time[rows], np.nan) * 60
    answer = begin + np.nan_to_num(wait)
    end = answer + np.nan_to_num(handle)

    latest = pd.Series(end).groupby(call, sort=False).cummax().to_numpy()
    is_new_call = np.r_[True, (np.diff(call) != 0) | (begin[1:] > latest[:-1] + legs.silence)]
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
    goes_on |= in_a_menu[call[firsts]] >= begin[firsts] + waited - _MOMENT
    unanswered = np.where(goes_on & (waited > 0), Disposition.OTHER, outcome[lasts])

    kept = rows[firsts]
    legs.outcome[kept] = np.where(was_answered, Disposition.ANSWERED, unanswered)
    legs.wait[kept] = waited / 60
    total = np.add.reduceat(np.nan_to_num(handle), firsts) / 60
    legs.handle_time[kept] = np.where(has_time, total, np.nan)
    agent[kept] = agent[rows[taker]]
    return rows[~is_new], kept, rows[_best(firsts, (queue[rows] >= 0) * (1 + answered))]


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
