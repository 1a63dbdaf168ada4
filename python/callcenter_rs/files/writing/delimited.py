"""A frame as CSV, with numbers that read back exactly and text that stays text."""

import codecs
import re
from typing import Any

import pandas as pd

from .output import guarded
from .rows import blocks, numerals

# Beside the comma, a spreadsheet may split at these, and the rest could then start a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_bytes(frame: pd.DataFrame) -> bytes:
    header = ",".join(_cell(str(name)) for name in frame.columns)
    text = "\n".join([header, *blocks(frame, [_column] * frame.shape[1], ",", "\n"), ""])
    # Without the mark, Excel reads the file in the local code page.
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode(errors="replace")


def _column(values: "pd.Index[Any]") -> list[str]:
    if isinstance(values, pd.DatetimeIndex) and values.tz is None:
        stamps = values.to_numpy("datetime64[s]").astype(str).tolist()
        return [*(stamp.replace("T", " ") for stamp in stamps), ""]
    return [*(numerals(values) if values.dtype.kind in "iuf" else map(_cell, values.tolist())), ""]


def _cell(value: object) -> str:
    text = guarded(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
