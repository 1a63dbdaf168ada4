"""Volumes, handle times or staffing for each interval and channel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Floats, hidden
from .dated_rows import SHOWN_ROWS, DatedRows
from .uncertainty import CARRIED

MEAN_WAITS = ("speed_of_answer", "time_to_abandon")
_COUNTS = ("agents", "scheduled", "answered", "abandoned")
_MEASURES = ("calls", "handle_time", "patience", *_COUNTS, *MEAN_WAITS, "service_level")
_FORMATS = dict.fromkeys(("handle_time", "patience", *MEAN_WAITS), display.time)


@dataclass(frozen=True, repr=False, eq=False)
class Intervals(DatedRows):
    """One row for each interval and channel that the file has, in order of time.

    `start` is the time on the center's own clock, and durations are minutes. A blank cell is
    NaN. Without their column, `calls` and `handle_time` are all NaN, and the others are None.
    `answered` are those of the `calls` that reached an agent, and `abandoned` those who hung up;
    `speed_of_answer` and `time_to_abandon` are the mean waits of each. `service_level` is read
    only beside hang-ups and in place of a mean wait.
    `utc_offset` is the clock's minutes ahead of UTC, if the clock changes within the file.
    `notes` say how the file was understood. With `of_groups`, these are the agents of a plan that
    has groups, which `channel` names.
    A forecast has errors, each a relative standard deviation: of the rate of the row's whole day,
    of its interval given the day, of its week, and of its day's mean handle time.
    `confidence_share` is the share of a plan's agents that its confidence added.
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
    answered: Floats | None = None
    abandoned: Floats | None = None
    speed_of_answer: Floats | None = None
    time_to_abandon: Floats | None = None
    of_groups: bool = hidden(default=False)
    day_error: Floats | None = None
    interval_error: Floats | None = None
    week_error: Floats | None = None
    handle_time_error: Floats | None = None
    confidence_share: Floats | None = None
    service_level: Floats | None = None

    def to_frame(self) -> pd.DataFrame:
        names = ("start", "channel", *_MEASURES, *CARRIED, "utc_offset")
        columns = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return pd.DataFrame(columns | {"interval_minutes": self.interval})

    def _summary(self) -> display.Summary:
        given = [name for name in _MEASURES if getattr(self, name) is not None]
        frame = self.to_frame()
        rows = [
            [f"{row.start:%Y-%m-%d %H:%M}", str(row.channel)]
            + [_FORMATS.get(name, display.amount)(getattr(row, name)) for name in given]
            for row in frame.head(SHOWN_ROWS).itertuples()
        ]
        header = ["start", "channel", *(name.replace("_", " ") for name in given)]
        title = f"The first {SHOWN_ROWS} rows" if len(self) > SHOWN_ROWS else ""
        table = display.Table(header, rows, title, labels=2)
        return display.Summary(self._extent(), [table], self.notes[1:])

    def _extent(self, channels: int | None = None) -> str:
        rows = display.counted(len(self), "row")
        return (
            f"{rows} of {self.interval:g}-minute intervals for {self._channels_and_span(channels)}."
        )
