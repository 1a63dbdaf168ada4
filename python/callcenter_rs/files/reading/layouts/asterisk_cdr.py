"""Asterisk's call detail records, from Master.csv or a table: a row for each leg.

Its `channel` is the caller's line, and not a queue. `dstchannel` is the line that was rung.
"""

import re

import numpy as np
import pandas as pd

from ....base.record import Bools, Floats
from .. import durations
from ..column import Codes, Column
from ..extract import Extract
from ..legs import Legs, LogLayout, call_numbers, starts
from ..outcomes import Disposition, drop_not_inbound
from ..vocabulary import names

SHORT_NUMBER = re.compile(r"(?:0{1,5}|00?[,. ]000)(?:[.,]0)?")  # an extension, even as a number
FULL_NUMBER = re.compile(r"\+?0{6,}")

_PHONE = re.compile(r"\w+/[1-9]\d{1,3}")
_INSIDE = re.compile("internal|outbound|outgoing", re.IGNORECASE)
_MACHINES = ("voicemail", "voicemailmain", "playback", "background", "waitexten", "read")
_QUICKEST_ANSWER = 1.5  # seconds; a phone takes longer to ring and be picked up
_ROUTE = "dcontext channel dstchannel lastapp lastdata"
_TIMES = "start answer end duration billsec disposition amaflags"


def _legs(extract: Extract) -> Legs:
    if extract.get("call_id").blank.all() and "line" in extract:
        extract.columns["call_id"] = extract["line"]
    extract.columns["whole line"] = extract.get("line")
    extract.columns["line"] = extract.get("line").stems("-")
    drop_not_inbound(extract, _is_from_inside(extract))
    times = starts(extract)
    call = call_numbers(extract)
    lasts, talk = (
        np.nan_to_num(durations.minutes(extract, field)) for field in ("duration", "talk")
    )
    app, rung = extract.get("app"), extract.get("rung").stems("-")
    is_queue, is_local = app.among("queue"), _is_local(extract["line"])
    pair = (
        _bridges(extract["whole line"], extract.get("rung"), is_local) if is_local.any() else None
    )
    extract.release("whole line")
    if call is None and "caller" in extract:
        call, is_local = _by_caller(extract["caller"], times.clock, lasts * 60)
        pair = call
    has_rung = ~rung.blank if "rung" in extract else np.ones(len(extract), dtype=bool)
    is_machine = app.among(*_MACHINES) | ~(has_rung | is_queue | app.among("dial"))
    # A queue answers the line to play its music, so ANSWERED alone does not show an agent.
    answered = extract["outcome"].among("answered") & has_rung & ~is_machine & (talk > 0)
    if pair is not None:
        talk = _with_the_agent(talk, times.clock, lasts, pair, answered, is_local)
        answered &= talk > 0
    is_refused = extract["outcome"].among("busy", "failed", "congestion") & ~is_queue
    outcome = np.select(
        [is_machine | is_local, answered, is_refused],
        [Disposition.NO_CALL, Disposition.ANSWERED, Disposition.OTHER],
        Disposition.ABANDONED,
    )
    if "channel" not in extract and is_queue.any():
        queue = extract.get("app_data").only(is_queue)
        queue = queue.rewritten(re.split("[,|]", text)[0] for text in queue.strings())
        extract.columns["channel"] = queue.only(~queue.blank, extract.get("dialed").only(is_queue))
    agents = rung.rewritten(re.sub(r"^\w+/|@.*", "", text) for text in rung.strings())
    extract.columns.setdefault("agent", agents)
    wait = np.maximum(lasts - np.where(answered, talk, 0), 0)
    legs = Legs(times, wait, np.where(is_local, 0, talk), outcome.astype(np.int8), call)
    doubt_billed_waits(extract, legs, is_queue, "the queue_log")
    return legs


def doubt_billed_waits(extract: Extract, legs: Legs, is_queued: Bools, better: str) -> None:
    """Warns if most calls that a queue passed to an agent are billed from their start."""
    answered = is_queued & (legs.outcome == Disposition.ANSWERED)
    waits = legs.wait[answered] * 60
    if legs.call is not None and (waits < _QUICKEST_ANSWER).any():  # earlier legs hold the wait
        joined, call = np.full(legs.call.max() + 2, np.inf), legs.call[answered]
        np.minimum.at(joined, legs.call[is_queued], legs.times.clock[is_queued])
        waits += np.where(call >= 0, legs.times.clock[answered] - joined[call], 0)
    if (count := int((waits < _QUICKEST_ANSWER).sum())) > len(waits) / 2:
        extract.doubt(
            f"{count:,} of {len(waits):,} answered calls in a queue are billed from their start, "
            "so the handle time includes the wait and comes out too long, and the wait too short; "
            f"export {better}"
        )


def _is_local(line: Column) -> Bools:
    """Asterisk rings agents through lines of its own, whose legs repeat the caller's."""
    return line.mapped(lambda text: text.startswith("Local/"))


def _by_caller(caller: Column, start: Floats, seconds: Floats) -> tuple[Codes, Bools]:
    """Without ids or lines, the legs that begin during another from the same number ring agents."""
    number = np.where(caller.shaped_like(FULL_NUMBER), caller.identities(), -1)
    order = np.lexsort((-seconds, start, number))
    busy_until = pd.Series((start + seconds)[order]).groupby(number[order]).cummax().to_numpy()
    is_within = (np.diff(number[order]) == 0) & (start[order][1:] < busy_until[:-1])
    is_within = np.r_[False, is_within] & (number[order] >= 0)
    back = order.argsort()
    return np.cumsum(~is_within, dtype=np.int32)[back], is_within[back]


def _is_from_inside(extract: Extract) -> Bools:
    line = extract["line"]
    is_phone = line.mapped(lambda text: bool(_PHONE.fullmatch(text)))
    is_phone |= extract.get("caller").shaped_like(SHORT_NUMBER)
    is_inside = extract.get("context").mapped(lambda text: bool(_INSIDE.search(text)))
    # An agent who transfers a call takes it inside, so its first leg tells.
    call = extract.get("call_id").identities()
    is_inside = pd.Series(is_inside | _is_local(line)).groupby(call).transform("all").to_numpy()
    return np.asarray((is_phone | is_inside & (call >= 0)) & ~_is_local(line))


def _bridges(line: Column, rung: Column, is_local: Bools) -> Codes:
    """A number that the two halves of a line of Asterisk's own share."""
    halves = line.only(is_local, rung).stems(";")
    return halves.identities()


def _with_the_agent(
    talk: Floats, start: Floats, lasts: Floats, pair: Codes, answered: Bools, is_local: Bools
) -> Floats:
    """A caller's billed time may include the queue. The agent's leg that ends with it does not,
    and if no such leg was answered, there was no talk."""
    slack = 2 if (start % 60).any() else 60  # a spreadsheet may have dropped the seconds
    legs = pd.DataFrame({"pair": pair, "end": start + lasts * 60, "talk": talk * answered})
    was_taken = np.isin(pair, pair[answered & is_local])
    own = legs[answered & ~is_local & (pair >= 0)].reset_index().sort_values("end")
    local = legs[is_local & (answered | ~was_taken)].sort_values("end")
    both = pd.merge_asof(own, local, on="end", by="pair", tolerance=slack, direction="nearest")
    talk = talk.copy()
    talk[both["index"]] = np.fmin(both["talk_x"], both["talk_y"])
    return talk


RECORDS = LogLayout(
    name="Asterisk's call detail records",
    marks="billsec duration disposition dstchannel|dcontext|lastapp|src",
    columns=names(
        start="calldate start",
        call_id="linkedid uniqueid",
        outcome="disposition",
        duration="duration",
        talk="billsec",
        caller="src",
        dialed="dst",
        context="dcontext",
        line="channel",
        rung="dstchannel",
        app="lastapp",
        app_data="lastdata",
        **dict.fromkeys(("date", "answered_at", "end", "media", "direction"), ""),
        channel="queue queuename",
    ),
    unit="s",
    headers=(  # of cdr_csv with its options, of cdr_custom, and of the usual table
        f"accountcode src dst dcontext clid channel dstchannel lastapp lastdata {_TIMES} uniqueid "
        "userfield peeraccount linkedid",
        f"clid src dst {_ROUTE} {_TIMES} accountcode uniqueid",
        f"calldate clid src dst {_ROUTE} duration billsec disposition amaflags accountcode "
        "uniqueid",
    ),
    telltale=("disposition", "ANSWERED|NO ANSWER|BUSY|FAILED|CONGESTION"),
    legs=_legs,
)
