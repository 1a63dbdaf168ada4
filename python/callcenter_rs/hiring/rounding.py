"""Makes a relaxed hiring plan whole, one decision at a time.

Each step takes the first value that will not do, tries it both ways, solves the rest again, and
keeps the better way. The functions return None if time runs out.
"""

import math

import numpy as np

from ..base.highs import HighsModel
from ..base.record import Bools, Floats, Ints

_TOLERANCE = 1e-6  # HiGHS's own, for a whole number


def with_classes(model: HighsModel, columns: Ints, least: float, most: float) -> Floats | None:
    """Each of the `columns` becomes 0, or else from `least` to `most`. The sizes stay free, so an
    earlier class can take in the few whom a later week lacks."""
    values = _relaxed(model)
    while values is not None and len(columns):
        sizes = values[columns]
        first = _first((sizes > _TOLERANCE) & (sizes < least - _TOLERANCE))
        is_held = sizes[:first] > _TOLERANCE
        model.bounds(columns[:first], np.where(is_held, least, 0), np.where(is_held, most, 0))
        if first < len(columns):
            values = _better_way(model, columns[first], [(0, 0), (least, most)])
        columns = columns[first + 1 :]
    return values


def whole(model: HighsModel, columns: Ints) -> Floats | None:
    """Fixes the `columns` in turn, at whole numbers."""
    values = _relaxed(model)
    while values is not None and len(columns):
        nearest = np.rint(values[columns])
        first = _first(np.abs(values[columns] - nearest) > _TOLERANCE)
        model.bounds(columns[:first], nearest[:first], nearest[:first])
        if first < len(columns):
            below = math.floor(values[columns[first]])
            values = _better_way(model, columns[first], [(below, below), (below + 1, below + 1)])
        columns = columns[first + 1 :]
    return values


def _relaxed(model: HighsModel) -> Floats | None:
    solved = model.relaxed()
    return solved[0] if solved else None


def _first(marked: Bools) -> int:
    return int(marked.argmax()) if marked.any() else len(marked)


def _better_way(model: HighsModel, column: int, ways: list[tuple[float, float]]) -> Floats | None:
    tried = []
    for way in ways:
        model.bound(column, *way)
        if solved := model.relaxed():
            tried.append((solved[1], way, solved[0]))
    if not tried:
        return None
    _, way, values = min(tried, key=lambda each: each[0])
    model.bound(column, *way)
    return values
