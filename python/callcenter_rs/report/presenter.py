"""What `Result.save` and `Result.plot` do. Importing this loads no matplotlib."""

from typing import TYPE_CHECKING

from ..base.record import Result
from .saving import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["plot", "save"]


def plot(result: Result) -> "Figure":
    from .pictures import figure

    return figure(result)
