"""A result as a formatted workbook: its tables, and then its summary.

The core writes the cells with the rust_xlsxwriter crate, as a year's plan has millions.
"""

import numbers
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import _core
from ...base.display import Summary
from ...base.record import Floats

SHEET_ROWS = 1_048_575  # Excel's limit, less the header; further rows go on further sheets
_CELL_BYTES = 2 * 32_767  # Excel's limit, in UTF-16
_EPOCH = np.datetime64("1899-12-30")
_SHARES = re.compile(r"service_level|abandonment|blocking|occupancy|probability|shrinkage|retry")

Cell = str | bool | float | None
# A paragraph and whether it is bold; or cells, how many are labels, and whether they are a header.
SummaryRow = tuple[str, bool] | tuple[list[str], int, bool]


@dataclass(frozen=True)
class SheetColumn:
    title: str
    width: int
    number_format: str
    is_label: bool
    cells: Floats | list[Cell]


def workbook_bytes(frames: dict[str, pd.DataFrame], summary: Summary) -> bytes:
    tables = []
    for name, frame in frames.items():
        for first in range(0, max(len(frame), 1), SHEET_ROWS):
            part = frame.iloc[first : first + SHEET_ROWS]
            columns = [_column(str(title), values) for title, values in part.items()]
            sheet = f"{name} {first // SHEET_ROWS + 1}" if first else name
            tables.append((sheet, len(part), columns))
    return _core.workbook(tables, list(_summary_rows(summary)))


def _column(title: str, values: "pd.Series[Any]") -> SheetColumn:
    cells: Floats | list[Cell]
    is_number = values.dtype.kind in "iuf"
    if is_number:
        cells = values.to_numpy(float, na_value=np.nan)
        number_format, width = _number_look(title, cells)
    elif values.dtype.kind == "M":
        cells = (values.dt.tz_localize(None).to_numpy("M8[s]") - _EPOCH) / np.timedelta64(1, "D")
        number_format, width = "yyyy-mm-dd hh:mm", 16
    else:
        codes, distinct = pd.factorize(values)  # a blank has the code -1
        cells = np.array([*map(_cell, distinct.tolist()), None], object)[codes].tolist()
        longest = max((len(str(value)) for value in distinct), default=0)
        number_format, width = "General", min(longest, 60)
    return SheetColumn(
        _text(title), max(width, len(title)) + 4, number_format, not is_number, cells
    )


def _number_look(title: str, values: Floats) -> tuple[str, int]:
    """A column's number format, and its width in characters."""
    values = np.abs(values[np.isfinite(values)])
    largest = values.max(initial=0)
    if _SHARES.search(title) and largest <= 1:
        return "0.0%" if largest >= 0.1 else "0.00%", 7
    decimals = ".00" if largest >= 1 else ".0000"
    if largest >= 1e5 or np.array_equal(values, np.floor(values)):
        decimals = ""
    return f"#,##0{decimals}", len(f"-{largest:,.0f}{decimals}")


def _cell(value: object) -> Cell:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return float(value) if isinstance(value, numbers.Real) else _text(str(value))


def _text(text: str) -> str:
    """As much as fits a cell, without lone surrogates."""
    return text.encode("utf-16-le", "replace")[:_CELL_BYTES].decode("utf-16-le", "ignore")


def _summary_rows(summary: Summary) -> Iterator[SummaryRow]:
    blank: SummaryRow = ([], 0, False)
    yield _text(summary.headline), True
    yield blank
    for table in summary.tables:
        if table.title:
            yield _text(table.title), True
        yield list(map(_text, table.header)), table.labels, True
        for cells in table.abridged():
            yield list(map(_text, cells)), table.labels, False
        yield blank
    for note in [*summary.notes, "In the table, times are minutes and rates are per minute."]:
        yield _text(note), False
