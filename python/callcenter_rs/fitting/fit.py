"""From a call log to a center's parameters."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import display, units
from ..base.calendar import DAY, weekday_of
from ..base.record import Floats, Ints
from ..errors import InputError, shown
from ..files.reading.calls import read_calls
from ..files.reading.table import Source
from ..inputs.calls import Calls
from ..inputs.center import Center
from ..inputs.channel import Channel
from ..inputs.intervals import Intervals
from ..inputs.processor import Processor
from ..inputs.target import Target
from . import durations as durations
from .arrivals import Arrivals, Week, arrivals, week_of, while_closed
from .notes import notes, on_closed
from .result import ChannelFit, Fit
from .sharing import warn_if_shared
from .staff import staff_in
from .teams import checked_kind
from .timeline import Timeline
from .work import Work, known_times, work_in

_USUAL_TARGET = Target(service_level=0.8, within="20s")
_FAR_FROM_POISSON = 1.5  # variance over mean that is worth a warning: a rule of thumb


def fit(
    calls: Source | Calls,
    *,
    interval: units.Duration = "30min",
    target: Target | None = _USUAL_TARGET,
    handle_time: units.Duration | None = None,
    groups: str | None = None,
    **reading: Any,
) -> Fit:
    """Estimates arrivals, handle times, patience and any slowdown from a call log.

    `calls` and `reading` are as for `read_calls`. Arrivals are counted by weekday and `interval`.
    Every channel of the resulting scenario gets the `target`. `handle_time` stands in for that of
    every answered call, for a log that has none.

    With `groups="pools"`, the scenario has one group for each set of channels that share agents,
    and with "skills" one for each common set of skills. Its handle times, and the week's, then
    include the wrap-up that the log leaves out.
    """
    length, target = _checked_interval(interval), units.optional(target, Target, "target")
    given = None if handle_time is None else units.duration(handle_time, "handle_time")
    kind = None if groups is None else checked_kind(groups)
    log = read_calls(calls, **reading)
    if given is not None:
        log = replace(log, handle_time=np.where(log.answered, given, np.nan))
    handled = log.handle_time[~np.isnan(log.handle_time)]
    if not handled.any():
        raise _no_handle_time(log)
    if closed := int((is_closed := while_closed(log)).sum()):
        log = log._only(~is_closed)
    timeline = Timeline.of(log)
    codes, names = timeline.channel, timeline.channels
    members = np.split(
        np.argsort(codes.astype(np.int16), kind="stable"), np.cumsum(np.bincount(codes))[:-1]
    )
    staff = staff_in(timeline, kind, is_timed=given is None)
    work = work_in(timeline, members, is_given=given is not None, knows_agents=staff.is_known)
    automated, wait = timeline.automated, timeline.filled_waits()
    week = week_of(log.start, length)
    open_cells = week.open_cells()
    flows = [arrivals(week, own, open_cells) for own in members]
    channels = tuple(
        _channel(log, wait, work, k, names[k], members[k], flows[k], bool(automated[k]))
        for k in range(len(names))
    )

    def by_row(columns: list[Floats]) -> Floats:
        return np.column_stack(columns).ravel()

    def handle_times(minutes: Floats) -> Floats:
        return by_row([_by_cell(minutes, own, week)[open_cells] for own in members])

    _warn_if_overdispersed(channels, flows)
    queued = np.where(automated[codes], 0, wait)
    patience, patience_ci = durations.patience(queued, log.abandoned)
    minutes, waits = staff.with_wrap_up(work.minutes), staff.patience(channels)
    lines = [
        _line(found, known_times(minutes, own), holds, work, target)
        for found, own, holds in zip(channels, members, waits, strict=True)
    ]
    offered = by_row([flow.calls for flow in flows])
    intervals = _intervals(week, open_cells, names, waits, offered, handle_times(minutes))
    observed = handle_times(staff.with_wrap_up(log.handle_time))
    aim = target if target and target.limits() else _USUAL_TARGET
    if staff.teams and kind is None:
        warn_if_shared(staff.teams, intervals, observed, aim)
    within = float((target or aim).within)
    return Fit(
        calls=len(log),
        abandonment=float(log.abandoned.mean()),
        handle_time=float(handled.mean()),
        handle_time_ci=durations.mean_bounds(work.sample(handled)),
        patience=patience,
        patience_ci=patience_ci,
        channels=channels,
        slowdown=work.slowdown,
        center=staff.grouped(Center(lines, _processor(work, staff.more_in_progress))),
        notes=(
            *notes(log, week, channels, work, knows_agents=staff.is_known),
            *on_closed(closed),
            *staff.notes(),
        ),
        intervals=intervals,
        calls_low=by_row([flow.low for flow in flows]),
        calls_high=by_row([flow.high for flow in flows]),
        observed_handle_time=observed,
        patience_curve=durations.patience_curve(queued, log.abandoned, patience),
        load_curve=work.load_curve,
        within=within,
        seen=staff.seen(within),
        wrap_up=staff.wrap_up,
        on_duty_hours=staff.presence.on_duty_hours if staff.presence else None,
        available_hours=staff.presence.available_hours if staff.presence else None,
        groups=staff.groups(),
    )


def _no_handle_time(log: Calls) -> InputError:
    if not log.answered.any():
        return InputError("no call in the log was answered; export the answered calls too")
    return InputError(
        "no call in the log has a handle time; give --column handle_time=NAME if a column has "
        "it, or else your own, as in --handle-time 5min (handle_time= in Python)"
    )


def _checked_interval(interval: units.Duration) -> float:
    length = float(units.duration(interval, "interval"))
    if not length.is_integer() or length >= DAY or DAY % length:
        raise InputError(
            f"interval is {shown(interval)}; give whole minutes that divide a day, such as 15min"
        )
    return length


def _channel(
    log: Calls,
    waits: Floats,
    work: Work,
    k: int,
    name: str,
    own: Ints,
    flow: Arrivals,
    automated: bool,
) -> ChannelFit:
    observed, base = known_times(log.handle_time, own), known_times(work.minutes, own)
    wait, abandoned = waits[own], log.abandoned[own]
    if automated:
        wait = wait + np.nan_to_num(log.handle_time[own])
    cv, cv_ci = durations.spread(work.sample(observed))
    patience, patience_ci = durations.patience(wait, abandoned)
    return ChannelFit(
        name=name,
        automated=automated,
        calls=len(own),
        handled=int((log.handle_time[own] > 0).sum()),
        abandoned=int(abandoned.sum()),
        arrival_rate=flow.rate,
        arrival_rate_ci=flow.rate_bounds,
        dispersion=flow.dispersion,
        handle_time=float(observed.mean()),
        handle_time_ci=durations.mean_bounds(work.sample(observed)),
        handle_time_cv=cv,
        handle_time_cv_ci=cv_ci,
        base_handle_time=float(base.mean()),
        base_handle_time_ci=durations.mean_bounds(work.sample(base), work.extra_variance[k]),
        patience=patience,
        patience_ci=patience_ci,
        patience_curve=durations.patience_curve(wait, abandoned, patience),
    )


def _by_cell(minutes: Floats, own: Ints, week: Week) -> Floats:
    known = own[~np.isnan(minutes[own])]
    if not minutes[known].any():
        return np.full(week.cells, known_times(minutes, own).mean())
    return durations.means_by_cell(minutes[known], week.cell[known], week.cells)


def _intervals(
    week: Week,
    cells: Ints,
    names: tuple[str, ...],
    waits: list[float | None],
    calls: Floats,
    handle_time: Floats,
) -> Intervals:
    """The typical week, dated from the first Monday after the log."""
    monday = week.days[-1] + 7 - weekday_of(week.days)[-1]
    starts = (monday * 86_400 + cells * round(week.interval * 60)).astype("datetime64[s]")
    patience = np.array(waits, dtype=float)
    return Intervals(
        start=np.repeat(starts, len(names)),
        channel=np.tile(np.array(names, dtype=object), len(cells)),
        calls=calls,
        handle_time=handle_time,
        interval=week.interval,
        patience=None if np.isnan(patience).all() else np.tile(patience, len(cells)),
    )


def _line(
    found: ChannelFit, minutes: Floats, patience: float | None, work: Work, target: Target | None
) -> Channel:
    """Rounded in the units that a scenario file has."""
    return Channel(
        found.name,
        f"{found.arrival_rate * 60:.5g}/h",
        f"{minutes.mean() * 60:.5g}s",
        f"{patience * 60:.5g}s" if patience else None,
        automated=found.automated,
        target=None if found.automated else target,
        handle_time_distribution=durations.shape(work.sample(minutes)),
    )


def _processor(work: Work, more_in_progress: float) -> Processor | None:
    if work.slowdown is None or not work.slowdown.found:
        return None
    points = zip(work.slowdown.calls * more_in_progress, work.slowdown.factor, strict=True)
    return Processor(slowdown=[(float(f"{x:.5g}"), float(f"{y:.5g}")) for x, y in points])


def _warn_if_overdispersed(channels: tuple[ChannelFit, ...], flows: list[Arrivals]) -> None:
    found = [
        f"{shown(channel.name)} (variance {flow.dispersion:.1f} times the mean, as if the "
        f"forecast were off by {display.percent(flow.forecast_error, 0)})"
        for channel, flow in zip(channels, flows, strict=True)
        if flow.forecast_error and (flow.dispersion or 0) >= _FAR_FROM_POISSON
    ]
    if found:
        warnings.warn(
            f"arrivals vary far more than Poisson from week to week in {display.listed(found, 3)}; "
            "a plan for the mean will miss on busy days, so check it with forecast error",
            stacklevel=3,
        )
