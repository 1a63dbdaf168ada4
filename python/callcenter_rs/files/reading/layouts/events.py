"""Any system's log with a row for each event. It is known by its words, and not by its headings."""

import re

from .. import headers
from ..extract import Extract
from ..legs import Legs, LogLayout
from ..sheet import Sheet
from .asterisk_queue_log import EVENTS

# A call begins with the first of these that the log uses.
_ENTRIES = (
    "(en)?queued?|enter(ed)?(queue)?|(join(ed)?|in)queue|queue(enter|join|entry|start)(ed)?",
    "offered|arriv(ed|al)|incoming|received|initiated|start(ed)?|created|new",
    "ring(ing)?",
)
# The others, by Asterisk's names for them. An end before any answer is a hang-up.
_OTHERS = {
    "CONNECT": "(agent)?(answer|connect|accept)(ed)?|inprogress",
    "COMPLETEAGENT": "completed?|(end|disconnect|finish)(ed)?|hangup|transfer(red)?",
    "ABANDON": "abandon(ed)?|missed|cancell?ed",
    "EXITWITHTIMEOUT": "time(d)?out|overflow(ed)?|voicemail",
}


def place_in(table: Sheet, call_id: int) -> int | None:
    """The column whose words tell of calls that begin and are answered, if ids repeat."""
    ids = table.cells(call_id)
    if 3 * len(set(ids)) > 2 * len(ids):
        return None
    places = range(len(table.header))
    named = {place: set(_renamed(list(set(table.cells(place))))) for place in places}
    return next((place for place in places if {"ENTERQUEUE", "CONNECT"} <= named[place]), None)


def _renamed(texts: list[str]) -> list[str]:
    words = [headers.heading(text).whole.removeprefix("call") for text in texts]
    entry = next((p for p in _ENTRIES if any(re.fullmatch(p, word) for word in words)), _ENTRIES[0])
    patterns = {"ENTERQUEUE": entry} | _OTHERS
    return [next((n for n, p in patterns.items() if re.fullmatch(p, word)), "") for word in words]


def _legs(extract: Extract) -> Legs:
    extract.columns["event"] = extract["event"].rewritten(_renamed(extract["event"].strings()))
    return EVENTS.legs(extract)


ANY = LogLayout(name="a log of events", marks="", legs=_legs)
