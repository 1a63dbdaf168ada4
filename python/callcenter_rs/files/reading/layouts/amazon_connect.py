"""Amazon Connect."""

import numpy as np

from ..extract import Extract
from ..handling import fields_of
from ..layout import Layout
from ..legs import Legs, LogLayout, plain_legs
from ..times import later_times
from ..vocabulary import INTERVALS, TALK_WITH_HOLD, before_usual, names

METRICS = Layout(
    name="Amazon Connect's historical metrics",
    marks="startinterval|agentinteractiontime|aftercontactworktime|contacthandletime "
    "contactsqueued|contactshandled|contactsincoming|contactshandledincoming",
    columns=names(
        handled="contactshandled",  # outbound ones too, like the sums
        held="contactsputonhold",
    )
    | before_usual(
        INTERVALS,
        but="contactduration",  # which includes the menu and the queue
        hold="customerholdtimeallcontacts customerholdtime",
        talk=f"{TALK_WITH_HOLD} agentinteractiontime",
    ),
    sums="agentinteractiontime customerholdtime aftercontactworktime contacthandletime "
    + TALK_WITH_HOLD,
    usual_unit="s",
)

FORECAST = Layout(
    name="Amazon Connect's forecast", marks="incomingcontactvolume intervalduration", unit="s"
)


def _legs(extract: Extract) -> Legs:
    legs = plain_legs(extract)
    if "work_from" in extract and "work_until" in extract and not fields_of(extract):
        until, since = (later_times(extract, f, legs.times) for f in ("work_until", "work_from"))
        legs.handle_time += np.fmax(until - since, 0) / 60
        extract.note("The work after the call is added to it.")
    return legs


CONTACTS = LogLayout(
    name="Amazon Connect's contact records",
    marks="initiationtimestamp|enqueuetimestamp "
    "disconnecttimestamp|connectedtoagenttimestamp|agentinteractionduration",
    columns=names(
        start="queueenqueuetimestamp enqueuetimestamp initiationtimestamp",
        agent="agentusername username agent agentname",
        work_from="acwstarttimestamp",
        work_until="acwendtimestamp",
    ),
    unit="s",
    legs=_legs,
)
