"""Each channel alone on a fraction of the processor, as the paper's heuristics see it."""

from .. import _core
from ..base.record import Floats, Ints
from ..inputs.center import Center


def subsystems(
    center: Center, model: str, agents: Ints, fractions: Floats, trunks: Floats
) -> tuple[_core.Measures, Floats]:
    """For each row of agents, the measures and the mean calls."""
    return _core.paper.subsystems(
        center._native, agents, fractions.tolist(), trunks.tolist(), model == "paper"
    )
