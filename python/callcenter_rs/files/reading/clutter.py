"""The rows that are no data: empty ones, repeated headers and totals."""

import re
from collections.abc import Collection

import numpy as np

from ...base.record import Bools
from . import headers
from .channels import MOST_NAMES
from .column import Column
from .extract import FIRST, OF_TABLE, Extract
from .vocabulary import TIME_FIELDS

_ANY_TOTAL = re.compile(rf"(?:{headers.TOTAL_WORDS})\b.*|.* totals?:?", re.IGNORECASE)
_ALL = re.compile(r"\(?all(?: (?:queues|skills|channels))?\)?", re.IGNORECASE)


def drop_clutter(extract: Extract, groups: Collection[str] = ()) -> None:
    own = [field for field in extract.columns if field not in OF_TABLE]
    empty, again = np.ones((2, len(extract)), dtype=bool)
    for field in own:
        empty = empty & extract[field].blank if empty.any() else empty
        if field != FIRST and again.any():
            again &= extract[field].among(extract[field].name)
    extract.drop(empty, "left empty")
    extract.drop(again[~empty], "repeating the header")
    totals = np.zeros(len(extract), dtype=bool)
    for field in extract.columns.keys() & TIME_FIELDS:
        totals |= extract[field].worded_like(_ANY_TOTAL)
    if (first := extract.columns.pop(FIRST, None)) is not None:
        totals |= first.worded_like(headers.TOTAL)
    if "channel" in extract and not extract.table.is_our_own:
        totals |= _total_channels(extract["channel"], groups)
    extract.drop(totals, "of totals")


def _total_channels(column: Column, groups: Collection[str]) -> Bools:
    """Rows such as "Total" or "Sales Total", where there are other channels to total."""
    if len(column.texts) > MOST_NAMES:
        return np.zeros(len(column), dtype=bool)
    names = column.strings()
    sums = {f"{name} total".casefold() for name in names}
    is_total = np.array(
        [
            bool(headers.TOTAL.fullmatch(name) or _ALL.fullmatch(name)) or name.casefold() in sums
            for name in names
        ]
    )
    is_total &= np.array([name not in groups for name in names])
    return np.asarray(is_total[column.codes] & (~is_total & ~column.blank_texts).any())
