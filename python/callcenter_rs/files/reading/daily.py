"""Reads a table of daily totals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...base import display
from ...base.calendar import date_of
from ...base.record import Floats
from ...errors import InputError, shown
from . import grid, headers
from .clutter import drop_clutter
from .content import Kind
from .fields import Fields
from .gathering import gather
from .layouts import LAYOUTS
from .options import Options
from .sheet import Sheet, Wanted
from .table import Source, name_of, naming
from .times import read_days
from .vocabulary import INTERVALS

_DATES = ("date", "start", "day", "month", "year")
_MOST_APART = 4  # days, between the totals of a center that opens twice a week


def read_daily(
    source: "Source | pd.Series[Any]", channels: Sequence[str], **options: Any
) -> pd.DataFrame:
    """Calls, with a row for each day since 1970 that the table has, and a column by channel.

    A lone column is that of all channels, unless one of the `channels` heads it.
    """
    if isinstance(source, pd.Series):
        source = pd.DataFrame({"date": source.index, "calls": source.to_numpy()})
    wanted = Wanted(INTERVALS, LAYOUTS, Options.checked(**options))
    try:
        with naming(name := name_of(source)):
            extract = gather(source, wanted, lambda table: _places(table, wanted))
            drop_clutter(extract)
            days, fields = read_days(extract)
            codes, names = grid.channels(extract)
            heading = extract["calls"].name
            if "channel" not in extract and heading.casefold() in map(str.casefold, channels):
                names = [heading]
            cells = pd.MultiIndex.from_arrays([days.astype(np.int64), np.array(names)[codes]])
            if (is_repeated := cells.duplicated()).any():
                row = int(is_repeated.argmax())
                raise InputError(
                    f"row {extract.rows.label(row)} repeats {date_of(days[row])}; give one row "
                    "for each day and channel"
                )
            calls = pd.Series(extract.counts("calls"), cells)
            _refuse_longer_periods(np.unique(days[calls.to_numpy() > 0]))
    except InputError as error:
        error.args = (
            f"daily: {error}".replace("--sheet", "--daily-sheet").replace(
                "(sheet=", "(daily_sheet="
            ),
        )
        raise
    table = calls.unstack(fill_value=0)
    span = f"from {date_of(days.min())} to {date_of(days.max())}"
    extract.describe(f"Read {name}: {display.counted(len(table), 'day')}, {span}.", fields, depth=2)
    return table


def _refuse_longer_periods(days: Floats) -> None:
    if len(days) > 1 and (apart := np.median(np.diff(days))) > _MOST_APART:
        raise InputError(
            f"its totals are {apart:.0f} days apart, like those of weeks or months; give a row "
            "for each day"
        )


def _places(table: Sheet, wanted: Wanted) -> dict[str, int]:
    fields = Fields(table, wanted, {})
    places = {f: at for f, at in fields.places.items() if f in (*_DATES, "channel", "calls")}
    if "calls" not in places and len(numbers := fields.free(Kind.NUMBER)) == 1:
        places["calls"] = numbers[0]
    for field, is_lacking in (
        ("date", places.keys().isdisjoint(_DATES)),
        ("calls", "calls" not in places),
    ):
        if is_lacking:
            raise InputError(
                f"no column is known to hold the {field}; head one {shown(field)}, with a row "
                f"for each day and channel. Its columns are {headers.listed(table.header)}"
            )
    return places
