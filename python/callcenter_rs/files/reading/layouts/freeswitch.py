"""FreeSWITCH's call detail records, from Master.csv or a table."""

import numpy as np

from ....base.record import Bools, Floats
from .. import durations
from ..column import Rows, stacked
from ..extract import Extract
from ..legs import Legs, LogLayout, starts
from ..outcomes import Disposition, drop_not_inbound
from ..vocabulary import names
from .asterisk_cdr import SHORT_NUMBER, doubt_billed_waits

_REFUSALS = ("user_busy", "call_rejected", "normal_temporary_failure", "normal_circuit_congestion")
_EXITS = ("timeout", "no_agent_timeout", "exit_with_key")
_EPOCHS = "cc_queue_joined_epoch and cc_queue_answered_epoch"
_ZONE_STEP = 900  # seconds; every time zone is a multiple of it from UTC


def _legs(extract: Extract) -> Legs:
    drop_not_inbound(extract, extract.get("caller").shaped_like(SHORT_NUMBER))
    times = starts(extract)
    lasts, talk = (
        np.nan_to_num(durations.minutes(extract, field)) for field in ("duration", "talk")
    )
    own, other = extract.get("leg"), extract.get("other_leg")
    # A menu or a queue answers too. Only a call that reached someone has another leg.
    answered = (talk > 0) & (~other.blank | other.blank.all())
    # If both legs are logged, each names the other, and the agent's begins later.
    ids = stacked("", [own, other], Rows.counted(0, 2 * len(own))).identities()
    row_of = np.full(ids.max() + 2, -1)
    row_of[ids[: len(own)]] = np.arange(len(own))
    caller = np.where(other.blank, -1, row_of[ids[len(own) :]])
    place = np.lexsort((-lasts, times.clock)).argsort()
    is_agents = (caller >= 0) & (place > place[caller])
    talk[caller[is_agents]] = np.minimum(talk[caller[is_agents]], talk[is_agents])
    is_agents |= extract.get("side").among("agent")
    outcome = np.select(
        [is_agents, answered, extract["outcome"].among(*_REFUSALS)],
        [Disposition.NO_CALL, Disposition.ANSWERED, Disposition.OTHER],
        Disposition.ABANDONED,
    )
    wait = np.where(is_agents, 0, np.maximum(lasts - np.where(answered, talk, 0), 0))
    legs = Legs(times, wait, talk, outcome.astype(np.int8))
    is_timed = _time_by_the_queue(extract, legs, lasts)
    doubt_billed_waits(extract, legs, ~extract.get("channel").blank & ~is_timed, _EPOCHS)
    return legs


def _time_by_the_queue(extract: Extract, legs: Legs, lasts: Floats) -> Bools:
    """Puts in the times of mod_callcenter, which tell wait from talk. Gives the rows with them."""
    if "joined" not in extract or "taken" not in extract:
        return np.zeros(len(extract), dtype=bool)
    joined, taken, left, ended = (
        np.where((epoch := extract.get(field).whole_numbers()) > 0, epoch, np.nan)
        for field in ("joined", "taken", "left", "ended")
    )
    rows = ~np.isnan(joined) & (legs.outcome != Disposition.NO_CALL)
    # The stamps are local and the epochs UTC.
    menu = np.minimum((joined - np.floor(legs.times.clock)) % _ZONE_STEP, lasts * 60)
    answered, hung_up = taken >= joined, joined - menu + lasts * 60
    until = np.where(answered, taken, np.where(left >= joined, left, hung_up))
    talk = np.where(answered, np.where(ended >= taken, ended, hung_up) - taken, 0)
    legs.delay = np.where(rows, menu / 60, 0)
    legs.wait[rows], legs.handle_time[rows] = (until - joined)[rows] / 60, talk[rows] / 60
    legs.outcome[rows] = np.select(
        [answered, extract.get("exit").among(*_EXITS)],
        [Disposition.ANSWERED, Disposition.OTHER],
        Disposition.ABANDONED,
    )[rows]
    return np.asarray(rows)


RECORDS = LogLayout(
    name="FreeSWITCH's call detail records",
    marks="startstamp|starttimestamp duration billsec hangupcause",
    columns=names(
        start="startstamp starttimestamp",
        outcome="hangupcause",
        duration="duration",
        talk="billsec",
        caller="calleridnumber",
        leg="uuid",
        other_leg="bleguuid bridgeuuid",
        channel="ccqueue",
        agent="ccagent",
        side="ccside",
        joined="ccqueuejoinedepoch",
        taken="ccqueueansweredepoch",
        left="ccqueuecanceledepoch",
        ended="ccqueueterminatedepoch",
        exit="cccancelreason",
        **dict.fromkeys(("answered_at", "end", "call_id"), ""),
    ),
    unit="s",
    headers=(
        "caller_id_name caller_id_number destination_number context start_stamp answer_stamp "
        "end_stamp duration billsec hangup_cause uuid bleg_uuid",
    ),
    telltale=("hangup_cause", "[A-Z]+(_[A-Z]+)+"),
    legs=_legs,
)
