"""What interval files and call logs have in common."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Floats, Result

SHOWN_ROWS = 10


class DatedRows(Result):
    """Rows in order of time, each with a channel and a `start` on the center's own clock."""

    start: NDArray[np.datetime64]
    channel: NDArray[np.object_]
    utc_offset: Floats | None

    def __len__(self) -> int:
        return len(self.start)

    @property
    def names(self) -> tuple[str, ...]:
        """The channels, in order of appearance."""
        return tuple(pd.unique(self.channel))

    @property
    def elapsed(self) -> Floats:
        """True minutes from the first start to each, whatever the clock did meanwhile."""
        minutes = np.asarray((self.start - self.start[0]) / np.timedelta64(1, "m"), dtype=float)
        offset = self.utc_offset
        return minutes if offset is None else minutes - (offset - offset[0])

    def _channels_and_span(self, channels: int | None) -> str:
        """A reader knows the number of `channels`, which saves going through every row."""
        first, last = (f"{pd.Timestamp(start):%Y-%m-%d %H:%M}" for start in self.start[[0, -1]])
        return f"{display.counted(channels or len(self.names), 'channel')}, from {first} to {last}"
