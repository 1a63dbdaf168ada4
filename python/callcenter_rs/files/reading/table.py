"""The table in a file or a data frame: its header, the titles above it, and its columns."""

import contextlib
import gzip
import io
import itertools
import operator
import os
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import BinaryIO, cast

import numpy as np
import pandas as pd

from ...errors import InputError, shown
from ..encoding import FilePath, open_bytes
from . import asterisk, headers
from .column import Column, ColumnBuilder
from .delimited import SEPARATORS, Delimited, check_length
from .options import Options, flag
from .vocabulary import TIME_FIELDS
from .workbook import SIGNATURES, Workbook, cell_text, frame_column

Source = FilePath | pd.DataFrame
Row = list[str]

_HEAD_ROWS = 200
_BATCH_ROWS = 512  # small enough to stay in the cache, and out of the garbage collector's way


@dataclass
class Sheet:
    """`sample` is the first rows under the header. `separator` is None if cells have types."""

    header: Row
    read: Callable[[Collection[int]], dict[int, Column]]
    description: str
    titles: Sequence[Row] = ()
    sample: Sequence[Row] = ()
    separator: str | None = None
    fields: set[str] = field(default_factory=set)

    @property
    def is_our_own(self) -> bool:
        """Whether `plan` or `fit` wrote it, so that times are minutes whatever their size."""
        marks = ({"scheduled", "abandonment", "occupancy"}, {"calls_low", "calls_high"})
        return "handle_time" in self.header and any(mark <= set(self.header) for mark in marks)


@contextlib.contextmanager
def open_table(source: Source, vocabulary: headers.Vocabulary, options: Options) -> Iterator[Sheet]:
    """Yields the table, and puts the file's name before any error about it."""
    with contextlib.ExitStack() as stack:
        if not isinstance(source, pd.DataFrame):
            if not isinstance(source, str | os.PathLike):
                raise InputError(f"the source is {shown(source)}; give a path or a DataFrame")
            file = stack.enter_context(open_bytes(source))
        try:
            if isinstance(source, pd.DataFrame):
                yield _from_frame(source)
            else:
                yield _from_file(file, vocabulary, options)
        except InputError as error:
            raise type(error)(f"{name_of(source)}: {error}") from None
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(
                f"{name_of(source)} is damaged or cut short ({error}); export it again"
            ) from None


def name_of(source: Source) -> str:
    return "the data frame" if isinstance(source, pd.DataFrame) else os.path.basename(source)


def _from_file(file: BinaryIO, vocabulary: headers.Vocabulary, options: Options) -> Sheet:
    if not file.seekable():
        file = io.BytesIO(file.read())
    if _begins(file, b"\x1f\x8b"):
        file = cast(BinaryIO, gzip.GzipFile(fileobj=file))
    if _begins(file, *SIGNATURES):
        return _from_workbook(Workbook(file), vocabulary, options)
    if options.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets; leave out --sheet")
    text = Delimited(file, options.encoding)
    if asterisk.is_queue_log(text.head("|", _HEAD_ROWS)):
        read = partial(_read, asterisk.calls(text.rows("|")), asterisk.HEADER, first=1)
        return Sheet(asterisk.HEADER, read, "An Asterisk queue_log, read as a row for each call.")
    tables = []
    for separator in SEPARATORS:
        head, rows = text.head(separator, _HEAD_ROWS), partial(text.rows, separator)
        tables.append(_located(head, rows, text.describe(separator), vocabulary, options))
        tables[-1].separator = separator
    # Spaces also split names and titles, so they are the last resort.
    if any(len(table.header) > 1 for table in tables[:-1]) or not _is_even(tables[-1]):
        tables.pop()
    table = max(tables, key=lambda table: (len(table.fields), _is_even(table), len(table.header)))
    if not table.header:
        table.read(())  # an open quote also leaves no header
        raise InputError("it is empty; check that it is the file")
    return table


def _begins(file: BinaryIO, *signatures: bytes) -> bool:
    start = file.read(8)
    file.seek(0)
    return start.startswith(signatures)


def _is_even(table: Sheet) -> bool:
    widths = [len(row) for row in table.sample if row]
    return len(table.header) > 1 and 2 * widths.count(len(table.header)) > len(widths)


def _from_workbook(book: Workbook, vocabulary: headers.Vocabulary, options: Options) -> Sheet:
    tables = {}
    for name in book.sheets if options.sheet is None else [book.find(options.sheet)]:
        head = list(itertools.islice(book.rows(name), _HEAD_ROWS))
        rows = partial(book.rows, name)
        tables[name] = _located(head, rows, f"Sheet {shown(name)}.", vocabulary, options)
    filled = [name for name, table in tables.items() if table.header]
    ours = [name for name in filled if tables[name].is_our_own]
    usable = ours or [name for name in filled if _could_serve(tables[name])] or filled
    if not usable:
        raise InputError("the sheet is empty; check that it is the one with the data")
    if len(usable) > 1:
        raise InputError(
            f"it has several sheets; give {flag('sheet', 'NAME')} with one of: "
            + headers.listed(usable)
        )
    return tables[usable[0]]


def _could_serve(table: Sheet) -> bool:
    return len(table.fields) > 1 and not table.fields.isdisjoint({*TIME_FIELDS, "end"})


def _located(
    head: list[Row],
    rows: Callable[[], Iterable[Row]],
    description: str,
    vocabulary: headers.Vocabulary,
    options: Options,
) -> Sheet:
    """The header is the first row that names the most fields, or else has the most cells."""
    head = [[cell.strip() for cell in row] for row in head] or [[]]
    named = [headers.recognized(row, vocabulary, options.columns or {}) for row in head]
    top = max(range(len(head)), key=lambda i: (len(named[i]), not named[i] and _filled(head[i])))
    header = head[top] if any(head[top]) else []
    sample = head[top + 1 :]
    if not named[top] and any(cell[:1].isdigit() for cell in header):  # no header at all
        header, sample, top = [str(i + 1) for i in range(len(header))], head[top:], top - 1

    skipped = top + 1
    if sample and headers.is_units_row(sample[0]):
        header, skipped = headers.with_units(header, sample.pop(0)), skipped + 1

    def read(places: Collection[int]) -> dict[int, Column]:
        return _read(itertools.islice(rows(), skipped, None), header, places, first=skipped + 1)

    return Sheet(header, read, description, head[: max(top, 0)], sample, fields=named[max(top, 0)])


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _read(
    rows: Iterator[Row], header: Row, places: Collection[int], first: int
) -> dict[int, Column]:
    builders = {place: ColumnBuilder() for place in places}
    count = 0
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        if set(map(len, batch)) != {len(header)}:
            _square(batch, header, first + count)
        for place, builder in builders.items():
            builder.add(map(operator.itemgetter(place), batch))
        count += len(batch)
        check_length(count)
    numbers = np.arange(first, first + count, dtype=np.int32)
    return {place: builder.column(header[place], numbers) for place, builder in builders.items()}


def _square(batch: list[Row], header: Row, first: int) -> None:
    """Pads short rows. A long one has shifted its cells, unless the header is only numbers."""
    width = len(header)
    for number, row in enumerate(batch, start=first):
        if header[:1] != ["1"] and any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"row {number} has {len(row)} cells but the header has {width}; "
                "put quotes around a cell that holds the separator"
            )
        row.extend([""] * (width - len(row)))


def _from_frame(frame: pd.DataFrame) -> Sheet:
    check_length(len(frame))
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name is None:
        frame = frame.rename_axis("start")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = list(map(cell_text, frame.columns))
    if not header:
        raise InputError("it has no columns; check that it is the data")
    rows = np.arange(1, len(frame) + 1, dtype=np.int32)

    def read(places: Collection[int]) -> dict[int, Column]:
        return {place: frame_column(header[place], frame.iloc[:, place], rows) for place in places}

    return Sheet(header, read, "", sample=[list(map(cell_text, row)) for row in frame[:9].values])
