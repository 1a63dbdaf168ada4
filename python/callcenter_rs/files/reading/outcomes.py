"""How each call of a log ended, from the words that phone systems use."""

import re
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...base.record import Bools
from . import headers
from .column import Column
from .extract import Extract


class Disposition(IntEnum):
    UNKNOWN = 0
    ANSWERED = 1
    ABANDONED = 2
    OTHER = 3  # left the queue, but not for lack of patience
    NO_CALL = 4  # never meant for an agent, or not over when the log ends


_WORDS = {
    Disposition.NO_CALL: "phantom|unfinished|inprogress|.*ivr.*|.*menu|abandonedinvoicemail|test",
    Disposition.ANSWERED: "answer(ed)?(by.*)?|agent|complete.*|handled|served|connected|accepted|ok"
    "|success(ful)?|transfer(red)?|resolved|abandonedonhold|angenommen|beantwortet|repondu"
    "|atendida|contestada",
    Disposition.ABANDONED: ".*abandon.*|hang(up)?|hungup|missed|unanswered|no(t)?answer(ed)?|lost"
    "|reneged?|aufgelegt",
    Disposition.OTHER: "blocked|busy|rejected|failed|.*timeout|timedout|exit.*|.*overflow.*|flowout"
    "|voicemail|callback|dequeued|forwarded",
}
_CISCO = {"1": Disposition.ABANDONED, "2": Disposition.ANSWERED}
_YES = {"1", "10", "y", "yes", "t", "true", "x", "ja", "oui", "si", "wahr", "vrai", "abandoned"}
_NO = {"0", "00", "n", "no", "f", "false", "nein", "non", "falsch", "faux"}
_NOT_INBOUND = re.compile("out(bound|going)?.*|internal|manual|preview")
_MOST_WORDS = 20_000  # more is free text


def read_outcomes(extract: Extract, was_handled: Bools | None) -> NDArray[np.int8]:
    """Where the log has no word for it, a call that nobody handled is a hang-up."""
    outcome = np.zeros(len(extract), dtype=np.int8)
    if "outcome" in extract:
        column = extract["outcome"]
        is_cisco = headers.heading(column.name).key == "contactdisposition"
        meanings = [
            _CISCO.get(w, Disposition.OTHER) if is_cisco else _meaning(w) for w in _words(column)
        ]
        outcome = np.array(meanings, dtype=np.int8)[column.codes]
    if "abandoned" in extract:
        outcome[_is_yes(extract["abandoned"]) & (outcome != Disposition.NO_CALL)] = (
            Disposition.ABANDONED
        )
    if "answered" in extract:
        outcome[_is_yes(extract["answered"]) & (outcome == Disposition.UNKNOWN)] = (
            Disposition.ANSWERED
        )
    unknown = outcome == Disposition.UNKNOWN
    if was_handled is None:
        was_handled = np.full(len(extract), "answered" not in extract)
    outcome[unknown & was_handled] = Disposition.ANSWERED
    if "abandoned" in extract:
        outcome[unknown & ~was_handled] = Disposition.OTHER
    else:
        outcome[unknown & ~was_handled] = Disposition.ABANDONED
        if "answered" not in extract:
            extract.note_rows(unknown & ~was_handled, "Took {} that nobody handled for hang-ups")
    return outcome


def is_not_inbound(column: Column) -> Bools:
    return np.array([bool(_NOT_INBOUND.fullmatch(word)) for word in _words(column)])[column.codes]


def _words(column: Column) -> list[str]:
    if len(column.texts) > _MOST_WORDS:
        return [""] * len(column.texts)
    return [headers.heading(text).whole for text in column.texts.tolist()]


def _meaning(word: str) -> Disposition:
    return next(
        (o for o, words in _WORDS.items() if re.fullmatch(words, word)), Disposition.UNKNOWN
    )


def _is_yes(column: Column) -> Bools:
    words = np.array(_words(column))
    is_yes, is_no = np.isin(words, list(_YES)), np.isin(words, list(_NO)) | column.blank_texts
    column.refuse(
        ~(is_yes | is_no)[column.codes],
        "write yes or no. If each row is an interval and not a call, use `callcenter plan`",
    )
    return is_yes[column.codes]
