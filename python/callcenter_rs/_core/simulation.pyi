from typing import Any

from ..record import Ints
from . import Center, Run

def steady_state(
    center: Center, agents: Ints, calls: float, precision: float | None, seed: int, run: Run
) -> dict[str, Any]: ...
