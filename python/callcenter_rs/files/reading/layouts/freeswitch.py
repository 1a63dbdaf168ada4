"""FreeSWITCH's call detail records, from Master.csv or a table."""

import numpy as np

from ..column import Rows, stacked
from ..extract import Extract
from ..legs import Legs, LogLayout, starts
from ..outcomes import Disposition, drop_not_inbound
from ..vocabulary import names
from .asterisk_cdr import SHORT_NUMBER

_REFUSALS = ("user_busy", "call_rejected", "normal_temporary_failure", "normal_circuit_congestion")


def _legs(extract: Extract) -> Legs:
    drop_not_inbound(extract, extract.get("caller").shaped_like(SHORT_NUMBER))
    times = starts(extract)
    lasts, talk = (np.nan_to_num(extract.minutes(field)) for field in ("duration", "talk"))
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
    outcome = np.select(
        [is_agents, answered, extract["outcome"].among(*_REFUSALS)],
        [Disposition.NO_CALL, Disposition.ANSWERED, Disposition.OTHER],
        Disposition.ABANDONED,
    )
    wait = np.maximum(lasts - np.where(answered, talk, 0), 0)
    return Legs(times, wait, talk, outcome.astype(np.int8))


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
