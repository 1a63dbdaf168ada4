"""A log's rows as legs: each is a call, or a part of one, such as the ringing of one agent."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.record import Bools, Floats
from ...errors import InputError, shown
from . import durations, handling
from .column import Codes
from .extract import Extract
from .layout import Layout
from .options import flag
from .outcomes import Disposition, Outcomes, drop_not_inbound, is_surely_unanswered, read_outcomes
from .times import Times, later_times, read_times

MOMENT = 2  # seconds by which the rounded times of two legs may disagree

# Rules of thumb: an id that comes again after a longer silence has been used for another call.
# Where a leg's end is known, only an announcement can lie between it and the next.
_SILENCE_SECONDS, _ANNOUNCEMENT_SECONDS = 300, 30
_NO_ID = ("unknown", "anonymous", "unavailable", "missing", "undefined", "(none)", "[none]", "?")
_ROUNDED_ID = re.compile(r"0[.,]0+e\+0+")


@dataclass
class Legs:
    """By row of the extract, whose `channel` and `agent` are theirs. Durations are minutes.

    A leg begins `delay` after its time. Those with one number in `call`, other than -1, are of
    one call, unless more than `silence` seconds pass between them.
    """

    times: Times
    wait: Floats
    handle_time: Floats
    outcome: Outcomes
    call: Codes | None = None
    delay: Floats | float = 0
    silence: float = _SILENCE_SECONDS


def plain_legs(extract: Extract, *, trusts_words: bool = False) -> Legs:
    """For a log whose columns have their usual meanings."""
    drop_not_inbound(extract)
    times = starts(extract)
    call = call_numbers(extract)
    wait, handle_time, was_handled = _durations(extract, times)
    if handling.is_whole_call(extract):
        was_handled = _without_the_wait(extract, wait, handle_time, was_handled)
        has_talk = None
    else:
        has_talk = handle_time > 0 if handling.fields_of(extract) and not trusts_words else None
    outcome = read_outcomes(extract, was_handled, has_talk)
    if was_handled is not None and not np.isnan(handle_time).all():
        handle_time[~was_handled] = np.nan  # a zero with no time of answer only fills the cell
        is_blank = (outcome == Disposition.ANSWERED) & np.isnan(handle_time)
        extract.note_rows(is_blank, "No handle time in {} marked answered")
    handle_time[outcome == Disposition.NO_CALL] = np.nan
    legs = Legs(times, wait, handle_time, outcome, call)
    if call is not None and not (np.isnan(wait).all() or np.isnan(handle_time).all()):
        legs.silence = _ANNOUNCEMENT_SECONDS + (0 if (times.clock % 60).any() else 60)
    if "menu_time" in extract:
        legs.delay = np.nan_to_num(
            durations.minutes(extract, "menu_time", like="wait", signed=True)
        )
        extract.note("A call starts when it leaves the menu.")
    return legs


@dataclass(frozen=True, kw_only=True)
class LogLayout(Layout):
    """The layout of a log, with its own way to read the `legs` if it needs one."""

    legs: Callable[[Extract], Legs] = plain_legs


def starts(extract: Extract) -> Times:
    if (times := read_times(extract)) is None:
        raise InputError(
            "its rows have no time of day, which a call log needs; if a column has it, give "
            f"{flag('columns', 'start=NAME')}"
        )
    return times


def call_numbers(extract: Extract) -> Codes | None:
    if "call_id" not in extract:
        return None
    column = extract["call_id"]
    extract.release("call_id")
    if column.take(np.arange(min(len(column), 100))).shaped_like(_ROUNDED_ID).any():
        extract.doubt(
            f"a spreadsheet has rounded {shown(column.name)}, as in {shown(column[0])}, so each "
            "row counts as a call; export it again without opening it"
        )
        return None
    call = column.identities()
    call[column.among(*_NO_ID)] = -1
    # Any other word stands for none too, if it has far more rows than the ids proper.
    second, first = np.partition(sizes := np.bincount(call + 1, minlength=3)[1:], -2)[-2:]
    if first > 2 * second > 0:
        rows = call == sizes.argmax()
        if not any(map(str.isdigit, column[int(rows.argmax())])):
            call[rows] = -1
    if (is_zero := column.among("0", "0.0", "-1")).any():
        # Ids may count from 0, but with far more rows than any other it stands for none.
        others = np.bincount(call[~is_zero & (call >= 0)])
        if is_zero.sum() > 2 * others.max(initial=0) > 0:
            call[is_zero] = -1
    return call


def _durations(extract: Extract, times: Times) -> tuple[Floats, Floats, Bools | None]:
    """Waits and handle times, as written or between timestamps, and which calls were handled."""
    has_answer, has_end = "answered_at" in extract, "end" in extract
    answer, left, end = (
        _minutes_until(extract, field, times) for field in ("answered_at", "left_queue_at", "end")
    )
    handle_time = handling.handle_times(extract)
    if "wait" in extract:
        wait = durations.minutes(
            extract, "wait", like="talk" if "talk" in extract else "handle_time"
        )
    else:
        wait = np.where(np.isnan(answer), np.where(np.isnan(left), end, left), answer)
        if not has_answer and handle_time is not None:
            wait = np.where(np.isnan(left), np.maximum(end - np.nan_to_num(handle_time), 0), left)
            if handling.is_whole_call(extract) and not (wait > 1 / 60).any():
                wait[:] = np.nan  # the duration is only the end less the start
    if handle_time is None and has_end:
        handle_time = _until_free(extract, times, answer if has_answer else wait, end)
    if handle_time is None:
        return wait, np.full(len(extract), np.nan), ~np.isnan(answer) if has_answer else None
    return wait, handle_time, (handle_time > 1e-6) | ~np.isnan(answer)


def _until_free(extract: Extract, times: Times, answer: Floats, end: Floats) -> Floats:
    """From the answer to the transfer, if there was one, or else to the end."""
    try:
        transfer = _minutes_until(extract, "transfer", times)
    except InputError:
        if extract.is_given("transfer"):
            raise
        transfer = np.broadcast_to(np.nan, len(extract))
        del extract.columns["transfer"]  # it counts them, or names where they went
    is_transferred = (transfer >= answer) & ~(transfer > end)
    until = "the transfer, or else to " if is_transferred.any() else ""
    extract.note(f"Handle time runs from the answer to {until}the end of the call.")
    minutes = np.where(is_transferred, transfer, end) - answer
    return np.where(minutes > 1e-6, minutes, np.nan)


def _minutes_until(extract: Extract, field: str, times: Times) -> Floats:
    if field not in extract:
        return np.broadcast_to(np.nan, len(extract))
    seconds = later_times(extract, field, times)
    extract.release(field)
    extract.note_rows(seconds < -60, f"Ignored {field} in {{}} where it precedes the start")
    return np.where(seconds < -60, np.nan, np.maximum(seconds, 0) / 60)


def less_the_wait(duration: Floats, wait: Floats) -> None:
    duration -= np.minimum(np.nan_to_num(wait), duration)


def _without_the_wait(
    extract: Extract, wait: Floats, duration: Floats, was_handled: Bools | None
) -> Bools | None:
    """Mends a "duration" that includes the wait, as calls that nobody answered show."""
    unanswered = is_surely_unanswered(extract)
    if "agent" in extract and "outcome" not in extract and not extract["agent"].blank.all():
        unanswered = extract["agent"].blank
    if not unanswered.any() or (duration[unanswered] > 0).mean() <= 0.5:
        return was_handled
    name = shown(extract["talk"].name)
    if (wait[~unanswered] > 0).any():
        extract.note(f"{name} includes the wait, which is taken out of it.")
        less_the_wait(duration, wait)
    else:
        extract.doubt(
            f"calls that nobody answered have a {name} too, so it includes the wait and the "
            f"handle time comes out too long; give {flag('columns', 'handle_time=NAME')} if a "
            "column has the time with the agent"
        )
    is_unknown = unanswered & ~(wait > 0)
    wait[is_unknown] = duration[is_unknown]
    return (duration > 0) & ~unanswered
