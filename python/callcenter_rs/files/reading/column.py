"""A column of a table as text, held compactly and parsed a shape at a time.

A cell's shape is its text with every digit written as 0. Millions of cells have a handful of
shapes, so a regular expression reads each shape once and NumPy does the rest.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown

Texts = np.ndarray[Any, Any]
# NumPy's variable-width strings. Not one shared instance, which corrupts `np.fromiter`.
TEXT = "T"

_NO_DATA = ["", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n"]
_NO_DATA += ["#div/0!", "#value!", "<na>", "."]
_BLOCK = 1 << 16
_LONGEST = 64  # no number or time is longer
_MOST_SHAPES = 5000  # in a block; more means free text
_MOST_REMEMBERED = 1 << 17
_HASH = np.random.default_rng(0).integers(1, 1 << 63, _LONGEST + 1, dtype=np.uint64)


@dataclass(frozen=True)
class Shape:
    """The texts of one shape: `form` in lower case, their places, and their characters."""

    form: str
    where: Ints
    characters: NDArray[np.uint32]

    def digits(self, span: tuple[int, int]) -> Floats:
        """The number that each text has in this span of digits; 0 if the span is empty."""
        digits = self.characters[:, span[0] : span[1]] - 48.0
        return np.asarray(digits @ 10.0 ** np.arange(digits.shape[1])[::-1])

    def fraction(self, span: tuple[int, int]) -> Floats:
        return np.asarray(self.digits(span) / 10.0 ** (span[1] - span[0]))


@dataclass(frozen=True)
class Column:
    """Row `i` holds `texts[codes[i]]`, and is row `rows[i]` of the file as a spreadsheet counts."""

    name: str
    texts: Texts
    codes: NDArray[np.int32]
    rows: NDArray[np.int32]

    @classmethod
    def of(cls, name: str, cells: list[str], first_row: int) -> Self:
        codes = np.arange(len(cells), dtype=np.int32)
        return cls(name, np.array(cells, dtype=TEXT), codes, codes + np.int32(first_row))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return str(self.texts[self.codes[row]])

    @cached_property
    def blank_texts(self) -> Bools:
        """Which texts say "no data"."""
        blank = np.zeros(len(self.texts), dtype=bool)
        short = np.flatnonzero(np.strings.str_len(self.texts) <= max(map(len, _NO_DATA)))
        blank[short] = [text.lower() in _NO_DATA for text in self.texts[short].tolist()]
        return blank

    @property
    def blank(self) -> Bools:
        return self.blank_texts[self.codes]

    def take(self, keep: Bools | Ints) -> Self:
        """Some of the rows, and only their texts."""
        codes = self.codes[keep]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return type(self)(self.name, self.texts[used], renumbered[codes], self.rows[keep])

    def rewritten(self, texts: Iterable[str]) -> Self:
        return replace(self, texts=np.array(list(texts), dtype=TEXT))

    def joined(self, other: Self, between: str) -> Self:
        """Each cell followed by the other column's, where that is not blank."""
        after = np.where(other.blank_texts, "", np.strings.add(between, other.texts))
        texts = np.strings.add(self.texts[self.codes], after[other.codes])
        return replace(self, texts=texts, codes=np.arange(len(self), dtype=np.int32))

    def filled_down(self, empty: Bools) -> Self:
        """With each `empty` cell holding the one above, as merged cells mean it."""
        source = np.maximum.accumulate(np.where(empty, 0, np.arange(len(self))))
        return replace(self, codes=self.codes[source])

    def shapes(self) -> Iterator[Shape]:
        """The texts by shape, less those too long or too various to be numbers or times."""
        for first in range(0, len(self.texts), _BLOCK):
            block = self.texts[first : first + _BLOCK]
            lengths = np.strings.str_len(block)
            width = int(np.clip(lengths.max(), 1, _LONGEST + 1))
            characters = block.astype(f"U{width}").view(np.uint32).reshape(-1, width)
            forms = np.where(characters - np.uint32(48) < 10, np.uint32(48), characters)
            kinds = pd.factorize(forms @ _HASH[:width])[0]
            order = np.argsort(kinds, kind="stable")
            for where in np.split(order, np.cumsum(np.bincount(kinds))[:-1])[:_MOST_SHAPES]:
                if (length := lengths[where[0]]) <= _LONGEST:
                    form = "".join(map(_plain, forms[where[0], :length].tolist()))
                    yield Shape(form, first + where, characters[where])

    def shaped_like(self, pattern: re.Pattern[str]) -> Bools:
        """The rows whose whole shape matches."""
        found = np.zeros(len(self.texts), dtype=bool)
        for shape in self.shapes():
            found[shape.where] = pattern.fullmatch(shape.form) is not None
        return found[self.codes]

    def refuse(self, wrong: Bools, fix: str) -> None:
        """Raises an error about the first of the `wrong` rows, if there is one."""
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(
                f"row {self.rows[row]} has {shown(self[row])} under {shown(self.name)}; {fix}"
            )


class ColumnBuilder:
    """Collects cells, keeping a text that repeats only once."""

    def __init__(self) -> None:
        self._texts: list[Texts] = []
        self._codes: list[NDArray[np.int32]] = [np.empty(0, dtype=np.int32)]
        self._seen: defaultdict[str, int] = defaultdict(itertools.count().__next__)

    def add(self, cells: Iterable[str]) -> None:
        self._codes.append(np.fromiter(map(self._seen.__getitem__, cells), dtype=np.int32))
        if len(self._seen) > _MOST_REMEMBERED:
            self._pack()

    def column(self, name: str, rows: NDArray[np.int32]) -> Column:
        self._pack()
        texts, self._texts = np.concatenate(self._texts), []
        return Column(name, texts, np.concatenate(self._codes), rows)

    def _pack(self) -> None:
        self._texts.append(np.array(list(map(str.strip, self._seen)), dtype=TEXT))
        self._seen.clear()  # its counter runs on


def stacked(name: str, parts: list[Column]) -> Column:
    """One column under another."""
    firsts = np.cumsum([0, *(len(part.texts) for part in parts[:-1])], dtype=np.int32)
    codes = np.concatenate([part.codes + first for part, first in zip(parts, firsts, strict=True)])
    texts = np.concatenate([part.texts for part in parts])
    return Column(name, texts, codes, np.concatenate([part.rows for part in parts]))


def _plain(code: int) -> str:
    """One character for one, so that spans in a form are spans in its texts."""
    character = chr(code)
    if character.isspace():
        return " "
    return "-" if character in "–—−" else character.lower()[0]
