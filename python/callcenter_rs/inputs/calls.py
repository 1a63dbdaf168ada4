"""A call log: a row for each call."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import display
from ..base.record import Bools, Floats, hidden
from .dated_rows import SHOWN_ROWS, DatedRows


@dataclass(frozen=True, repr=False, eq=False)
class Calls(DatedRows):
    """The calls that reached a queue, in order of their `start` there. Durations are minutes.

    `wait` lasts until the answer or the hang-up, and `handle_time` is NaN unless the call was
    answered; either is also NaN where the log does not say. A call that is neither `answered` nor
    `abandoned` was blocked or sent elsewhere. `agent` is who answered first, or None; without
    their column it is None itself. `start`, `utc_offset` and `notes` are as in `Intervals`.
    """

    start: NDArray[np.datetime64]
    channel: NDArray[np.object_]
    wait: Floats
    handle_time: Floats
    answered: Bools
    abandoned: Bools
    utc_offset: Floats | None = None
    notes: tuple[str, ...] = hidden(default=())
    agent: NDArray[np.object_] | None = None

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._arrays())

    def _only(self, which: Bools) -> Self:
        kept: dict[str, Any] = {name: values[which] for name, values in self._arrays().items()}
        return replace(self, **kept)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {name: of for name, of in vars(self).items() if isinstance(of, np.ndarray)}

    def _summary(self) -> display.Summary:
        rows = [
            [
                f"{pd.Timestamp(self.start[i]):%Y-%m-%d %H:%M:%S}",
                str(self.channel[i]),
                "answered" if self.answered[i] else "abandoned" if self.abandoned[i] else "other",
                display.time(self.wait[i]),
                display.time(self.handle_time[i]),
            ]
            for i in range(min(len(self), SHOWN_ROWS))
        ]
        header = ["start", "channel", "outcome", "wait", "handle time"]
        title = f"The first {SHOWN_ROWS} calls" if len(self) > SHOWN_ROWS else ""
        table = display.Table(header, rows, title, labels=3)
        return display.Summary(self._extent(), [table], self.notes[1:])

    def _extent(self, channels: int | None = None) -> str:
        return f"{display.counted(len(self), 'call')} in {self._channels_and_span(channels)}."
