"""Results as pictures: a self-contained page, or a figure for a notebook.

Each kind of result registers its `Story`, the charts and assumptions that go with its summary.
"""

from . import (  # noqa: F401
    day_charts,
    erlang_charts,
    fit_charts,
    forecast_charts,
    hiring_charts,
    paper_charts,
    replay_charts,
    staffing_charts,
    state_charts,
)
from .drawing import figure
from .html import page

__all__ = ["figure", "page"]
