"""Any system's log with a row for each event. It is known by its words, and not by its headings."""

import re
from collections import Counter

import numpy as np

from ....base.record import Bools
from ....errors import InputError, shown
from .. import headers
from ..content import Kind, kind_of
from ..extract import Extract
from ..legs import Legs, LogLayout
from ..outcomes import Disposition, holds_outcomes
from ..sheet import Sheet
from ..vocabulary import CALLS
from .asterisk_queue_log import EVENTS

# A call begins with the first of these that the log uses.
_ENTRIES = (
    "(en)?queued?|enter(ed)?(queue)?|(join(ed)?|in)queue|queue(enter|join|entry|start)(ed)?"
    "|(entrad?a)?(en|na|em)(cola|fila|file(dattente)?)|encolad[ao]|enfileirad[ao]|miseenfile"
    "|(in)?warteschlange|eingereiht",
    "offered|arriv(ed|al)|incoming|received|initiated|start(ed)?|created|new"
    "|entrante?|rec[ie]bida|ofrecida|oferecida|inici(o|ada)|recu|arrivee|debut|eingang|eingehend",
    "ring(ing)?|timbrando|sonando|tocando|sonnerie|klingel[nt]",
)
# The others, by Asterisk's names for them. An end before any answer is a hang-up.
_OTHERS = {
    "CONNECT": "(agent)?(answer|connect|accept)(ed)?|inprogress"
    "|(atendid|contestad|conectad)[ao]|repondu|decroche|angenommen|beantwortet|verbunden",
    "COMPLETEAGENT": "completed?|(end|disconnect|finish)(ed)?|hangup|transfer(red)?"
    "|(finalizad|terminad|colgad|encerrad|desligad|transferid)[ao]|fi[nm]|termine|raccroche"
    "|transfere|beendet|ende|aufgelegt|weitergeleitet",
    "ABANDON": "abandon(ed)?|missed|cancell?ed|abandon(ad[ao]|o|ne)|perdida|perdu"
    "|abgebrochen|verpasst",
    "EXITWITHTIMEOUT": "time(d)?out|overflow(ed)?|voicemail|desbord(e|ada)|transbordo|debordement"
    "|uberlauf",
}
_HEADINGS = ("event", "eventtype", "eventname", "evento", "tipoevento", "evenement", "ereignis")
_FIX = "replace them with queued, answered, abandoned, timeout and hangup"
_NO_EVENTS = {*CALLS["channel"], *CALLS["agent"], *CALLS["direction"]}
_FEW_WORDS = 12  # in a column that a phone system fills
_FEW_UNENDED = 0.1  # of the calls; some are still going on when a log ends


def place_in(table: Sheet, call_id: int) -> int | None:
    """The column whose words tell of calls that begin and are answered, if ids repeat."""
    ids = table.cells(call_id)
    if 3 * len(set(ids)) > 2 * len(ids):
        return None
    places = range(len(table.header))
    named = {place: set(_renamed(list(set(table.cells(place))))) for place in places}
    found = next((place for place in places if {"ENTERQUEUE", "CONNECT"} <= named[place]), None)
    strange = (place for place in places if _has_strange_events(table, place, call_id))
    if found is None and (place := next(strange, None)) is not None:
        raise InputError(
            f"it seems to have a row for each event, but {shown(table.header[place])} has words "
            f"that are not known: {headers.listed(list(dict.fromkeys(table.cells(place))))}; "
            f"{_FIX}. If each row is a call, give --column call_id="
        )
    return found


def _has_strange_events(table: Sheet, place: int, call_id: int) -> bool:
    """By its heading, or by one of a few words that nearly every call has once, as its entry."""
    cells, key = table.cells(place), headers.heading(table.header[place]).key
    if not 1 < len(set(cells)) <= _FEW_WORDS or key in _NO_EVENTS or holds_outcomes(cells):
        return False
    rows = [(row[call_id], row[place]) for row in table.sample if len(row) > max(place, call_id)]
    once = Counter(word for (_, word), n in Counter(rows).items() if n == 1 and word[:1].isalpha())
    calls = len(set(table.cells(call_id)))
    has_entry = calls > _FEW_WORDS and max(once.values(), default=0) > 0.9 * calls
    return key in _HEADINGS or (has_entry and len(set(cells)) > 2 and kind_of(cells) == Kind.WORDS)


def _renamed(texts: list[str]) -> list[str]:
    words = [headers.heading(text).whole.removeprefix("call") for text in texts]
    entry = next((p for p in _ENTRIES if any(re.fullmatch(p, word) for word in words)), _ENTRIES[0])
    patterns = {"ENTERQUEUE": entry} | _OTHERS
    return [next((n for n, p in patterns.items() if re.fullmatch(p, word)), "") for word in words]


def _legs(extract: Extract) -> Legs:
    words = extract["event"].strings()
    renamed = _renamed(words)
    extract.columns["event"] = extract["event"].rewritten(renamed)
    legs = EVENTS.legs(extract)
    strange = [word for word, known in zip(words, renamed, strict=True) if word and not known]
    if strange and (np.isnan(legs.wait) | _is_unended(legs)).mean() > _FEW_UNENDED:
        extract.doubt(
            f"many calls have no end, and some events are not known: {headers.listed(strange)}; "
            + _FIX
        )
    return legs


def _is_unended(legs: Legs) -> Bools:
    return np.asarray((legs.outcome == Disposition.ANSWERED) & np.isnan(legs.handle_time))


ANY = LogLayout(name="a log of events", marks="", legs=_legs)
