"""What no staffing can beat: bounds on profit, and proofs that targets are out of reach.

They rest on one coupling argument: a channel does no better in the center than alone at the
processor's top speed, except that shared trunks may spare it a queue by turning callers away. Chat
is alone already.
"""

from functools import cached_property

import numpy as np

from ..base import display
from ..base.record import Bools, Floats, Ints
from ..errors import shown
from ..inputs import empty_limits
from ..inputs.center import Center, column
from ..inputs.channel import Channel
from ..inputs.chat import evenly_spread, is_chat, most_bounded_agents, without_chat
from ..methods.settings import Settings
from .alone import LoneChannel, curves
from .problem import Problem, Score

_ROUNDING = 1e-9
_TRISECTIONS = 40  # each keeps two thirds of the range of prices, and 1e-7 of it is left


class UpperBound:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem = problem
        self._settings = settings
        center = problem.center
        self._applies = problem.model == "markov" and all(c.is_memoryless for c in center.channels)
        self._is_chat = is_chat(center)
        self._work = np.where(self._is_chat, 0, column(center, "handle_time"))  # for each call
        trunks = column(center, "trunks")
        self._shares_trunks = (center.shared_trunks or np.inf) < trunks[~self._is_chat].sum()
        automated = column(center, "automated") > 0
        servers = problem.upper @ problem.on_trunks + trunks[automated].sum()
        most_calls = np.clip(servers, 1, center.shared_trunks or 1e15)
        # The slowdown is straight between these points, so its extremes are among them.
        calls, self._slowdowns = np.array([most_calls]), np.ones(1)
        if processor := center.processor:
            knees = [processor.capacity] if processor.capacity else []
            knees += [calls for calls, _ in processor.slowdown or ()]
            calls = np.clip([1, most_calls, *knees], 1, most_calls)
            self._slowdowns = processor.slowdown_at(calls)
        self._most_work = float((calls / self._slowdowns).max())

    @property
    def is_separable(self) -> bool:
        """Whether no channel can affect another."""
        is_steady = self._slowdowns.min() == self._slowdowns.max()
        return self._problem.model == "markov" and is_steady and not self._shares_trunks

    @cached_property
    def curves(self) -> list[LoneChannel]:
        """Each channel alone at top speed."""
        return curves(self._problem, self._settings, float(self._slowdowns.min()))

    @property
    def curves_without_processor(self) -> list[LoneChannel]:
        return self.curves if self._slowdowns.min() == 1 else curves(self._problem, self._settings)

    def channel_profit(self, k: int) -> Floats:
        """The most that channel k can earn with each count from its lower to its upper bound."""
        problem, economics = self._problem, self._problem.economics
        agents = np.arange(problem.lower[k], problem.upper[k] + 1)
        channel = problem.center.channels[k]
        revenue = np.full(len(agents), channel.arrival_rate * economics.revenue_per_throughput[k])
        if self._applies:
            earned = np.where(self._is_unsure(k), revenue[0], self.curves[k].revenue)
            known = np.where(self._possible[k], earned, -np.inf)
            revenue = np.pad(known, (0, len(agents) - len(known)), mode="edge")
        return np.asarray(revenue - economics.channel_cost(agents, k))

    @property
    def crude_profit(self) -> float:
        """All calls served by the fewest agents."""
        problem = self._problem
        everything = problem.economics.revenue(column(problem.center, "arrival_rate"))
        return float(everything.sum() - problem.economics.cost(problem.lower).sum())

    def profit(self) -> float:
        """No staffing that meets the targets earns more."""
        problem = self._problem
        if not self._applies:
            return self.crude_profit
        # Any price on the processor's work gives a bound, convex in the price.
        revenues, calls = problem.economics.revenue_per_throughput, ~self._is_chat
        low, high = 0.0, float((revenues[calls] / self._work[calls]).max(initial=0))
        if problem.center.processor is None or not high:
            return self._lagrangian_bound(0)
        for _ in range(_TRISECTIONS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            if self._lagrangian_bound(left) <= self._lagrangian_bound(right):
                high = right
            else:
                low = left
        return min(self._lagrangian_bound(0), self._lagrangian_bound(low))

    def _lagrangian_bound(self, price: float) -> float:
        total = price * self._most_work
        revenues = self._problem.economics.revenue_per_throughput
        rates = column(self._problem.center, "arrival_rate")
        for k, curve in enumerate(self.curves):
            margin = revenues[k] - price * self._work[k]
            most = np.where(self._is_unsure(k), rates[k], curve.throughput)
            served = most if margin > 0 else self._least_served[k]
            total += (margin * served - curve.cost)[self._possible[k]].max(initial=-np.inf)
        return float(total)

    def doubts_chat(self, best: Score) -> bool:
        """Whether the evenly spread chain gave the figures of `best`, or may hide a rival."""
        problem, economics = self._problem, self._problem.economics
        if evenly_spread(problem.center, best.agents):
            return True
        for chat in without_chat(problem.center).chats:
            k, g = chat.channel, chat.group
            if (first := most_bounded_agents(chat.alone.concurrency) + 1) <= problem.upper[g]:
                everything = economics.revenue_per_throughput[k] * chat.alone.arrival_rate
                lost = everything - problem.evaluate(best.agents).revenue[0, k]
                if best.miss[k] > 0 or lost > (first - best.agents[g]) * economics.agent_cost[g]:
                    return True
        return False

    def infeasibility_proof(self) -> str | None:
        """Why no staffing can meet the targets, where that is certain."""
        problem = self._problem
        least = problem.lower
        if reason := self._proof_by_perfection():
            return reason
        if self._applies and problem.targets.limits:
            if reason := self._proof_by_work():
                return reason
            for channel, possible in zip(problem.center.channels, self._possible, strict=True):
                if not possible.any():
                    return f"{shown(channel.name)} would miss its target even alone at top speed"
            least = np.add(least, [np.argmax(possible) for possible in self._possible])
        return self._proof_by_caps(least)

    def _proof_by_perfection(self) -> str | None:
        for channel in self._problem.center.channels:
            if _asks_the_impossible(self._problem.center, channel):
                return f"some callers of {shown(channel.name)} will always wait or be turned away"
        return None

    def _proof_by_caps(self, least: Ints) -> str | None:
        problem = self._problem
        owners = "groups" if problem.center.groups else "channels"
        limits = [
            (problem.caps.agents, "cap", least.sum()),
            (problem.shared_trunks, "shared trunks' limit", least @ problem.on_trunks),
        ]
        for most, limit, needed in sorted(limits):
            if needed > most:
                return (
                    f"the {owners} need at least {needed:,} agents, and the {limit} is {most:,.0f}"
                )
        if not problem.allows(least):
            cost, budget = problem.economics.cost(least).sum(), problem.caps.budget
            return (
                f"the {owners} cost at least {display.amount(cost)}, "
                f"and the budget is {display.amount(budget)}"
            )
        return None

    def _proof_by_work(self) -> str | None:
        center, work = self._problem.center, self._least_work
        calls = work * self._slowdowns.min()
        if center.shared_trunks and calls > center.shared_trunks * (1 + _ROUNDING):
            return (
                f"the calls that must be served would fill {display.amount(calls)} trunks, "
                f"and there are {center.shared_trunks:,} shared trunks"
            )
        is_slowed = self._slowdowns.min() < self._slowdowns.max()
        enough_servers = calls <= self._problem.upper @ self._problem.on_trunks
        if is_slowed and enough_servers and work > self._most_work * (1 + _ROUNDING):
            return (
                f"the calls that must be served are {display.amount(work)} erlangs of work, "
                f"and the processor can do at most {display.amount(self._most_work)}"
            )
        return None

    @cached_property
    def _least_work(self) -> float:
        return float(self._least_served @ self._work)

    @cached_property
    def _least_served(self) -> Floats:
        channels = self._problem.center.channels
        return np.array([c.arrival_rate * self._served_share(c) for c in channels])

    def _served_share(self, channel: Channel) -> float:
        """The least share of a channel's calls that its targets leave to be served."""
        limits = channel.target.limits() if channel.target else {}
        can_block = empty_limits.can_block(self._problem.center, channel)
        if not can_block and channel.patience is None:
            return 1 if limits else 0  # unserved calls pile up, and an overload meets no target
        blocked = limits.get("blocking", 1) if can_block else 0
        abandoned = 0 if channel.patience is None else limits.get("abandonment", 1)
        hangs_up_in_service = channel.automated and channel.patience is not None
        answered = 0 if hangs_up_in_service else limits.get("service_level", 0)
        return max(1 - blocked - abandoned, answered, 0)

    @cached_property
    def _possible(self) -> list[Bools]:
        """For each count on each channel's curve, whether it might meet the targets."""
        possible = []
        for k, (curve, needed) in enumerate(zip(self.curves, self._least_served, strict=True)):
            mask = curve.throughput >= needed * (1 - _ROUNDING)
            for measure, miss in curve.misses.items():
                # Answered callers may wait less in a slower center, where more of them give up.
                may_improve = measure == "mean_wait" and not self.is_separable
                if self._is_chat[k] or not (self._shares_trunks or may_improve):
                    mask &= miss <= _ROUNDING
            possible.append(mask | self._is_unsure(k))
        return possible

    def _is_unsure(self, k: int) -> Bools:
        """Where along its curve a chat channel might do better than the curve says."""
        stretch = self._problem.center.channels[k].concurrency
        return np.asarray(self.curves[k].agents > most_bounded_agents(stretch))


def _asks_the_impossible(center: Center, channel: Channel) -> bool:
    """Whether the channel wants all calls answered in time, though some must wait or be lost."""
    is_certain = channel.answers_all_at_once and center.shared_trunks is None
    wants_all = channel.target is not None and channel.target.service_level == 1
    return wants_all and channel.arrival_rate > 0 and not is_certain
