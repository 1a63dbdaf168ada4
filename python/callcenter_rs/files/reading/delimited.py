"""CSV and its kin, in any encoding and with any separator."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import BinaryIO

from ... import _core
from ...errors import InputError, shown
from .. import encoding
from .column import Column, Rows
from .headers import TOTAL
from .options import flag
from .tally import Tally, check_length

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}

_BLOCK_BYTES = 1 << 20
_TAIL = 1 << 13  # characters, which hold a few rows of the widest export


class Delimited:
    """A text file. `head` is its beginning, from which to tell its form."""

    def __init__(self, file: BinaryIO, given_encoding: str | None, tally: Tally) -> None:
        self._file, self._tally, self._counted = file, tally, 0
        self._declared = encoding.declared(file.read(4096), given_encoding)
        self._is_legacy, self._cut_row = False, ""
        blocks = self.blocks()
        self.head = next(blocks, "")
        if not next(blocks, "") and not self.head.endswith("\n"):
            self.head += "\n"

    def describe(self, separator: str) -> str:
        """True of what has been read so far."""
        if self._cut_row:
            return (
                f"{self._form(separator)} Its last row, {shown(self._cut_row)}, lacks cells, so it "
                "may be cut short and that row wrong; check it, or export it again."
            )
        return self._form(separator)

    def _form(self, separator: str) -> str:
        if self._is_legacy:
            return (
                f"Text separated by {SEPARATORS[separator]}. It is not UTF-8, so it was read as "
                "Windows-1252; if names look wrong, give --encoding."
            )
        return f"{(self._declared or 'utf-8').upper()} text separated by {SEPARATORS[separator]}."

    def columns(
        self, separator: str, has_quotes: bool, names: dict[int, str], top: int, width: int | None
    ) -> dict[int, Column]:
        """The columns at the places in `names`, without their `top` rows."""
        splitter = _core.table.Splitter(separator, has_quotes, list(names), top, width)
        tail = ""
        for block in self.blocks():
            check_length(splitter.feed(block))
            tail = (tail + block[-_TAIL:])[-_TAIL:]
        self._cut_row = _cut_row(tail, separator, has_quotes)
        found = splitter.finish()
        rows = Rows.counted(top + 1, len(found[0][1]) if found else 0)
        return {
            place: Column(name, texts, codes, rows)
            for (place, name), (texts, codes) in zip(names.items(), found, strict=True)
        }

    def blocks(self) -> Iterator[str]:
        self._file.seek(0)
        decoder = codecs.getincrementaldecoder(self._declared or "utf-8")()
        done = 0
        while block := self._file.read(_BLOCK_BYTES):
            if done == self._counted:  # a file may be gone through several times
                self._tally.add_bytes(len(block))
                self._counted += len(block)
            text = self._decoded(decoder, block)
            if _is_binary(text[:4096]):
                raise InputError("it is not a table; give a CSV, TSV, gzip, zip or xlsx file")
            yield text if done else text.lstrip("\ufeff")
            done += len(block)

    def _decoded(self, decoder: codecs.IncrementalDecoder, block: bytes) -> str:
        is_last = len(block) < _BLOCK_BYTES
        try:
            text = decoder.decode(block, is_last)
            if self._declared not in (None, "utf-8"):
                text.encode()  # some codecs let half of a character through
        except UnicodeError:
            if self._declared:
                raise InputError(
                    f"it is not valid {self._declared}; give {flag('encoding', 'NAME')}, "
                    "or save it as UTF-8"
                ) from None
            decoder.errors, self._is_legacy = encoding.OR_LEGACY, True
            return decoder.decode(block, is_last)
        return text


def _cut_row(tail: str, separator: str, has_quotes: bool) -> str:
    """The last line, if it has no end and fewer cells than the others, and is no note or total."""
    if tail.endswith(("\n", "\r")):
        return ""
    rows = _core.table.rows(tail + "\n", separator, has_quotes, _TAIL)[1:]
    if len(rows) < 3 or len({len(row) for row in rows[:-1]}) > 1:
        return ""
    *_, before, last = rows
    is_alike = all(
        a[:1].isdigit() == b[:1].isdigit() for a, b in zip(before, last[:-1], strict=False)
    )
    is_cut = 1 < len(last) < len(before) and is_alike and not TOTAL.fullmatch(last[0])
    return tail.splitlines()[-1] if is_cut else ""


def separators_in(text: str) -> Collection[str]:
    return [separator for separator in SEPARATORS if separator in text or separator == ","]


def _is_binary(text: str) -> bool:
    return len(re.findall("[\x01-\x08\x0e-\x19]", text)) > 4 or 5 * text.count("\0") > len(text)
