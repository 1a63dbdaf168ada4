"""Profit against the share of agents who have several skills: the paper's scale against scope."""

from dataclasses import dataclass

from ..base.progress import Meter
from ..base.record import Ints
from ..inputs.center import Center
from ..inputs.chat import serves_chat
from ..methods.performance import Performance
from ..methods.settings import Settings
from .problem import Caps, is_cross_trained
from .search.searches import quick
from .task import Task

_SHARES = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
_NEAR = 0.04  # a share this close to the answer's would show only the noise of a quick search
_MOST_GROUPS = 30  # beyond it the curve would take minutes


@dataclass(frozen=True)
class Point:
    share: float
    profit: float


def share_of(center: Center, agents: Ints) -> float:
    """Among the agents on calls, since those of chat are never cross-trained."""
    return float(agents @ is_cross_trained(center) / max(agents[~serves_chat(center)].sum(), 1))


def curve(separate: Performance, best: Performance) -> list[Point]:
    """Separate lines, `best`, and the best found with at most each lower share or at least each
    higher. It is empty where the groups leave no choice of skills."""
    center, own = best.center, share_of(best.center, best.agents)
    if center._serves.sum(axis=0).max() == 1 or not is_cross_trained(center).any():
        return []
    points = [Point(0, separate.profit), Point(own, best.profit)]
    shares = [s for s in _SHARES if abs(s - own) > _NEAR and len(best.agents) <= _MOST_GROUPS]
    with Meter("searching other shares", best._progress, best._threads) as meter:
        for share in shares:
            caps = Caps(cross_trained=(0, share) if share < own else (share, 1))
            task = Task(center, caps=caps, settings=Settings(meter.run_part), meter=meter)
            found = quick(task)
            # A line without specialists keeps to a low share only by adding idle agents elsewhere.
            is_padded = share < own and found.profit < separate.profit
            if found.meets_targets and task.problem.allows(found.agents) and not is_padded:
                points.append(Point(share_of(center, found.agents), found.profit))
    return sorted(points, key=lambda point: point.share)
