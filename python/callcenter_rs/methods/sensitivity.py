"""How a staffing's results change with each channel's agents: the curves that its charts draw."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.progress import Meter
from ..base.record import Floats, Ints
from ..errors import InputError
from ..inputs.center import Center, column, lost_share
from ..inputs.economics import Economics
from . import choice, cost, markov
from .settings import Settings

MOST_CHANNELS = 6  # as many as a chart has colours
_POINTS_EACH_WAY = 6
_REACH = 1.2  # times the root of the agents, over which a service level goes from poor to good
_SECONDS_FOR_A_POINT = 0.03  # a few seconds for a whole chart


@dataclass(frozen=True)
class Sensitivity:
    """A channel's results, and the center's profit, as its agents `change` and the others stay."""

    channel: int
    method: str
    change: Ints
    service_level: Floats | None
    lost: Floats
    profit: Floats
    is_doubtful: bool


def largest(center: Center, agents: Ints) -> list[int]:
    """The staffed channels, or those with the most agents if they are many."""
    staffed = np.flatnonzero(column(center, "automated") == 0)
    by_size = staffed[np.argsort(-agents[staffed], kind="stable")]
    return sorted(by_size[:MOST_CHANNELS].tolist())


def sensitivities(
    center: Center, model: str, method: str, agents: Ints, meter: Meter
) -> list[Sensitivity]:
    """By `method` where that is quick, and otherwise as a search would evaluate."""
    stride = math.ceil(_REACH * math.sqrt(agents.max() + 1) / _POINTS_EACH_WAY)
    changes = stride * np.arange(-_POINTS_EACH_WAY, _POINTS_EACH_WAY + 1)
    economics, settings = Economics(center), Settings(meter.run_part)
    found = []
    for k in largest(center, agents):
        counts, trunks = agents[k] + changes, column(center, "trunks")[k]
        change = changes[(changes == 0) | (counts >= 1) & (counts <= trunks)]
        staffings = agents + np.outer(change, np.arange(len(agents)) == k)
        try:
            used = _affordable(center, model, method, staffings)
            measures, _ = choice.evaluated(center, model, used, staffings, settings)
        except InputError:
            continue  # the model refuses a neighbouring staffing, which leaves the result as it is
        profit = economics.revenue(measures.throughput) - economics.cost(staffings)
        levels = None if measures.service_level is None else measures.service_level[:, k]
        lost = lost_share(center, measures.throughput)[:, k]
        is_doubtful = bool(markov.is_doubtful(measures).any())
        found.append(Sensitivity(k, used, change, levels, lost, profit.sum(axis=1), is_doubtful))
    return found


def _affordable(center: Center, model: str, method: str, staffings: Ints) -> str:
    if cost.seconds(center, model, method, staffings, Settings()) <= _SECONDS_FOR_A_POINT:
        return method
    quicker = choice.for_many(center, model, staffings)
    return choice.for_batch(center, model, staffings) if quicker == "auto" else quicker
