"""What `sweep` found, and how it reads."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...base import display
from ...base.record import Floats, Ints, Result
from ...errors import shown
from ...inputs import chat
from ...methods.performance import Performance, model_note, overview

if TYPE_CHECKING:
    import pandas as pd

TIMES = ("handle_time", "patience")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sweep(Result):
    """One `Performance` for each of `values`. A value is a factor where `relative` says so.

    `status` is the search's when staffed anew, and otherwise "meets targets", "misses targets",
    "no targets", or "partly judged" where the model lacks a measure that has a target.
    `agents` has a row for each value and a column for each of `groups`.
    """

    parameter: str
    channel: str | None
    group: str | None = None
    values: Floats
    relative: tuple[bool, ...]
    restaffed: bool
    status: tuple[str, ...]
    agents: Ints
    profit: Floats
    performances: tuple[Performance, ...]

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups, which are the channels where each has its own agents."""
        return self.performances[0].groups

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"groups": list(self.groups)}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each value and channel."""
        return self._stacked(Performance.to_frame)

    @property
    def by_group(self) -> "pd.DataFrame":
        """A row for each value and group."""
        return self._stacked(lambda each: each.by_group)

    def _group_frame(self) -> "pd.DataFrame | None":
        return self.by_group if self.performances[0].center.groups else None

    def _stacked(self, frame_of: Callable[[Performance], "pd.DataFrame"]) -> "pd.DataFrame":
        import pandas as pd

        frames = []
        for value, status, each in zip(self.values, self.status, self.performances, strict=True):
            frame = frame_of(each).assign(status=status, profit=each.profit)
            frame.insert(0, "value", value)
            frames.append(frame)
        return pd.concat(frames, ignore_index=True)

    def labels(self) -> list[str]:
        """The values as people say them."""
        write = display.time if self.parameter in TIMES else "{:g}".format
        pairs = zip(self.values, self.relative, strict=True)
        return [f"{value * 100:g}%" if relative else write(value) for value, relative in pairs]

    def _summary(self) -> display.Summary:
        first = self.performances[0]
        earns = any(each.revenue for each in self.performances)
        rows = [
            [
                label,
                status,
                *overview(each).values(),
                display.amount(each.profit if earns else each.cost),
            ]
            for label, status, each in zip(
                self.labels(), self.status, self.performances, strict=True
            )
        ]
        name = self.parameter.replace("_", " ")
        header = [name, "status", *overview(first)]
        methods = " and ".join(sorted({each.method for each in self.performances}))
        warnings = dict.fromkeys(line for each in self.performances for line in each.warnings)
        return display.Summary(
            self._headline(name, earns),
            [display.Table([*header, "profit" if earns else "cost"], rows, labels=3)],
            [*chat.notes(first.center, self.agents), model_note(first.model, methods), *warnings],
        )

    def _headline(self, name: str, earns: bool) -> str:
        ends = self.performances[0], self.performances[-1]

        def span(values: Iterable[str]) -> str:
            listed = list(values)
            first, last = listed[0], listed[-1]
            return f"stays at {first}" if first == last else f"goes from {first} to {last}"

        def span_of(heading: str) -> str:
            return span(overview(each)[heading] for each in ends)

        money = span(display.amount(each.profit if earns else each.cost) for each in ends)
        results = [f"{'profit' if earns else 'cost'} {money}"] if earns or self.restaffed else []
        if self.restaffed:
            results.insert(0, f"the count of agents {span_of('total')}")
        elif ends[0].service_level is not None:
            results.insert(0, f"the worst service level {span_of('worst service level')}")
        of = f" of {shown(owner)}" if (owner := self.channel or self.group) else ""
        lost = f"the share of calls lost {span_of('calls lost')}"
        return f"As {name}{of} {span(self.labels())}, {' and '.join(results or [lost])}."
