"""Signs that a file was read without a fault, and yet misunderstood."""

import numpy as np

from ...base import display
from ...base.record import Floats, Ints
from ...errors import InputError, shown
from . import handling, headers
from .column import Codes
from .extract import Extract, sample_of
from .options import flag

# Rules of thumb, in minutes. Calls typically take 2 to 15.
_LONG_TYPICAL, _SHORT_TYPICAL, _LONGEST_CALL = 60, 5 / 60, 8 * 60
# A sum rises with the calls to the power 1. A slowdown under load reaches a few tenths.
_POWER_OF_A_SUM, _POWER_OF_A_SLOWDOWN = 0.7, 0.4
_ENOUGH_ROWS = 8
# Clocks differ by moments, and wrap-up may run into the next call.
_BRIEF_OVERLAP_SECONDS, _FEW_OVERLAPS = 10, 0.05


def sums_taken_for_means(extract: Extract, calls: Floats, channel: Ints) -> None:
    """Stops, or with few rows warns, if a mean duration rises in proportion to the calls."""
    fields = handling.fields_of(extract)
    if not fields or extract.options.sums is not None or extract.table.is_our_own:
        return
    if handling.is_sum(extract, field := fields[0]):
        return
    times = extract.amounts(field, durations=True).values
    if len(known := np.flatnonzero((times > 0) & (calls > 0))) < 3:
        return
    known = known[sample_of(len(known))]
    channel = channel[known]
    sizes = np.bincount(channel)
    x, y = (
        logs - (np.bincount(channel, logs) / np.maximum(sizes, 1))[channel]
        for logs in (np.log(calls[known]), np.log(times[known]))
    )
    freedom = len(x) - np.count_nonzero(sizes) - 1
    if freedom < 1 or (spread := (x * x).sum()) < 1e-9:
        return
    power = (x * y).sum() / spread
    error = np.sqrt(((y - power * x) ** 2).sum() / freedom / spread)
    if (
        not _POWER_OF_A_SUM < power < 2 - _POWER_OF_A_SUM
        or power - 3 * error < _POWER_OF_A_SLOWDOWN
    ):
        return
    name = headers.heading(extract[field].name)
    text = (
        f"{shown(extract[field].name)} rises in proportion to the calls, so it is likely their sum "
        f"and not their mean; give {flag('sums', 'handle_time')}, or if it is a mean, --sum none"
    )
    if len(x) >= _ENOUGH_ROWS and not name.is_mean:
        raise InputError(text)
    extract.doubt(text)


def absurd_durations(extract: Extract, handle_time: Floats, wait: Floats | None = None) -> None:
    """`wait` is that of each call of a log."""
    fields = handling.fields_of(extract)
    name = shown(extract[fields[0]].name) if fields else "the times of answer and end"
    if len(known := handle_time[handle_time > 0]):
        typical = float(np.median(known[sample_of(len(known))]))
        said = f"the typical handle time is {display.time(typical)}"
        if typical > _LONG_TYPICAL:
            a_sum = f"If it is a sum, give {flag('sums', 'handle_time')}. " if wait is None else ""
            extract.doubt(
                f"{said}, which is very long; check the unit of {name}. {a_sum}"
                f"If a spreadsheet took 4:30 for hours, give {flag('duration_unit', 's')}"
            )
            return
        if typical < _SHORT_TYPICAL:
            extract.doubt(
                f"{said}, which is very short; check the unit of {name}, and that it is the time "
                "with an agent. 0:04 is read as 4 seconds"
            )
    for what, minutes in (("handle time", handle_time), ("wait", wait)):
        if minutes is not None and (absurd := minutes > _LONGEST_CALL).any():
            extract.doubt(
                extract.about(absurd, f"the {what} is over {display.time(_LONGEST_CALL)} in {{}}")
                + ", likely from a call that was never closed; it counts, so correct or remove it"
            )


def overlapping_calls(extract: Extract, agent: Codes, answer: Floats, seconds: Floats) -> None:
    """Warns if agents are often on two calls at once. The calls come in order of arrival."""
    known = np.flatnonzero((agent >= 0) & (seconds > 0) & ~np.isnan(answer))
    known = known[
        np.argsort(agent[known].astype(np.min_scalar_type(agent.max(initial=0))), kind="stable")
    ]
    agent, begin, seconds = agent[known], answer[known], seconds[known]
    end = begin + seconds
    shared = np.minimum(end[1:], end[:-1]) - np.maximum(begin[1:], begin[:-1])
    least = np.maximum(np.minimum(seconds[1:], seconds[:-1]) / 2, _BRIEF_OVERLAP_SECONDS)
    if (count := ((agent[1:] == agent[:-1]) & (shared > least)).sum()) > _FEW_OVERLAPS * len(known):
        extract.doubt(
            f"{count:,} of {display.counted(len(known), 'answered call')} overlap another of the "
            "same agent. Likely the handle time includes the wait or runs past a transfer, a call "
            "has several rows, or these are chats; check --column handle_time=, transfer= and "
            "call_id="
        )


def legs_taken_for_calls(extract: Extract, start: Floats, wait: Floats, handled: Floats) -> None:
    """Warns if many rows without talk repeat the start and the wait of the row before."""
    repeats = (np.diff(start) == 0) & (np.diff(wait) == 0) & (wait[1:] > 0)
    count = (repeats & ~((handled[1:] > 0) & (handled[:-1] > 0))).sum()
    if count > max(len(start) / 4, 2):
        extract.doubt(
            f"{count:,} rows repeat the time and the wait of the one before, so likely a call has "
            f"a row for each agent rung; give {flag('columns', 'call_id=NAME')}"
        )
