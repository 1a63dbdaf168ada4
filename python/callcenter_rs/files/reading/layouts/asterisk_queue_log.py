"""Asterisk's queue_log, as a file or a table: a row for each event.

A leg runs from ENTERQUEUE to the first event that ends it.
"""

import numpy as np
import pandas as pd

from ....base.record import Floats, Ints
from ..channels import queues
from ..extract import Extract
from ..legs import MOMENT, Legs, LogLayout, call_numbers, starts
from ..outcomes import Disposition, drop_not_inbound
from ..vocabulary import names

# Events that end a leg: its outcome, and the parameter that is its wait. Any talk time is next.
_ENDINGS = {
    "COMPLETEAGENT": (Disposition.ANSWERED, 1),
    "COMPLETECALLER": (Disposition.ANSWERED, 1),
    "TRANSFER": (Disposition.ANSWERED, 3),
    "BLINDTRANSFER": (Disposition.ANSWERED, 3),
    "ATTENDEDTRANSFER": (Disposition.ANSWERED, 3),  # or 4, after the method LINK
    "ABANDON": (Disposition.ABANDONED, 3),
    "EXITWITHTIMEOUT": (Disposition.OTHER, 3),
    "EXITEMPTY": (Disposition.OTHER, 3),
    "EXITWITHKEY": (Disposition.OTHER, 4),
    "WITHDRAW": (Disposition.OTHER, 3),
    "SYSCOMPAT": (Disposition.OTHER, 0),
}
_PARAMETERS = [f"data{number}" for number in range(1, 6)]


def _legs(extract: Extract) -> Legs:
    drop_not_inbound(extract)
    is_used = extract["event"].among("ENTERQUEUE", "CONNECT", *_ENDINGS)
    if not extract["event"].among("ENTERQUEUE").any():
        extract.drop(np.ones(len(extract), dtype=bool), "of events other than ENTERQUEUE")
    extract.keep(is_used)
    times, call = starts(extract), call_numbers(extract)
    events = _events(extract).assign(time=times.clock, call=-1 if call is None else call)
    entries = np.flatnonzero(extract["event"].among("ENTERQUEUE"))
    if _is_newest_first(times.clock):
        entries = entries[::-1]
    is_connect = extract["event"].among("CONNECT")
    connect, ending = _matched(events, entries, is_connect)

    def of(rows: Ints, name: str) -> np.ndarray:
        return np.where(rows >= 0, events[name].to_numpy()[rows], np.nan)

    entered, outcome = times.clock[entries], np.nan_to_num(of(ending, "outcome")).astype(np.int8)
    is_bare_end = (outcome == Disposition.ANSWERED) & np.isnan(of(ending, "wait"))
    outcome[is_bare_end & (connect < 0)] = Disposition.ABANDONED
    answered = (outcome == Disposition.ANSWERED) | (ending < 0) & (connect >= 0)
    waited = np.where(answered, of(connect, "time"), of(ending, "time")) - entered
    wait = np.where(np.isnan(of(ending, "wait")), waited, of(ending, "wait"))
    talk = np.where(
        np.isnan(of(ending, "talk")), of(ending, "time") - entered - wait, of(ending, "talk")
    )
    outcome[ending < 0] = Disposition.OTHER
    outcome[(ending < 0) & (entered >= times.clock.max())] = Disposition.NO_CALL
    outcome[answered] = Disposition.ANSWERED
    agent = extract.get("agent").take(np.where(connect >= 0, connect, ending))
    extract.keep(entries)
    extract.columns["agent"] = agent.take(np.arange(len(entries)), extract.rows).only(answered)
    extract.note_rows(ending < 0, "The log has no end for the calls in {}")
    extract.release(*_PARAMETERS)
    calls = None if call is None else call[entries]
    return Legs(times.take(entries), wait / 60, talk / 60, outcome, calls)


def _events(extract: Extract) -> pd.DataFrame:
    """The outcome, wait and talk time that each event reports. Tables may have moved them."""
    outcome, place = np.zeros((2, len(extract)), dtype=np.int8)
    for event, meaning in _ENDINGS.items():
        rows = extract["event"].among(event)
        outcome[rows], place[rows] = meaning
    place += extract["event"].among("ATTENDEDTRANSFER") & extract.get("data1").among("LINK")
    wait, talk = np.full((2, len(extract)), np.nan)
    for number, field in enumerate(_PARAMETERS, start=1):
        values = extract.get(field).whole_numbers()
        wait[place == number] = values[place == number]
        talk[place == number - 1] = values[place == number - 1]
    is_answered = outcome == Disposition.ANSWERED
    talk[~is_answered | np.isnan(wait)] = np.nan
    wait[is_answered & np.isnan(talk)] = np.nan
    return pd.DataFrame({"queue": queues(extract), "outcome": outcome, "wait": wait, "talk": talk})


def _is_newest_first(time: Floats) -> bool:
    return bool((time[1:] < time[:-1]).sum() > (time[1:] > time[:-1]).sum())


def _in_order(events: pd.DataFrame, is_connect: np.ndarray) -> pd.DataFrame:
    """A log that was sorted anew has lost the order within a second, so the events must tell it:
    the end of a leg that took time, an entry, an answer, and the end of a leg that took none."""
    time, outcome = events["time"].to_numpy(), events["outcome"].to_numpy()
    if (time[1:] >= time[:-1]).all():
        return events
    if not (time % 60).any():  # without seconds, a whole leg fits in one stamp
        return events[:: -1 if _is_newest_first(time) else 1].sort_values("time", kind="stable")
    lasted = (events["wait"] + events["talk"].fillna(0)).to_numpy()
    took_time = np.where(np.isnan(lasted), outcome == Disposition.OTHER, lasted > 0)
    turn = np.where(outcome > 0, np.where(took_time, np.int8(-1), np.int8(2)), is_connect)
    return events.take(np.lexsort((turn, time)))


def _matched(events: pd.DataFrame, entries: Ints, is_connect: np.ndarray) -> tuple[Ints, Ints]:
    """For each entry, the rows of its CONNECT and of its ending, or -1."""
    entry = np.full(len(events), np.nan)
    entry[entries] = np.arange(len(entries))
    in_order = _in_order(events.assign(entry=entry), is_connect)
    if (is_unnamed := in_order["queue"] < 0).any():  # some logs name the queue only on entry
        named = in_order["queue"].mask(is_unnamed).groupby(in_order["call"]).ffill()
        in_order["queue"] = named.fillna(-1).astype(np.int32)
    in_order["entry"] = in_order.groupby(["call", "queue"], sort=False)["entry"].ffill()
    in_order["is_connect"] = is_connect[in_order.index]
    connect, ending = np.full((2, len(entries)), -1)
    for found, rows in ((connect, in_order["is_connect"]), (ending, in_order["outcome"] > 0)):
        first = in_order.loc[rows, "entry"].dropna().drop_duplicates()
        found[first.to_numpy(int)] = first.index

    # After an attended transfer, events come under the other leg's id, but their times tell.
    strays = in_order[in_order["entry"].isna() & in_order["wait"].notna()]
    began = strays["time"] - strays["wait"] - strays["talk"].fillna(0)
    strays = strays[["queue"]].assign(time=began, row=strays.index).sort_values("time")
    unended = events.loc[entries[ending < 0], ["queue", "time"]]
    unended = unended.assign(entry=np.flatnonzero(ending < 0)).sort_values("time")
    pairs = pd.merge_asof(
        strays, unended, on="time", by="queue", tolerance=MOMENT, direction="nearest"
    ).dropna()
    ending[pairs["entry"].to_numpy(int)] = pairs["row"]
    return connect, ending


EVENTS = LogLayout(
    name="Asterisk's queue_log",
    marks="event|verb|qevent|eventname callid|uniqueid|callidentifier|uid "
    "data|data1|arg1|param1|info1",
    columns=names(
        start="time timeid datetime timestamp created eventtime eventdate calldate date epoch",
        call_id="callid uniqueid callidentifier uid",
        channel="queuename queue qname",
        agent="agent qagent agentname member type",
        event="event verb qevent eventname",
        **{
            name: " ".join(f"{word}{name[-1]}" for word in ("data", "arg", "param", "info"))
            for name in _PARAMETERS
        },
        **dict.fromkeys(("date", "direction", "media"), ""),
    ),
    headers=("time callid queuename agent event data1 data2 data3 data4 data5",),
    telltale=(
        "event",
        "|".join(
            [
                *_ENDINGS,
                "ENTERQUEUE|CONNECT|RING.*|DID|.*PAUSE.*|.*MEMBER|AGENT.+|QUEUESTART|CONFIGRELOAD|PENALTY|INFO",
            ]
        ),
    ),
    has_quotes=False,
    legs=_legs,
)
