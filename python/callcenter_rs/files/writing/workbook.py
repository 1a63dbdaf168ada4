"""A result as a formatted workbook: its tables, and then its summary.

XlsxWriter lays out everything but the table's rows, for which it needs microseconds a cell.
It writes only the last row, blank but formatted, and the real rows then take that row's place.
"""

import io
import math
import numbers
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter

from ...base.display import Summary
from .rows import blocks, numerals

SHEET_ROWS = 1_048_575  # Excel's limit, less the header; further rows go on further sheets
_CELL_CHARACTERS = 32_767
_EPOCH = pd.Timestamp("1899-12-30").as_unit("s")
_SHARES = re.compile(r"service_level|abandonment|blocking|occupancy|probability|shrinkage|retry")
_UNSAFE_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}
_SUMMARY_COLUMNS = 8


def workbook_bytes(frames: dict[str, pd.DataFrame], summary: Summary) -> bytes:
    parts = {
        f"{name} {at // SHEET_ROWS + 1}" if at else name: frame.iloc[at : at + SHEET_ROWS]
        for name, frame in frames.items()
        for at in range(0, len(frame) or 1, SHEET_ROWS)
    }
    layout, output = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(layout, {"in_memory": True}) as book:
        for name, part in parts.items():
            _lay_out_table(book, name, part)
        _write_summary(book, summary)
    sheets = {
        f"xl/worksheets/sheet{n}.xml": part for n, part in enumerate(parts.values(), 1) if len(part)
    }
    with (
        zipfile.ZipFile(layout) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            xml = source.read(name).decode()
            with target.open(name, "w") as member:
                for piece in _with_rows(xml, sheets[name]) if name in sheets else [xml]:
                    member.write(piece.encode(errors="replace"))
    return output.getvalue()


def _lay_out_table(book: Any, name: str, frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    for at, (title, column) in enumerate(frame.items()):
        number_format, width = _look(str(title), column)
        side = "right" if column.dtype.kind in "iuf" else "left"
        sheet.set_column(at, at, max(width, len(str(title))) + 4)
        sheet.write_string(0, at, _valid(str(title)), book.add_format(_HEADER | {"align": "left"}))
        if len(frame):
            style = book.add_format({"num_format": number_format, "align": side})
            sheet.write_blank(len(frame), at, None, style)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(frame), max(frame.shape[1] - 1, 0))


def _look(title: str, column: "pd.Series[Any]") -> tuple[str, int]:
    """A column's number format, and its width in characters."""
    if column.dtype.kind == "M":
        return "yyyy-mm-dd hh:mm", 16
    if column.dtype.kind not in "iuf":
        return "General", min(60, max((len(str(value)) for value in column.unique()), default=0))
    values = np.abs(column.to_numpy(float, na_value=np.nan))
    values = values[np.isfinite(values)]
    largest = values.max(initial=0)
    if _SHARES.search(title) and largest <= 1:
        return "0.0%" if largest >= 0.1 else "0.00%", 7
    is_whole = largest >= 1e5 or np.array_equal(values, np.floor(values))
    decimals = "" if is_whole else ".00" if largest >= 1 else ".0000"
    return f"#,##0{decimals}", len(f"-{largest:,.0f}{decimals}")


def _with_rows(xml: str, frame: pd.DataFrame) -> Iterator[str]:
    start, end = xml.rindex("<row "), xml.rindex("</sheetData>")
    writers = [partial(_column, style) for style in re.findall(r' s="\d+"', xml[start:end])]
    yield xml[:start]
    for block in blocks(frame, writers, "", "</row><row>"):
        yield f"<row>{block}</row>"
    yield xml[end:]


def _column(style: str, values: "pd.Index[Any]") -> list[str]:
    if isinstance(values, pd.DatetimeIndex):
        values = (values.tz_localize(None).as_unit("s") - _EPOCH) / pd.Timedelta(days=1).as_unit(
            "s"
        )
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        cells = numerals(values, f"<c{style}><v>", "</v></c>")
    else:
        cells = [_cell(style, value) for value in values.tolist()]
    return [*cells, "<c/>"]


def _cell(style: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return f'<c{style} t="b"><v>{int(value)}</v></c>'
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return f"<c{style}><v>{value}</v></c>"
    text = _UNSAFE_IN_XML.sub(
        lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_CELL_CHARACTERS]
    )
    return f'<c{style} t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'


def _valid(text: str) -> str:
    text = text[:_CELL_CHARACTERS].encode(errors="replace").decode()
    # XlsxWriter takes text of this form for its own markup, and writes it unescaped.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _write_summary(book: Any, summary: Summary) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 40, 16)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def paragraph(row: int, text: str, *, bold: bool = False) -> int:
        style = book.add_format({"bold": bold, "text_wrap": True, "valign": "top"})
        sheet.merge_range(row, 0, row, _SUMMARY_COLUMNS - 1, "", style)
        sheet.write_string(row, 0, _valid(text), style)
        sheet.set_row(row, min(15 * (1 + len(text) // 130), 400))
        return row + 1

    row = paragraph(0, summary.headline, bold=True) + 1
    for table in summary.tables:
        row = paragraph(row, table.title, bold=True) if table.title else row
        for line, cells in enumerate([table.header, *table.abridged()]):
            for at, cell in enumerate(cells):
                style: dict[str, object] = {"align": "left" if at < table.labels else "right"}
                style |= {} if line else _HEADER
                sheet.write_string(row, at, _valid(cell), book.add_format(style))
            row += 1
        row += 1
    for note in [*summary.notes, "In the table, times are minutes and rates are per minute."]:
        row = paragraph(row, note)
