"""Tables that hold different measures of the same intervals, such as volume and handle time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, shown
from . import headers
from .column import Column
from .sheet import Sheet, Wanted
from .vocabulary import TIME_FIELDS, VOLUMES

_KEYS = TIME_FIELDS | {"channel"}
_NO_MEASURES = _KEYS | {"media", "end"}


def could_join(tables: list[Sheet], wanted: Wanted) -> bool:
    """Not if two hold the same measure, or none has the calls."""
    if wanted.is_log:
        return False
    (_, places), *others = found = _with_places(tables, wanted)
    measures = [field for _, own in found for field in own.keys() - _NO_MEASURES]
    if len(set(measures)) < len(measures) or VOLUMES.isdisjoint(places):
        return False
    return all(own.keys() - _KEYS and own.keys() & _KEYS <= places.keys() for _, own in others)


def _with_places(tables: list[Sheet], wanted: Wanted) -> list[tuple[Sheet, dict[str, int]]]:
    """That with the calls comes first."""
    found = [(table, headers.choose(table.header, wanted.vocabulary, {})) for table in tables]
    return sorted(found, key=lambda each: ("calls" not in each[1], VOLUMES.isdisjoint(each[1])))


def joined(tables: list[Sheet], wanted: Wanted) -> Sheet | None:
    """One table with the measures of all, if they can be joined."""
    if not could_join(tables, wanted):
        return None
    (first, places), *others = found = _with_places(tables, wanted)
    columns = first.read(range(len(first.header)))
    added = []
    for table, own in others:
        theirs, keys = table.read(set(own.values())), sorted(own.keys() & _KEYS)
        ours = _index([columns[places[key]] for key in keys], own.keys() >= places.keys() & _KEYS)
        rows = _index([theirs[own[key]] for key in keys], True).get_indexer(ours)
        for field in sorted(own.keys() - _NO_MEASURES):
            column = theirs[own[field]]
            if (rows < 0).all():
                raise InputError(
                    f"the table of {shown(column.name)} has none of the days and times of the "
                    "calls; write them alike"
                )
            added.append(column.take(rows, columns[0].rows).only(rows >= 0))
    notes = [note for table, _ in found for note in table.notes]
    whole = Sheet.of([*columns.values(), *added], wanted)
    return replace(whole, titles=first.titles, notes=notes, evening=first.evening)


def _index(keys: list[Column], are_all_keys: bool) -> pd.MultiIndex:
    """An hour can come twice, so rows with the same keys are told apart by their order."""
    frame = pd.DataFrame(dict(enumerate(key.mapped(str.casefold, object) for key in keys)))
    again = frame.groupby(list(frame)).cumcount() if are_all_keys else np.zeros(len(frame), int)
    return pd.MultiIndex.from_frame(frame.assign(again=again))
