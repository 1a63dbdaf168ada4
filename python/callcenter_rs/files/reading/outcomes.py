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
from .extract import LIKELY_DIRECTION, Extract
from .options import flag
from .vocabulary import CALLS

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
    "i|in|inc|(external)?in(bound|coming).*|entrante?s?|entrada|eingehend(e[rs]?)?|recebidas?"
    "|recibidas?|recus?|receptiv[ao]|(an)?kommend|inkomend|inentrata"
)
_NOT_INBOUND = re.compile(
    "o|out|(external)?out(bound|going).*|intern(al|[aeo]s?|er)?|intercom|manual|preview|monitor"
    "|salientes?|salida|saida|saintes?|sortante?s?|(aus|ab)?gehend(e[rs]?)?|efetuadas?|realizadas?"
    "|emis|ativ[ao]|uitgaand|(in)?uscita|uscente|dialer|predictive|progressive"
)
_PASSED_ON = re.compile(".*transfer.*|.*callback|api")  # an agent takes these from a queue too
_CALL = "call(?!back)|(?:appel|llamada|chamada)(?:s(?!ort|a[li]))?|ligacao|anruf|chiamata"
_AROUND_A_WORD = re.compile(f"^(?:{_CALL})(?:de(?=entrada|sa[li]))?(?=.)|(?<=.)(?:{_CALL})$")
_SURELY_DIRECTION = re.compile(".*direction|richtung|sens|sentido")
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
    ins, outs, others = _directions_in(cells)
    return ins > 0 and outs > 0 and ins + outs > others


def has_only_directions(cells: list[str]) -> bool:
    ins, outs, others = _directions_in(cells)
    return ins + outs > 0 and not others


def has_inbound(cells: list[str]) -> bool:
    return _directions_in(cells)[0] > 0


def _directions_in(cells: list[str]) -> tuple[int, int, int]:
    """How many different words say inbound, the opposite, and something else."""
    if len(texts := set(cells)) > _FEW_WORDS:
        return 0, 0, len(texts)
    words = list(map(_word, texts))
    ins, outs = (sum(bool(p.fullmatch(word)) for word in words) for p in (_INBOUND, _NOT_INBOUND))
    return ins, outs, len(words) - ins - outs


def are_known_outcomes(cells: list[str]) -> bool:
    """Whether most cells have a known word for how a call ended."""
    return 2 * sum(_meaning(_word(cell)) != Disposition.UNKNOWN for cell in cells) > len(cells)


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
    _judge_likely_direction(extract)
    if "direction" in extract:
        which = _not_inbound(extract)
    elif which is None or extract.is_given("direction"):
        return
    extract.drop(which, "of calls not inbound", "to count them anyway, give --column direction=")


def _judge_likely_direction(extract: Extract) -> None:
    """Its first rows made a column likely, and now all of them decide."""
    column = extract.columns.pop(LIKELY_DIRECTION, None)
    if column is None or len(column.texts) > _MOST_WORDS:
        return
    texts = [text for text in column.strings() if text]
    if not holds_directions(texts):
        return
    is_terse = {text.lower() for text in texts} <= {"i", "o", "in", "out"}
    name = headers.heading(column.name)
    # A department or a queue may be called "Internal", and take calls like any other.
    is_group = name.key in CALLS["channel"] and all(
        word.startswith("intern") for word in map(_word, texts) if _NOT_INBOUND.fullmatch(word)
    )
    if (is_terse or is_group) and not re.search("dir|type|way|^io$|inout", name.whole):
        give = flag("columns", f"direction={shown(column.name)}")
        extract.doubt(
            f"{shown(column.name)} says {'inbound and internal' if is_group else 'in and out'}, "
            f"and every call counts; if it is their direction, give {give}"
        )
    else:
        extract.columns["direction"] = column


def _not_inbound(extract: Extract) -> Bools:
    column = extract["direction"]
    which = meanings(extract, "direction", _NOT_INBOUND.fullmatch)
    if (is_inbound := meanings(extract, "direction", _INBOUND.fullmatch)).any():
        which |= column.among("int")  # which alone may be a line for international calls
    is_unknown = ~(which | is_inbound | column.blank)
    is_unknown &= ~meanings(extract, "direction", _PASSED_ON.fullmatch)
    is_named = _SURELY_DIRECTION.fullmatch(headers.heading(column.name).key)
    is_direction = is_named or is_inbound.any() or extract.is_given("direction")
    if is_direction and is_unknown.any() and len(column.texts) > 1:
        words = headers.listed(column.take(is_unknown).strings(), most=3)
        extract.doubt(
            f"{shown(column.name)} has no word that is known for inbound or outbound in "
            f"{extract.about(is_unknown, '{}')}, but {words}; they count as calls, so remove any "
            "that are not inbound"
        )
    if is_direction or which.any():
        extract.release("direction")
    extract.columns.pop("direction", None)
    return which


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
    return _AROUND_A_WORD.sub("", headers.heading(text).whole)


def _meaning(word: str) -> Disposition:
    return next(
        (o for o, words in _WORDS.items() if re.fullmatch(words, word)), Disposition.UNKNOWN
    )
