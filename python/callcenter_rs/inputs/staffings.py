"""A user's table of staffings."""

import contextlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..base import limits, units
from ..base.record import Ints
from ..errors import InputError, LimitError, shown
from .center import Agents, Center, by_label, staffed_names, staffing_of


def staffings_of(center: Center, staffings: Iterable[Agents]) -> Ints:
    """A row for each staffing, as `staffing_of` reads one."""
    rows = _rows(center, staffings)
    with contextlib.suppress(InputError, LimitError):  # row by row, the error can name its row
        if (agents := _at_once(center, rows)) is not None:
            return agents
    return np.array([staffing_of(center, row, f"staffings[{i}]") for i, row in enumerate(rows)])


def _rows(center: Center, staffings: Any) -> Any:
    if isinstance(staffings, Mapping) or not units.is_many(staffings):
        raise InputError(
            f"staffings is {shown(staffings)}; give a list, an array or a data frame with a row "
            "for each staffing"
        )
    most = limits.ROWS // max(len(center.channels), len(center.group_names))
    if hasattr(staffings, "iloc") and staffings.ndim == 2:
        staffings = _from_frame(center, staffings)
    is_array = isinstance(staffings, np.ndarray)
    rows = staffings if is_array else list(itertools.islice(staffings, most + 1))
    if len(rows) > most:
        raise LimitError(f"staffings has over {most:,} rows, the limit for this center; split it")
    if not len(rows):
        raise InputError("staffings is empty; give a row for each staffing")
    return rows


def _from_frame(center: Center, frame: Any) -> Any:
    """Its columns in the center's order, where their headings name its groups or channels."""
    if not len(frame):
        return []
    staffing_of(center, frame.iloc[0], "staffings[0]")
    staffed = staffed_names(center)
    if (labels := by_label(frame.iloc[0], staffed, "staffings")) is None:
        return frame.to_numpy()
    names = center.group_names if len(labels) == len(center.group_names) else staffed
    return frame.rename(columns=str)[list(names)].to_numpy()


def _at_once(center: Center, rows: Any) -> Ints | None:
    """A plain table of whole numbers is valid if each column's least and most are."""
    if not isinstance(rows, np.ndarray) and not all(type(row) in (list, tuple) for row in rows):
        return None
    try:
        table = np.asarray(rows)
    except ValueError:  # rows of unequal length
        return None
    if table.ndim != 2 or table.dtype.kind not in "iuf" or not np.all(table == np.floor(table)):
        return None
    for extreme in (table.min(axis=0), table.max(axis=0)):
        staffing_of(center, extreme)
    staffed = center._staffed
    if table.shape[1] == len(staffed):
        if np.ptp(table[:, ~staffed], axis=0).any():
            return None
        table = table[:, staffed]
    agents = np.zeros((len(table), len(staffed)), dtype=np.int64)
    agents[:, staffed] = table
    return agents
