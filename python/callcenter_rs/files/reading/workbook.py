"""Workbooks and data frames, whose cells are turned into the text that a CSV would have."""

import contextlib
import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ...errors import InputError, LimitError, shown
from .column import TEXT, Column, Texts
from .options import flag

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx and ods; xls

_MOST_CELLS = 100_000_000


class Workbook:
    def __init__(self, file: BinaryIO) -> None:
        _check_extent(file)
        try:
            self._book = CalamineWorkbook.from_filelike(file)
        except CalamineError as error:
            raise _damaged(error) from None
        sheets = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
        self._loaded: dict[str, Any] = {}

    def find(self, wanted: object) -> str:
        """A sheet by its name in any letter case, or by its number from 1."""
        by_name = {str(number): name for number, name in enumerate(self.sheets, start=1)}
        by_name |= {name.strip().casefold(): name for name in self.sheets}
        if (key := str(wanted).strip().casefold()) not in by_name:
            raise InputError(
                f"it has no sheet {shown(wanted)}; give {flag('sheet', 'NAME')} with one of: "
                + ", ".join(map(shown, self.sheets))
            )
        return by_name[key]

    def rows(self, name: str) -> Iterator[list[str]]:
        try:
            if name not in self._loaded:
                self._loaded[name] = self._book.get_sheet_by_name(name)
            sheet = self._loaded[name]
            if sheet.start is not None:  # iterating over an empty sheet panics
                yield from (list(map(cell_text, row)) for row in sheet.iter_rows())
        except CalamineError as error:
            raise _damaged(error) from None


def frame_column(name: str, values: "pd.Series[Any]", rows: NDArray[np.int32]) -> Column:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.map(str))
    texts = np.append(_frame_texts(distinct), np.array([""], dtype=TEXT))
    return Column(name, texts, (codes % len(texts)).astype(np.int32), rows)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode().strip()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)


def _frame_texts(values: "pd.Index[Any]") -> Texts:
    if isinstance(values, pd.DatetimeIndex):
        local = values.tz_localize(None)
        texts: Texts = local.to_numpy("datetime64[us]").astype(TEXT)
        if values.tz is None:
            return texts
        codes, offsets = pd.factorize((local - values.tz_convert(None)).total_seconds() // 60)
        labels = [
            f"{'-' if m < 0 else '+'}{abs(m) // 60:02.0f}:{abs(m) % 60:02.0f}" for m in offsets
        ]
        return np.strings.add(texts, np.array(labels, dtype=TEXT)[codes])
    return np.array(list(map(cell_text, values.tolist())), dtype=TEXT)


def _check_extent(file: BinaryIO) -> None:
    """calamine allocates a sheet's whole rectangle, so one stray cell can ask for terabytes."""
    corners = []
    with contextlib.suppress(zipfile.BadZipFile, RuntimeError, ValueError):  # calamine will say
        with zipfile.ZipFile(file) as archive:
            sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
            heads = b"".join(archive.open(name).read(4096) for name in sheets)
        corners = re.findall(rb'dimension ref="\w+:([A-Z]{1,3})([0-9]{1,7})"', heads)
    file.seek(0)
    for letters, rows in corners:
        columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
        if columns * int(rows) > _MOST_CELLS:
            raise LimitError(
                f"a sheet reaches to cell {(letters + rows).decode()}, past the limit of "
                f"{_MOST_CELLS:,} cells; delete the rows and columns beyond the table"
            )


def _damaged(error: Exception) -> InputError:
    return InputError(
        f"it cannot be opened as a workbook ({error}); save it again as xlsx or CSV, "
        "without a password"
    )
