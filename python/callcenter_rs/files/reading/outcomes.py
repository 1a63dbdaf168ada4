"""Which way each call of a log went and how it ended, from the words that phone systems use."""

import re
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.record import Bools
from ...errors import shown
from . import headers
from .extract import Extract

Outcomes = NDArray[np.int8]


class Disposition(IntEnum):
    UNKNOWN = 0
    ANSWERED = 1
    ABANDONED = 2
    OTHER = 3  # left the queue, but not for lack of patience
    NO_CALL = 4  # never meant for an agent, or not over when the log ends


_WORDS = {
    Disposition.NO_CALL: "phantom|unfinished|inprogress|.*ivr.*|.*menu|abandonedinvoicemail|test",
    Disposition.ANSWERED: "answer(ed)?(by.*)?|agent(answered)?|complete.*|handled|served"
    "|connected|accepted|ok|success(ful)?|transfer(red)?|resolved|abandonedonhold|angenommen"
    "|beantwortet|repondu|traite|atendid[ao]|contestada",
    Disposition.ABANDONED: ".*abandon.*|hang(up)?|hungup|missed|unanswered|no(t)?answer(ed)?|lost"
    "|reneged?|aufgelegt|verpasst|manque|perdu|perdida|n(a)?o(atendida|contestada)",
    Disposition.OTHER: "blocked|busy|rejected|failed|.*timeout|timedout|exit.*|.*overflow.*|flowout"
    "|voicemail|callback|dequeued|forwarded|redirected",
}
# Words that only a phone system would write. An agent's label, such as "Lost", can be anything.
_SURELY_NO_CALL = re.compile("phantom|unfinished|inprogress|abandonedin(ivr|voicemail)")
_SURELY_UNANSWERED = re.compile(
    "abandon(ed|ada|ne)?(inqueue)?|hang|missed|unanswered|no(t)?answer(ed)?|busy|failed|voicemail"
)
_YES = {"1", "10", "y", "yes", "t", "true", "x", "ja", "oui", "si", "sim", "wahr", "vrai"}
_NO = {"0", "00", "n", "no", "f", "false", "nein", "non", "nao", "falsch", "faux"}
_INBOUND = re.compile(
    "i|in|inc|in(bound|coming).*|entrante?|entrada|eingehend|(an)?kommend|recebida|receptivo"
)
_NOT_INBOUND = re.compile(
    "o|out|(external)?out(bound|going).*|intern(al|[aeo])?(call)?|intercom|manual|preview|monitor"
    "|saliente|salida|saida|sortant|(aus|ab)?gehend|efetuada|ativo"
)
_FEW_WORDS = 8  # in a column that a phone system fills
_MOST_WORDS = 20_000  # more is free text


def read_outcomes(extract: Extract, was_handled: Bools | None, has_talk: Bools | None) -> Outcomes:
    """Where the log has no word for it, a call that nobody handled is a hang-up.

    A call that `has_talk` was answered, whatever an agent's label says.
    """
    outcome = meanings(extract, "outcome", _meaning, np.int8)
    is_sure = meanings(extract, "outcome", _SURELY_UNANSWERED.fullmatch)
    if "abandoned" in extract:
        is_sure |= (flagged := is_yes(extract, "abandoned"))
        outcome[flagged & (outcome != Disposition.NO_CALL)] = Disposition.ABANDONED
    if "answered" in extract:
        flagged = is_yes(extract, "answered")
        outcome[flagged & (outcome == Disposition.UNKNOWN)] = Disposition.ANSWERED
        is_sure |= ~flagged & ~extract["answered"].blank
    if has_talk is not None:
        has_talk = has_talk & ~meanings(extract, "outcome", _SURELY_NO_CALL.fullmatch)
        is_sure &= ~(has_talk & _is_only_a_label(extract, outcome))
        if (has_talk & is_sure).any() and _word_prevails(extract, has_talk, is_sure):
            has_talk &= ~is_sure
            outcome[is_sure & (outcome == Disposition.UNKNOWN)] = Disposition.ABANDONED
        outcome[has_talk] = Disposition.ANSWERED
    elif "answered" in extract:
        outcome[is_sure & (outcome == Disposition.UNKNOWN)] = Disposition.ABANDONED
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


def _is_only_a_label(extract: Extract, outcome: Outcomes) -> Bools:
    """The rows whose disposition, such as "No Answer", the phone system's own flag denies."""
    found = np.zeros(len(extract), dtype=bool)
    if not headers.heading(extract.get("outcome").name).key.endswith("disposition"):
        return found
    if "abandoned" in extract:
        found = meanings(extract, "abandoned", _NO.__contains__)
        found &= ~extract["agent"].blank if "agent" in extract else outcome == Disposition.ABANDONED
    return found | is_yes(extract, "answered") if "answered" in extract else found


def _word_prevails(extract: Extract, has_talk: Bools, is_unanswered: Bools) -> bool:
    """Whether calls that are marked unanswered stay so, though they have talk time. Says which.

    If most of them have, the time is at fault and not the word.
    """
    if "handle_time" in extract and len(extract["handle_time"].texts) == 1:
        extract.note("Every row has the same handle time, which counts only for those answered.")
        return True
    is_label = headers.heading(extract.get("outcome").name).key.endswith("disposition")
    is_label &= "abandoned" not in extract and "answered" not in extract
    prevails = bool(has_talk[is_unanswered].mean() > 0.5) and not is_label
    extract.doubt(
        extract.about(has_talk & is_unanswered, "there is talk time in {} marked unanswered")
        + f"; such calls count as {'marked' if prevails else 'answered'}. If that column includes "
        "the wait, handle times come out too long; give --column handle_time=NAME with another"
    )
    return prevails


def is_surely_unanswered(extract: Extract) -> Bools:
    return meanings(extract, "outcome", _SURELY_UNANSWERED.fullmatch)


def holds_directions(cells: list[str]) -> bool:
    """Whether some cells say inbound, some the opposite, and few anything else."""
    if len(texts := set(cells)) > _FEW_WORDS:
        return False
    words = [headers.heading(text).whole for text in texts]
    ins, outs = (sum(bool(p.fullmatch(word)) for word in words) for p in (_INBOUND, _NOT_INBOUND))
    return ins > 0 and outs > 0 and 2 * (ins + outs) > len(words)


def holds_outcomes(cells: list[str]) -> bool:
    """Whether some cells say answered, some surely not, and few anything else."""
    if len(texts := set(cells)) > _FEW_WORDS:
        return False
    words = list(map(_word, texts))
    found = list(map(_meaning, words))
    has_both = Disposition.ANSWERED in found and any(map(_SURELY_UNANSWERED.fullmatch, words))
    return has_both and 2 * found.count(Disposition.UNKNOWN) < len(found)


def drop_not_inbound(extract: Extract, which: Bools | None = None) -> None:
    """By the column of directions, or else `which` rows a layout takes for such."""
    if "direction" in extract:
        which = meanings(extract, "direction", _NOT_INBOUND.fullmatch)
        has_inbound = meanings(extract, "direction", _INBOUND.fullmatch).any()
        if has_inbound:  # else "Int" may be a line for international calls
            which |= extract["direction"].among("int")
        column = extract.columns.pop("direction")
        is_named = headers.heading(column.name).key.endswith("direction")
        if is_named and not has_inbound and not which.any() and len(column.texts) > 1:
            extract.doubt(
                f"{shown(column.name)} has no word that is known for inbound, such as "
                f"{shown(column[0])}, so every call counts; remove the others from the file"
            )
    elif which is None or extract.is_given("direction"):
        return
    extract.drop(which, "of calls not inbound", "to count them anyway, give --column direction=")


def meanings(
    extract: Extract, field: str, meaning: Callable[[str], object], dtype: type = bool
) -> NDArray[Any]:
    """What each row's word means, once it is spelt as a heading and any code is spelt out."""
    column = extract.get(field)
    if len(column.texts) > _MOST_WORDS:
        return np.zeros(len(column), dtype=dtype)
    codes = extract.table.layout.codes.get(field, {})

    def of_text(text: str) -> object:
        word = _word(text)
        found = meaning(codes.get(text.removesuffix(".0")) or codes.get(word, word))
        return bool(found) if dtype is bool else found

    return column.mapped(of_text, dtype)


def is_yes(extract: Extract, field: str) -> Bools:
    found = meanings(extract, field, lambda word: word in _YES or word == field)
    is_no = meanings(extract, field, _NO.__contains__) | extract.get(field).blank
    extract.get(field).refuse(
        ~(found | is_no),
        "write yes or no. If each row is an interval and not a call, use `callcenter plan`",
    )
    return found


def _word(text: str) -> str:
    return re.sub("^call(?=.)|(?<=.)call$", "", headers.heading(text).whole)


def _meaning(word: str) -> Disposition:
    return next(
        (o for o, words in _WORDS.items() if re.fullmatch(words, word)), Disposition.UNKNOWN
    )
