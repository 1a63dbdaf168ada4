"""The one problem that every search solves: the most profit that meets every target."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits
from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center, column
from ..inputs.chat import serves_chat
from ..inputs.economics import Economics
from ..methods.evaluator import Batch
from ..methods.targets import Targets

# Shortfalls closer than this are equal, so that a search does not creep after a lost cause.
_SHORTFALL_RESOLUTION = 1e-5


@dataclass(frozen=True)
class Caps:
    """Limits on the whole staffing: agents in all, cost for a period, and the least and the most
    share of the agents on calls who have several skills."""

    agents: float = math.inf
    budget: float = math.inf
    cross_trained: tuple[float, float] = (0, 1)


@dataclass(frozen=True, order=True)
class Score:
    """One evaluated staffing. The better of two is the greater: nearer its targets, then richer."""

    rank: tuple[float, float]
    agents: Ints = field(compare=False)
    profit: float = field(compare=False)
    miss: Floats = field(compare=False)  # by channel; above 0 where a target is missed

    @property
    def meets_targets(self) -> bool:
        return self.rank[0] == 0


@dataclass(frozen=True)
class Step:
    """A staffing that a search passed through, and why. `profit` is None if it was not needed.

    A pass of the paper's decompositions also has, for each channel's subsystem under these agents,
    its service rate μ', its mean calls X, and its profit, which is None where automated.
    """

    action: str
    agents: tuple[int, ...]
    profit: float | None = None
    service_rates: tuple[float, ...] | None = None
    mean_calls: tuple[float, ...] | None = None
    subsystem_profits: tuple[float | None, ...] | None = None


@dataclass(frozen=True)
class SearchResult:
    """Where a search ended. `complete` says that no allowed staffing can be better."""

    best: Score
    steps: tuple[Step, ...]
    cycled: bool = False
    complete: bool = False


def step(action: str, score: Score) -> Step:
    return Step(action, tuple(score.agents.tolist()), score.profit)


class Problem:
    """Bounds, caps and targets around a function from a batch of staffings to their performance.

    Staffings run over the groups, or all channels with both bounds at 0 where automated. None is
    evaluated twice. `tick` is called before each batch, to show progress and keep time.
    """

    def __init__(
        self,
        center: Center,
        model: str,
        evaluate: Callable[[Ints], Batch],
        caps: Caps | None = None,
        *,
        targets: Targets | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self.center = center
        self.model = model
        self.evaluate = evaluate
        self.caps = caps or Caps()
        self.targets = targets or Targets.of(center)
        self.tick = tick
        self.economics = Economics(center)
        self.lower, self.upper = agent_bounds(center)
        # Each agent needs one of the shared trunks, but for those of chat.
        self.on_trunks = ~serves_chat(center)
        self.shared_trunks = center.shared_trunks or math.inf
        self.most_agents = min(
            self.caps.agents, math.inf if center.has_chat else self.shared_trunks
        )
        self.scores: dict[bytes, Score] = {}
        self.methods: set[str] = set()
        self.converged = True
        self.untrusted = 0
        # Of two staffings that earn the same but for rounding, the smaller wins.
        stakes = self.economics.revenue(column(center, "arrival_rate")).sum()
        self._tie_break = 1e-10 * stakes + 1e-12

    @property
    def free(self) -> Ints:
        """The groups whose agents can vary."""
        return np.flatnonzero(self.upper > self.lower)

    @property
    def best(self) -> Score:
        """The best staffing evaluated so far."""
        return max(self.scores.values())

    def with_targets(self, targets: Targets) -> "Problem":
        return Problem(
            self.center, self.model, self.evaluate, self.caps, targets=targets, tick=self.tick
        )

    def with_caps(self, caps: Caps) -> "Problem":
        return Problem(
            self.center, self.model, self.evaluate, caps, targets=self.targets, tick=self.tick
        )

    def linear_caps(self) -> list[tuple[Floats, float]]:
        """The caps as weights on the agents and a most, with trunks at their least cost."""
        prices = self.economics.agent_cost
        trunks = self.economics.cost(self.lower).sum() - prices @ self.lower
        caps = [(np.ones(len(prices)), self.most_agents), (prices, self.caps.budget - trunks)]
        if self.shared_trunks < self.most_agents:
            caps.append((self.on_trunks.astype(float), self.shared_trunks))
        return [*caps, *((weights, 0) for weights in self._share_weights)]

    @cached_property
    def _share_weights(self) -> list[Floats]:
        if (shares := self.caps.cross_trained) == (0, 1):
            return []
        several = is_cross_trained(self.center)
        return [shares[0] * self.on_trunks - several, several - shares[1] * self.on_trunks]

    def allows(self, agents: Ints) -> Bools:
        """Which staffings keep to the bounds and the caps."""
        allowed = ((agents >= self.lower) & (agents <= self.upper)).all(axis=-1)
        allowed &= agents.sum(axis=-1) <= self.most_agents
        if self.shared_trunks < self.most_agents:
            allowed &= agents @ self.on_trunks <= self.shared_trunks
        if self.caps.budget < math.inf:
            allowed &= self.economics.cost(agents).sum(axis=-1) <= self.caps.budget * (1 + 1e-12)
        for weights in self._share_weights:
            allowed &= agents @ weights < 0.5  # to the nearest agent
        return np.asarray(allowed)

    def confine(self, agents: ArrayLike) -> Ints:
        """The nearest allowed staffing: within the bounds, then thinned evenly to fit the caps."""
        inside: Ints = np.clip(agents, self.lower, self.upper).astype(np.int64)
        if self.allows(inside):
            return inside
        kept = np.linspace(1, 0, 1001)[:, None]
        if self.caps == Caps():
            kept = np.where(self.on_trunks, kept, 1)  # only the trunks are short
        thinned = self.lower + (kept * (inside - self.lower)).astype(np.int64)
        allowed = thinned[self.allows(thinned)]
        return np.asarray(allowed[0] if len(allowed) else self.lower)

    def score(self, agents: ArrayLike) -> Score:
        """One staffing's score, once it is confined."""
        return self._scored(self.confine(agents)[None])[0]

    def score_allowed(self, staffings: Iterable[Ints] | Ints) -> list[Score]:
        """The scores of those staffings that are allowed, evaluated as one batch."""
        rows = staffings if isinstance(staffings, np.ndarray) else list(staffings)
        agents = np.asarray(rows, dtype=np.int64).reshape(-1, len(self.lower))
        return self._scored(agents[self.allows(agents)])

    def scores_of(self, batch: Batch) -> list[Score]:
        profit, miss = batch.profit, self.targets.miss(batch)
        if self.center.groups:
            miss = np.where(self.unserved(batch.agents), np.maximum(miss, 1), miss)
        ranks = self._rank(batch.agents, profit, miss)
        return list(map(Score, ranks, batch.agents, profit.tolist(), miss))

    def unserved(self, agents: Ints) -> Bools:
        """[staffing, channel]: calls that no agent of any group can take. A line's own agents
        start from one, but no bound on a single group can say that."""
        return np.asarray(self._shared_lines & (agents @ self.center._serves == 0))

    @cached_property
    def _shared_lines(self) -> Bools:
        return np.asarray(_able(self.center, self.upper).sum(axis=0) > 1)

    def missing_groups(self, miss: Floats) -> Bools:
        """The groups that serve a channel which misses its target."""
        return np.asarray(self.center._serves @ (miss > 0))

    def _rank(self, agents: Ints, profit: Floats, miss: Floats) -> list[tuple[float, float]]:
        shortfall = (
            np.ceil(np.maximum(miss, 0).sum(axis=1) / _SHORTFALL_RESOLUTION) * _SHORTFALL_RESOLUTION
        )
        value = profit - self._tie_break * agents.sum(axis=1)
        return list(zip((-shortfall).tolist(), value.tolist(), strict=True))

    def _scored(self, agents: Ints) -> list[Score]:
        keys = [row.tobytes() for row in agents]
        new = {key: row for row, key in enumerate(keys) if key not in self.scores}
        if new:
            self.tick()
            batch = self.evaluate(agents[list(new.values())])
            self.methods.add(batch.method)
            self.converged &= batch.converged
            self.untrusted += batch.untrusted
            self.scores.update(zip(new, self.scores_of(batch), strict=True))
        return [self.scores[key] for key in keys]


def is_cross_trained(center: Center) -> Floats:
    """By group, 1 if its agents have several skills."""
    return np.asarray(center._serves.sum(axis=1) > 1, dtype=float)


def agent_bounds(center: Center) -> tuple[Ints, Ints]:
    """The least and the most agents that each group may have."""
    shared = min(center.shared_trunks or limits.AGENTS, limits.AGENTS)
    most = np.where(serves_chat(center), limits.AGENTS, shared)
    if center.groups:
        allowed = [limits.AGENTS if g.max_agents is None else g.max_agents for g in center.groups]
        able = _able(center, np.array(allowed))
        is_needed = able[:, able.sum(axis=0) == 1].any(axis=1)
        least = np.maximum([group.min_agents for group in center.groups], is_needed)
        return least, np.maximum(np.minimum(allowed, most), least)
    upper = np.minimum(column(center, "max_agents"), column(center, "trunks")).clip(max=most)
    upper[column(center, "automated") > 0] = 0
    given = column(center, "min_agents")
    usual = np.minimum(column(center, "arrival_rate") > 0, upper)
    lower = np.where(np.isfinite(given), given, usual)
    return lower.astype(np.int64), np.maximum(upper, lower).astype(np.int64)


def _able(center: Center, most_agents: Ints) -> Bools:
    """[group, channel]: whether the channel has calls, and the group may have agents for them."""
    return np.asarray(
        center._serves & np.outer(most_agents > 0, column(center, "arrival_rate") > 0)
    )
