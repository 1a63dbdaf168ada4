"""How many agents each line of a call center needs, when all lines share one back-end system."""

import importlib
from typing import TYPE_CHECKING, Any

from . import _moved, erlang, paper
from ._core import __version__ as __version__
from .base.record import Result as _Result
from .errors import Error, InputError, LimitError
from .examples import example
from .files.scenario import load
from .inputs.center import Center
from .inputs.channel import Channel
from .inputs.distribution import Distribution
from .inputs.group import Group
from .inputs.processor import Processor
from .inputs.target import Target
from .methods.evaluation import evaluate, evaluate_many
from .methods.performance import Performance
from .methods.performances import Performances
from .methods.states.probabilities import state_probabilities
from .methods.states.result import StateProbabilities
from .report import presenter as _presenter
from .staffing.optimizing import optimize
from .staffing.result import Staffing
from .staffing.sizing.result import Sizing
from .staffing.sizing.size import size
from .staffing.sweeping.result import Sweep
from .staffing.sweeping.sweep import sweep

if TYPE_CHECKING:
    from .files.reading.calls import read_calls
    from .files.reading.intervals import read_intervals
    from .fitting.fit import fit
    from .fitting.replaying.replay import replay
    from .fitting.replaying.result import Replay
    from .fitting.result import Fit
    from .forecasting.forecast import forecast
    from .forecasting.result import Forecast
    from .hiring.hire import hire
    from .hiring.result import Hiring
    from .hiring.teams import Move, Team
    from .planning.plan import plan
    from .planning.result import Plan
    from .scheduling.result import Schedule
    from .scheduling.schedule import schedule
    from .scheduling.shifts import Break, Shift

_Result._presenter = _presenter
_moved.install()

# These need pandas or more, so they load on first use.
_LAZY = {
    "Break": ".scheduling.shifts",
    "Fit": ".fitting.result",
    "Forecast": ".forecasting.result",
    "Hiring": ".hiring.result",
    "Move": ".hiring.teams",
    "Plan": ".planning.result",
    "Replay": ".fitting.replaying.result",
    "Schedule": ".scheduling.result",
    "Shift": ".scheduling.shifts",
    "Team": ".hiring.teams",
    "fit": ".fitting.fit",
    "forecast": ".forecasting.forecast",
    "hire": ".hiring.hire",
    "plan": ".planning.plan",
    "read_calls": ".files.reading.calls",
    "read_intervals": ".files.reading.intervals",
    "replay": ".fitting.replaying.replay",
    "schedule": ".scheduling.schedule",
}

__all__ = [
    "Break",
    "Center",
    "Channel",
    "Distribution",
    "Error",
    "Fit",
    "Forecast",
    "Group",
    "Hiring",
    "InputError",
    "LimitError",
    "Move",
    "Performance",
    "Performances",
    "Plan",
    "Processor",
    "Replay",
    "Schedule",
    "Shift",
    "Sizing",
    "Staffing",
    "StateProbabilities",
    "Sweep",
    "Target",
    "Team",
    "erlang",
    "evaluate",
    "evaluate_many",
    "example",
    "fit",
    "forecast",
    "hire",
    "load",
    "optimize",
    "paper",
    "plan",
    "read_calls",
    "read_intervals",
    "replay",
    "schedule",
    "size",
    "state_probabilities",
    "sweep",
]

if not TYPE_CHECKING:  # a type checker would take it to allow every name

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
