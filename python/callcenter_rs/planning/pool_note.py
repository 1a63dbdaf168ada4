"""What one team would save, for a plan that gives each channel its own agents."""

from dataclasses import replace

import numpy as np

from ..base import display
from ..base.progress import Meter
from ..base.record import Ints
from ..errors import InputError
from ..inputs.center import Center, column
from . import few_calls
from .demand import Demand
from .parts import Part
from .pool import pooled
from .steady import in_steady_state

_SAMPLE = 48  # intervals, evenly spread over the loads: the saving to about two points
_SMALL = 50  # agents; two such channels gain 4% at 80/20
_LEAST_SAVING = 0.03


def pool_note(demand: Demand, agents: Ints, meter: Meter) -> list[str]:
    """Plans a sample of the intervals both ways, without the processor and the trunks."""
    center, horizon = demand.center, demand.horizon
    if center.groups or center.has_revenue:
        return []
    is_planned = ~np.isnan(demand.spread(demand.intervals.calls))
    planned = np.where(is_planned, agents, 0)
    staffed = np.flatnonzero(planned.any(axis=0) & (column(center, "automated") == 0))
    usual = planned[:, staffed].sum(axis=0) / (planned[:, staffed] > 0).sum(axis=0)
    if (usual <= _SMALL).sum() < 2:
        return []
    totals = planned[:, staffed].sum(axis=1)
    rows = np.argsort(totals, kind="stable")[(totals == 0).sum() :]
    count = min(_SAMPLE, len(rows))
    rows = rows[((np.arange(count) + 0.5) * len(rows) / count).astype(np.int64)]
    lines = [center.channels[k] for k in staffed]
    apart = Center(replace(c, trunks=None, waiting_room=None, trunk_cost=0) for c in lines)
    part = Part(apart, staffed, staffed)
    own = in_steady_state(apart, part.demand(horizon[rows]), None, meter)
    try:
        together = pooled(apart, apart.names)
        as_pooled = few_calls.steadied(replace(demand, center=pooled(center, apart.names)), [])
        team = in_steady_state(together, part.demand(as_pooled.horizon[rows]), None, meter)
    except InputError:  # as for a team past the limit, which this plan never asked for
        return []
    saving = 1 - team.agents.sum() / max(own.agents[is_planned[np.ix_(rows, staffed)]].sum(), 1)
    misses = (own.misses_any(apart) | team.misses_any(together)) & (own.agents > 0)
    if saving < _LEAST_SAVING or misses.any():
        return []
    hours = float(f"{saving * totals.sum() * horizon.interval / 60:.2g}")
    return [
        f"Each channel has its own agents. One team that takes all their calls would save about "
        f"{display.counted(hours, 'agent hour')} ({saving:.0%}); to plan it, add --pool."
    ]
