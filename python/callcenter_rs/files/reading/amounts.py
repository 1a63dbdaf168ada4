"""Numbers and durations as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...base import limits
from ...base.record import Bools, Floats
from ...base.units import SECONDS_IN
from ...errors import InputError, shown
from .column import Codes, Column, Shape
from .options import flag

# Patterns over shapes, in which every digit is 0.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:0+|0{{1,3}}(?:[{other} '\u2019]000)+|00?(?:[{other}]00)+[{other}]000)"
        rf"(?:[{mark}]0*)?|[{mark}]0+)(?:e[+-]?0+)?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(?:(0+)(?: days?,? |\.(?=0+:0+:)))?(?:(0*):)?(0*):(00?)(?:[.,](0+))?")
_PART = re.compile(r"(0+)(?:[.,](0+))? ?([a-z]+)\.? ?")
_DOUBTFUL = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CERTAIN = {
    mark: re.compile(rf"[+-]?(?:[0-9]*|[0-9]{{1,3}}(?:[{other} ][0-9]{{3}})+)[{mark}][0-9]+ ?%?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Amounts:
    """A column's values by row, NaN where blank. Those not `bare` had a unit, and are seconds."""

    values: Floats
    bare: Bools
    mark: str | None  # the decimal mark, if any cell has a mark


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells prove, if they prove only one. 1,234 proves nothing."""
    clear = [c for c in cells if ("." in c or "," in c) and not _DOUBTFUL.fullmatch(c)]
    proven = [mark for mark, form in _CERTAIN.items() if any(map(form.fullmatch, clear))]
    return proven[0] if len(proven) == 1 else None


def read_amounts(
    column: Column, given_mark: str | None, usual_mark: str | None, *, durations: bool
) -> Amounts:
    """`usual_mark` is what the rest of the file suggests, for when the column leaves doubt."""
    values = np.full(len(column.texts), np.nan)
    bare = np.zeros(len(column.texts), dtype=bool)
    numeric = []
    for shape in column.shapes():
        if any(form.fullmatch(shape.form) for form in _NUMBER.values()):
            numeric.append((shape.form, shape.where))
            bare[shape.where] = True
        elif durations:
            values[shape.where] = _seconds(shape)
    marked = [where for form, where in numeric if "." in form or "," in form]
    mark = (given_mark or _mark(column, marked, usual_mark)) if marked else None
    for form, where in numeric:
        if _NUMBER[mark or "."].fullmatch(form):
            values[where] = column.texts.numbers(where, mark or ".")
    example = "a duration such as 134, 2:14 or 0:02:14" if durations else "a number"
    unreadable = ~(np.abs(values) <= limits.LARGEST) & ~column.blank_texts
    if unreadable.any():
        column.refuse(unreadable[column.codes], f"write {example}, or leave it blank")
    bare = np.ones(len(column), dtype=bool) if bare.all() else bare[column.codes]
    return Amounts((values + 0.0)[column.codes], bare, mark)


def _mark(column: Column, marked: list[Codes], usual: str | None) -> str:
    cells = [cell for where in marked for cell in column.texts.strings(where[:50])]
    doubtful = next((cell for cell in cells if _DOUBTFUL.fullmatch(cell)), None)
    if mark := decimal_mark(cells) or usual:
        return mark
    if doubtful is None:  # such as 1.234.567
        return "," if cells[0].count(".") > 1 else "."
    raise InputError(
        f"{shown(doubtful)} under {shown(column.name)} could be about {doubtful[:-4]} or about "
        f"{doubtful[:-4]} thousand; give {flag('decimal', 'point', 'comma')}"
    )


def _seconds(shape: Shape) -> Floats | float:
    """Reads 0:02:14, 2:14, :45, "2m 14s" and PT2M14S; NaN for anything else."""
    if clock := _CLOCK.fullmatch(shape.form):
        days, hours, minutes, seconds = (shape.digits(clock.span(i)) for i in range(1, 5))
        total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds + shape.fraction(clock.span(5))
        has_larger_part = bool(clock[3])
        wrong = ((seconds > 59) & has_larger_part) | ((minutes > 59) & bool(clock[2]))
        return np.where(wrong, np.nan, total)
    parts = list(_PART.finditer(shape.form))
    if not parts or _PART.sub("", shape.form) not in ("", "pt"):
        return np.nan
    return sum(
        (shape.digits(part.span(1)) + shape.fraction(part.span(2)))
        * SECONDS_IN.get(part[3], np.nan)
        for part in parts
    )
