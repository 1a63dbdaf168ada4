"""What a staffing delivers over whole days, whose load is not known for sure.

A day's load is off by one gamma factor, and each interval's by a lognormal one on top. The many
factors of the intervals even out over a day, so they are averaged by quadrature. That leaves one
number to decide whether a day holds: its `rank`, the share of days that are lighter.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import gammaincinv

from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from ..inputs.center import Center
from ..inputs.horizon import Horizon
from ..inputs.intervals import Intervals
from ..inputs.target import Measure
from ..inputs.uncertainty import ERRORS
from ..methods import team
from ..methods.targets import Targets
from .demand import Demand
from .interval_results import IntervalResults, with_calls
from .parts import Part, teams
from .request import PlanRequest
from .steady import in_steady_state

# A past day is judged by its counts, so a forecast's intervals also vary as those do. With fewer
# calls than this, a count says too little of the rate to be staffed for.
_TELLING_CALLS = 10
_REACH = 3.0  # of the quadrature, in standard deviations
_STEPS, _COARSE_STEP = (0.3, 1.2), 3**0.5  # between its nodes
_ROUNDING = 1e-9


def errors_by_row(rows: Intervals, request: PlanRequest) -> dict[str, Floats | None]:
    """Those that a plan works with and hands on. What is given replaces the forecast's, and since
    it does not say how far a week's days even out, they are taken to be off together."""
    errors = {name: getattr(rows, name) for name in ERRORS}
    if request.forecast_error:
        errors["day_error"] = errors["week_error"] = np.full(len(rows), request.forecast_error)
    if request.handle_time:
        errors["handle_time_error"] = None
    return errors


@dataclass(frozen=True)
class Errors:
    """Standard deviations of the load, by interval and channel: of the day's, and within it."""

    day: Floats
    interval: Floats

    @classmethod
    def of(cls, demand: Demand, request: PlanRequest) -> Self | None:
        """None where the volumes are taken as known."""
        errors = errors_by_row(demand.intervals, request)

        def table(name: str) -> Floats:
            return np.nan_to_num(demand.spread(0 if errors[name] is None else errors[name]))

        if errors["day_error"] is None:
            return None
        day = np.hypot(table("day_error"), table("handle_time_error"))
        return cls(day, table("interval_error"))


class UncertainDays:
    """The days of one part of a center. A limit is one measure of one channel's target."""

    def __init__(self, demand: Demand, part: Part, errors: Errors, meter: Meter, seed: int) -> None:
        self.center: Center = part.center
        self.horizon: Horizon = part.demand(demand.horizon)
        self.day: Ints = np.unique(self.horizon.days, return_inverse=True)[1]
        self.count = int(self.day.max()) + 1
        self._meter, self._seed = meter, seed
        is_given = ~np.isnan(demand.spread(demand.intervals.calls))[:, part.channels]
        self.calls: Floats = self.horizon.arrival_rates * self.horizon.interval * is_given
        self.team: Ints = np.unique(teams(self.center), return_inverse=True)[1]
        self._teammates = (self.team[:, None] == self.team).astype(float)
        self._work = self.calls * self.horizon.handle_times
        self._day_variance = self._of_days(errors.day[:, part.channels])
        self.sigma = np.sqrt(np.log1p(self._within_days(errors.interval[:, part.channels])))
        self._limits = Targets.of(with_calls(self.center)).limits
        self.limited = np.flatnonzero(~np.isnan(np.ravel([*self._limits.values()])))
        self.channel_of_limit: Ints = self.limited % len(self.team)

    @property
    def is_quick(self) -> bool:
        """Whether one formula gives all intervals at once."""
        return not self.center.is_coupled or team.takes_intervals(self.center)

    @cached_property
    def is_judged(self) -> Bools:
        """By day and channel: it has calls and a target."""
        has_target = np.isin(np.arange(len(self.team)), self.channel_of_limit)
        return np.asarray((self.by_day(self.calls) > 0) & has_target)

    def by_day(self, table: Floats | Ints, rows: Ints | slice = slice(None)) -> Floats:
        """Sums a table of those `rows`."""
        return np.column_stack([np.bincount(self.day[rows], of, self.count) for of in table.T])

    def factors(self, rank: float) -> Floats:
        """By day and channel, the load of a day of that rank over the forecast's."""
        return np.asarray(gammaincinv(1 / self._day_variance, rank) * self._day_variance)

    def slack(self, agents: Ints, rows: Ints, factors: Floats) -> Floats:
        """By row and limit. A day keeps a limit if its rows' slack adds up to 0 or more."""
        slack, horizon = np.zeros((len(rows), len(self.limited))), self.horizon[rows]
        for node, weight in zip(*self._nodes, strict=True) if len(rows) else ():
            sigma = self.sigma[rows]
            factor = factors[self.day[rows]] * np.exp(sigma * node - sigma**2 / 2)
            offered = replace(horizon, arrival_rates=horizon.arrival_rates * factor)
            found = in_steady_state(self.center, offered, agents, self._meter, self._seed)
            calls = self.calls[rows] * factor
            margins = [self._margin(found, measure, calls) for measure in self._limits]
            slack += weight * np.hstack(margins)[:, self.limited]
        return slack

    def by_channel(self, slack: Floats) -> Floats:
        """By day and channel, the least of a slack by day and limit."""
        least = np.full(self.is_judged.shape, np.inf)
        np.minimum.at(least.T, self.channel_of_limit, slack.T)
        return least

    def _margin(self, found: IntervalResults, measure: Measure, calls: Floats) -> Floats:
        values, weights = found.judged(self.center, measure), calls
        if measure == "occupancy":
            weights = np.where(calls > 0, found.agents @ self.center._serves, 0.0)
        elif measure == "mean_wait":  # an overload lasts an interval, and not for ever
            values = np.fmin(values, self.horizon.interval)
            weights = calls * (1 - found.measures["abandonment"] - found.measures["blocking"])
        room = (values - self._limits[measure]) * (1 if measure == "service_level" else -1)
        return np.where(weights > 0, weights * (room + _ROUNDING), 0)

    def _of_days(self, error: Floats) -> Floats:
        """Teammates' errors move together. Chance adds to them, since the number of a day's calls
        and their mean length each vary by one over the root of that number."""
        work, calls = (self.by_day(table) @ self._teammates for table in (self._work, self.calls))
        mean = self.by_day(self._work * error) @ self._teammates / np.where(work > 0, work, 1)
        return np.asarray(mean**2 + 2 / np.maximum(calls, _TELLING_CALLS))

    def _within_days(self, error: Floats) -> Floats:
        """Teammates' errors within a day are taken to have a correlation of one half."""
        work = self._work @ self._teammates
        parts = error * self._work / np.where(work > 0, work, 1)
        variance = ((parts @ self._teammates) ** 2 + parts**2 @ self._teammates) / 2
        of_counts = (variance > 0) / (self.calls @ self._teammates + _TELLING_CALLS)
        return np.asarray(variance + of_counts)

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        """For a standard normal. Service falls within about the root of the load, so a large team
        needs them close."""
        if not self.sigma.any():
            return np.zeros(1), np.ones(1)
        sharpness = self.sigma * np.sqrt(self._work @ self._teammates / self.horizon.interval)
        step = np.clip(1 / np.average(sharpness, weights=self.calls), *_STEPS)
        step = step if self.is_quick else _COARSE_STEP
        nodes = step * np.arange(-(_REACH // step), _REACH // step + 1)
        weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
        return nodes / np.sqrt(weights @ nodes**2), weights
