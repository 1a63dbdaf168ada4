"""How many agents each line of a call center needs, when all lines share one back-end system."""

import importlib
from typing import Any

from . import erlang
from ._core import __version__ as __version__
from .center import Center
from .channel import Channel
from .distribution import Distribution
from .errors import Error, InputError, LimitError
from .evaluation import evaluate
from .examples import example
from .files.scenario import load
from .performance import Performance
from .processor import Processor
from .staffing.optimizing import optimize
from .staffing.result import Staffing
from .staffing.sizing import size
from .staffing.sweeping import sweep
from .target import Target

# These need pandas or more, so they load on first use.
_LAZY = {
    "fit": ".planning.fitting",
    "plan": ".planning.plan",
    "read_calls": ".files.calls",
    "read_intervals": ".files.intervals",
    "schedule": ".planning.schedule",
    "Shift": ".planning.shifts",
    "Break": ".planning.shifts",
}

__all__ = [
    "Center",
    "Channel",
    "Distribution",
    "Error",
    "InputError",
    "LimitError",
    "Performance",
    "Processor",
    "Staffing",
    "Target",
    "erlang",
    "evaluate",
    "example",
    "load",
    "optimize",
    "size",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
