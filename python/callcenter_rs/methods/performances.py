"""How a center does with each of many staffings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display
from ..base.record import Bools, Floats, Ints, Values, hidden
from ..errors import InputError, shown
from ..inputs import chat
from ..inputs.center import Center
from .performance import BY_GROUP, OverGroups, Performance, model_note, on_channels, overview

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_ROWS = 40
_SHOWN_WARNINGS = 3


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Performances(OverGroups):
    """The fields of `Performance`, with a row for each staffing. `[i]` is one `Performance`."""

    center: Center = hidden()
    model: str
    method: str
    channels: tuple[str, ...]
    agents: Ints
    blocking: Floats
    throughput: Floats
    abandonment: Floats | None = None
    service_level: Floats | None = None
    wait_probability: Floats | None = None
    mean_wait: Floats | None = None
    mean_queue_time: Floats | None = None
    occupancy: Floats | None = None
    overloaded: Bools | None = None
    calls_in_progress: Floats | None = None
    processor_load: Floats | None = None
    slowdown: Floats | None = None
    renege_probability: Floats | None = None
    log_normalizer: Floats | None = None
    revenue: Floats
    cost: Floats
    profit: Floats
    margin: Values | None = None
    diagnostics: Values
    warnings: tuple[tuple[str, ...], ...]
    _threads: int | None = hidden(default=None)
    _progress: bool = hidden(default=False)

    def __len__(self) -> int:
        return len(self.agents)

    def __getitem__(self, row: int | np.integer) -> Performance:
        if not isinstance(row, int | np.integer):
            raise InputError(
                f"the row is {shown(row)}; give one number, or select from a field or to_frame()"
            )
        return in_row(vars(self), int(row))

    def __iter__(self) -> Iterator[Performance]:
        return (self[row] for row in range(len(self)))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each staffing and channel. `profit` and `warnings` are the whole staffing's."""
        import pandas as pd

        width = len(self.channels)
        labels = {
            "staffing": np.arange(len(self)).repeat(width),
            "channel": self.channels * len(self),
        }
        columns = {name: v.ravel() for name, v in on_channels(self.center, self._tables()).items()}
        columns["profit"] = self.profit.repeat(width)
        if self.margin:
            columns["profit_margin"] = self.margin.profit.repeat(width)
        if any(self.warnings):
            columns["warnings"] = np.array([*map(" ".join, self.warnings)], object).repeat(width)
        return pd.DataFrame(labels | columns)

    @property
    def by_group(self) -> "pd.DataFrame":
        """A row for each staffing and group."""
        import pandas as pd

        labels = {
            "staffing": np.arange(len(self)).repeat(len(self.groups)),
            "group": self.groups * len(self),
        }
        columns = {name: v.ravel() for name, v in self._tables().items() if name in BY_GROUP}
        return pd.DataFrame(labels | columns)

    def _tables(self) -> dict[str, Any]:
        def tables(values: Any, suffix: str) -> dict[str, Any]:
            return {n + suffix: v for n, v in values.items() if getattr(v, "ndim", 0) == 2}

        return tables(vars(self), "") | tables(self.margin or {}, "_margin")

    def _summary(self) -> display.Summary:
        money, amounts = ("profit", self.profit) if self.center.has_revenue else ("cost", self.cost)
        headline = (
            f"{display.counted(len(self), 'staffing')}: {money} from "
            f"{display.amount(amounts.min())} to {display.amount(amounts.max())} "
            f"{display.per(self.center.period)}."
        )
        lines = [overview(self[row]) for row in range(min(len(self), _SHOWN_ROWS))]
        rows = [[str(i), *row.values(), display.amount(amounts[i])] for i, row in enumerate(lines)]
        title = f"The first {_SHOWN_ROWS}" if len(self) > _SHOWN_ROWS else ""
        table = display.Table(["staffing", *lines[0], money], rows, title, labels=2)
        notes = [*chat.notes(self.center, self.agents), model_note(self.model, self.method)]
        return display.Summary(headline, [table], [*notes, *self._doubts()])

    def _doubts(self) -> list[str]:
        rows: dict[str, list[int]] = {}
        for row, lines in enumerate(self.warnings):
            for line in lines:
                rows.setdefault(line, []).append(row)
        if not rows:
            return []
        warned = display.counted(sum(map(bool, self.warnings)), "staffing")
        first = [f"Staffing {at[0]}: {line}" for line, at in list(rows.items())[:_SHOWN_WARNINGS]]
        return [f"There are warnings on {warned}, such as:", *first]


def in_row(fields: dict[str, Any], row: int) -> Performance:
    """From the fields of `Performances`."""

    def part(value: Any) -> Any:
        if isinstance(value, Values):
            return Values({name: part(each) for name, each in value.items()})
        if isinstance(value, np.ndarray):
            return value[row].copy() if value.ndim > 1 else value.item(row)
        return value

    parts = {name: part(value) for name, value in fields.items()}
    return Performance(**parts | {"warnings": fields["warnings"][row]})
