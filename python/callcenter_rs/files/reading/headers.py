"""Finds a table's columns by the names that phone systems and planners give them."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...errors import InputError, shown, unknown
from .options import DURATION_UNITS, flag

# For each field, its usual names from the most to the least telling, as `Heading.key` has them.
Vocabulary = Mapping[str, Sequence[str]]

_FORMAT = re.compile(r"\b(?:(?:[dmy]{1,4}[-/.]){2}[dmy]{1,4}|(?:h+:)?m+:s+|h+:m+|utc|gmt|local)\b")
_WITH_UNIT = re.compile(r"(.+?)(?: ?in)?(?: (ms|s|h)| ?(milliseconds|seconds|secs?|minutes|mins?))")
_WITH_LONG_UNIT = re.compile(r"(.+?)(?: in)? (hours|hrs|days|msec)")
_MEAN = re.compile(r"^(?:average|avg|mean)|(?:average|avg|mean)$")
_TOTAL = re.compile(r"^(?:total|sumof)|(?:total|sum)$")
_COUNT = re.compile(r"^(?:numberof|numof|noof|countof|num|of)|count$")
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """A column's name: `whole` is its letters, and `key` the same without "average" or a unit."""

    whole: str
    key: str
    unit: str | None
    is_mean: bool
    is_total: bool

    def rank(self, names: Sequence[str]) -> tuple[int, bool, bool] | None:
        """How well it fits a field of these names; lower is better."""
        place = next((names.index(name) for name in (self.whole, self.key) if name in names), None)
        return None if place is None else (place, self.is_total, not self.is_mean)


@functools.lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    text = unicodedata.normalize("NFKD", name[:_LONGEST]).casefold().replace("%", " percent ")
    text = "".join(c for c in text if not unicodedata.combining(c))
    words = " ".join(re.findall(r"[^\W_]+", _FORMAT.sub(" ", text)))
    whole, unit = words.replace(" ", ""), None
    if match := _WITH_UNIT.fullmatch(words) or _WITH_LONG_UNIT.fullmatch(words):
        words, unit = match[1], DURATION_UNITS[match[match.lastindex or 0]]
    key, means = _MEAN.subn("", words.replace(" ", ""))
    key, totals = _TOTAL.subn("", key)
    return Heading(whole, _COUNT.sub("", key), unit, means > 0, totals > 0 and not means)


def recognized(row: Sequence[str], vocabulary: Vocabulary, given: Mapping[str, object]) -> set[str]:
    """The fields that a row names, if it is the header."""
    headings = [heading(cell) for cell in row if cell and not cell[0].isdigit()]
    keys = {name for found in headings for name in (found.whole, found.key)} - {""}
    chosen = {field for field, name in given.items() if heading(str(name)).whole in keys}
    return chosen | {field for field, names in vocabulary.items() if not keys.isdisjoint(names)}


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
    header: Sequence[str], vocabulary: Vocabulary, given: Mapping[str, object]
) -> dict[str, int]:
    """The place of each field's column. A field that is given an empty name has none."""
    if strange := given.keys() - vocabulary.keys():
        raise unknown("field in --column:", strange.pop(), vocabulary)
    chosen = {field: place_of(name, header) for field, name in given.items() if name != ""}
    free = {place: heading(name) for place, name in enumerate(header)}
    free = {place: found for place, found in free.items() if place not in chosen.values()}
    for field, names in vocabulary.items():
        ranks = {place: rank for place, found in free.items() if (rank := found.rank(names))}
        if field in given or not ranks:
            continue
        best, *rivals = (place for place in ranks if ranks[place] == min(ranks.values()))
        # Some reports head both ends of an interval "Time".
        if rivals and field != "start":
            raise InputError(
                f"column {best + 1} ({shown(header[best])}) and column {rivals[0] + 1} "
                f"({shown(header[rivals[0]])}) could both be {field}; "
                f"give {flag('columns', f'{field}={best + 1}', f'{field}={rivals[0] + 1}')}"
            )
        chosen[field] = best
    return chosen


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
    present = [shown(name) for name in names if name]
    more = f" and {len(present) - most:,} more" if len(present) > most else ""
    return ", ".join(present[:most]) + more
