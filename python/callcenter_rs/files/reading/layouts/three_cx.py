"""3CX's call reports: a row for each leg, in which menus and queues also "answer" and "talk"."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....base.record import Bools, Floats
from .. import durations, headers
from ..channels import clean_name
from ..column import Codes, Column
from ..extract import Extract
from ..legs import MOMENT, Legs, LogLayout, call_numbers, plain_legs, starts
from ..outcomes import Disposition, drop_not_inbound
from ..vocabulary import names
from .asterisk_cdr import FULL_NUMBER

_EXTENSION = re.compile(r"(?:.* \()?[1-9]\d{1,4}\)?|ext\..*", re.IGNORECASE)
_QUEUE = re.compile(r"^q |queue|ring ?group|warteschl|\bcola\b|\bfila\b|file d", re.IGNORECASE)
_MACHINE = re.compile(
    r"\bivr\b|menu|welcome|greeting|announce|voice ?(?:mail|agent)|vmail|parking|receptionist \(8",
    re.I,
)
_SYSTEM = re.compile(r".* \(8\d{2,3}\)")  # 3CX numbers its menus and queues from 800
_RINGS_AGAIN_SECONDS = 60


def _legs(extract: Extract) -> Legs:
    to = extract["to"].rewritten(map(clean_name, extract["to"].strings()))
    extract.columns["to"] = replace(to, codes=to.texts.firsts()[to.codes])
    is_later = extract["start"].blank & ~extract["to"].blank
    has_later_legs = bool(is_later.any())
    if has_later_legs:  # only a call's first leg has its time
        extract.columns["first leg"] = extract["start"]
        for field in extract.columns.keys() & {"start", "date", "caller"}:
            extract.columns[field] = extract[field].filled_down(is_later)
    if "direction" in extract:
        extract.columns["a queue"] = extract["direction"]
    drop_not_inbound(extract, _is_extension(extract.get("caller")))
    times = starts(extract)
    ringing, talking = (
        np.nan_to_num(durations.minutes(extract, field)) for field in ("wait", "talk")
    )
    has_talk = (talking > 0) & ~extract["outcome"].among("unanswered", "not answered", "waiting")
    goes_on = np.r_[extract["first leg"].blank[1:], False] if has_later_legs else None
    is_queue, is_machine = _destinations(extract, (ringing + talking > 0) & ~has_talk, goes_on)
    is_agent = ~is_queue & ~is_machine
    # In a report with a row for each call, the queue's row has the conversation.
    answered = has_talk & (is_agent if is_agent.any() else is_queue)
    outcome = np.select(
        [is_machine, answered, extract["outcome"].among("redirected")],
        [Disposition.NO_CALL, Disposition.ANSWERED, Disposition.OTHER],
        Disposition.ABANDONED,
    )
    if "channel" not in extract and is_queue.any():
        extract.columns["channel"] = extract["to"].only(is_queue)
    extract.columns.setdefault("agent", extract["to"].only(is_agent))
    call = call_numbers(extract)
    if has_later_legs:
        call = np.cumsum(~extract["first leg"].blank, dtype=np.int32)
    elif call is None:
        call = _by_caller(extract, times.clock, (ringing + talking) * 60, is_queue, is_machine)
    wait = ringing + np.where(answered, 0, talking)
    legs = Legs(times, wait, talking, outcome.astype(np.int8), call)
    if has_later_legs:
        lasts = pd.Series(ringing + talking)
        legs.delay = np.asarray(lasts.groupby(call).cumsum() - lasts, dtype=np.float64)
    return legs


def _is_extension(caller: Column) -> Bools:
    found = ~caller.shaped_like(FULL_NUMBER)  # nearly all are, and need no closer look
    found[found] = caller.take(found).mapped(lambda text: bool(_EXTENSION.fullmatch(text)))
    return found


def _destinations(extract: Extract, gave_up: Bools, goes_on: Bools | None) -> tuple[Bools, Bools]:
    """Which legs are in a queue, and which with a menu, voicemail or the like.

    `goes_on` marks the legs whose call continues in the next row, if the report shows that.
    """
    to = extract["to"]
    is_said = extract.get("a queue").among("inbound queue") | extract["outcome"].among("waiting")
    is_queue = np.isin(to.codes, to.codes[is_said])
    is_machine = to.mapped(lambda text: bool(_MACHINE.search(text))) & ~is_queue
    is_queue |= to.mapped(lambda text: bool(_QUEUE.search(text))) & ~is_machine
    is_system = to.mapped(lambda text: bool(_SYSTEM.fullmatch(text)))
    if not is_system.all():  # else the agents have such numbers
        is_queue |= is_system & ~is_machine & np.isin(to.codes, to.codes[gave_up])
        if goes_on is not None:  # a queue passes its calls to agents, and a menu to queues
            to_agent = goes_on & np.roll(~(is_system | is_queue | is_machine), -1)
            passed, all_passed = (np.bincount(to.codes, w)[to.codes] for w in (to_agent, goes_on))
            is_queue |= is_system & ~is_machine & (2 * passed > all_passed)
        is_machine |= is_system & ~is_queue
    if is_machine.any():
        menus = headers.listed(to.take(is_machine).strings(), most=8)
        extract.note(f"Taken for menus or voicemail, and not for queues: {menus}.")
    return is_queue, is_machine


def _by_caller(
    extract: Extract, start: Floats, seconds: Floats, is_queue: Bools, is_machine: Bools
) -> Codes:
    """Without ids, a caller's legs are one call until they pause or enter a queue anew.

    A menu takes over at once, so one that follows any pause means that they called again.
    """
    caller = extract.get("caller").identities()
    order = np.lexsort((~is_queue, start, caller))
    pause = start[order][1:] - (start + seconds)[order][:-1]
    longest = np.where(is_machine[order][1:], MOMENT, _RINGS_AGAIN_SECONDS)
    is_new = np.r_[True, (np.diff(caller[order]) != 0) | (pause > longest)]
    call = np.empty(len(order), dtype=np.int32)
    call[order] = np.cumsum(is_new | is_queue[order] | (caller[order] < 0))
    return call


def _abandoned_legs(extract: Extract) -> Legs:
    extract.doubt("this report lists only the calls that were abandoned; export the call log")
    legs = plain_legs(extract)
    legs.outcome[:] = Disposition.ABANDONED
    return replace(legs, silence=0)


CALLS = LogLayout(
    name="3CX's call report",
    marks="calltime status ringing talking destination|to",
    columns=names(
        to="destination to",
        caller="callerid from",
        channel="queue",
        direction="direction",
        wait="ringing",
        talk="talking",
    ),
    unit="s",
    legs=_legs,
)

ABANDONED = LogLayout(
    name="3CX's abandoned calls",  # with a row for each agent of the queue
    marks="calltime waitingtime pollingattempts",
    columns=names(call_id="callerid", agent=""),
    legs=_abandoned_legs,
)
