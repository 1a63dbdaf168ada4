"""The columns that a reader wants from its tables, and the notes on how they were understood."""

import re
import sys
import unicodedata
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import display, limits
from ...base.record import Bools, Floats, Ints
from ...base.units import SECONDS_IN, UNIT_NAMES
from ...errors import InputError, LimitError, shown
from ..writing.output import unguarded
from . import headers
from .amounts import Amounts, decimal_mark, read_amounts
from .column import Codes, Column, Rows
from .options import Options, flag
from .sheet import Sheet
from .vocabulary import IN_SECONDS, OTHER_MEDIA, TIME_FIELDS

ONLY_CHANNEL = "all"
# Not fields of the user's: the table's first column, and what its title or its file's name says.
FIRST, TITLE_DATE, TITLE_CHANNEL = "first column", "title date", "title channel"
EVENING = "title evening"  # the time at which a matrix's days begin, if they run past midnight
LIKELY_DIRECTION = "likely direction"  # by the words of its first rows, and not by its heading
OF_TABLE = (TITLE_DATE, TITLE_CHANNEL, EVENING)

_ANY_TOTAL = re.compile(rf"(?:{headers.TOTAL_WORDS})\b.*|.* totals?:?", re.IGNORECASE)
_ALL = re.compile(r"\(?all(?: (?:queues|skills|channels))?\)?", re.IGNORECASE)
# The typical bare handle time that each unit accounts for. Between these there is doubt.
_PLAUSIBLE = {"d": (0, 0.04), "min": (0.2, 15), "s": (60, 3600)}
# Units differ 60-fold at least, and a few calls of two files by far less than this.
_UNLIKE, _ENOUGH_IN_A_FILE = 20, 3
_COMMA = re.compile(".*,.*")
_FEW_CHANNELS = 10
_MOST_NAMES = 100 * limits.CHANNELS  # a column of more will be refused, so it is not tidied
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
        self._bare_units: dict[str, str] = {}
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

    def drop_clutter(self) -> None:
        """Drops empty rows, repeated headers and totals."""
        own = [field for field in self.columns if field not in OF_TABLE]
        empty, again = np.ones((2, len(self)), dtype=bool)
        for field in own:
            empty = empty & self[field].blank if empty.any() else empty
            if field != FIRST and again.any():
                again &= self[field].among(self[field].name)
        self.drop(empty, "left empty")
        self.drop(again[~empty], "repeating the header")
        totals = np.zeros(len(self), dtype=bool)
        for field in self.columns.keys() & TIME_FIELDS:
            totals |= self[field].worded_like(_ANY_TOTAL)
        if (first := self.columns.pop(FIRST, None)) is not None:
            totals |= first.worded_like(headers.TOTAL)
        if "channel" in self and not self.table.is_our_own:
            totals |= _total_channels(self["channel"])
        self.drop(totals, "of totals")

    def channels(self, unnamed: str) -> tuple[NDArray[np.int16], list[str]]:
        """Each row's channel as a code, and the names in order of appearance."""
        if "channel" not in self and TITLE_CHANNEL in self:
            self.columns["channel"] = self.columns.pop(TITLE_CHANNEL)
        column = self._with_media(self.get("channel"), unnamed)
        texts = [clean_name(text) or unnamed for text in column.strings()]
        spellings: dict[str, str] = {}
        usual = [spellings.setdefault(_spelling(text), text) for text in texts]
        if self.table.is_our_own:  # a scenario's names may differ by case alone
            usual = texts
        if other := next((t for t, u in zip(texts, usual, strict=True) if t != u), None):
            self.note(f"Names that differ only by case, such as {shown(other)}, are one channel.")
        of_text, names = pd.factorize(np.array(usual, dtype=object))
        codes, used = pd.factorize(of_text.astype(np.int32)[column.codes])
        fix = f"give {flag('columns', 'channel=NAME')}, or --column channel= for one channel"
        if len(used) > limits.CHANNELS:
            raise LimitError(
                f"{shown(column.name)} has {len(used):,} channels, past the limit of "
                f"{limits.CHANNELS}; split the file. If it is not the queue, {fix}"
            )
        has_many_times = "start" in self and len(self["start"].texts) > 2
        is_one_a_row = len(used) > max(_FEW_CHANNELS, 0.8 * len(self)) and has_many_times
        if is_one_a_row and not self.is_given("channel"):
            raise InputError(
                f"nearly every row has its own {shown(column.name)}, such as {shown(column[0])}, "
                f"so that is likely a line or a caller and not the queue; {fix}"
            )
        return codes.astype(np.int16), list(names[used])

    def queues(self) -> Codes:
        """A number that rows share if they are of one channel, and -1 where it is blank."""
        column = self.get("channel")
        if len(column.texts) > _MOST_NAMES:
            return column.identities()
        return column.rewritten(_spelling(clean_name(t)) for t in column.strings()).identities()

    def _with_media(self, column: Column, unnamed: str) -> Column:
        media = self.get("media")
        is_other = media.among(*OTHER_MEDIA)
        if not is_other.any() or len(media.texts) == 1:
            self.columns.pop("media", None)
            return column
        self.note("Chats and other media are channels of their own.")
        return column.combined(
            media.only(is_other),
            lambda name, medium: f"{name or unnamed} ({medium.lower()})" if medium else name,
        )

    def counts(self, field: str, *, signed: bool = False) -> Floats:
        return self.amounts(field, durations=False, signed=signed).values

    def minutes(
        self, field: str, *, like: str | None = None, over: Floats | float = 1, signed: bool = False
    ) -> Floats:
        """A duration, divided by `over`. Bare numbers lean to the unit of the field `like`."""
        amounts = self.amounts(field, durations=True, signed=signed)
        values = amounts.values / over
        is_bare = amounts.bare & ((values > 0) | (values < 0))
        bare = values[is_bare]
        if not len(bare) and self.options.duration_unit == "s" and _is_hours_for_minutes(values):
            self.units[field] = "minutes:seconds that were stored as hours:minutes"
            return values / 3600
        if not len(bare):
            return values / 60
        stated = self._stated_unit(field)
        if not stated and like is None and self.rows.files:
            self._require_one_unit(field, bare, self.rows.numbers[is_bare])
        unit, why = stated or self._likely_unit(field, bare, like)
        self._bare_units[field] = unit
        self.units[field] = f"{UNIT_NAMES[unit]}{why}"
        # Dividing by exactly 1 lets minutes read back to the last digit.
        in_a_minute = 60 / SECONDS_IN[unit]
        return values / (
            in_a_minute if amounts.bare.all() else np.where(amounts.bare, in_a_minute, 60)
        )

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

    def _stated_unit(self, field: str) -> tuple[str, str] | None:
        name = headers.heading(self[field].name)
        if unit := name.unit or self.options.duration_unit:
            return unit, ""
        if self.table.is_our_own:
            return "min", ""
        layout = self.table.layout
        is_sum = name.key in layout.sums.split() and not name.says_mean and self.options.sums != ()
        return ("s", "") if name.key in IN_SECONDS or layout.unit == "s" or is_sum else None

    def _require_one_unit(self, field: str, bare: Floats, numbers: Codes) -> None:
        """One guess serves all the files, so their values must be alike in size."""
        file = np.searchsorted([before for before, _ in self.rows.files], numbers) - 1
        counts = np.bincount(file)
        sizes = np.exp(np.bincount(file, np.log(np.abs(bare))) / np.maximum(counts, 1))
        sizes[counts < _ENOUGH_IN_A_FILE] = np.nan
        if np.fmax.reduce(sizes) > _UNLIKE * np.fmin.reduce(sizes):
            small, large = (
                f"{sizes[at]:.4g} in {self.rows.files[at][1]}"
                for at in (int(np.nanargmin(sizes)), int(np.nanargmax(sizes)))
            )
            raise InputError(
                f"{shown(self[field].name)} is typically {small} but {large}, so their units "
                f"likely differ; read them apart, or if not, give "
                f"{flag('duration_unit', 's', 'min')}"
            )

    def _likely_unit(self, field: str, bare: Floats, like: str | None) -> tuple[str, str]:
        bare = np.abs(bare[sample_of(len(bare))])
        typical = float(bare[bare <= np.quantile(bare, 0.99)].mean())
        if like in self._bare_units:
            unit = self._bare_units[like]
            if typical * SECONDS_IN[unit] <= 20 * 60 or unit == "s":
                return unit, f", like {like}"
        for unit, (least, most) in _PLAUSIBLE.items():
            if least <= typical <= most and (like is None or unit != "min"):
                return unit, f", judging by its size (typically {display.amount(typical)})"
        if (usual := self.table.layout.usual_unit) == "s" or (usual and typical > 3600):
            return usual, ""
        name = shown(self[field].name)
        choices = ("ms", "s") if typical > 3600 else ("s", "min")
        could_be_sum = typical > 3600 and "calls" in self and not like
        raise InputError(
            f"{name} is typically {typical:.4g}, which could be "
            f"{' or '.join(UNIT_NAMES[unit] for unit in choices)}; "
            f"give {flag('duration_unit', *choices)}"
            + (f", or if it is a sum over the calls, {flag('sums', field)}" if could_be_sum else "")
        )


def sample_of(count: int) -> Ints:
    """Evenly spread rows, enough to judge what is typical."""
    return np.linspace(0, count - 1, min(count, _SAMPLE)).round().astype(np.int64)


def clean_name(text: str) -> str:
    """One spelling for names that look the same."""
    return unguarded(unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\0\u200b"))


def _spelling(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _is_hours_for_minutes(seconds: Floats) -> bool:
    """A spreadsheet stores a typed 4:30 as four and a half hours."""
    known = seconds[seconds > 0]
    return bool(len(known) and np.median(known) > 3600 and not (known.round() % 60).any())


def _usual_mark(table: Sheet, names: set[str]) -> str | None:
    """The decimal mark that the first rows prove, or else the one that the format implies."""
    places = [place for place, name in enumerate(table.header) if name in names]
    ours = {cell for place in places for cell in table.cells(place)}
    proven = decimal_mark(ours) or decimal_mark({cell for row in table.sample for cell in row})
    return proven or ("." if table.separator in (",", None) else None)


def _total_channels(column: Column) -> Bools:
    """Rows such as "Total" or "Sales Total", where there are other channels to total."""
    if len(column.texts) > _MOST_NAMES:
        return np.zeros(len(column), dtype=bool)
    names = column.strings()
    sums = {f"{name} total".casefold() for name in names}
    is_total = np.array(
        [
            bool(headers.TOTAL.fullmatch(name) or _ALL.fullmatch(name)) or name.casefold() in sums
            for name in names
        ]
    )
    return np.asarray(is_total[column.codes] & (~is_total & ~column.blank_texts).any())
