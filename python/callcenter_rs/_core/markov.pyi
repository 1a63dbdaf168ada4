from typing import Any

from ..record import Ints
from . import Center, Run

_Columns = dict[str, Any]
_WarmStart = tuple[list[list[float]], float]

def approximate(
    center: Center, agents: Ints, start: _WarmStart | None, run: Run
) -> tuple[_Columns, _Columns, _WarmStart | None]: ...
