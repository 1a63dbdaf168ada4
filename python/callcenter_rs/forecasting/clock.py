"""A clock that may change, in a log and in the intervals to come."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.record import Bools, Floats, Ints

_CLOSE_MINUTES = 15  # between two calls, which then show when the clock changed


def is_in_repeated_hour(minutes: Floats, offsets: Floats | None) -> Bools:
    """For each call of a log. `minutes` are on the center's clock."""
    hour, repeated = minutes // 60, []
    for at in [] if offsets is None else np.flatnonzero(np.diff(offsets) < 0):
        if minutes[at + 1] - minutes[at] < _CLOSE_MINUTES:
            # A log that cannot tell the two turns apart has both on one side of the change.
            repeated.append(max(hour[at : at + 2], key=lambda each: (hour == each).sum()))
    return np.isin(hour, repeated)


def on_the_clock(starts: NDArray[np.datetime64], zone: str | None) -> tuple[Ints, Floats | None]:
    """Places in `starts`, in order of time: none for a skipped hour, and two for a repeated one.
    Also their minutes ahead of UTC, if those change."""
    if zone is None:
        return np.arange(len(starts)), None
    wall, turns = pd.DatetimeIndex(starts), []
    for is_first in (True, False):
        zoned = wall.tz_localize(zone, ambiguous=np.full(len(wall), is_first), nonexistent="NaT")
        turns.append(zoned.tz_convert(None).to_numpy("M8[s]"))
    instants, places = np.unique(np.concatenate(turns), return_index=True)
    instants, places = instants[~np.isnat(instants)], places[~np.isnat(instants)] % len(starts)
    offsets = (starts[places] - instants) / np.timedelta64(1, "m")
    return places, offsets if len(offsets) and np.ptp(offsets) else None
