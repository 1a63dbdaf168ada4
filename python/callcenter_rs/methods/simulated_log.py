"""A call log written by the simulator, whose truth is known."""

import datetime

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _core
from ..base import limits, units
from ..base.record import Floats
from ..errors import InputError, LimitError
from ..inputs.center import Center, column
from ..inputs.horizon import Horizon
from .settings import Settings


def simulated_log(
    center: Center,
    agents: ArrayLike,
    *,
    arrival_rates: ArrayLike,
    interval: units.Duration,
    handle_times: ArrayLike | None = None,
    start: str | datetime.datetime,
    seed: int = 0,
) -> pd.DataFrame:
    """One row for each call, in order of `arrival`, with its `channel` and `outcome`.

    `arrival_rates` has a row for each interval and a column for each channel, and `agents` and
    `handle_times` broadcast to it. `wait` lasts until the answer or the hang-up. `handle_time`
    includes the processor's slowdown, and is NaN unless the call was answered. With groups,
    `agents` has a column for each of them, and `group` tells which one answered.
    """
    length = units.duration(interval, "interval")
    shape = (len(np.atleast_1d(arrival_rates)), len(center.channels))
    rates = _table(arrival_rates, "arrival_rates", shape, limits.LARGEST)
    given_times = column(center, "handle_time") if handle_times is None else handle_times
    times = _table(given_times, "handle_times", shape, limits.LARGEST)
    by_group = (shape[0], len(center.group_names))
    axis = "group" if center.groups else "channel"
    staffing = _table(agents, "agents", by_group, limits.AGENTS, axis).astype(np.int64)
    if (expected := rates.sum() * length) > limits.ROWS:
        raise LimitError(
            f"the log would have about {expected:,.0f} rows, past the limit of {limits.ROWS:,}; "
            "give fewer intervals"
        )
    settings = Settings(seed=seed)
    patience = np.broadcast_to(column(center, "patience"), shape)
    horizon = Horizon(length, rates, times, patience, np.zeros(shape[0], np.int64))
    log = _core.simulation.call_log(center._native, horizon, staffing, settings.seed, settings.run)
    log["arrival"] = pd.Timestamp(start) + (log["arrival"] * 60e6).astype("timedelta64[us]")
    log["channel"] = pd.Categorical.from_codes(log["channel"], pd.Index(center.names))
    log["outcome"] = pd.Categorical.from_codes(log["outcome"], pd.Index(log.pop("outcome_names")))
    if center.groups:
        log["group"] = pd.Categorical.from_codes(log["group"], pd.Index(center.group_names))
    return pd.DataFrame(log)


def _table(
    values: ArrayLike, field: str, shape: tuple[int, int], most: float, axis: str = "channel"
) -> Floats:
    try:
        table = np.asarray(values, dtype=float)
        one_channel = table.ndim == 1 and shape[1] == 1
        table = np.broadcast_to(table[:, None] if one_channel else table, shape)
    except (TypeError, ValueError):
        raise InputError(
            f"{field} does not fit {shape[0]} intervals and {shape[1]} {axis}s; "
            f"give numbers with a row for each interval and a column for each {axis}"
        ) from None
    if not ((table >= 0) & (table <= most)).all():
        raise InputError(f"{field} holds a value that is not from 0 to {most:g}; correct it")
    return np.ascontiguousarray(table)
