"""Reads the wanted columns of every table in a source, one table under another."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base import display
from ...errors import InputError, shown
from . import headers
from .column import Column, Rows, stacked
from .extract import EVENING, FIRST, LIKELY_DIRECTION, OF_TABLE, TITLE_CHANNEL, TITLE_DATE, Extract
from .sheet import Sheet, Wanted
from .stamps import scan
from .table import Source, naming, tables
from .tally import check_length

_DATE_IN_TITLE = re.compile(r"(?:report )?(?:date|day)s?\W+(.+)", re.IGNORECASE)
_CHANNEL_IN_TITLE = re.compile(r"(?:split/skill|skill|queue)\s*:\s*(.+)", re.IGNORECASE)
_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?:\d{4}[-_.]\d\d?[-_.]\d\d?|\d\d?[-_.]\d\d?[-_.]\d{4}|20\d{6})(?!\d)"
)


def gather(source: Source, wanted: Wanted, choose: Callable[[Sheet], dict[str, int]]) -> Extract:
    """`choose` gives a table's columns by field."""
    first: Sheet | None = None
    parts: list[dict[str, Column]] = []
    names, notes, count = [], [], 0
    with contextlib.closing(tables(source, wanted)) as found:
        for table in found:
            with naming(table.part):
                places = choose(table)
                read = table.read({0, *places.values()})
                columns = {field: read[place] for field, place in places.items()}
                if first is not None:
                    _require_alike(columns, parts[0], first.part)
            check_length(count := count + len(read[0]))
            if 0 not in places.values():
                columns[FIRST] = read[0]
            parts.append(columns | _from_titles(table, read[0].rows))
            names.append(table.part)
            notes += table.notes
            if titles := sum(map(any, table.titles)):
                notes.append(f"Skipped {display.counted(titles, 'row')} above the header.")
            first = first or replace(table, read=lambda _: {})
            del read, columns
    assert first is not None
    columns = parts[0] if len(parts) == 1 else _stacked(parts, names)
    return Extract(first, columns, list(dict.fromkeys(notes)), wanted.options)


def _require_alike(columns: dict[str, Column], first: dict[str, Column], name: str) -> None:
    """Another heading may be another measure, or in another unit."""
    for field in sorted({*columns, *first} - {FIRST, LIKELY_DIRECTION, *OF_TABLE}):
        both = [part[field].name if field in part else "" for part in (columns, first)]
        if headers.heading(both[0]) != headers.heading(both[1]):
            here, there = (shown(text) if text else "no column" for text in both)
            raise InputError(
                f"it has {here} for {field}, where {name} has {there}; give files with the same "
                "columns"
            )


def _from_titles(table: Sheet, rows: Rows) -> dict[str, Column]:
    """The date in a title such as "Date: 3/18/2024" or in one of several files' names, and the
    channel in one such as "Queue: sales"."""
    titles = [" ".join(row).strip() for row in table.titles]
    dates = [match[1].strip() for match in map(_DATE_IN_TITLE.match, titles) if match]
    dates += [text.replace("_", "-") for text in _DATE_IN_NAME.findall(table.part)[-1:]]
    found = {EVENING: Column.filled("", table.evening, rows)} if table.evening else {}
    for text in dates[::-1]:
        if (stamps := scan(Column.of("", [text], 0))).readable.all() and stamps.has_dates:
            found[TITLE_DATE] = Column.filled("the title", text, rows)
    if match := next(filter(None, map(_CHANNEL_IN_TITLE.match, titles)), None):
        found[TITLE_CHANNEL] = Column.filled("the title", match[1], rows)
    return found


def _stacked(parts: list[dict[str, Column]], names: list[str]) -> dict[str, Column]:
    own = [next(iter(part.values())).rows for part in parts]
    befores = np.cumsum([0, *(rows.numbers.max(initial=0) + 1 for rows in own[:-1])]).tolist()
    numbers = [rows.numbers + np.int32(before) for rows, before in zip(own, befores, strict=True)]
    rows = Rows(np.concatenate(numbers), list(zip(befores, names, strict=True)))
    columns = {}
    for field, name in {f: c.name for part in parts[::-1] for f, c in part.items()}.items():
        pieces = [
            part.pop(field) if field in part else Column.filled("", "", its)
            for part, its in zip(parts, own, strict=True)
        ]
        columns[field] = stacked(name, pieces, rows)
    return columns
