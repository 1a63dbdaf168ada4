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


def joined(tables: list[Sheet], wanted: Wanted) -> Sheet | None:
    """One table with the measures of all. None if two hold the same, or none has the calls."""
    if wanted.is_log:
        return None
    found = [(table, headers.choose(table.header, wanted.vocabulary, {})) for table in tables]
    found.sort(key=lambda each: ("calls" not in each[1], VOLUMES.isdisjoint(each[1])))
    (first, places), *others = found
    measures = [field for _, own in found for field in own.keys() - _KEYS - {"media", "end"}]
    if len(set(measures)) < len(measures) or VOLUMES.isdisjoint(places):
        return None
    if not all(own.keys() - _KEYS and own.keys() & _KEYS <= places.keys() for _, own in others):
        return None
    columns = first.read(range(len(first.header)))
    added = []
    for table, own in others:
        theirs, keys = table.read(set(own.values())), sorted(own.keys() & _KEYS)
        ours = _index([columns[places[key]] for key in keys], own.keys() >= places.keys() & _KEYS)
        rows = _index([theirs[own[key]] for key in keys], True).get_indexer(ours)
        for field in sorted(own.keys() & set(measures)):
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
