"""Faults that a file's own numbers prove, and that are mended as it is read."""

import numpy as np
import pandas as pd

from ...base.record import Floats, Ints
from ...errors import shown
from .column import Codes
from .extract import Extract, sample_of
from .legs import MOMENT, Legs
from .options import flag
from .outcomes import Disposition

# Rules of thumb. What chance gives is counted with each call given another's handle time.
_BEYOND_CHANCE = 10  # times more, or fewer
_ENOUGH_CALLS = 20
_FEW_REPEATS = 0.01  # of calls, which move no estimate


def skip_repeated_rows(
    extract: Extract, legs: Legs, instant: Floats, queue: Codes, agent: Codes
) -> None:
    """For a log without ids, in which two calls can also be alike by chance."""
    if extract.options.duplicates == "add":
        return
    order = np.argsort(instant, kind="stable")
    is_tied = np.diff(instant[order]) == 0
    rows = order[np.append(is_tied, False) | np.append(False, is_tied)]
    rows = rows[legs.outcome[rows] != Disposition.NO_CALL]

    def repeats(rows: Ints, handle_time: Floats) -> Ints:
        columns = (values[rows] for values in (instant, queue, agent, legs.wait, legs.outcome))
        return rows[pd.DataFrame(dict(enumerate([*columns, handle_time]))).duplicated().to_numpy()]

    again = repeats(rows, legs.handle_time[rows])
    if extract.options.duplicates is None:
        count, handled = (legs.handle_time[again] > 0).sum(), rows[legs.handle_time[rows] > 0]
        if count < max(_ENOUGH_CALLS, _FEW_REPEATS * (legs.handle_time > 0).sum()):
            return
        if count < _BEYOND_CHANCE * len(repeats(handled, _of_others(legs.handle_time[handled]))):
            return
    is_again = np.isin(np.arange(len(instant)), again)
    if extract.options.duplicates == "drop":
        extract.note_rows(is_again, "Skipped {} that repeat another")
    else:
        extract.doubt(
            extract.about(is_again, "skipped {} that repeat another in every column that is read")
            + f"; if they are calls of their own, give {flag('duplicates', 'add')}"
        )
    legs.outcome[again], legs.handle_time[again] = Disposition.NO_CALL, np.nan


def fill_blank_waits(extract: Extract, legs: Legs) -> None:
    """Some exports leave a wait of 0 blank."""
    if "wait" not in extract:
        return
    answered = legs.outcome == Disposition.ANSWERED
    is_blank = answered & np.isnan(legs.wait)
    known = legs.wait[answered & ~is_blank]
    if is_blank.sum() >= _ENOUGH_CALLS and 0 < known.min(initial=np.inf) <= MOMENT / 60:
        extract.note_rows(is_blank, "No wait is 0, so a blank one is taken as 0 in {}")
        legs.wait[is_blank] = 0


def take_out_the_wait(extract: Extract, legs: Legs, queue: Codes) -> None:
    """Among many calls, some take less time with the agent than they waited."""
    if extract.table.layout.name:
        return
    rows = np.flatnonzero((legs.handle_time > 0) & (legs.wait >= 0))
    rows = rows[sample_of(len(rows))]
    wait, whole = legs.wait[rows], legs.handle_time[rows]

    def shorter(handle_time: Floats) -> tuple[int, int]:
        """How many are shorter than their wait, and how many would be by chance."""
        others = pd.Series(handle_time).groupby(queue[rows]).transform(_of_others)
        least = wait - MOMENT / 60
        return int((handle_time < least).sum()), int((others < least).sum())

    seen, chance = shorter(whole)
    if seen * _BEYOND_CHANCE + _ENOUGH_CALLS > chance:
        return
    seen, chance = shorter(whole - wait)
    if chance / 2 < seen < 2 * chance:
        extract.doubt(
            "calls are hardly ever shorter than their wait, so the handle time includes the wait, "
            f"which is taken out of it; give {flag('columns', 'handle_time=NAME')} if a column has "
            "the time with the agent"
        )
        legs.handle_time -= np.minimum(np.nan_to_num(legs.wait), legs.handle_time)


def counts_from_shares(extract: Extract, field: str) -> Floats:
    """The calls answered or abandoned in each interval. Their heading may not say that they are
    shares, but then they have fractions, and give whole calls as far as they are rounded."""
    values = extract.counts(field)
    if "calls" not in extract or not (values % 1 > 0).any():
        return values
    calls = extract.counts("calls")
    decimals = next((d for d in range(1, 6) if not (values.round(d) - values)[values > 0].any()), 6)
    for whole in (1, 100):
        counts = calls * values / whole
        is_off = np.abs(counts - counts.round()) > calls / whole * 0.51 / 10**decimals
        if not ((values > whole) | (calls % 1 > 0) | is_off).any():
            extract.note(f"{shown(extract[field].name)} is read as a share of the calls.")
            return counts.round()
    return values


def _of_others(values: Floats | pd.Series) -> Floats:
    """In a scrambled order, the same on every run."""
    return np.random.default_rng(0).permutation(np.asarray(values))
