from collections.abc import Sequence
from typing import TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ..base.record import Floats, Ints
from . import Center, Measures, Run

_WarmStart = tuple[list[list[float]], float]

@type_check_only
class _Probabilities(TypedDict):
    marginals: list[Floats]
    in_progress: Floats
    converged: bool

@final
@type_check_only
class _Product(_Probabilities):
    log_factors: list[Floats]
    log_coupling: Floats

@final
@type_check_only
class _Listed(_Probabilities):
    channels: list[int]
    calls: NDArray[np.uint32]
    chances: Floats

def approximate(
    center: Center, agents: Ints, start: _WarmStart | None, estimates_error: bool, run: Run
) -> tuple[Measures, _WarmStart | None]: ...
def can_thrash(center: Center) -> bool: ...
def state_probabilities(
    center: Center, agents: Sequence[int], is_exact: bool, run: Run
) -> _Product | _Listed: ...
def solve(center: Center, agents: Ints, waits: bool, run: Run) -> Measures: ...
def exact_seconds(center: Center, agents: Ints, enough: float) -> float: ...
