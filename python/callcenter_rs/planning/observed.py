"""Handle times that were measured on the loaded system, and so hold its slowdown already.

By Little's law the calls in progress were the calls answered times their observed length, and the
processor's curve gives the slowdown there. The model supplies the rest: the calls answered, where
the file lacks them, and how much the swings of the load add to the curve at its mean. Both depend
on the full-speed times that are sought, so the plan and the slowdown are solved in turn.
"""

from dataclasses import replace

import numpy as np

from ..base.progress import Meter
from ..base.record import Bools, Ints
from ..inputs.horizon import Horizon
from .demand import Demand
from .interval_results import IntervalResults
from .steady import solve_rows

_TOLERANCE = 1e-3  # of the slowdown: a tenth of an agent in a hundred
_MOST_ROUNDS = 8  # most intervals take two or three; one may swing between two staffings for ever


def timed_channels(demand: Demand, is_given: bool) -> Bools:
    """Those whose handle times come from the file or the user, and not from the scenario."""
    timed = demand.cells[1][is_given | (demand.intervals.handle_time > 0)]
    return np.isin(np.arange(len(demand.center.channels)), timed)


def at_full_speed(
    demand: Demand, timed: Bools, agents: Ints | None, meter: Meter
) -> tuple[Horizon, IntervalResults]:
    """The horizon without the slowdown in its `timed` channels, and its steady state."""
    center, observed, intervals = demand.center, demand.horizon, demand.intervals
    assert center.processor
    curve = center.processor.slowdown_at
    counts = np.nan if intervals.answered is None else intervals.answered
    answered = np.where(timed, demand.spread(counts) / observed.interval, np.nan)
    # The calls offered overstate the load. From that side no round floods the processor.
    carried = np.where(np.isnan(answered), observed.arrival_rates, answered)
    slowdown = curve((carried * observed.handle_times).sum(axis=1))
    results, rows = IntervalResults.empty(answered.shape), np.arange(len(answered))
    for _ in range(_MOST_ROUNDS):
        times = observed.handle_times / np.where(timed, slowdown[:, None], 1)
        horizon = replace(observed, handle_times=times)
        solve_rows(center, horizon, agents, rows, results, meter)
        served = results.measures["throughput"]
        carried = np.where(np.isnan(answered), served, answered)
        modelled = np.where(np.isfinite(results.slowdown), results.slowdown, slowdown)
        for_swings = modelled / curve(modelled * (served * times).sum(axis=1))
        implied = for_swings * curve(slowdown * (carried * times).sum(axis=1))
        rows = np.flatnonzero(np.abs(implied / slowdown - 1) > _TOLERANCE)
        if not len(rows):
            break
        slowdown[rows] = implied[rows]
    return horizon, results


def note(demand: Demand, is_observed: bool) -> str:
    if not is_observed:
        return (
            "Handle times are taken as at full speed, and the processor slows them. If they were "
            "measured on the loaded system, add --observed-handle-time, or that counts twice."
        )
    if demand.intervals.answered is not None:
        return "The slowdown at the load of the calls answered is taken out of the handle times."
    return (
        "The slowdown at the load that these agents would carry is taken out of the handle times. "
        "If the center then lost more calls than this plan does, that understaffs: export the "
        "calls answered too."
    )
