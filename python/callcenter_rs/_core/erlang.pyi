from collections.abc import Sequence
from typing import Any

from . import Run

def most_exact_agents(concurrency: Sequence[float]) -> float: ...
def solve(unknown: str, definition: str, inputs: dict[str, Any], run: Run) -> dict[str, Any]: ...
def solve_rows(
    unknown: str, definition: str, inputs: dict[str, Any], rows: int, run: Run
) -> dict[str, Any]: ...
