"""Handle times that were measured on the loaded system, and so hold its slowdown already.

By Little's law the calls in progress were the calls answered times their observed length, and the
processor's curve gives the slowdown there. The model supplies the rest: the calls answered, where
the file lacks them, and how much the swings of the load add to the curve at its mean. Both depend
on the full-speed times that are sought, so the plan and the slowdown are solved in turn.
"""

from dataclasses import replace

import numpy as np

from ..base import display
from ..base.progress import Meter
from ..base.record import Bools, Floats, Ints
from ..inputs.chat import is_chat
from ..inputs.horizon import Horizon
from .demand import Demand
from .interval_results import IntervalResults
from .roots import Roots
from .steady import solve_rows

_TOLERANCE = 2e-4  # of the slowdown; near the processor's limit, 1e-3 can be several agents
_MOST_ROUNDS = 30  # a safeguard: most intervals take two or three, and near the limit ten
_MOST_FOR_SWINGS = 0.1  # well above what the swings of the load add to a slowdown
# The processor is near its limit where a quarter more calls in progress do under 5% more work.
_MORE_CALLS, _MORE_WORK = 1.25, 1.05


def timed_channels(demand: Demand, is_given: bool) -> Bools:
    """Those whose handle times come from the file or the user, and not from the scenario."""
    timed = demand.cells[1][is_given | (demand.intervals.handle_time > 0)]
    return np.isin(np.arange(len(demand.center.channels)), timed)


def at_full_speed(
    demand: Demand, timed: Bools, agents: Ints | None, meter: Meter, seed: int, notes: list[str]
) -> tuple[Horizon, IntervalResults]:
    """The horizon without the slowdown in its `timed` channels, and its steady state."""
    center, observed = demand.center, demand.horizon
    assert center.processor
    curve = center.processor.slowdown_at
    results, on_it = IntervalResults.empty(center, observed), ~is_chat(center)

    def solve(slowdown: Floats, rows: Ints) -> Horizon:
        times = observed.handle_times / np.where(timed, slowdown[:, None], 1)
        horizon = replace(observed, handle_times=times)
        solve_rows(center, horizon, agents, rows, results, meter, seed)
        return horizon

    # The calls offered overstate the load. From that side the first round floods nothing.
    carried = _answered(demand, timed, observed.arrival_rates, results)
    calls = (carried * observed.handle_times * on_it).sum(axis=1)
    is_near_limit = _MORE_CALLS * curve(calls) / curve(_MORE_CALLS * calls) < _MORE_WORK
    start = np.log(curve(calls))
    ceiling = start + _MOST_FOR_SWINGS
    roots, rows = Roots(start, _TOLERANCE), np.arange(len(calls))
    for _ in range(_MOST_ROUNDS):
        horizon = solve(slowdown := np.exp(roots.guess), rows)
        served, times = results.measures["throughput"], horizon.handle_times * on_it
        modelled = np.where(np.isfinite(results.slowdown), results.slowdown, slowdown)
        for_swings = modelled / curve(modelled * (served * times).sum(axis=1))
        carried = _answered(demand, timed, served, results)
        implied = for_swings * curve(slowdown * (carried * times).sum(axis=1))
        # Near the limit the curve fits almost any slowdown, so the model's own must lead. A plan
        # that fails there has been given too much work, whatever its nearest staffing shows.
        gaps = np.log(np.where(is_near_limit, modelled, implied) / slowdown)
        if agents is None:
            fails = results.misses_any(center) & (observed.arrival_rates > 0) & on_it
            gaps = np.where(is_near_limit & fails.any(axis=1), ceiling - roots.guess, gaps)
        # Where the staffing jumps, the lesser slowdown is kept, which leaves more work to staff.
        rows = roots.advance(gaps)
        if not len(rows):
            break
    rows = np.flatnonzero(is_near_limit & (carried != served).any(axis=1))
    if len(rows):  # the calls answered have had no say there yet
        slowdown[rows] = implied[rows]
        horizon = solve(slowdown, rows)
    if near := int(is_near_limit.sum()):
        notes.append(
            f"In {display.counted(near, 'interval')} the processor is near all that it can do. "
            "There a second of handle time can move the staffing by many agents, so observed "
            "times are a weak guide: give the times at full speed if you can."
        )
    return horizon, results


def _answered(demand: Demand, timed: Bools, otherwise: Floats, results: IntervalResults) -> Floats:
    """Calls a minute, as far as the file tells. Hang-ups alone leave the blocked to the model."""
    intervals, horizon = demand.intervals, demand.horizon
    if intervals.answered is not None:
        rates = demand.spread(intervals.answered) / horizon.interval
    elif intervals.abandoned is not None:
        most = horizon.arrival_rates - demand.spread(intervals.abandoned) / horizon.interval
        blocked = horizon.arrival_rates * results.measures["blocking"]
        rates = np.maximum(otherwise.clip(most - blocked, most), 0)
    else:
        return otherwise
    return np.where(timed & ~np.isnan(rates), rates, otherwise)


def note(demand: Demand, is_observed: bool) -> str:
    if not is_observed:
        return (
            "Handle times are taken as at full speed, and the processor slows them. If they were "
            "measured on the loaded system, add --observed-handle-time, or that counts twice."
        )
    if demand.intervals.answered is not None or demand.intervals.abandoned is not None:
        return "The slowdown at the load of the calls answered is taken out of the handle times."
    return (
        "The slowdown at the load that these agents would carry is taken out of the handle times. "
        "If the center then lost more calls than this plan does, that understaffs: export the "
        "calls answered too."
    )
