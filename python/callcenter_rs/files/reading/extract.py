"""The columns that a reader wants from a table, and the notes on how they were understood."""

import re
import sys
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import display, limits
from ...base.record import Bools, Floats
from ...base.units import SECONDS_IN, UNIT_NAMES
from ...errors import InputError, LimitError, shown
from ..writing.output import unguarded
from . import headers
from .amounts import Amounts, decimal_mark, read_amounts
from .column import Column, stacked
from .options import Options, flag
from .table import Sheet
from .vocabulary import IN_SECONDS, TIME_FIELDS

ONLY_CHANNEL = "all"

_TOTAL_WORDS = (
    r"(?:grand |sub-? ?|daily |day |report )?totals?|sum|summary|average|averages|overall"
    r"|gesamt|summe|gesamtergebnis|totale|totaal|total général|total general"
)
_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS})(?::| for .*)?", re.IGNORECASE)
_ANY_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS})\b.*|.* totals?:?", re.IGNORECASE)
_ALL = re.compile(r"\(?all(?: (?:queues|skills|channels))?\)?", re.IGNORECASE)
# The typical bare handle time that each unit accounts for. Between these there is doubt.
_PLAUSIBLE = {"d": (0, 0.04), "min": (0.2, 15), "s": (60, 3600)}


class Extract:
    """Columns by field, all with the same rows. Rows that are dropped get a note."""

    def __init__(self, table: Sheet, places: Mapping[str, int], options: Options) -> None:
        self.table, self.options = table, options
        self.notes = [table.description] if table.description else []
        self.units: dict[str, str] = {}
        self._bare_units: dict[str, str] = {}
        self._places = dict(places)
        read = table.read({0, *places.values()})
        self.columns = {field: read[place] for field, place in places.items()}
        self._first = read[0]
        self._mark = _usual_mark(table, places.values())
        if titles := sum(map(any, table.titles)):
            self.notes.append(f"Skipped {display.counted(titles, 'row')} above the header.")

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __getitem__(self, field: str) -> Column:
        return self.columns[field]

    def __len__(self) -> int:
        return len(self._first)

    @property
    def rows(self) -> NDArray[np.int32]:
        """Each row's number in the file."""
        return self._first.rows

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_rows(self, which: Bools, text: str) -> None:
        """Notes `text`, with the count and the first few row numbers in place of {}."""
        if count := int(which.sum()):
            some = ", ".join(map(str, self.rows[which][:3])) + (", ..." if count > 3 else "")
            self.note(f"{text.replace('{}', display.counted(count, 'row'), 1)} (row {some}).")

    def drop(self, which: Bools, why: str) -> None:
        self.note_rows(which, f"Skipped {{}} {why}")
        if which.all():
            cause = f"only rows {why}" if len(self) else "no rows"
            raise InputError(f"it has {cause} under its header; check that it is the file")
        if which.any():
            self._first = self._first.take(~which)
            self.columns = {field: column.take(~which) for field, column in self.columns.items()}

    def drop_clutter(self) -> None:
        """Drops empty rows, repeated headers and totals."""
        self.drop(np.all([c.blank for c in (self._first, *self.columns.values())], 0), "left empty")
        again = [(column.texts == column.name)[column.codes] for column in self.columns.values()]
        self.drop(np.all(again, axis=0), "repeating the header")
        totals = np.zeros(len(self), dtype=bool)
        for field in self.columns.keys() & TIME_FIELDS:
            totals |= self[field].shaped_like(_ANY_TOTAL)
        if 0 not in self._places.values():
            totals |= self._first.shaped_like(_TOTAL)
        if "channel" in self and not self.table.is_our_own:
            totals |= _total_channels(self["channel"])
        self.drop(totals, "of totals")

    def stack(self, fields: list[str], *, values: str, names: str) -> None:
        """Turns columns that stand side by side into one of `values`, and one of their `names`."""
        parts = [self.columns.pop(field) for field in fields]
        labels = [
            Column.of("", [part.name], 0).take(np.zeros(len(self), np.int64)) for part in parts
        ]
        again = np.tile(np.arange(len(self)), len(parts))
        self._first = self._first.take(again)
        self.columns = {field: column.take(again) for field, column in self.columns.items()}
        name = ", ".join(part.name for part in parts)
        self.columns |= {values: stacked(name, parts), names: stacked("the header", labels)}

    def channels(self, unnamed: str) -> tuple[NDArray[np.int16], list[str]]:
        """Each row's channel as a code, and the names in order of appearance."""
        if "channel" not in self:
            return np.zeros(len(self), dtype=np.int16), [unnamed]
        column = self["channel"]
        texts = [_name(text) or unnamed for text in column.texts.tolist()]
        spellings: dict[str, str] = {}
        usual = [spellings.setdefault(text.casefold(), text) for text in texts]
        if self.table.is_our_own:  # a scenario's names may differ by case alone
            usual = texts
        if (
            other := next((t for t, u in zip(texts, usual, strict=True) if t != u), None)
        ) is not None:
            self.note(f"Names that differ only by case, such as {shown(other)}, are one channel.")
        of_text, names = pd.factorize(np.array(usual, dtype=object))
        codes, used = pd.factorize(of_text[column.codes])
        if len(used) > limits.CHANNELS:
            raise LimitError(
                f"{shown(column.name)} has {len(used):,} channels, past the limit of "
                f"{limits.CHANNELS}; split the file, or give {flag('columns', 'channel=NAME')}"
            )
        return codes.astype(np.int16), list(names[used])

    def counts(self, field: str, *, signed: bool = False) -> Floats:
        return self._amounts(field, durations=False, signed=signed).values

    def minutes(
        self, field: str, *, like: str | None = None, over: Floats | float = 1, signed: bool = False
    ) -> Floats:
        """A duration, divided by `over`. Bare numbers lean to the unit of the field `like`."""
        amounts = self._amounts(field, durations=True, signed=signed)
        values = amounts.values / over
        bare = np.abs(values[amounts.bare & (np.abs(values) > 0)])
        if not len(bare) and self.options.duration_unit == "s" and _is_hours_for_minutes(values):
            self.units[field] = "minutes:seconds that were stored as hours:minutes"
            return values / 3600
        if not len(bare):
            return values / 60
        unit, why = self._stated_unit(field) or self._likely_unit(field, bare, like)
        self._bare_units[field] = unit
        self.units[field] = f"{UNIT_NAMES[unit]}{why}"
        # Dividing by exactly 1 lets minutes read back to the last digit.
        return values / np.where(amounts.bare, 60 / SECONDS_IN[unit], 60)

    def describe(self, headline: str, time_fields: list[str]) -> tuple[str, ...]:
        """All the notes, which also go to standard error."""
        used = [*time_fields, *(field for field in self.columns if field not in TIME_FIELDS)]
        found = [
            f"{field} = {shown(self[field].name)}"
            + (f" in {self.units[field]}" if field in self.units else "")
            for field in used
            if field in self
        ]
        notes = (headline, f"Columns: {'; '.join(found)}.", *self.notes)
        if not self.options.quiet and sys.stderr is not None:
            print(display.Summary("", notes=notes).text(), file=sys.stderr)
        return notes

    def _amounts(self, field: str, *, durations: bool, signed: bool = False) -> Amounts:
        column = self[field]
        amounts = read_amounts(column, self.options.decimal, self._mark, durations=durations)
        if not signed:
            column.refuse(amounts.values < 0, "write 0 or more, or leave it blank")
        if amounts.mark == ",":
            self.note("Numbers have a decimal comma.")
        elif amounts.mark and (np.strings.find(column.texts, ",") >= 0).any():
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
        return ("s", "") if name.key in IN_SECONDS else None

    def _likely_unit(self, field: str, bare: Floats, like: str | None) -> tuple[str, str]:
        typical = float(bare[bare <= np.quantile(bare, 0.99)].mean())
        if like in self._bare_units:
            unit = self._bare_units[like]
            if typical * SECONDS_IN[unit] <= 20 * 60 or unit == "s":
                return unit, f", like {like}"
        for unit, (least, most) in _PLAUSIBLE.items():
            if least <= typical <= most and (like is None or unit != "min"):
                return unit, f", judging by its size (typically {display.amount(typical)})"
        choices = ("ms", "s") if typical > 3600 else ("s", "min")
        raise InputError(
            f"{shown(self[field].name)} is typically {typical:.4g}, which could be "
            f"{' or '.join(UNIT_NAMES[unit] for unit in choices)}; "
            f"give {flag('duration_unit', *choices)}"
        )


def _is_hours_for_minutes(seconds: Floats) -> bool:
    """A spreadsheet stores a typed 4:30 as four and a half hours."""
    known = seconds[seconds > 0]
    return bool(len(known) and np.median(known) > 3600 and not (known.round() % 60).any())


def _name(text: str) -> str:
    """One spelling for names that look the same."""
    return unguarded(unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\0\u200b"))


def _usual_mark(table: Sheet, places: Collection[int]) -> str | None:
    """The decimal mark that the first rows prove, or else the one that the format implies."""
    ours = [cell for row in table.sample for place, cell in enumerate(row) if place in places]
    proven = decimal_mark(ours) or decimal_mark(cell for row in table.sample for cell in row)
    return proven or ("." if table.separator in (",", None) else None)


def _total_channels(column: Column) -> Bools:
    """Rows such as "Total" or "Sales Total", where there are other channels to total."""
    if len(column.texts) > 100 * limits.CHANNELS:
        return np.zeros(len(column), dtype=bool)
    names = column.texts.tolist()
    sums = {f"{name} total".casefold() for name in names}
    is_total = np.array(
        [
            bool(_TOTAL.fullmatch(name) or _ALL.fullmatch(name)) or name.casefold() in sums
            for name in names
        ]
    )
    return np.asarray(is_total[column.codes] & (~is_total & ~column.blank_texts).any())
