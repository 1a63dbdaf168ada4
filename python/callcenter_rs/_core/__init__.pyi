from collections.abc import Callable, Sequence
from typing import Any, final

from numpy.typing import NDArray

from ..base.record import Bools, Floats, Ints
from ..files.writing.workbook import SheetColumn, SummaryRow
from ..inputs.channel import Channel
from ..inputs.horizon import Horizon
from ..inputs.processor import Processor
from ..inputs.skills import Skills
from ..inputs.target import Measure
from . import erlang as erlang
from . import markov as markov
from . import paper as paper
from . import simulation as simulation
from . import table as table

__version__: str

@final
class Center:
    def __new__(
        cls,
        channels: Sequence[Channel],
        processor: Processor | None,
        shared_trunks: int | None,
        skills: Skills | None = None,
    ) -> Center: ...

@final
class Run:
    threads: int | None
    def __new__(
        cls, threads: int | None = None, tick: Callable[[float | None], object] | None = None
    ) -> Run: ...

@final
class Measures:
    """Arrays with a row for each staffing or interval; None for what a method does not give."""

    # By channel.
    blocking: Floats
    throughput: Floats
    abandonment: Floats | None
    service_level: Floats | None
    wait_probability: Floats | None
    mean_wait: Floats | None
    mean_queue_time: Floats | None
    occupancy: Floats | None  # by group, in a center that has any
    overloaded: Bools | None
    renege_probability: Floats | None
    # Of the whole center. Revenues are for a minute, and only a margin has `revenue`.
    calls_in_progress: Floats | None
    slowdown: Floats | None
    log_normalizer: Floats | None
    revenue: Floats | None
    replicated_revenue: Floats | None  # by replication; those of one number share their callers
    margin: Measures | None  # 95% half-widths
    diagnostics: dict[str, NDArray[Any]] | None
    def __new__(cls, **fields: Any) -> Measures: ...
    def __getitem__(self, name: Measure, /) -> Floats:
        """One that the method is known to give."""

@final
class Teams:
    """Staffings and occupancy run over the teams."""

    def __new__(
        cls, center: Center, members: Sequence[Sequence[int]], factors: Sequence[float]
    ) -> Teams: ...
    def exact_seconds(self, agents: Ints, enough: float) -> float: ...
    def is_exact(self) -> bool: ...
    def solve(self, agents: Ints, waits: bool, run: Run) -> Measures: ...
    def approximate(self, agents: Ints, estimates_error: bool, run: Run) -> Measures: ...
    def in_intervals(self, horizon: Horizon, agents: Ints, run: Run) -> Measures: ...
    def staff(
        self, horizon: Horizon, limits: Floats, bounds: Sequence[tuple[int, int | None]], run: Run
    ) -> tuple[Ints, Measures]:
        """`limits` is by interval, channel and limited measure, with NaN for none."""

def miss(
    center: Center,
    agents: Ints,
    measure: Measure,
    limits: Sequence[float],
    values: Floats,
    overloaded: Bools | None,
    unserved: Floats,
) -> Floats: ...
def decimals(values: Floats) -> list[str]: ...
def workbook(
    tables: Sequence[tuple[str, int, Sequence[SheetColumn]]], summary: Sequence[SummaryRow]
) -> bytes: ...
def slowdown(processor: Processor, calls: Sequence[float]) -> list[float]: ...
