from typing import Any

from ..record import Floats
from . import Run

def decimals(values: Floats, before: str, after: str) -> list[str]: ...
def solve(unknown: str, definition: str, inputs: dict[str, Any], run: Run) -> dict[str, Any]: ...
def solve_rows(
    unknown: str, definition: str, inputs: dict[str, Any], rows: int, run: Run
) -> dict[str, Any]: ...
