"""How many agents each line of a call center needs, when all lines share one back-end system."""

import importlib
from typing import TYPE_CHECKING, Any

from . import erlang, paper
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
from .staffing.sizing_result import Sizing
from .staffing.sweep_result import Sweep
from .staffing.sweeping import sweep
from .target import Target

if TYPE_CHECKING:
    from .files.reading.calls import read_calls
    from .files.reading.intervals import read_intervals
    from .planning.fitting.fit import fit
    from .planning.fitting.result import Fit
    from .planning.plan import plan
    from .planning.result import Plan
    from .planning.scheduling.result import Schedule
    from .planning.scheduling.schedule import schedule
    from .planning.scheduling.shifts import Break, Shift

# These need pandas or more, so they load on first use.
_LAZY = {
    "Break": ".planning.scheduling.shifts",
    "Fit": ".planning.fitting.result",
    "Plan": ".planning.result",
    "Schedule": ".planning.scheduling.result",
    "Shift": ".planning.scheduling.shifts",
    "fit": ".planning.fitting.fit",
    "plan": ".planning.plan",
    "read_calls": ".files.reading.calls",
    "read_intervals": ".files.reading.intervals",
    "schedule": ".planning.scheduling.schedule",
}

__all__ = [
    "Break",
    "Center",
    "Channel",
    "Distribution",
    "Error",
    "Fit",
    "InputError",
    "LimitError",
    "Performance",
    "Plan",
    "Processor",
    "Schedule",
    "Shift",
    "Sizing",
    "Staffing",
    "Sweep",
    "Target",
    "erlang",
    "evaluate",
    "example",
    "fit",
    "load",
    "optimize",
    "paper",
    "plan",
    "read_calls",
    "read_intervals",
    "schedule",
    "size",
    "sweep",
]

if not TYPE_CHECKING:  # a type checker would take it to allow every name

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
