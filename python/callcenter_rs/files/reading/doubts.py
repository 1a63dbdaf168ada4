"""Signs that a file was read without a fault, and yet misunderstood."""

from dataclasses import dataclass, replace

import numpy as np

from ...base import display
from ...base.record import Bools, Floats, Ints
from ...base.units import SECONDS_IN
from ...errors import InputError, shown
from . import handling, headers
from .column import Codes
from .extract import Extract, sample_of
from .legs import MOMENT
from .options import flag

# Rules of thumb, in minutes. Calls typically take 2 to 15.
_LONG_TYPICAL, _SHORT_TYPICAL, _LONGEST_CALL = 60, 5 / 60, 8 * 60
# A sum rises with the calls to the power 1. A slowdown under load reaches a few tenths.
_POWER_OF_A_SUM, _POWER_OF_A_SLOWDOWN = 0.7, 0.4
_ENOUGH_ROWS, _LONG_MEAN_SECONDS = 8, 15 * 60
# Clocks differ by moments, and wrap-up may run into the next call.
_BRIEF_OVERLAP_SECONDS, _FEW_OVERLAPS = 10, 0.05
_ENOUGH_OVERLAPS = 20
_FEW_PASSED_ON = 0.25  # of calls; centers transfer one or two in ten


@dataclass(frozen=True)
class _Rise:
    """A duration goes as the calls to this `power`, within a channel. `typical` is as written."""

    power: float
    error: float
    rows: int
    has_peaks: bool
    typical: float

    @property
    def is_proportional(self) -> bool:
        is_near_one = _POWER_OF_A_SUM < self.power < 2 - _POWER_OF_A_SUM
        return is_near_one and self.power - 3 * self.error >= _POWER_OF_A_SLOWDOWN

    @property
    def is_flat(self) -> bool:
        return self.rows >= _ENOUGH_ROWS and self.power + 3 * self.error < _POWER_OF_A_SLOWDOWN


def _rise(extract: Extract, field: str, calls: Floats, channel: Ints) -> _Rise | None:
    times = extract.amounts(field, durations=True).values
    if len(known := np.flatnonzero((times > 0) & (calls > 0))) < 3:
        return None
    known = known[sample_of(len(known))]
    channel = channel[known]
    sizes = np.bincount(channel)
    x, y = (
        logs - (np.bincount(channel, logs) / np.maximum(sizes, 1))[channel]
        for logs in (np.log(calls[known]), np.log(times[known]))
    )
    freedom = len(x) - np.count_nonzero(sizes) - 1
    if freedom < 1 or (spread := (x * x).sum()) < 1e-9:
        return None
    power = (x * y).sum() / spread
    error = np.sqrt(((y - power * x) ** 2).sum() / freedom / spread)
    return _Rise(power, error, len(x), np.ptp(x) > np.log(2), float(np.median(times[known])))


def sums_and_means(extract: Extract, calls: Floats, channel: Ints) -> None:
    """Checks the handle time, or each of its parts, against how it rises with the calls."""
    fields, said = handling.fields_of(extract), extract.options.sums
    if not fields or (said is not None and not said) or extract.table.is_our_own:
        return
    rises = {field: rise for field in fields if (rise := _rise(extract, field, calls, channel))}
    sums = [field for field in fields if handling.is_sum(extract, field)]
    are_level = all(rises[f].power < _POWER_OF_A_SLOWDOWN for f in sums[1:] if f in rises)
    if said is None and sums[:1] == fields[:1] and sums[0] in rises and are_level:
        _mean_taken_for_a_sum(extract, sums[0], rises[sums[0]])
    _sums_taken_for_means(extract, {f: rise for f, rise in rises.items() if f not in sums})


def _mean_taken_for_a_sum(extract: Extract, field: str, rise: _Rise) -> None:
    """A "Total" may be that of talk, hold and wrap-up, and not of the calls."""
    unit = headers.heading(extract[field].name).unit or extract.options.duration_unit or "s"
    # The sum is flat too where agents are always busy, but it is longer than any mean.
    if rise.is_flat and rise.has_peaks and rise.typical * SECONDS_IN[unit] <= _LONG_MEAN_SECONDS:
        extract.options = replace(extract.options, sums=())
        extract.doubt(
            f"{shown(extract[field].name)} does not rise with the calls, so it is read as their "
            f"mean; if it is their sum, give {flag('sums', field)}"
        )


def _sums_taken_for_means(extract: Extract, rises: dict[str, _Rise]) -> None:
    """Stops, or where the sign is weaker warns, if what passes for a mean rises with the calls."""
    names = {field: headers.heading(extract[field].name) for field in rises}
    bare = [f for f in rises if not names[f].says_mean and rises[f].power > _POWER_OF_A_SLOWDOWN]
    # Where the calls hardly vary, a mean that a heading vouches for can keep pace with them.
    sure = [
        field
        for field, rise in rises.items()
        if rise.is_proportional
        and (rise.has_peaks or not names[field].says_mean or rise.typical > _LONG_TYPICAL * 60)
    ]
    # Few calls are held, so their sum is too erratic to be sure of, but it outgrows the talk.
    long = [f for f in bare if "talk" in rises and rises[f].typical > rises["talk"].typical]
    if not sure and not long:
        return
    found = [field for field in rises if field in sure or field in bare]
    is_whole = found == handling.fields_of(extract)
    flags = " --sum ".join(["handle_time"] if is_whole else found)
    text = (
        f"{' and '.join(shown(extract[field].name) for field in found)} "
        f"{'rises' if len(found) == 1 else 'rise'} in proportion to the calls, which is likely "
        f"their sum and not their mean; give {flag('sums', flags)}"
    )
    if extract.options.sums is None:
        text += ", or if it is a mean, --sum none"
        if any(rises[f].rows >= _ENOUGH_ROWS and not names[f].is_mean for f in sure):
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
            is_divided = wait is None and fields and handling.is_sum(extract, fields[0])
            extract.doubt(
                f"{said}, which is very short; check the unit of {name}, and that it is the time "
                "with an agent. 0:04 is read as 4 seconds"
                + (". It is read as a sum; if it is a mean, give --sum none" if is_divided else "")
            )
    for what, minutes in (("handle time", handle_time), ("wait", wait)):
        if minutes is not None and (absurd := minutes > _LONGEST_CALL).any():
            extract.doubt(
                extract.about(absurd, f"the {what} is over {display.time(_LONGEST_CALL)} in {{}}")
                + ", likely from a call that was never closed; it counts, so correct or remove it"
            )


def overlapping_calls(
    extract: Extract, agent: Codes, start: Floats, waited: Floats, seconds: Floats
) -> bool:
    """Warns if agents are often on two calls at once. The calls come in order of `start`. Returns
    whether that must be the time of the answer, as they fit together only so."""
    known = np.flatnonzero((agent >= 0) & (seconds > 0) & ~np.isnan(start))
    known = known[
        np.argsort(agent[known].astype(np.min_scalar_type(agent.max(initial=0))), kind="stable")
    ]
    is_same, seconds = np.diff(agent[known]) == 0, seconds[known]
    least = np.maximum(np.minimum(seconds[1:], seconds[:-1]) / 2, _BRIEF_OVERLAP_SECONDS)

    def overlaps(begin: Floats, least: Floats | int) -> int:
        end = begin + seconds
        shared = np.minimum(end[1:], end[:-1]) - np.maximum(begin[1:], begin[:-1])
        return int((is_same & (shared > least)).sum())

    answer = start[known] + waited[known]
    brief = overlaps(answer, MOMENT)
    if brief >= _ENOUGH_OVERLAPS * (1 + overlaps(start[known], MOMENT)):
        extract.doubt(
            "an agent's calls fit together only if their time is that of the answer, so each is "
            "taken to have arrived its wait earlier; if a column has the arrival, give "
            + flag("columns", "start=NAME")
        )
        return True
    if (count := overlaps(answer, least)) > _FEW_OVERLAPS * len(known):
        extract.doubt(
            f"{count:,} of {display.counted(len(known), 'answered call')} overlap another of the "
            "same agent. Likely the handle time includes the wait or runs past a transfer, a call "
            "has several rows, or these are chats; check --column handle_time=, transfer= and "
            "call_id="
        )
    return False


def legs_taken_for_calls(extract: Extract, start: Floats, wait: Floats, handled: Floats) -> None:
    """Warns if many rows without talk repeat the start and the wait of the row before."""
    repeats = (np.diff(start) == 0) & (np.diff(wait) == 0) & (wait[1:] > 0)
    count = (repeats & ~((handled[1:] > 0) & (handled[:-1] > 0))).sum()
    if count > max(len(start) / 4, 2):
        extract.doubt(
            f"{count:,} rows repeat the time and the wait of the one before, so likely a call has "
            f"a row for each agent rung; give {flag('columns', 'call_id=NAME')}"
        )


def calls_taken_for_legs(extract: Extract, is_added_up: Bools, answered: Bools) -> None:
    """Warns if many calls add up the talk of several rows."""
    if (count := is_added_up.sum()) > max(_FEW_PASSED_ON * answered.sum(), 2):
        extract.doubt(
            f"{count:,} of {display.counted(int(answered.sum()), 'answered call')} add up the "
            "talk of several rows with one id. If those are different calls, give "
            f"{flag('columns', 'call_id=')}"
        )
