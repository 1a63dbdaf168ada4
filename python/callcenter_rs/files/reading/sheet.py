"""A table among rows of cells: its header, the titles above it, and its columns."""

import itertools
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from . import headers
from .column import Column, Rows, stacked
from .content import Kind, kind_of
from .layout import NO_LAYOUT, Layout
from .options import Options
from .tally import check_length
from .vocabulary import CALLS, INTERVALS, TIME_FIELDS

Row = list[str]
# Reads the columns at some places, by their names, below the top rows. No row may pass the width.
Reader = Callable[[dict[int, str], int, int | None], dict[int, Column]]

HEAD_ROWS = 200

_BATCH_ROWS, _BATCH_CELLS = 1 << 14, 1 << 20  # so that a batch takes only megabytes
_ANY_NAME = headers.fields_by_name(INTERVALS, CALLS)


@dataclass(frozen=True)
class Wanted:
    """What a reader looks for. `layouts` are those of both readers, to tell a stray file."""

    vocabulary: headers.Vocabulary
    layouts: Sequence[Layout]
    options: Options
    is_staffing: bool = False
    groups: Collection[str] = ()  # names that are known to be no totals

    @property
    def is_log(self) -> bool:
        return self.vocabulary is CALLS

    def fields_in(self, row: Row) -> set[str]:
        """The fields of either reader that a row names, if it is the header."""
        keys, given = headers.keys(row), self.options.columns or {}
        named = {field for field, name in given.items() if headers.heading(str(name)).whole in keys}
        return named.union(*(_ANY_NAME[key] for key in keys & _ANY_NAME.keys()))


@dataclass
class Sheet:
    """`sample` is the first rows under the header. `separator` is None if cells have types.

    `part` is its file's name, if there are several. `notes` may grow as it is read. `evening` is
    the time at which each day of a matrix begins, if it runs past midnight.
    """

    header: Row
    read: Callable[[Collection[int]], dict[int, Column]]
    titles: Sequence[Row] = ()
    sample: Sequence[Row] = ()
    fields: set[str] = field(default_factory=set)
    layout: Layout = NO_LAYOUT
    separator: str | None = None
    part: str = ""
    evening: str = ""
    notes: list[str] = field(default_factory=list)

    @cached_property
    def is_our_own(self) -> bool:
        """Whether one of our commands wrote it, so that times are minutes whatever their size."""
        marks = (
            {"scheduled", "abandonment", "occupancy"},
            {"calls_low", "calls_high"},
            {"day_error"},
        )
        marked = ({"handle_time", "interval_minutes", *mark} <= set(self.header) for mark in marks)
        return any(marked) or self.has_group_rows

    @property
    def has_group_rows(self) -> bool:
        """Whether it has a plan's agents by group: alone, or in a CSV file after the channels."""
        return {"group", "agents", "scheduled", "occupancy", "interval_minutes"} <= set(self.header)

    @property
    def has_served_rows(self) -> bool:
        """Whether it has the channels of a plan with groups, whose agents are in other rows."""
        return self.is_our_own and "served_by" in self.header

    @property
    def could_serve(self) -> bool:
        has_time = not self.fields.isdisjoint({*TIME_FIELDS, "end"})
        return self.layout is not NO_LAYOUT or (len(self.fields) > 1 and has_time)

    def cells(self, place: int) -> list[str]:
        """The filled cells of a column in the sample."""
        return [row[place] for row in self.sample if len(row) > place and row[place]]

    @classmethod
    def of(cls, columns: list[Column], wanted: Wanted) -> "Sheet":
        header = [column.name for column in columns]
        heads = [column.texts.strings(column.codes[:HEAD_ROWS]) for column in columns]
        return cls(
            header,
            lambda places: {place: columns[place] for place in places},
            sample=[list(row) for row in zip(*heads, strict=True)],
            fields=wanted.fields_in(header),
        )


def located(head: list[Row], reader: Reader, wanted: Wanted) -> Sheet:
    """The header is the first row that names the most fields, or else has the most cells."""
    head = head or [[]]
    named = [set() if _is_data(row) else wanted.fields_in(row) for row in head]
    top = max(range(len(head)), key=lambda i: (len(named[i]), not named[i] and _filled(head[i])))
    header, fields = head[top] if any(head[top]) else [], named[top]
    layout = recognized(header, head[top + 1 :], wanted)
    width: int | None = len(header)
    if layout is NO_LAYOUT and (known := _known_header(head, wanted)):
        (layout, header), top, width = known, -1, None
        fields = wanted.fields_in(header)
    elif not fields and any(cell[:1].isdigit() for cell in header):  # no header at all
        header, top, width = [str(i + 1) for i in range(len(header))], top - 1, None
    sample, skipped = head[top + 1 :], top + 1
    if sample and headers.is_units_row(sample[0]):
        header, skipped = headers.with_units(header, sample.pop(0)), skipped + 1

    def read(places: Collection[int]) -> dict[int, Column]:
        return reader({place: header[place] for place in places}, skipped, width)

    return Sheet(header, read, head[: max(top, 0)], sample, fields, layout)


def recognized(header: Row, sample: Sequence[Row], wanted: Wanted) -> Layout:
    keys = headers.keys(header)
    fitting = (layout for layout in wanted.layouts if layout.fits(keys))
    return next((each for each in fitting if _has_its_counts(each, header, sample)), NO_LAYOUT)


def _has_its_counts(layout: Layout, header: Row, sample: Sequence[Row]) -> bool:
    """A "Talk" of 3:20 is no count, so the file only looks like one that counts there."""
    counts = layout.counts.split()
    places = [at for at, name in enumerate(header) if headers.heading(name).whole in counts]
    kinds = {kind_of([row[at] for row in sample if len(row) > at]) for at in places}
    return kinds.isdisjoint({Kind.CLOCK, Kind.DURATION})


def reader_of(rows: Callable[[], Iterable[Row]]) -> Reader:
    """For sources whose rows come through Python."""

    def read(names: dict[int, str], top: int, _: int | None) -> dict[int, Column]:
        parts: dict[int, list[Column]] = {place: [] for place in names}
        count = 0
        for batch in _batches(itertools.islice(rows(), top, None), max(names, default=0) + 1):
            check_length(count := count + len(batch))
            for place, found in parts.items():
                found.append(Column.of("", list(map(operator.itemgetter(place), batch)), 0))
        numbers = Rows.counted(top + 1, count)
        return {place: stacked(name, parts.pop(place), numbers) for place, name in names.items()}

    return read


def _batches(rows: Iterator[Row], width: int) -> Iterator[list[Row]]:
    yield []
    size = min(_BATCH_ROWS, _BATCH_CELLS // width + 1)
    while batch := [
        row[:width] if len(row) >= width else row + [""] * width
        for row in itertools.islice(rows, size)
    ]:
        yield batch


def _known_header(head: list[Row], wanted: Wanted) -> tuple[Layout, Row] | None:
    rows = [row for row in head if any(row)]
    found = ((layout, layout.header_of(rows)) for layout in wanted.layouts)
    return next(((layout, header) for layout, header in found if header), None)


def _is_data(row: Row) -> bool:
    """Whether half of its cells, and two at least, begin with a digit."""
    numbers = sum(cell[:1].isdigit() for cell in row)
    return numbers > 1 and 2 * numbers >= _filled(row)


def _filled(row: Row) -> int:
    return sum(map(bool, row))
