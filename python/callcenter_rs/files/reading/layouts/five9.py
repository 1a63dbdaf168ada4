"""Five9's call log. A disposition is an agent's free label."""

import numpy as np

from .. import headers, vocabulary
from ..extract import Extract
from ..layout import Layout
from ..legs import Legs, LogLayout, plain_legs
from ..vocabulary import names


def _legs(extract: Extract) -> Legs:
    if all(field in extract for field in ("talk", "hold", "call_time")) and _talk_has_hold(extract):
        extract.note("Talk time includes the time on hold.")
        del extract.columns["hold"]
    extract.columns.pop("call_time", None)
    return plain_legs(extract)


def _talk_has_hold(extract: Extract) -> bool:
    """It has if the parts of a call would otherwise outlast it."""
    if headers.heading(extract["talk"].name).key != "talktime":
        return False
    talk, hold, whole, *before = (
        np.nan_to_num(extract.amounts(field, durations=True).values)
        for field in ("talk", "hold", "call_time", "wait", "menu_time")
        if field in extract
    )
    return bool((talk + hold / 2 + sum(before) > whole).sum() > (hold > 0).sum() / 2)


INTERVALS = Layout(name="Five9's interval report", marks="halfhour|quarterhour callscount")

CALLS = LogLayout(
    name="Five9's call log",
    marks="callid|sessionid campaign|skill timestamp|date queuewaittime|aftercallworktime|ani",
    columns=vocabulary.before_usual(
        vocabulary.CALLS,
        start="timestamp time starttime",
        talk="talktimelessholdandpark talktime",
    )
    | names(call_time="calltime"),
    codes={"direction": dict.fromkeys(("test", "3rdpartyconference", "autodial"), "outbound")},
    usual_unit="s",
    legs=_legs,
)
