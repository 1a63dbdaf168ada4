"""What a report adds to a result's summary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import singledispatch

from matplotlib.axes import Axes

from ..base.display import Table
from ..base.record import Result


@dataclass(frozen=True)
class Chart:
    """`height` is in inches, and a `wide` chart takes a whole row of the page."""

    title: str
    caption: str
    draw: Callable[[Axes], None]
    height: float = 3.0
    wide: bool = False


@dataclass(frozen=True)
class Story:
    """With `charts_lead`, the summary's tables follow the charts."""

    title: str
    charts: Sequence[Chart] = ()
    assumptions: Sequence[str] = ()
    inputs: Sequence[Table] = ()
    charts_lead: bool = False


@singledispatch
def story(result: Result) -> Story:
    return Story(type(result).__name__)
