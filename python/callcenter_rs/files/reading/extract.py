"""The columns that a reader wants from its tables, and the notes on how they were understood."""

import re
import sys
import warnings

import numpy as np

from ...base import display
from ...base.record import Bools, Floats, Ints
from ...errors import InputError, shown
from .amounts import Amounts, decimal_mark, read_amounts
from .column import Column, Rows
from .options import Options
from .sheet import Sheet
from .vocabulary import TIME_FIELDS

# Not fields of the user's: the table's first column, and what its title or its file's name says.
FIRST, TITLE_DATE, TITLE_CHANNEL = "first column", "title date", "title channel"
EVENING = "title evening"  # the time at which a matrix's days begin, if they run past midnight
LIKELY_DIRECTION = "likely direction"  # by the words of its first rows, and not by its heading
OF_TABLE = (TITLE_DATE, TITLE_CHANNEL, EVENING)

_COMMA = re.compile(".*,.*")
_SAMPLE = 20_000


class Extract:
    """Columns by field, all with the same rows. Rows that are dropped get a note.

    `table` is the first of the tables, which all have the same columns.
    """

    def __init__(
        self, table: Sheet, columns: dict[str, Column], notes: list[str], options: Options
    ) -> None:
        self.table, self.columns, self.notes, self.options = table, columns, notes, options
        self.rows: Rows = next(iter(columns.values())).rows
        self.units: dict[str, str] = {}
        self._doubts: list[str] = []
        self._spent: dict[str, str] = {}
        self.bare_units: dict[str, str] = {}
        self._mark = _usual_mark(table, {column.name for column in columns.values()})

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __getitem__(self, field: str) -> Column:
        return self.columns[field]

    def __len__(self) -> int:
        return len(self.rows)

    def get(self, field: str) -> Column:
        """A field's column, or a blank one."""
        return self.columns[field] if field in self else Column.filled("", "", self.rows)

    def release(self, *fields: str) -> None:
        """Frees the memory of columns that have been used."""
        self._spent |= {field: self.columns.pop(field).name for field in fields if field in self}

    def is_given(self, field: str) -> bool:
        return field in (self.options.columns or {})

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_rows(self, which: Bools, text: str) -> None:
        """Notes `text`, with the count and the first few row numbers in place of {}."""
        if which.any():
            self.note(f"{self.about(which, text)}.")

    def about(self, which: Bools, text: str) -> str:
        rows = np.flatnonzero(which)
        some = ", ".join(map(self.rows.label, rows[:3])) + (", ..." if len(rows) > 3 else "")
        return f"{text.replace('{}', display.counted(len(rows), 'row'), 1)} (row {some})"

    def doubt(self, text: str) -> None:
        """A warning, given once the file has been read."""
        self._doubts.append(text)

    def drop(self, which: Bools, why: str, fix: str = "check that it is the file") -> None:
        if which.all():
            cause = f"only rows {why}" if len(self) else "no rows"
            raise InputError(f"it has {cause} under its header; {fix}")
        self.note_rows(which, f"Skipped {{}} {why}")
        if which.any():
            self.keep(~which)

    def keep(self, which: Bools | Ints) -> None:
        self.rows = self.rows.take(which)
        for field in self.columns:  # one at a time, to hold few copies
            self.columns[field] = self[field].take(which, self.rows)

    def counts(self, field: str, *, signed: bool = False) -> Floats:
        return self.amounts(field, durations=False, signed=signed).values

    def describe(self, headline: str, time_fields: list[str], depth: int) -> tuple[str, ...]:
        """All the notes. They also go to standard error, and the doubts become warnings.

        `depth` is the number of calls between the user's and this one.
        """
        names = self._spent | {field: column.name for field, column in self.columns.items()}
        others = [field for field in names if field not in TIME_FIELDS and " " not in field]
        found = [
            f"{field} = {shown(names[field])}"
            + (f" in {self.units[field]}" if field in self.units else "")
            for field in (*time_fields, *others)
            if names.get(field)
        ]
        layout = [f"Recognized as {self.table.layout.name}."] if self.table.layout.name else []
        notes = (headline, *layout, f"Columns: {'; '.join(found)}.", *self.notes)
        if not self.options.quiet and sys.stderr is not None:
            print(display.Summary("", notes=notes).text(), file=sys.stderr)
        for doubt in self._doubts:
            warnings.warn(doubt, stacklevel=depth + 2)
        return (*notes, *(f"Warning: {doubt}." for doubt in self._doubts))

    def amounts(self, field: str, *, durations: bool, signed: bool = False) -> Amounts:
        column = self[field]
        amounts = read_amounts(column, self.options.decimal, self._mark, durations=durations)
        if not signed:
            column.refuse(amounts.values < 0, "write 0 or more, or leave it blank")
        if amounts.mark == ",":
            self.note("Numbers have a decimal comma.")
        elif amounts.mark and column.shaped_like(_COMMA).any():
            self.note("Commas in numbers separate thousands.")
        if durations and column.shaped_like(re.compile("0+:00")).any():
            self.units[field] = "minutes:seconds"
        self._mark = self._mark or amounts.mark
        return amounts


def sample_of(count: int) -> Ints:
    """Evenly spread rows, enough to judge what is typical."""
    return np.linspace(0, count - 1, min(count, _SAMPLE)).round().astype(np.int64)


def _usual_mark(table: Sheet, names: set[str]) -> str | None:
    """The decimal mark that the first rows prove, or else the one that the format implies."""
    places = [place for place, name in enumerate(table.header) if name in names]
    ours = {cell for place in places for cell in table.cells(place)}
    proven = decimal_mark(ours) or decimal_mark({cell for row in table.sample for cell in row})
    return proven or ("." if table.separator in (",", None) else None)
