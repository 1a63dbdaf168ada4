from collections.abc import Sequence
from typing import Any

from ..base.record import Ints
from . import Center, Measures, Run

_WarmStart = tuple[list[list[float]], float]

def approximate(
    center: Center, agents: Ints, start: _WarmStart | None, estimates_error: bool, run: Run
) -> tuple[Measures, _WarmStart | None]: ...
def can_thrash(center: Center) -> bool: ...
def state_probabilities(
    center: Center, agents: Sequence[int], is_exact: bool, run: Run
) -> dict[str, Any]: ...
def solve(center: Center, agents: Ints, waits: bool, run: Run) -> Measures: ...
def exact_seconds(center: Center, agents: Ints, enough: float) -> float: ...
