"""Time zones and clock changes: the center's own clock, and how far it is ahead of UTC."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base.calendar import weekday_of
from ...base.record import Bools, Floats
from .extract import Extract
from .stamps import DAY
from .times import Times

_HOUR = 3600


def local_clock(extract: Extract, times: Times, again: Bools) -> tuple[Floats, Floats | None]:
    """Seconds on the center's clock, and its offsets in seconds if they change.

    `again` marks the rows whose time of day has come round a second time.
    """
    clock, offset, zone = times.clock, times.offset, extract.options.timezone
    if offset is not None:
        extract[times.fields[0]].refuse(np.isnan(offset), "add a time zone, as other rows have")
    if zone is not None:
        clock, offset = _in_zone(extract, times, zone, again)
        extract.note(f"Times are on the clock of {zone}.")
    elif offset is None:
        offset = _repeated_hours(clock, again)
    elif not offset.any():
        extract.note("Times are in UTC; --timezone puts them on the center's own clock.")
    if offset is None or not np.ptp(offset):
        return clock, None
    order = np.argsort(clock - offset, kind="stable")
    changes = order[1:][np.diff(offset[order]) != 0]
    days = np.unique((clock[changes] // DAY).astype(np.int64).astype("datetime64[D]"))
    more = ", ..." if len(days) > 4 else ""
    extract.note(f"The clock changes on {', '.join(map(str, days[:4]))}{more}.")
    return clock, offset


def as_datetimes(seconds: Floats, unit: str = "s") -> NDArray[np.datetime64]:
    ticks = np.round(seconds * {"s": 1, "ms": 1000}[unit]).astype(np.int64)
    return ticks.view(f"datetime64[{unit}]")


def _in_zone(extract: Extract, times: Times, zone: str, again: Bools) -> tuple[Floats, Floats]:
    if times.offset is None:
        wall = pd.DatetimeIndex(as_datetimes(times.clock // 1))
        zoned = wall.tz_localize(zone, ambiguous=~again, nonexistent="NaT")
        extract[times.fields[0]].refuse(
            np.asarray(zoned.isna()), f"clocks in {zone} skipped that time, so check --timezone"
        )
    else:
        instants = as_datetimes((times.clock - times.offset) // 1)
        zoned = pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone)
    offset = (zoned.tz_localize(None) - zoned.tz_convert(None)).total_seconds().to_numpy()
    return times.clock + (0 if times.offset is None else offset - times.offset), offset


def _repeated_hours(clock: Floats, again: Bools) -> Floats | None:
    """Offsets that account for clocks going back, if that is all that repeats.

    They go back by an hour, early on a Sunday in spring or autumn. The zone stays unknown, so
    the offsets end at 0.
    """
    hours = np.unique(clock[again] // _HOUR)
    days = (hours // 24).astype(np.int64)
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    fits = (hours % 24 <= 3) & (weekday_of(days) == 6) & np.isin(months, (4, 10, 11))
    if not len(hours) or not fits.all() or (np.diff(days) < 300).any():
        return None
    passed = np.searchsorted(hours, clock // _HOUR) + again
    return ((len(hours) - passed) * _HOUR).astype(float)
