"""How a staffing's results change with each group's agents: the curves that its charts draw."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from ..errors import InputError
from ..inputs.center import Center, column, lost_share
from ..inputs.economics import Economics
from . import choice, cost, markov
from .settings import Settings

MOST_CURVES = 6  # as many as a chart has colours
_POINTS_EACH_WAY = 6
_REACH = 1.2  # times the root of the agents, over which a service level goes from poor to good
_SECONDS_FOR_A_POINT = 0.03  # a few seconds for a whole chart


@dataclass(frozen=True)
class Sensitivity:
    """The results as one group's agents `change` and the others stay. The tables have a row for
    each change and a column for each channel."""

    group: int
    method: str
    change: Ints
    service_level: Floats | None
    lost: Floats
    profit: Floats
    is_doubtful: bool


def largest(sizes: Ints | Floats, among: Bools) -> list[int]:
    """The indices that `among` allows, or those of the largest if they are many."""
    allowed = np.flatnonzero(among)
    by_size = allowed[np.argsort(-sizes[allowed], kind="stable")]
    return sorted(by_size[:MOST_CURVES].tolist())


def sensitivities(
    center: Center, model: str, method: str, agents: Ints, meter: Meter
) -> list[Sensitivity]:
    """By `method` where that is quick, and otherwise as a search would evaluate."""
    stride = math.ceil(_REACH * math.sqrt(agents.max() + 1) / _POINTS_EACH_WAY)
    changes = stride * np.arange(-_POINTS_EACH_WAY, _POINTS_EACH_WAY + 1)
    economics = Economics(center)
    settings = Settings(meter.run_part, calls=cost.calls_in(_SECONDS_FOR_A_POINT))
    found = []
    for g in largest(agents, center._staffed):
        # A group may be empty while others take its calls.
        is_needed = (center._serves.sum(axis=0)[center._serves[g]] == 1).any()
        counts, most = agents[g] + changes, np.inf if center.groups else column(center, "trunks")[g]
        change = changes[(changes == 0) | (counts >= is_needed) & (counts <= most)]
        staffings = agents + np.outer(change, np.arange(len(agents)) == g)
        try:
            used = _affordable(center, model, method, staffings)
            measures, _ = choice.evaluated(center, model, used, staffings, settings)
        except InputError:
            continue  # the model refuses a neighbouring staffing, which leaves the result as it is
        revenue = economics.revenue(measures.throughput).sum(axis=1)
        profit = revenue - economics.cost(staffings).sum(axis=1)
        lost = lost_share(center, measures.throughput)
        is_doubtful = bool(markov.is_doubtful(measures).any())
        found.append(
            Sensitivity(g, used, change, measures.service_level, lost, profit, is_doubtful)
        )
    return found


def _affordable(center: Center, model: str, method: str, staffings: Ints) -> str:
    if cost.seconds(center, model, method, staffings, Settings()) <= _SECONDS_FOR_A_POINT:
        return method
    quicker = choice.for_many(center, model, staffings)
    return choice.for_batch(center, model, staffings) if quicker == "auto" else quicker
