"""Simulated call logs whose truth is known, and whether a fit's intervals cover it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import callcenter_rs as cc
from callcenter_rs.inputs.calls import Calls
from callcenter_rs.methods.simulated_log import simulated_log

HOURS = (np.arange(48) + 0.5) / 2
SHAPE = 0.15 + 0.85 * np.exp(-(((HOURS - 13) / 4) ** 2))


@dataclass(frozen=True)
class Case:
    """Two channels over days with one peak, at which `size` calls a minute arrive in all."""

    size: float
    days: int
    processor: cc.Processor | None = None
    cv: float | None = None  # of a lognormal handle time
    peak_handle_time: float = 1  # how much longer calls are at the peak, whatever the load
    monday: float = 1  # how much longer calls are on Mondays, and how many more arrive

    @property
    def center(self):
        shape = self.cv and cc.Distribution("lognormal", cv=self.cv)
        channels = [
            cc.Channel("a", 0.6 * self.size, 4, patience=3, handle_time_distribution=shape),
            cc.Channel("b", 0.4 * self.size, 2.5, patience=5, handle_time_distribution=shape),
        ]
        return cc.Center(channels, self.processor)

    def log(self, seed):
        shape = np.tile(SHAPE, self.days)[:, None]
        monday = np.where(np.arange(self.days) % 7, 1, self.monday).repeat(48)[:, None]
        rates = shape * monday * [c.arrival_rate for c in self.center.channels]
        times = (1 + (self.peak_handle_time - 1) * shape) * monday * [4, 2.5]
        load = rates * times
        agents = np.ceil(load * (1.15 if self.processor else 1) + np.sqrt(load))
        timing = {"interval": "30min", "start": "2024-03-04", "seed": seed}
        log = simulated_log(self.center, agents, arrival_rates=rates, handle_times=times, **timing)
        columns = (log[name].to_numpy() for name in ("arrival", "channel", "wait", "handle_time"))
        outcomes = (log["outcome"].eq(name).to_numpy() for name in ("answered", "abandoned"))
        return Calls(*columns, *outcomes)

    def trials(self, seeds):
        """For each figure, whether each interval covered it; and which logs showed a slowdown."""
        results = defaultdict(list)
        for seed in seeds:
            fit = cc.fit(self.log(seed))
            results["slowdown found"].append(fit.is_slowed)
            for name, (low, high), truth in self._claims(fit):
                results[name].extend(np.atleast_1d((low <= truth) & (truth <= high)))
        return results

    def _claims(self, fit):
        slowdown, base = fit.slowdown, 1.0
        truth = np.ones(len(slowdown.calls))
        if self.processor:
            truth = self.processor.slowdown_at(slowdown.calls)
            base = truth[0]
        yield "slowdown", (slowdown.low[1:], slowdown.high[1:]), truth[1:] / base
        if self.monday != 1:
            return
        for found, channel in zip(fit.channels, self.center.channels, strict=True):
            yield "arrival rate", found.arrival_rate_ci, channel.arrival_rate * SHAPE.mean()
            yield "patience", found.patience_ci, channel.patience
            if self.peak_handle_time == 1 and fit.is_slowed == bool(self.processor):
                yield "handle time", found.base_handle_time_ci, channel.handle_time * base
        week = fit.intervals
        slot = (week.elapsed // 30).astype(int) % 48
        peak = np.where(week.channel == "a", 0.6, 0.4) * self.size
        yield "calls by interval", (fit.calls_low, fit.calls_high), 30 * SHAPE[slot] * peak
