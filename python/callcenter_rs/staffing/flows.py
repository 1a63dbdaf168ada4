"""A center with groups as a fluid: the linear program in which work flows to skilled agents."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.progress import Meter
from ..base.record import Floats, Ints
from ..inputs.center import column
from ..inputs.concurrency import work_per_chat
from .problem import Problem


@dataclass(frozen=True)
class Cut:
    """`slopes` · agents ≥ `least`, which may be broken at `price` a unit."""

    slopes: Floats
    least: float
    price: float = math.inf


@dataclass(frozen=True)
class Tangent:
    """The revenue is at most `level` + `slopes` · agents."""

    slopes: Floats
    level: float


class Flows:
    """Its unknowns are each group's agents, the calls a minute that each takes of each skill, and
    the revenue. No queue forms in a fluid, so with no cuts it flatters every real staffing."""

    def __init__(self, problem: Problem, least_served: Floats, slowdown: float) -> None:
        center = problem.center
        assert center.groups
        self._problem = problem
        group, channel = np.nonzero(center._serves)
        factors = [
            center.groups[g]._factor(center.names[k]) for g, k in zip(group, channel, strict=True)
        ]
        # Chat is off the processor, and is taken at its agents' most productive.
        pace = [
            min(work_per_chat(c.concurrency)) if c.concurrency else slowdown
            for c in center.channels
        ]
        minutes = (column(center, "handle_time") * pace)[channel] * factors
        groups, skills = len(center.groups), np.arange(len(group))
        work, served = np.zeros((groups, len(group))), np.zeros((len(center.names), len(group)))
        work[group, skills], served[channel, skills] = minutes, 1
        staffed = center._serves.any(axis=0)
        offered, prices = column(center, "arrival_rate"), problem.economics.revenue_per_throughput
        self._skills = len(group)
        self._rows = [
            self._row(np.eye(groups), flows=-work, least=0),
            self._row(flows=served, least=least_served * staffed, most=offered),
            self._row(flows=-prices @ served, revenue=1, most=prices @ (offered * ~staffed)),
            *(self._row(slopes, most=most) for slopes, most in problem.linear_caps()),
        ]

    def best(
        self,
        cuts: list[Cut] | None = None,
        tangents: list[Tangent] | None = None,
        box: tuple[Ints, Ints] | None = None,
    ) -> tuple[Floats, float] | None:
        """The agents, in fractions, with the most profit, and that profit; None if none will do."""
        from scipy import sparse

        from ..base.highs import HighsModel, Watch

        problem, cuts = self._problem, cuts or []
        rows = [
            *self._rows,
            *(self._row(-each.slopes, revenue=1, most=each.level) for each in tangents or []),
            *(self._row(cut.slopes, least=cut.least) for cut in cuts),
        ]
        matrix, least, most = (np.concatenate(part) for part in zip(*rows, strict=True))
        elastic = [i for i, cut in enumerate(cuts) if cut.price < math.inf]
        at = np.array(elastic, int) + len(matrix) - len(cuts), np.arange(len(elastic))
        breaches = sparse.coo_array((np.ones(len(elastic)), at), (len(matrix), len(elastic)))
        agent_cost = problem.economics.agent_cost
        cost = np.r_[agent_cost, np.zeros(self._skills), -1, [cuts[i].price for i in elastic]]
        scale = np.abs(cost[: len(agent_cost)]).max() or 1  # HiGHS's tolerances are absolute
        found: list[tuple[Floats, float] | None] = []
        watch = Watch(math.inf)

        def solve() -> None:
            whole = sparse.hstack([sparse.csc_array(matrix), breaches], format="csc")
            model = HighsModel(cost / scale, whole, least, most, watch)
            for g, bounds in enumerate(zip(*(box or (problem.lower, problem.upper)), strict=True)):
                model.bound(g, *bounds)
            found.append(model.relaxed())

        watch.run(solve, Meter("", progress=False))
        if found[0] is None:
            return None
        values, least_cost = found[0]
        return values[: len(agent_cost)], -least_cost * scale

    def _row(
        self,
        agents: Floats | float = 0,
        *,
        flows: Floats | float = 0,
        revenue: float = 0,
        least: Floats | float = -math.inf,
        most: Floats | float = math.inf,
    ) -> tuple[Floats, Floats, Floats]:
        """One row of the program or several, with their bounds."""
        count = max(len(np.atleast_2d(part)) for part in (agents, flows))
        widths = len(self._problem.lower), self._skills, 1
        parts = zip((agents, flows, revenue), widths, strict=True)
        matrix = np.hstack([np.broadcast_to(part, (count, width)) for part, width in parts])
        return matrix, np.broadcast_to(least, count), np.broadcast_to(most, count)
