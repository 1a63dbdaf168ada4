from typing import Any

from ..base.record import Ints
from . import Center, Run

_Columns = dict[str, Any]
_WarmStart = tuple[list[list[float]], float]

def approximate(
    center: Center, agents: Ints, start: _WarmStart | None, run: Run
) -> tuple[_Columns, _Columns, _WarmStart | None]: ...
def solve(center: Center, agents: Ints, waits: bool, run: Run) -> tuple[_Columns, _Columns]: ...
def exact_seconds(center: Center, agents: Ints, enough: float) -> float: ...
