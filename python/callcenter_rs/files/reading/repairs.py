"""Faults that a file's own numbers prove, and that are mended as it is read."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base.record import Floats, Ints
from ...errors import shown
from .column import Codes
from .extract import Extract, sample_of
from .legs import MOMENT, Legs, less_the_wait
from .options import flag
from .outcomes import Disposition

# Rules of thumb. What chance gives is counted with each call given another's handle time.
_BEYOND_CHANCE = 10  # times more, or fewer
_ENOUGH_CALLS = 20
_FEW_REPEATS = 0.01  # of calls, which move no estimate
_FEW_IN_BLANK_DAYS = 0.1  # of blank waits; a quiet line may have a day on which nobody waits
_UNRELATED = 0.2  # a correlation of ranks, which busy hours with longer calls can give
_LONG_WAIT = 1  # minutes
_UNLIKELY = 0.001


def skip_repeated_rows(
    extract: Extract, legs: Legs, instant: Floats, queue: Codes, agent: Codes
) -> None:
    """Without ids, two calls can also be alike by chance. With them, repeats merge as legs do."""
    said = extract.options.duplicates
    if said == "add" or (said is None and legs.call is not None):
        return
    order = np.argsort(instant, kind="stable")
    is_tied = np.diff(instant[order]) == 0
    rows = order[np.append(is_tied, False) | np.append(False, is_tied)]
    rows = rows[legs.outcome[rows] != Disposition.NO_CALL]
    fields: list[NDArray[Any]] = [instant, queue, agent, legs.wait, legs.outcome]
    fields += [] if legs.call is None else [legs.call]

    def repeats(rows: Ints, handle_time: Floats) -> Ints:
        table = pd.DataFrame(dict(enumerate([*(field[rows] for field in fields), handle_time])))
        return rows[table.duplicated().to_numpy()]

    again, is_handled = repeats(rows, legs.handle_time[rows]), legs.handle_time > 0
    is_again = np.isin(np.arange(len(instant)), again)
    if said == "drop":
        extract.note_rows(is_again, "Skipped {} that repeat another")
    else:
        count, rows = is_handled[again].sum(), rows[is_handled[rows]]
        if count < max(_ENOUGH_CALLS, _FEW_REPEATS * is_handled.sum()):
            return
        by_chance = repeats(rows, _of_others(legs.handle_time[rows], queue[rows]))
        if count < _BEYOND_CHANCE * len(by_chance):
            return
        extract.doubt(
            extract.about(is_again, "skipped {} that repeat another in every column that is read")
            + f"; if they are calls of their own, give {flag('duplicates', 'add')}"
        )
    legs.outcome[again], legs.handle_time[again] = Disposition.NO_CALL, np.nan


def fill_blank_waits(extract: Extract, legs: Legs, instant: Floats, queue: Codes) -> None:
    """Some exports leave a wait of 0 blank. Others lack the waits of whole days or lines."""
    answered = legs.outcome == Disposition.ANSWERED
    is_blank = answered & np.isnan(legs.wait)
    if extract.table.layout.name or is_blank.sum() < _ENOUGH_CALLS:
        return
    if not 0 < legs.wait[answered & ~is_blank].min(initial=np.inf) <= MOMENT / 60:
        return
    days = pd.Series(is_blank[answered]).groupby([instant[answered] // 86_400, queue[answered]])
    if days.sum()[days.all()].sum() < _FEW_IN_BLANK_DAYS * is_blank.sum():
        extract.doubt(
            extract.about(is_blank, "no wait is 0, so a blank one is taken as 0 in {}")
            + "; if those calls did wait, export their waits"
        )
        legs.wait[is_blank] = 0


def blank_waits_of_hang_ups(extract: Extract, legs: Legs) -> None:
    """Some exports give the wait of answered calls alone, and 0 for the others."""
    left, answered = (legs.outcome == of for of in (Disposition.ABANDONED, Disposition.ANSWERED))
    is_late = (legs.wait[answered] > _LONG_WAIT).sum() >= _ENOUGH_CALLS
    if is_late and left.sum() >= _ENOUGH_CALLS and not legs.wait[left].any():
        extract.doubt(
            "every hang-up has a wait of 0 while others waited long, so their waits are taken as "
            "unknown; export the time to abandon, or if they left in the menu, remove their rows"
        )
        legs.wait[left] = np.nan


def take_out_the_wait(extract: Extract, legs: Legs, queue: Codes) -> None:
    """In the whole log, or else in some queues, as where two systems' exports were joined."""
    if extract.table.layout.name or extract.is_given("handle_time") or extract.is_given("talk"):
        return
    rows = np.flatnonzero((legs.handle_time > 0) & (legs.wait >= 0))
    rows = rows[sample_of(len(rows))]
    calls = pd.DataFrame({"wait": legs.wait[rows], "whole": legs.handle_time[rows]})
    least = calls.wait - MOMENT / 60
    calls["is_shorter"] = calls.whole < least
    calls["by_chance"] = _of_others(legs.handle_time[rows], queue[rows]) < least
    calls["queue"] = queue[rows]
    found = "calls are hardly ever shorter than their wait"
    if _includes_the_wait(calls):
        wait = legs.wait
    else:
        telling = calls[calls.groupby("queue").by_chance.transform("sum") >= _ENOUGH_CALLS]
        queues = [
            own.queue.iloc[0] for _, own in telling.groupby("queue") if _includes_the_wait(own)
        ]
        if not queues:
            return
        is_there = np.isin(queue, queues)
        wait = np.where(is_there, legs.wait, 0)
        found = extract.about(is_there, f"in some channels, with {{}}, {found}")
    extract.doubt(
        f"{found}, so the handle time includes the wait, which is taken out of it; "
        f"if it does not, give {flag('columns', 'handle_time=NAME')}"
    )
    less_the_wait(legs.handle_time, wait)


def _includes_the_wait(calls: pd.DataFrame) -> bool:
    """Among many calls, some take less time with the agent than they waited."""
    if calls.is_shorter.sum() * _BEYOND_CHANCE + _ENOUGH_CALLS > calls.by_chance.sum():
        return False
    # Or else the calls that wait are of a longer kind.
    ranks = calls.assign(rest=calls.whole - calls.wait).groupby("queue")[["wait", "rest"]]
    return not abs(ranks.rank(pct=True).corr().to_numpy()[0, 1]) > _UNRELATED


def counts_from_shares(extract: Extract, field: str) -> Floats:
    """The calls answered or abandoned in each interval. Their heading may not say that they are
    shares, but then they have fractions, and give whole calls as far as they are rounded."""
    values = extract.counts(field)
    if "calls" not in extract or extract.is_given(field) or not (values % 1 > 0).any():
        return values
    calls, is_known = extract.counts("calls"), values > 0
    decimals = next((d for d in range(1, 6) if not (values.round(d) - values)[is_known].any()), 6)
    for whole in (1, 100):
        counts, leeway = calls * values / whole, calls / whole * 0.51 / 10**decimals
        is_off = (values > whole) | (calls % 1 > 0) | (np.abs(counts - counts.round()) > leeway)
        if is_off.any():
            continue
        name, fix = shown(extract[field].name), flag("columns", f"{field}=NAME")
        if np.nanprod(np.minimum(2 * leeway, 1)[values % 1 > 0]) < _UNLIKELY:
            extract.doubt(f"{name} is read as a share of the calls; if it is a count, give {fix}")
            return counts.round()
        extract.note(f"{name} has fractions beside whole calls. It is read as a count.")
    return values


def _of_others(values: Floats, queue: Codes) -> Floats:
    """Scrambled within each queue, in the same way on every run."""
    others = np.empty_like(values)
    scrambled = np.lexsort((np.random.default_rng(0).random(len(values)), queue))
    others[np.argsort(queue, kind="stable")] = values[scrambled]
    return others
