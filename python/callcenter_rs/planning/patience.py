"""`patience="auto"`: which channels take their patience from the file, and how sure it is."""

import warnings
from dataclasses import replace

import numpy as np

from .. import _core
from ..base import display
from ..base.record import Bools, Floats
from ..errors import InputError, shown
from ..files.reading.headers import listed
from ..inputs.center import column
from ..inputs.intervals import Intervals
from .demand import Demand, with_patience
from .waiting import Waiting, hang_ups_in, lack_in

_ENOUGH_HANG_UPS = 20  # which give a patience to a factor of 1.6; the whole file makes up the rest
_PATIENCES = (1 / 60, 120)  # minutes; beyond these the columns are not what they seem
_WIDEST_INTERVAL = 10  # times from end to end, past which the file tells nothing
_CARRIED_OVER = 20  # hang-ups that any row may have, past twice the calls of the busiest
_MANY_OTHERS = 0.2  # for each hang-up
_CHANNELS_NAMED = 20


def from_the_file(demand: Demand, is_asked: bool, run: _core.Run, notes: list[str]) -> Demand:
    """The demand with the file's patience: in every staffed channel if that `is_asked`, and
    otherwise in those that have a limit on abandonment and no patience."""
    if lack := lack_in(demand.intervals):
        if is_asked:
            raise _refusal(lack)
        return demand
    center, channel = demand.center, demand.cells[1]
    staffed = (column(center, "automated") == 0) & np.isin(range(len(center.channels)), channel)
    lacking = staffed & np.isinf(demand.horizon.patience).all(axis=0)
    is_limited = [bool(c.target and "abandonment" in c.target.limits()) for c in center.channels]
    wanted = staffed if is_asked else lacking & is_limited
    hang_ups = hang_ups_in(demand.intervals)
    if (hang_ups[(lacking & ~wanted)[channel]] > 0).any():
        where = f" in {_named(demand, lacking & ~wanted)}" if wanted.any() else ""
        notes.append(
            f"The file shows hang-ups, but the plan assumes none{where}. "
            "Add --patience auto to take a patience from the file."
        )
    if not wanted.any():
        return demand
    waiting = Waiting.of(demand, staffed, run)
    if doubt := _impossible_row(demand.intervals, hang_ups) or _doubt(waiting):
        if is_asked:
            raise _refusal(doubt)
        notes.append(f"No patience is taken from the file, as {doubt}.")
        return demand
    patience = _by_channel(waiting, len(staffed))
    notes.extend(_how_sure(demand, waiting, patience, wanted, is_asked))
    notes.extend(_on_other_outcomes(demand.intervals, hang_ups))
    horizon = replace(demand.horizon, patience=np.where(wanted, patience, demand.horizon.patience))
    return replace(demand, center=with_patience(center, horizon), horizon=horizon)


def _refusal(why: str) -> InputError:
    return InputError(f"patience is 'auto', but {why}; or give one, as in --patience 3min")


def _impossible_row(rows: Intervals, hang_ups: Floats) -> str | None:
    """Some who hang up in an interval called in the one before, but not this many."""
    is_impossible = np.abs(hang_ups) > _CARRIED_OVER + 2 * np.nanmax(rows.calls, initial=0)
    if not is_impossible.any():
        return None
    at = is_impossible.argmax()
    return (
        f"its row for {rows.start[at].astype('datetime64[m]')} makes {hang_ups[at]:,.0f} "
        f"hang-ups of {rows.calls[at]:,.0f} calls; correct that row"
    )


def _doubt(waiting: Waiting) -> str | None:
    if not len(waiting.hang_ups):
        return "no row has both its hang-ups and its waits; fill in their columns"
    if waiting.hang_ups.sum() < 1:
        return "nobody hung up in the intervals that have waits; export a longer time"
    if not _PATIENCES[0] <= waiting.patience <= _PATIENCES[1]:
        return (
            f"its waits and hang-ups give {display.time(waiting.patience)}, which is not between "
            f"{' and '.join(map(display.time, _PATIENCES))}; check their columns and units"
        )
    low, high = waiting.bounds()
    if high > _WIDEST_INTERVAL * low:
        return "its hang-ups are too few or too uneven to tell one; export a longer time"
    return None


def _by_channel(waiting: Waiting, channels: int) -> Floats:
    minutes, hang_ups = waiting.totals(channels)
    borrowed = np.maximum(_ENOUGH_HANG_UPS - hang_ups, 0)
    # Hang-ups with no wait at all are a fault of the export, and not a patience of nothing.
    own = (minutes + borrowed * waiting.patience) / (hang_ups + borrowed)
    return np.where(minutes > 0, own, waiting.patience).clip(*_PATIENCES)


def _how_sure(
    demand: Demand, waiting: Waiting, patience: Floats, wanted: Bools, is_asked: bool
) -> list[str]:
    names = demand.center.names
    minutes, hang_ups = waiting.totals(len(names))
    is_one = len(np.unique(waiting.channel)) == 1 and wanted.sum() == 1
    is_own = wanted & (minutes > 0) & ((hang_ups >= _ENOUGH_HANG_UPS) | is_one)
    own = [k for k in np.argsort(-hang_ups, kind="stable") if is_own[k]]
    figures = [
        ("" if is_one else f"{shown(names[k])} ")
        + _figure(patience[k], waiting[waiting.channel == k])
        for k in own[:_CHANNELS_NAMED]
    ]
    if more := own[_CHANNELS_NAMED:]:
        least, most = (display.time(f(patience[more])) for f in (np.min, np.max))
        figures.append(f"{len(more)} more from {least} to {most}")
    if (few := wanted & ~is_own).any():
        figures.append(
            f"too few hang-ups or waits in {_named(demand, few)}, so there it leans on the whole "
            f"file's {_figure(waiting.patience, waiting)}"
        )
    why = "" if is_asked else ", since abandonment has a limit"
    if waiting.is_modelled:
        warnings.warn(_from_service_levels(demand, wanted), stacklevel=5)
        return [f"Patience is rough, from the file's service levels{why}: {'; '.join(figures)}."]
    said = f"Patience is from the file{why}, with its 95% interval: {'; '.join(figures)}."
    is_timed = demand.intervals.time_to_abandon is not None
    return [said if is_timed else f"{said} Export the time to abandon to narrow that."]


def _on_other_outcomes(rows: Intervals, hang_ups: Floats) -> list[str]:
    if rows.answered is None:
        return []
    if rows.abandoned is None:
        return [
            "All calls not answered count as hang-ups, so any that went to voicemail make the "
            "patience too short; export the calls abandoned."
        ]
    if (others := np.nansum(rows.calls - rows.answered - hang_ups)) > _MANY_OTHERS * np.nansum(
        hang_ups
    ):
        return [
            f"The file has no waits of {display.counted(round(others), 'call')} that were neither "
            "answered nor abandoned. If those queued first, the patience is longer."
        ]
    return []


def _from_service_levels(demand: Demand, wanted: Bools) -> str:
    thresholds = sorted({demand.center.channels[k].within for k in np.flatnonzero(wanted)})
    return (
        "The file has no mean wait, so the patience is rough, and may be up to three times too "
        "long. It takes the file's service level to be within "
        f"{' or '.join(map(display.time, thresholds))}, and agents to be shared only as in this "
        "plan. Export the average speed of answer."
    )


def _figure(patience: float, waiting: Waiting) -> str:
    hang_ups = f"from {display.counted(round(waiting.hang_ups.sum()), 'hang-up')}"
    if waiting.is_modelled:  # its error is the model's, far beyond that of the count
        return f"about {display.time(patience)} ({hang_ups})"
    low, high = map(display.time, waiting.bounds())
    return f"{display.time(patience)} ({low} to {high}, {hang_ups})"


def _named(demand: Demand, which: Bools) -> str:
    return listed([demand.center.names[k] for k in np.flatnonzero(which)], 3)
