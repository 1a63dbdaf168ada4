"""A frame as lines of text, several times quicker than writing it cell by cell."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import _core

# Writes a column's distinct values, followed by the text for a missing one.
ColumnWriter = Callable[["pd.Index[Any]"], list[str]]

_BLOCK = 100_000


def blocks(
    frame: pd.DataFrame, writers: Sequence[ColumnWriter], between_cells: str, between_rows: str
) -> Iterator[str]:
    """The rows, a block at a time so that memory stays small."""
    for first in range(0, len(frame), _BLOCK):
        block = frame.iloc[first : first + _BLOCK]
        columns = [_cells(block.iloc[:, at], write) for at, write in enumerate(writers)]
        yield between_rows.join(map(between_cells.join, zip(*columns, strict=True)))


def numerals(values: "pd.Index[Any]", before: str = "", after: str = "") -> list[str]:
    """Numbers as the shortest text that reads back exactly."""
    if values.dtype.kind == "f":
        return _core.text.decimals(values.to_numpy(float), before, after)
    return [f"{before}{value}{after}" for value in values.tolist()]


def _cells(column: "pd.Series[Any]", write: ColumnWriter) -> list[str]:
    codes, distinct = pd.factorize(column)
    cells: list[str] = np.array(write(distinct), dtype=object)[codes].tolist()
    return cells
