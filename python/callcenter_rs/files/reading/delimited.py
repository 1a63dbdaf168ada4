"""CSV and its kin, plain or gzipped, in any encoding and with any separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import BinaryIO

from ...base import limits
from ...errors import InputError, LimitError
from .. import encoding
from .options import flag

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}

_BLOCK_BYTES = 1 << 20
_ROOM_FOR_TITLES = 100
_END = "\x1a"  # also how DOS ends a file


class Delimited:
    """A text file whose length and encoding have been checked, and can be read many times."""

    def __init__(self, file: BinaryIO, given_encoding: str | None) -> None:
        self._file = file
        declared = encoding.declared(file.read(4096), given_encoding)
        self._encoding = declared or "utf-8"
        self._errors = "strict"
        if not self._decodes():
            if declared:
                raise InputError(
                    f"it is not valid {declared}; give {flag('encoding', 'NAME')}, "
                    "or save it as UTF-8"
                )
            self._errors = encoding.OR_LEGACY
            self._decodes()

    def describe(self, separator: str) -> str:
        if self._errors != "strict":
            return (
                f"Text separated by {SEPARATORS[separator]}. It is not UTF-8, so it was read as "
                "Windows-1252; if names look wrong, give --encoding."
            )
        return f"{self._encoding.upper()} text separated by {SEPARATORS[separator]}."

    def head(self, separator: str, rows: int) -> list[list[str]]:
        """The first rows, or as many as this separator can make sense of."""
        found: list[list[str]] = []
        try:
            found.extend(itertools.islice(self.rows(separator), rows))
        except InputError:
            return found
        return found

    def rows(self, separator: str) -> Iterator[list[str]]:
        self._file.seek(0)
        text = io.TextIOWrapper(self._file, self._encoding, self._errors)
        # A quote left open swallows every later line, the one added here included.
        lines = itertools.chain([text.readline().lstrip("\ufeff")], text, [_END])
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        try:
            last = next(reader)
            for row in reader:
                yield last
                last = row
            if last != [_END]:
                raise csv.Error
        except csv.Error:
            raise InputError(
                f'a quote (") opened before line {reader.line_num} is never closed; '
                "close it or remove it"
            ) from None
        finally:
            if not text.closed:
                text.detach()

    def _decodes(self) -> bool:
        """One quick pass, which also refuses a file that is too long or is no text."""
        self._file.seek(0)
        decoder = codecs.getincrementaldecoder(self._encoding)(self._errors)
        lines = 0
        try:
            while block := self._file.read(_BLOCK_BYTES):
                text = decoder.decode(block)
                ends = text.count("\n") or text.count("\r")
                if _is_binary(text[:4096]) or (len(block) == _BLOCK_BYTES and not ends):
                    raise InputError("it is not a table; give a CSV, TSV, gzip or xlsx file")
                lines += ends
                check_length(lines - _ROOM_FOR_TITLES)
            decoder.decode(b"", final=True)
        except UnicodeError:
            return False
        return True


def _is_binary(text: str) -> bool:
    return len(re.findall("[\x01-\x08\x0e-\x19]", text)) > 4 or 5 * text.count("\0") > len(text)


def check_length(rows: int) -> None:
    if rows > limits.ROWS:
        raise LimitError(f"it has more than {limits.ROWS:,} rows, past the limit; split it by date")
