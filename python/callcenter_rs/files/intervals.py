"""Interval files: volumes, handle times or staffing for each interval and channel."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import display, units
from ..record import Floats, Result, hidden
from .encoding import FilePath

_MEASURES = ("calls", "handle_time", "patience", "agents", "scheduled")


@dataclass(frozen=True, repr=False, eq=False)
class Intervals(Result):
    """One row for each interval and channel that the file has, in order of time.

    `start` is the time on the center's own clock, and durations are minutes. A blank cell is
    NaN. Without their column, `calls` and `handle_time` are all NaN, and the others are None.
    `utc_offset` is the clock's minutes ahead of UTC, where that is known or the clock changes.
    `notes` say how the file was understood.
    """

    start: NDArray[np.datetime64]
    channel: NDArray[np.object_]
    calls: Floats
    handle_time: Floats
    interval: float
    patience: Floats | None = None
    agents: Floats | None = None
    scheduled: Floats | None = None
    utc_offset: Floats | None = None
    notes: tuple[str, ...] = hidden(default=())

    def __len__(self) -> int:
        return len(self.start)

    @property
    def names(self) -> tuple[str, ...]:
        """The channels, in order of appearance."""
        return tuple(pd.unique(self.channel))

    @property
    def elapsed(self) -> Floats:
        """True minutes from the first start to each, whatever the clock did meanwhile."""
        minutes = (self.start - self.start[0]) / np.timedelta64(1, "m")
        if self.utc_offset is not None:
            minutes -= self.utc_offset - self.utc_offset[0]
        return np.asarray(minutes, dtype=float)

    def to_frame(self) -> pd.DataFrame:
        names = ("start", "channel", *_MEASURES, "utc_offset")
        return pd.DataFrame({n: getattr(self, n) for n in names if getattr(self, n) is not None})

    def _summary(self) -> display.Summary:
        return display.Summary(f"{len(self):,} rows", notes=self.notes)


def read_intervals(
    source: "FilePath | pd.DataFrame | Intervals",
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    interval: units.Duration | None = None,
    quiet: bool = False,
    **options: Any,
) -> Intervals:
    """Reads an interval file, and says on standard error how it was understood."""
    if isinstance(source, Intervals):
        return source
    raise NotImplementedError
