"""A column of a table as text, held compactly in the core and parsed a shape at a time.

A cell's shape is its text with every digit written as 0. Millions of cells have a handful of
shapes, so a regular expression reads each shape once and the core reads the digits.
"""

import bisect
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown

Codes = NDArray[np.int32]

_NO_DATA = ["", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n"]
_NO_DATA += ["#div/0!", "#value!", "<na>", "."]
_NO_DATA += ["0000-00-00", "0000-00-00 00:00:00", "0000-00-00 00:00:00.000000"]  # MySQL's no date
_BLOCK = 1 << 16  # of texts, whose arrays then stay in the cache
_LONGEST = 80  # bytes; no number or time is longer
_MOST_SHAPES = 5000  # more means free text
_WHOLE = re.compile("0{1,15}")


@dataclass(frozen=True)
class Rows:
    """Where rows come from. Their `numbers` are as a spreadsheet counts, and run on from one of
    several `files` to the next, which are listed as (the number before its first, its name)."""

    numbers: Codes
    files: Sequence[tuple[int, str]] = ()

    @classmethod
    def counted(cls, first: int, count: int) -> Self:
        return cls(np.arange(first, first + count, dtype=np.int32))

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, keep: Bools | Ints) -> Self:
        return replace(self, numbers=self.numbers[keep])

    def label(self, row: int) -> str:
        """Such as "5", or "5 of monday.csv"."""
        number = int(self.numbers[row])
        if not self.files:
            return str(number)
        before, name = self.files[bisect.bisect_left(self.files, (number, "")) - 1]
        return f"{number - before} of {name}"


@dataclass(frozen=True)
class Shape:
    """Some texts of one shape. `form` is `written` in lower case, with plain spaces and dashes."""

    written: str
    form: str
    where: Codes
    texts: _core.table.Texts

    def digits(self, span: tuple[int, int]) -> Floats:
        """The number that each text has in this span of digits; 0 if the span is empty."""
        if span[0] == span[1]:
            return np.zeros(len(self.where))
        start, stop = (len(self.written[:end].encode()) for end in span)
        return self.texts.digits(self.where, start, stop)

    def fraction(self, span: tuple[int, int]) -> Floats:
        return np.asarray(self.digits(span) / 10.0 ** (span[1] - span[0]))


@dataclass(frozen=True)
class Column:
    """Row `i` holds text number `codes[i]`. A text that repeats is nearly always kept once."""

    name: str
    texts: _core.table.Texts
    codes: Codes
    rows: Rows

    @classmethod
    def of(cls, name: str, cells: list[str], first_row: int) -> Self:
        return cls(name, *_core.table.coded(cells), Rows.counted(first_row, len(cells)))

    @classmethod
    def filled(cls, name: str, text: str, rows: Rows) -> Self:
        return cls(name, _core.table.Texts([text]), np.zeros(len(rows), dtype=np.int32), rows)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts.strings(self.codes[[row]])[0]

    def strings(self) -> list[str]:
        """The texts, to be indexed by `codes`."""
        return self.texts.strings(np.arange(len(self.texts), dtype=np.int32))

    def cells(self) -> list[str]:
        return self.texts.strings(self.codes)

    def mapped(self, meaning: Callable[[str], object], dtype: type = bool) -> NDArray[Any]:
        """What each row's text means. For columns of few texts, since each takes a call."""
        return np.array(list(map(meaning, self.strings())), dtype=dtype)[self.codes]

    def among(self, *words: str) -> Bools:
        """The rows that hold one of these, in any letter case."""
        return self._by_row(self.texts.among(words))

    @cached_property
    def blank_texts(self) -> Bools:
        """Which texts say "no data"."""
        return self.texts.among(_NO_DATA)

    @property
    def blank(self) -> Bools:
        return self._by_row(self.blank_texts)

    def _by_row(self, texts: Bools) -> Bools:
        return texts[self.codes] if texts.any() else np.zeros(len(self), dtype=bool)

    def identities(self) -> Codes:
        """A number that rows share just when their texts are equal, and -1 where blank."""
        return np.where(self.blank_texts, np.int32(-1), self.texts.firsts())[self.codes]

    def whole_numbers(self) -> Floats:
        """NaN for any other cell."""
        values = np.full(len(self.texts), np.nan)
        for shape in self.shapes():
            if _WHOLE.fullmatch(shape.form):
                values[shape.where] = shape.digits((0, len(shape.form)))
        return values[self.codes]

    def iso_seconds(self) -> Floats | None:
        """Seconds since 1970, if every cell that is not blank is like 2024-03-18 08:30:00."""
        seconds = self.texts.iso_seconds()
        is_other = np.isnan(seconds)
        if is_other.all() or (is_other & ~self.blank_texts).any():
            return None
        return seconds[self.codes]

    def take(self, keep: Bools | Ints, rows: Rows | None = None) -> Self:
        """Some of the rows, and only their texts. Columns that are given `rows` share them."""
        codes = self.codes[keep]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        rows = self.rows.take(keep) if rows is None else rows
        if used.all():
            return type(self)(self.name, self.texts, codes, rows)
        renumbered = np.cumsum(used, dtype=np.int32) - np.int32(1)
        texts = self.texts.take(np.flatnonzero(used).astype(np.int32))
        return type(self)(self.name, texts, renumbered[codes], rows)

    def rewritten(self, texts: Iterable[str]) -> Self:
        return replace(self, texts=_core.table.Texts(list(texts)))

    def stems(self, separator: str) -> Self:
        """Each cell without its last `separator` and what follows."""
        texts, codes = self.texts.stems(separator)
        return replace(self, texts=texts, codes=codes[self.codes])

    def only(self, rows: Bools, otherwise: Self | None = None) -> Self:
        """With the other rows blank, or as `otherwise` has them."""
        other = self.filled("", "", self.rows) if otherwise is None else otherwise
        codes = np.where(rows, self.codes, other.codes + np.int32(len(self.texts)))
        both = replace(self, texts=_core.table.Texts.joined([self.texts, other.texts]), codes=codes)
        return both.take(np.ones(len(self), dtype=bool), self.rows)

    def combined(self, other: Self, write: Callable[[str, str], str]) -> Self:
        """Each cell written together with the other column's, which is empty where blank."""
        width = len(other.texts)
        pairs, codes = np.unique(self.codes * np.int64(width) + other.codes, return_inverse=True)
        own, after = self.strings(), np.where(other.blank_texts, "", other.strings()).tolist()
        texts = [write(own[pair // width], after[pair % width]) for pair in pairs.tolist()]
        return replace(self, texts=_core.table.Texts(texts), codes=codes.astype(np.int32))

    def filled_down(self, empty: Bools) -> Self:
        """With each `empty` cell holding the one above, as merged cells mean it."""
        source = np.maximum.accumulate(np.where(empty, 0, np.arange(len(self))))
        return replace(self, codes=self.codes[source])

    @cached_property
    def _forms(self) -> list[tuple[str, str, Codes]]:
        shapes = self.texts.shapes(_LONGEST, _MOST_SHAPES)
        return [(written, "".join(map(_plain, written)), where) for written, where in shapes]

    def shapes(self) -> Iterator[Shape]:
        """The texts by shape, less those too long or too various to be numbers or times."""
        for written, form, where in self._forms:
            for first in range(0, len(where), _BLOCK):
                yield Shape(written, form, where[first : first + _BLOCK], self.texts)

    def shaped_like(self, pattern: re.Pattern[str]) -> Bools:
        """The rows whose whole shape matches."""
        found = np.zeros(len(self.texts), dtype=bool)
        for _, form, where in self._forms:
            if pattern.fullmatch(form):
                found[where] = True
        return self._by_row(found)

    def worded_like(self, pattern: re.Pattern[str]) -> Bools:
        """As `shaped_like`, for a pattern of words: numbers and timestamps are passed over."""
        worded, found = self.texts.worded(), np.zeros(len(self), dtype=bool)
        if worded.any():
            rows = worded[self.codes]
            found[rows] = self.take(rows).shaped_like(pattern)
        return found

    def refuse(self, wrong: Bools, fix: str) -> None:
        """Raises an error about the first of the `wrong` rows, if there is one."""
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(
                f"row {self.rows.label(row)} has {shown(self[row])} under {shown(self.name)}; {fix}"
            )


def stacked(name: str, parts: list[Column], rows: Rows) -> Column:
    """One column under another."""
    firsts = np.cumsum([0, *(len(part.texts) for part in parts[:-1])], dtype=np.int32)
    codes = np.concatenate([part.codes + first for part, first in zip(parts, firsts, strict=True)])
    both = Column(name, _core.table.Texts.joined([part.texts for part in parts]), codes, rows)
    if len(both.texts) > len(both) // 2:  # nearly all differ, so little would be saved
        return both
    return replace(both, codes=both.texts.firsts()[codes]).take(np.ones(len(both), bool), rows)


def _plain(character: str) -> str:
    """One character for one, so that spans in a form are spans in its texts."""
    if character.isspace():
        return " "
    return "-" if character in "–—−" else character.lower()[0]
