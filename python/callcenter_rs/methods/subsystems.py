"""Each channel alone on a fraction of the processor, as the paper's heuristics see it."""

import numpy as np

from .. import _core
from ..base.record import Floats, Ints
from ..inputs.center import Center
from ..inputs.chat import without_chat
from .chat import merged


def subsystems(
    center: Center, model: str, agents: Ints, fractions: Floats, trunks: Floats
) -> tuple[_core.Measures, Floats]:
    """For each row of agents, the measures and the mean calls. Chat counts as no calls, since
    they stand for a channel's claim on the processor and the shared trunks."""
    if center.has_chat and model == "markov":
        split, measures, calls = without_chat(center), None, np.zeros(agents.shape)
        if split.calls:
            at = split.channels
            measures, calls[:, at] = subsystems(
                split.calls, model, split.of_calls(agents), fractions[at], trunks[at]
            )
        return merged(center, split, measures, agents, _core.Run(1)), calls
    return _core.paper.subsystems(
        center._native, agents, fractions.tolist(), trunks.tolist(), model == "paper"
    )
