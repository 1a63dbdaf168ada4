"""What a column holds, to judge by its first cells."""

import re
from enum import Enum, auto

import numpy as np

from .column import Column
from .stamps import Style, scan

_NUMBER = re.compile(r"[+-]?[0., ']*0[0., ']*(?:e[+-]?0+)?")
_DOTTED_DATE = re.compile(r"0{1,4}\.00?\.(?:00|0000)(?: .*)?")
_DURATION = re.compile(r"0*:00(?::00)?(?:[.,]0+)?|(?:pt)?(?:0+ ?[hms][a-z]* ?)+")


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    STAMP = auto()  # a date with a time
    DATE = auto()
    WEEKDAY = auto()
    CLOCK = auto()  # a time of day, or a duration that is written like one
    DURATION = auto()
    WORDS = auto()


def kind_of(cells: list[str]) -> Kind:
    """That of most cells, since a few may be totals or notes."""
    column = Column.of("", cells, 0)
    if not (filled := ~column.blank).any():
        return Kind.BLANK
    if column.shaped_like(_NUMBER)[filled].mean() > 0.5 > column.shaped_like(_DOTTED_DATE).mean():
        return Kind.NUMBER
    stamps = scan(column)
    has_time, has_date = ~np.isnan(stamps.time), (stamps.style != Style.NONE) & ~stamps.is_filler
    varies = len(np.unique(stamps.time[has_time])) > 1 or bool((stamps.time > 0).any())
    kinds = {
        Kind.STAMP: has_date & varies,
        Kind.DATE: has_date,
        Kind.CLOCK: has_time,
        Kind.WEEKDAY: stamps.weekday >= 0,
    }
    for kind, texts in kinds.items():
        if (texts & stamps.readable)[column.codes][filled].mean() > 0.5:
            return kind
    return Kind.DURATION if column.shaped_like(_DURATION)[filled].mean() > 0.5 else Kind.WORDS


def are_times_of_day(cells: list[str], step: int) -> bool:
    """Whether cells of `Kind.CLOCK` vary as times of day do, in multiples of `step` seconds."""
    times = scan(Column.of("", cells, 0)).time
    times = np.unique(times[~np.isnan(times)].round())
    return len(times) > 1 and times[-1] >= 3600 and not (times % step).any()
