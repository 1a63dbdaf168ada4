"""How far agents may be added to a plan."""

import numpy as np

from ..base.record import Ints
from ..inputs.center import Center
from ..inputs.chat import serves_chat
from ..staffing.problem import agent_bounds
from .interval_results import with_calls
from .parts import own_trunks


def most_agents(center: Center) -> Ints:
    """By group."""
    return np.minimum(agent_bounds(with_calls(center))[1], own_trunks(center)).astype(np.int64)


def within_bounds(center: Center, agents: Ints, steps: Ints, most: Ints) -> Ints:
    """The `agents`, with as much of the `steps` as `most` and the shared trunks allow."""
    steps = np.minimum(steps, most - agents)
    if center.shared_trunks:
        calls = ~serves_chat(center)
        room = center.shared_trunks - agents[:, calls].sum(axis=1, keepdims=True)
        added = np.minimum(steps[:, calls].cumsum(axis=1), room.clip(0))
        steps[:, calls] = np.diff(added, axis=1, prepend=0)
    return np.asarray(agents + steps)
