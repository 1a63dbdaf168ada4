"""The starts of the intervals to come, on a clock that may change."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.record import Floats, Ints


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
