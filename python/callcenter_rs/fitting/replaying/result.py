"""What `replay` found."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...base import display
from ...base.record import Result, Values, hidden, plain
from ...errors import shown, unknown
from ..service import MEASURES, Service
from .near_target import NearTarget

# Rules of thumb for the verdict, in shares of calls.
_FAIR_BIAS = 0.03  # less than one agent makes in all but the largest centers
_ROUGH_BIAS = 0.08
_BEYOND_CHANCE = 0.03  # in the error of an hour
_ENOUGH_CALLS = 2000  # with fewer, chance alone often gives more than a fair bias
_WORST_HOURS = 5


@dataclass(frozen=True, repr=False, eq=False)
class Replay(Result):
    """The service `seen` in a log, beside that `predicted` for the agents who were available.

    `erlang_c` is for the agents on duty. Each error is the mean distance from what was seen, by
    hour or by day and weighted by calls; `chance_` is what chance alone gives. `warnings`
    say why the log may be no fair test. Times are minutes, and `handle_time` is without `wrap_up`.
    `patience` is the time until a caller leaves the queue, to hang up or be sent elsewhere.
    """

    calls: int
    within: float
    groups: tuple[str, ...]
    method: str
    handle_time: float
    patience: float
    wrap_up: float
    on_duty_hours: float
    available_hours: float
    seen: Service
    predicted: Service
    hourly_error: Service
    daily_error: Service
    erlang_c: Service
    erlang_c_hourly_error: Service
    erlang_c_daily_error: Service
    chance_hourly_error: Service
    chance_daily_error: Service
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _tables: Values = hidden()

    @property
    def bias(self) -> Service:
        """Predicted less seen."""
        return _less(self.predicted, self.seen)

    @property
    def shrinkage(self) -> float:
        """The share of the time on duty for which agents were away."""
        return 1 - self.available_hours / self.on_duty_hours

    def to_frame(self, by: str = "half hour") -> pd.DataFrame:
        """A row for each "half hour" with calls, or for each "hour", "day", "channel" or "pool"."""
        if not isinstance(by, str) or by not in self._tables:
            raise unknown("by", by, self._tables)
        return pd.DataFrame(dict(self._tables[by]))

    def to_dict(self) -> dict[str, Any]:
        derived = {"bias": self.bias, "shrinkage": self.shrinkage}
        tables = {f"by_{by.replace(' ', '_')}": table for by, table in self._tables.items()}
        return super().to_dict() | plain(derived | tables)  # type: ignore[no-any-return]

    def _more_sheets(self) -> dict[str, pd.DataFrame]:
        return {f"By {by}": self.to_frame(by) for by in ("hour", "day", "channel", "pool")}

    def _summary(self) -> display.Summary:
        tables = [self._worst_hours(), self._overall(), self._by("channel"), self._by("day")]
        if 1 < len(self._tables["pool"].calls) < len(self._tables["channel"].calls):
            tables.insert(2, self._by("pool"))
        return display.Summary(self._verdict(), tables, self.warnings + self.notes)

    def _verdict(self) -> str:
        near = NearTarget.of(self._tables["hour"])
        bias, error = self.bias.service_level, self.hourly_error.service_level
        chance = self.chance_hourly_error.service_level
        pool, own_bias = self._worst_pool()
        if self.warnings:
            trust = "This log is no fair test of the model (the first note says why)"
        elif self.calls < _ENOUGH_CALLS:
            trust = f"With {display.counted(self.calls, 'call')}, this log is too short to judge by"
        elif abs(bias) > _ROUGH_BIAS:
            trust = f"Do not rely on the model here, where it is {_lean(bias)}"
        elif abs(own_bias) > _ROUGH_BIAS:
            trust = f"Do not rely on the model for {shown(pool)}, where it is {_lean(own_bias)}"
        elif abs(bias) > _FAIR_BIAS:
            trust = f"The model is a rough guide here, {_lean(bias)}"
        elif abs(own_bias) > _FAIR_BIAS:
            trust = f"The model is a rough guide for {shown(pool)}, {_lean(own_bias)}"
        elif near and abs(near.bias) > max(_FAIR_BIAS, near.margin):
            trust = (
                "You can trust the model's totals here, but near a target of 80% it is "
                f"{_lean(near.bias)}"
            )
        elif error > chance + _BEYOND_CHANCE:
            trust = "You can trust the model's totals here, but not its single hours"
        else:
            trust = "You can trust the model here"
        return (
            f"{trust}: it predicts {self.predicted.service_level:.1%} of all calls answered in "
            f"{display.time(self.within)} where {self.seen.service_level:.1%} were, and misses an "
            f"hour by {error * 100:.1f} points on average, where chance alone would by "
            f"{chance * 100:.1f}."
        )

    def _worst_pool(self) -> tuple[str, float]:
        """And its bias, which those of the others may hide."""
        pools = self._tables["pool"]
        bias = (pools.predicted_service_level - pools.service_level) * (
            pools.calls >= _ENOUGH_CALLS
        )
        return pools.pool[worst := np.abs(bias).argmax()], float(bias[worst])

    def _overall(self) -> display.Table:
        def errors(name: str, service: Service, sign: str = "") -> list[str]:
            shares = (_points(getattr(service, m), sign) for m in MEASURES[:2])
            return [name, *shares, _seconds(service.mean_wait, sign)]

        rows = [
            ["seen", *self.seen.cells()],
            ["model, on the agents available", *self.predicted.cells()],
            errors("model, bias", self.bias, "+"),
            errors("model, error by hour", self.hourly_error),
            errors("model, error by day", self.daily_error),
            ["Erlang C, on the agents on duty", *self.erlang_c.cells()],
            errors("Erlang C, bias", _less(self.erlang_c, self.seen), "+"),
            errors("Erlang C, error by hour", self.erlang_c_hourly_error),
            errors("Erlang C, error by day", self.erlang_c_daily_error),
            errors("chance alone, error by hour", self.chance_hourly_error),
            errors("chance alone, error by day", self.chance_daily_error),
        ]
        header = ["", f"answered in {display.time(self.within)}", "abandoned", "mean wait"]
        return display.Table(header, rows, f"All {display.counted(self.calls, 'call')}")

    def _worst_hours(self) -> display.Table:
        """By the number of calls that the prediction got wrong."""
        hours = self._tables["hour"]
        missed = np.abs(hours.predicted_service_level - hours.service_level) * hours.calls
        rows = [
            [
                f"{pd.Timestamp(hours.start[i]):%a %Y-%m-%d %H:%M}",
                f"{hours.calls[i]:,}",
                _seconds(hours.handle_time[i]),
                *(f"{hours[agents][i]:.1f}" for agents in ("on_duty", "available")),
                *(display.percent(hours[f"{p}service_level"][i]) for p in ("", "predicted_")),
            ]
            for i in np.argsort(-missed, kind="stable")[:_WORST_HOURS]
        ]
        header = ["hour", "calls", "handle time", "on duty", "available", "in time", "model"]
        return display.Table(header, rows, "The hours missed worst")

    def _by(self, by: str) -> display.Table:
        table = self._tables[by]
        names = table.get(by)
        if names is None:
            names = pd.DatetimeIndex(table.start).strftime("%a %Y-%m-%d")
        shares = ["service_level", "predicted_service_level", "erlang_c_service_level"]
        shares += ["abandonment", "predicted_abandonment"]
        columns = [
            names,
            [f"{calls:,}" for calls in table.calls],
            *(map(display.percent, table[name]) for name in shares),
            *(map(_seconds, table[name]) for name in ("mean_wait", "predicted_mean_wait")),
        ]
        header = [by, "calls", "in time", "model", "Erlang C"]
        header += ["abandoned", "model", "mean wait", "model"]
        return display.Table(header, list(zip(*columns, strict=True)), f"By {by}")


def _lean(bias: float) -> str:
    return f"{abs(bias) * 100:.0f} points too {'optimistic' if bias > 0 else 'pessimistic'}"


def _less(service: Service, other: Service) -> Service:
    return Service(*(getattr(service, name) - getattr(other, name) for name in MEASURES))


def _points(share: float, sign: str) -> str:
    return display.MISSING if math.isnan(share) else f"{share * 100:{sign}z.1f} pts"


def _seconds(minutes: float, sign: str = "") -> str:
    return f"{minutes * 60:{sign}z,.1f}s" if math.isfinite(minutes) else display.time(minutes)
