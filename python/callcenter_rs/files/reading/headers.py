"""Finds a table's columns by the names that phone systems and planners give them."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...base import display
from ...errors import InputError, shown, unknown
from .options import DURATION_UNITS, flag
from .vocabulary import AVERAGES, COUNTS, EXTRAS, VOLUMES

# For each field, its usual names from the most to the least telling.
Vocabulary = Mapping[str, Sequence[str]]

TOTAL_WORDS = (
    r"(?:grand |sub-? ?|daily |day |report )?totals?|sum|summary|average|averages|overall"
    r"|gesamt|summe|gesamtergebnis|totale|totaal|total général|total general|total geral"
)
TOTAL = re.compile(rf"(?:{TOTAL_WORDS})(?::| for .*)?", re.IGNORECASE)  # the label of such a row

_FORMAT = re.compile(r"\b(?:(?:[dmy]{1,4}[-/.]){2}[dmy]{1,4}|(?:h+:)?m+:s+|h+:m+|utc|gmt|local)\b")
_REMARK = re.compile(r"\((?:w/o|without|excl|incl|ohne|sin|sem|hors)\b[^)]*\)")
_UNITS_ABROAD = re.compile(r"\b(?:e[nm] )?(?:(seg|segundos|secondes|sek|sekunden)|minut(?:os|en))$")
_WITH_UNIT = re.compile(r"(.+?)(?: ?in)?(?: (ms|s|h)| ?(milliseconds|seconds|secs?|minutes|mins?))")
_WITH_LONG_UNIT = re.compile(r"(.+?)(?: in)? (hours|hrs|days|msec)")
_MEANS = r"average|avg|mean|medi[oa](?= )|(?<= )medi[oa]$|promedio|moyen(?:ne)?"
_MEAN = re.compile(
    rf"^(?:average|avg|mean)|(?:average|avg|mean)$|\b(?:{_MEANS})\b(?! type)"
    r"|^(?:durchschn\w*|mittlere|ø) "
)
_SUM = re.compile(
    r"^(?:total|sum ?of|gesamt)|(?:total|sum|(?:ins)?gesamt)$|\b(?:total|totale|summe|suma|soma)\b"
)
_COUNT = re.compile(r"^(?:numberof|numof|noof|countof|num|of)|count$")
_SMALL_WORDS = re.compile(
    r"\b(?:de|del|des|da|do|du|d|der|la|y|e|et|und|nb|nombre|numero|anzahl|cantidad|qtde?|quantidade)\b"
)
_FIRST_WORD = re.compile(r"\W*([A-Z]+(?![a-z])|[^\W\d_][a-z]*)[\W_]*(?=[^\W_])")
_SHARE = re.compile("percent|pct|rate$")
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """A column's name: `whole` is its letters, and `key` the same without "average" or a unit."""

    whole: str
    key: str
    unit: str | None
    is_mean: bool
    is_total: bool

    @property
    def says_mean(self) -> bool:
        """In a word or by its initials: "Total AHT" is the mean over all calls, and no sum."""
        return self.is_mean or self.key in AVERAGES

    @property
    def is_share(self) -> bool:
        return bool(_SHARE.search(self.whole))

    def rank(self, field: str, names: Sequence[str]) -> tuple[int, bool, bool] | None:
        """How well it fits a field of these names; lower is better."""
        place = next((names.index(name) for name in (self.whole, self.key) if name in names), None)
        is_time = self.is_mean or self.unit is not None
        if field in ("handled", "held") and (is_time or self.is_total):
            return None
        if field in VOLUMES and self.unit in ("s", "ms") and self.whole not in names:
            return None
        # Beside "Abandon", a count, "Avg Abandon" is a time.
        if place is None or (self.key in ("answer", "abandon") and is_time == (field in COUNTS)):
            return None
        return place, self.is_total, self.is_mean == (field in COUNTS)


@functools.lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    text = unicodedata.normalize("NFKD", name[:_LONGEST]).casefold().replace("%", " percent ")
    text = "".join(c for c in text if not unicodedata.combining(c))
    words = " ".join(re.findall(r"[^\W_]+", _FORMAT.sub(" ", _REMARK.sub(" ", text))))
    whole, unit = words.replace(" ", ""), None
    words = _UNITS_ABROAD.sub(lambda match: "s" if match[1] else "min", words)
    if match := _WITH_UNIT.fullmatch(words) or _WITH_LONG_UNIT.fullmatch(words):
        words, unit = match[1], DURATION_UNITS[match[match.lastindex or 0]]
    words, means = _MEAN.subn("", words)
    words, totals = _SUM.subn("", words.strip())
    key = _COUNT.sub("", _SMALL_WORDS.sub("", words).replace(" ", ""))
    return Heading(whole, key, unit, means > 0, totals > 0 and not means)


def unprefixed(header: Sequence[str]) -> list[str]:
    """The names without a first word that most share, as in CallsAHT, or a table's, as in
    Agent.HoldTime."""
    firsts = [_FIRST_WORD.match(name) for name in header]
    shared = Counter(first[1] for first in firsts if first).most_common(1)
    prefix = shared[0][0] if shared and shared[0][1] > max(len(header) / 2, 1) else None
    is_meaningful = prefix and heading(prefix).key in ("", "max", "maximum", "outbound")
    return [
        name[first.end() :]
        if first and first[1] == prefix and not is_meaningful
        else re.sub(r"^[\w.]+[.\[](?=[^\W\d])", "", name)
        for name, first in zip(header, firsts, strict=True)
    ]


def fields_by_name(*vocabularies: Vocabulary) -> dict[str, set[str]]:
    index: dict[str, set[str]] = {}
    for vocabulary in vocabularies:
        for field, names in vocabulary.items():
            for name in names:
                index.setdefault(name, set()).add(field)
    return index


def keys(row: Sequence[str]) -> set[str]:
    """Every way to spell the headings of a row, if it is the header."""
    words = [cell for cell in row if cell and not cell[0].isdigit()]
    found = map(heading, [*words, *unprefixed(words)])
    return {key for name in found for key in (name.whole, name.key)} - {""}


def is_units_row(row: Sequence[str]) -> bool:
    """Whether the row under a header only adds units to it, such as "(seconds)"."""
    has_unit = any(heading(cell).whole in DURATION_UNITS for cell in row)
    return has_unit and not any(character.isdigit() for cell in row for character in cell)


def with_units(header: Sequence[str], units: Sequence[str]) -> list[str]:
    words = (heading(cell).whole for cell in [*units, *[""] * len(header)])
    pairs = zip(header, words, strict=False)
    return [
        f"{name} ({word})" if word in DURATION_UNITS and not heading(name).unit else name
        for name, word in pairs
    ]


def choose(
    header: Sequence[str],
    vocabulary: Vocabulary,
    given: Mapping[str, object],
    only_counts: Collection[str] = (),
) -> dict[str, int]:
    """The place of each field's column. A field that is given an empty name has none."""
    if strange := given.keys() - vocabulary.keys():
        raise unknown("field in --column:", strange.pop(), vocabulary)
    chosen = {field: place_of(name, header) for field, name in given.items() if name != ""}
    for names in (header, unprefixed(header)):
        free = {at: heading(name) for at, name in enumerate(names) if at not in chosen.values()}
        for field in [field for field in vocabulary if field not in {*given, *chosen}]:
            ranks = {
                place: rank
                for place, found in free.items()
                if (field in COUNTS or found.whole not in only_counts)
                and (rank := found.rank(field, vocabulary[field]))
            }
            if ranks:
                chosen[field] = _best(field, ranks, header)
    return chosen


def _best(field: str, ranks: dict[int, tuple[int, bool, bool]], header: Sequence[str]) -> int:
    best, *rivals = (place for place in ranks if ranks[place] == min(ranks.values()))
    # Some reports head both ends of an interval "Time".
    if rivals and field != "start" and field not in EXTRAS:
        raise InputError(
            f"column {best + 1} ({shown(header[best])}) and column {rivals[0] + 1} "
            f"({shown(header[rivals[0]])}) could both be {field}; "
            f"give {flag('columns', f'{field}={best + 1}', f'{field}={rivals[0] + 1}')}"
        )
    return best


def place_of(name: object, header: Sequence[str]) -> int:
    """A column by its name, however it is cased or spaced, or by its number from 1."""
    text = str(name).strip()
    if text in header:
        return header.index(text)
    if text.isdecimal() and len(text) < 6 and 1 <= int(text) <= len(header):
        return int(text) - 1
    letters = [heading(cell).whole for cell in header]
    if heading(text).whole and heading(text).whole in letters:
        return letters.index(heading(text).whole)
    raise InputError(f"it has no column {shown(name)}; its columns are {listed(header)}")


def listed(names: Sequence[str], most: int = 25) -> str:
    return display.listed((shown(name) for name in names if name), most)
