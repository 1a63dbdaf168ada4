from typing import Any

from ..base.record import Ints
from ..inputs.horizon import Horizon
from . import Center, Measures, Run

def steady_state(
    center: Center, agents: Ints, calls: float, precision: float | None, seed: int, run: Run
) -> tuple[
    Measures,
    list[tuple[int | None, tuple[int, int] | None, int | None, tuple[int, float] | None, float]],
]: ...
def through_time(
    center: Center,
    horizon: Horizon,
    agents: Ints,
    runs: int,
    seed: int,
    run: Run,
    concurrency: tuple[float, ...] | None = None,
) -> Measures: ...
def call_log(
    center: Center, horizon: Horizon, agents: Ints, seed: int, run: Run
) -> dict[str, Any]: ...
