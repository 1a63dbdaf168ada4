from typing import Any

from ..base.record import Floats, Ints
from ..inputs.horizon import Horizon
from . import Center, Run

def steady_state(
    center: Center, agents: Ints, calls: float, precision: float | None, seed: int, run: Run
) -> dict[str, Any]: ...
def through_time(
    center: Center, horizon: Horizon, agents: Ints, runs: int, seed: int, run: Run
) -> tuple[dict[str, Floats], dict[str, Floats]]: ...
def call_log(
    center: Center, horizon: Horizon, agents: Ints, seed: int, run: Run
) -> dict[str, Any]: ...
