"""The tables in a source: a file of any format, a zip, a list of files, or a data frame."""

import contextlib
import gzip
import io
import itertools
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Collection, Generator, Iterator, Sequence
from functools import partial
from typing import BinaryIO, cast

import pandas as pd

from ... import _core
from ...base import display
from ...errors import InputError, LimitError, shown
from ..encoding import FilePath, open_bytes
from . import headers, joining, labels, markup, matrix
from .column import Column, Rows
from .delimited import Delimited, separators_in
from .options import flag
from .sheet import HEAD_ROWS, Reader, Row, Sheet, Wanted, located, reader_of, recognized
from .tally import Tally, check_length
from .workbook import SIGNATURES, Workbook, cell_text, frame_column

Source = FilePath | Sequence[FilePath] | pd.DataFrame

_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_OF_THE_SYSTEM = re.compile(r"(?:.*/)?(?:\.(?!\.?/)|__MACOSX/|~\$).*|.*/")
_NO_TABLE = re.compile(
    r"(?:.*/)?(?:readme|licen[cs]e)(?:\.txt)?|.*\.(?:pdf|docx?|md|png|jpe?g|json|db)", re.IGNORECASE
)
_MOST_PAIRED = 25  # sheets, as many as a message lists
_MOST_IN_MEMORY = 1 << 30  # bytes of a pipe or a packed workbook, which are read more than once


def paths_of(source: Source) -> list[FilePath]:
    if isinstance(source, pd.DataFrame):
        return []
    paths = list(source) if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(
            f"the source is {shown(source)}; give a path, a list of them or a DataFrame"
        )
    Tally().add_files(len(paths))
    return cast(list[FilePath], paths)


def name_of(source: Source) -> str:
    paths = paths_of(source)
    if len(paths) == 1:
        return os.path.basename(paths[0])
    return display.counted(len(paths), "file") if paths else "the data frame"


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts a file's name before any error about it."""
    try:
        yield
    except InputError as error:
        if name and f"{name}'" not in str(error):
            error.args = (f"{name}: {error}",)
        raise
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        if not name:
            raise
        raise InputError(f"{name} is damaged or cut short ({error}); export it again") from None


def tables(source: Source, wanted: Wanted) -> Generator[Sheet, None, None]:
    """Each table in turn. It can be read until the next is asked for."""
    if isinstance(source, pd.DataFrame):
        yield _from_frame(source, wanted)
    paths, tally = paths_of(source), Tally()
    for path in paths:
        with open_bytes(path) as file:
            if os.fspath(path).lower().endswith(".toml"):
                raise InputError(
                    f"{shown(os.path.basename(path))} is not a table. Shifts go to `callcenter "
                    "schedule PLAN --shifts FILE`, and a scenario to `callcenter optimize FILE` "
                    "or `callcenter plan INTERVALS --center FILE`"
                )
            part = os.path.basename(path) if len(paths) > 1 else ""
            yield from _in_file(file if file.seekable() else _in_memory(file), part, wanted, tally)


def _in_file(file: BinaryIO, part: str, wanted: Wanted, tally: Tally) -> Iterator[Sheet]:
    members, skipped = _members(file)
    tally.add_files(len(members) or 1)
    if not members:
        yield _table(file, part, wanted, tally)
        return
    with zipfile.ZipFile(file) as archive:
        for member in members:
            try:
                packed = archive.open(member)
            except (RuntimeError, NotImplementedError):
                raise InputError("it has a password or a rare compression; unpack it") from None
            with packed:
                name = member.filename if part or len(members) > 1 else ""
                table = _table(cast(BinaryIO, packed), name, wanted, tally)
                if skipped:
                    table.notes.append(f"Skipped in the zip: {headers.listed(skipped, most=8)}.")
                yield table


def _members(file: BinaryIO) -> tuple[list[zipfile.ZipInfo], list[str]]:
    """The tables in a zip that is not itself a workbook, and the names of its other files."""
    if not _begins(file, b"PK\x03\x04"):
        return [], []
    try:
        with zipfile.ZipFile(file) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):  # `Workbook` will say
        return [], []
    finally:
        file.seek(0)
    if any(member.filename in _WORKBOOK_PARTS for member in members):
        return [], []
    members = [member for member in members if not _OF_THE_SYSTEM.fullmatch(member.filename)]
    if not (found := [member for member in members if not _NO_TABLE.fullmatch(member.filename)]):
        raise InputError("it is a zip with no table in it; check that it is the file")
    return found, [member.filename for member in members if _NO_TABLE.fullmatch(member.filename)]


def _table(file: BinaryIO, part: str, wanted: Wanted, tally: Tally) -> Sheet:
    with naming(part):
        if _begins(file, b"\x1f\x8b"):
            file = cast(BinaryIO, gzip.GzipFile(fileobj=file))
        if _begins(file, *SIGNATURES):
            is_packed = isinstance(file, gzip.GzipFile | zipfile.ZipExtFile)
            book = Workbook(_in_memory(file) if is_packed else file, tally)
            table = _from_workbook(book, wanted)
        elif wanted.options.sheet is not None:
            raise InputError("it is not a workbook, so it has no sheets; leave out --sheet")
        else:
            table = _from_text(Delimited(file, wanted.options.encoding, tally), wanted)
    table.part = part
    return table


def _begins(file: BinaryIO, *signatures: bytes) -> bool:
    start = file.read(8)
    file.seek(0)
    return start.startswith(signatures)


def _in_memory(file: BinaryIO) -> BinaryIO:
    copy = io.BytesIO()
    while block := file.read(1 << 20):
        copy.write(block)
        if copy.tell() > _MOST_IN_MEMORY:
            raise LimitError(
                f"it has over {_MOST_IN_MEMORY >> 30} GB, past the limit for a pipe or a packed "
                "workbook; give it as a file of its own"
            )
    copy.seek(0)
    return copy


def _from_text(text: Delimited, wanted: Wanted) -> Sheet:
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text.head):
        raise InputError(
            "it is JSON; export it as CSV, or in Python give pandas.json_normalize of its records. "
            "A plan in JSON goes to `callcenter schedule`, or to --agents"
        )
    if markup.is_markup(text.head):
        rows = partial(lambda: markup.rows(text.blocks()))
        head = list(itertools.islice(rows(), HEAD_ROWS))
        table = _shaped(head, reader_of(rows), "", wanted)
        table.notes.insert(0, "A table in a web page.")
    else:
        table = _from_delimited(text, wanted)
    if len(table.header) < 2:
        table.read(())  # an open quote or a file past the limit may be the cause
    if not table.header:
        raise InputError("it is empty; check that it is the file")
    return table


def _from_delimited(text: Delimited, wanted: Wanted) -> Sheet:
    notes = [""]

    def read_by(separator: str, has_quotes: bool) -> tuple[Sheet, list[Row], Reader]:
        def reader(names: dict[int, str], top: int, width: int | None) -> dict[int, Column]:
            columns = text.columns(separator, has_quotes, names, top, width)
            notes[0] = text.describe(separator)  # only now is the encoding certain
            return columns

        head = _core.table.rows(text.head, separator, has_quotes, HEAD_ROWS)
        table = located(head, reader, wanted)
        table.separator, table.notes = separator, notes
        return table, head, reader

    present = separators_in(text.head)
    if "|" in present:
        bare = read_by("|", False)[0]
        if not bare.layout.has_quotes and bare.layout.header_of(bare.sample[:1]):
            return bare
    found = [read_by(separator, True) for separator in present if separator != " "]
    # Spaces also split names and titles, so they are the last resort.
    if all(len(table.header) < 2 for table, _, _ in found):
        found += [spaced for spaced in [read_by(" ", True)] if _is_even(spaced[0])]
    table, head, reader = max(found, key=lambda each: _merit(each[0]))
    return matrix.unfolded(table, head, reader, "", wanted)


def _merit(table: Sheet) -> tuple[bool, int, bool, int]:
    is_split = len(table.header) > 1
    return is_split, len(table.fields), _is_even(table), len(table.header)


def _is_even(table: Sheet) -> bool:
    widths = [len(row) for row in table.sample if any(row)]
    return len(table.header) > 1 and 2 * widths.count(len(table.header)) > len(widths)


def _shaped(head: list[Row], reader: Reader, name: str, wanted: Wanted) -> Sheet:
    table = located(head, reader, wanted)
    return matrix.unfolded(table, head, reader, name, wanted)


def _from_workbook(book: Workbook, wanted: Wanted) -> Sheet:
    given, found, unwanted = wanted.options.sheet, {}, {}
    names = (book.visible or book.sheets) if given is None else book.find(given)
    for name in names:
        head = list(itertools.islice(book.rows(name), HEAD_ROWS))
        try:
            found[name] = _shaped(head, reader_of(partial(book.rows, name)), name, wanted)
        except matrix.UnwantedError as error:
            unwanted[name] = error
        else:
            found[name].notes.insert(0, f"Sheet {shown(name)}.")
    if unwanted and not any(table.could_serve for table in found.values()):
        raise next(iter(unwanted.values()))
    filled = [name for name, table in found.items() if table.header]
    ours = [name for name in filled if found[name].is_our_own]
    ours = [name for name in ours if found[name].has_group_rows == wanted.is_staffing] or ours
    usable = ours or [name for name in filled if found[name].could_serve] or filled
    if not usable:
        raise InputError("the sheet is empty; check that it is the one with the data")
    table = found[usable[0]]
    if len(usable) > 1:
        may_join = given is not None or not _could_be_queues({n: found[n] for n in usable})
        joined = joining.joined([found[name] for name in usable], wanted) if may_join else None
        if joined is None:
            raise _several_sheets({name: found[name] for name in usable}, wanted)
        table = joined
    if given is None and (hidden := [name for name in book.sheets if name not in names]):
        table.notes.append(f"Skipped what is hidden: {headers.listed(hidden)}.")
    if unwanted:
        table.notes.append(
            f"Skipped the sheets of other measures or shapes: {headers.listed([*unwanted])}."
        )
    return table


def _could_be_queues(sheets: dict[str, Sheet]) -> bool:
    """Whether several sheets count calls, and their names do not show them to be of one queue."""
    counting = [name for name, table in sheets.items() if table.fields & {"calls", "answered"}]
    return len(counting) > 1 and not all(labels.measure_in([name]) for name in counting)


def _several_sheets(found: dict[str, Sheet], wanted: Wanted) -> InputError:
    """Offers to join two only if some two can be joined."""
    text = f"it has several sheets; give {flag('sheet', 'NAME')} with one of: "
    text += headers.listed([*found])
    if wanted.is_log:
        return InputError(text)
    pairs = itertools.combinations(list(found.values())[:_MOST_PAIRED], 2)
    if any(joining.could_join(list(pair), wanted) for pair in pairs):
        return InputError(f"{text}. For volume and handle time, name two, as in A,B")
    return InputError(
        f"{text}. They cannot be joined, since they do not hold different measures, and a matrix "
        "with no label holds calls. If one holds handle times, rename that sheet AHT, or head its "
        "column so"
    )


def _from_frame(frame: pd.DataFrame, wanted: Wanted) -> Sheet:
    check_length(len(frame))
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name is None:
        frame = frame.rename_axis("start")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = list(map(cell_text, frame.columns))
    if not header:
        raise InputError("it has no columns; check that it is the data")
    rows = Rows.counted(1, len(frame))

    def read(places: Collection[int]) -> dict[int, Column]:
        return {place: frame_column(header[place], frame.iloc[:, place], rows) for place in places}

    sample = [list(map(cell_text, row)) for row in frame[:HEAD_ROWS].to_numpy(object)]
    table = Sheet(
        header, read, (), sample, wanted.fields_in(header), recognized(header, sample, wanted)
    )
    every_row = partial(itertools.chain, [header], map(list, frame.itertuples(index=False)))
    reader = reader_of(lambda: (list(map(cell_text, row)) for row in every_row()))
    return matrix.unfolded(table, [header, *sample], reader, "", wanted)
