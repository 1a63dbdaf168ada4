from typing import Any

from . import Run

def solve(unknown: str, definition: str, inputs: dict[str, Any], run: Run) -> dict[str, Any]: ...
def solve_rows(
    unknown: str, definition: str, inputs: dict[str, Any], rows: int, run: Run
) -> dict[str, Any]: ...
