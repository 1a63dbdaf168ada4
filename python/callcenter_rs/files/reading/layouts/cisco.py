"""Cisco Unified Contact Center Express and Enterprise."""

import numpy as np

from .. import vocabulary
from ..extract import Extract
from ..layout import Layout
from ..legs import Legs, LogLayout, plain_legs
from ..outcomes import Disposition
from ..vocabulary import names

# 4 and 5 are calls that were redirected or transferred in.
_TYPES = dict.fromkeys("145", "inbound") | dict.fromkeys("26789", "outbound") | {"3": "internal"}
# From 3 up, the system aborted, rejected or cleared the call.
_DISPOSITIONS = {str(code): "rejected" for code in range(3, 100)}
_DISPOSITIONS |= {"1": "abandoned", "2": "handled", "aborted": "rejected"}


def _legs(extract: Extract) -> Legs:
    if "channel" in extract:  # a star marks the queue that took the call
        queues = extract["channel"]
        extract.columns["channel"] = queues.rewritten(map(_queue, queues.strings()))
    legs = plain_legs(extract)
    if "channel" in extract:  # "handled" by the menu alone
        is_menu = extract["channel"].blank & np.isnan(legs.handle_time) & ~(legs.wait > 0)
        legs.outcome[is_menu] = Disposition.NO_CALL
    return legs


def _queue(text: str) -> str:
    return next((name.strip(" *") for name in text.split(",") if name.endswith("*")), text)


CALLS = LogLayout(
    name="Cisco UCCX's call details",
    marks="contactdisposition contacttype|csqnames|queuetime|talktime|sessionid",
    columns=vocabulary.before_usual(
        vocabulary.CALLS,
        channel="csqname csqnames csq queue queuename skill applicationname",
        outcome="contactdisposition",
        direction="contacttype direction",
        call_id="nodeidsessionidsequenceno sessionid callid",
        agent="agentname resourcename resourceid agent",
    ),
    codes={"direction": _TYPES | {"previewoutbound": "outbound"}, "outcome": _DISPOSITIONS},
    usual_unit="s",
    legs=_legs,
)

TABLES = Layout(
    name="Cisco UCCE's interval tables",
    marks="skilltargetid|calltypeid callshandled",
    columns=names(
        channel="enterprisename skilltargetid calltypeid",
        handle_time="handledcallstime handletime",
        handled="callshandled",
        length="reportinginterval",
    ),
    sums="handledcallstime handletime",
    unit="s",
)

INTERVALS = Layout(
    name="Cisco UCCX's queue activity", marks="csqname callspresented", usual_unit="s"
)
