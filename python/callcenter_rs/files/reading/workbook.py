"""Workbooks and data frames, whose cells are turned into the text that a CSV would have."""

import contextlib
import datetime
import io
import itertools
import re
import threading
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ... import _core
from ...errors import InputError, LimitError, shown
from .column import Column, Rows
from .options import flag
from .tally import Tally

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx and ods; xls

_MOST_CELLS = 100_000_000
_TICK_SECONDS = 0.05  # Windows delivers Ctrl-C only between waits
_SHEETS = "xl/worksheets/"
# The style of a cell whose number has seven digits or more, and so is no date or duration.
_STYLE_OF_HUGE = re.compile(rb' s="\d+"(?=[^<]*(?:<f[^v]*)?<v>-?(?:\d{7}|[\d.]+[eE]\+?\d))')


class Workbook:
    def __init__(self, file: BinaryIO, tally: Tally | None = None) -> None:
        _check_extent(file, tally or Tally())
        self._file = file
        self._open(file)
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def find(self, wanted: object) -> list[str]:
        """Sheets by name in any letter case or by number from 1, with commas between several."""
        by_name = {str(number): name for number, name in enumerate(self.sheets, start=1)}
        by_name |= {name.strip().casefold(): name for name in self.sheets}
        text = str(wanted).strip().casefold()
        keys = [text] if text in by_name else [part.strip() for part in text.split(",")]
        if not by_name.keys() >= set(keys):
            raise InputError(
                f"it has no sheet {shown(wanted)}; give {flag('sheet', 'NAME')} with one of: "
                + ", ".join(map(shown, self.sheets))
            )
        return [by_name[key] for key in keys]

    def rows(self, name: str) -> Iterator[list[str]]:
        done = 0
        try:
            for row in self._rows(name):
                yield row
                done += 1
        except OverflowError:  # a phone number in the format of a duration, say
            try:
                self._open(_without_huge_times(self._file))
                yield from itertools.islice(self._rows(name), done, None)
            except (OverflowError, zipfile.BadZipFile):
                raise InputError(
                    f"row {done + 1} has a huge number in the format of a time; clear its format"
                ) from None

    def _open(self, file: BinaryIO) -> None:
        self._loaded: dict[str, Any] = {}
        try:
            self._book = CalamineWorkbook.from_filelike(file)
        except CalamineError as error:
            raise _damaged(error) from None

    def _rows(self, name: str) -> Iterator[list[str]]:
        try:
            if name not in self._loaded:
                self._loaded[name] = _interruptibly(lambda: self._book.get_sheet_by_name(name))
            sheet = self._loaded[name]
            if sheet.start is not None:  # iterating over an empty sheet panics
                yield from (list(map(cell_text, row)) for row in sheet.iter_rows())
        except CalamineError as error:
            raise _damaged(error) from None


def frame_column(name: str, values: "pd.Series[Any]", rows: Rows) -> Column:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.map(str))
    texts = _core.table.Texts([*_frame_texts(distinct), *([""] if (codes < 0).any() else [])])
    return Column(name, texts, (codes % max(len(texts), 1)).astype(np.int32), rows)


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


def _interruptibly(load: Callable[[], object]) -> object:
    """calamine takes seconds over a large sheet and cannot be stopped, so Ctrl-C leaves it be."""
    loaded: Future[object] = Future()

    def worker() -> None:
        try:
            loaded.set_result(load())
        except BaseException as error:
            loaded.set_exception(error)

    threading.Thread(target=worker, name="workbook", daemon=True).start()
    while not wait([loaded], _TICK_SECONDS).done:
        pass
    return loaded.result()


def _frame_texts(values: "pd.Index[Any]") -> list[str]:
    if not isinstance(values, pd.DatetimeIndex):
        return list(map(cell_text, values.tolist()))
    local = values.tz_localize(None)
    texts: list[str] = np.datetime_as_string(local.to_numpy("datetime64[us]")).tolist()
    if values.tz is None:
        return texts
    codes, offsets = pd.factorize((local - values.tz_convert(None)).total_seconds() // 60)
    labels = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02.0f}:{abs(m) % 60:02.0f}" for m in offsets]
    return [text + labels[code] for text, code in zip(texts, codes.tolist(), strict=True)]


def _without_huge_times(file: BinaryIO) -> BinaryIO:
    """A copy of an xlsx file, in which numbers too large for a time are plain numbers."""
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, _STYLE_OF_HUGE.sub(b"", part) if name.startswith(_SHEETS) else part)
    copy.seek(0)
    return copy


def _check_extent(file: BinaryIO, tally: Tally) -> None:
    """calamine allocates a sheet's whole rectangle, so one stray cell can ask for terabytes."""
    corners, size = [], 0
    with contextlib.suppress(zipfile.BadZipFile, RuntimeError, ValueError):  # calamine will say
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
            sheets = [name for name in archive.namelist() if name.startswith(_SHEETS)]
            heads = b"".join(archive.open(name).read(4096) for name in sheets)
        corners = re.findall(rb'dimension ref="\w+:([A-Z]{1,3})([0-9]{1,7})"', heads)
    file.seek(0)
    tally.add_bytes(size)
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
