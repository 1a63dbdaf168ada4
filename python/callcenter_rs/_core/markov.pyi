from ..base.record import Ints
from . import Center, Measures, Run

_WarmStart = tuple[list[list[float]], float]

def approximate(
    center: Center, agents: Ints, start: _WarmStart | None, run: Run
) -> tuple[Measures, _WarmStart | None]: ...
def solve(center: Center, agents: Ints, waits: bool, run: Run) -> Measures: ...
def exact_seconds(center: Center, agents: Ints, enough: float) -> float: ...
