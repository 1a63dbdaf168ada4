"""`sweep`: what if one parameter were different."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import units
from ...base.progress import Meter, Progress
from ...base.record import Ints
from ...errors import InputError, LimitError, unknown
from ...inputs import empty_limits
from ...inputs.center import Agents, Center, checked_center, staffing_of, with_channel, with_shared
from ...methods.choice import check_names
from ...methods.evaluator import Evaluator
from ...methods.performance import Performance
from ...methods.settings import Settings
from ...methods.targets import Targets, check_objective
from ..optimizing import Request, run, with_empty_limits
from ..task import Task
from .result import Sweep

_MOST_VALUES = 10_000

# How each parameter's values are read.
_OF_CHANNELS: dict[str, Callable[[Any, str], float]] = {
    "volume": units.number,
    "arrival_rate": units.rate,
    "handle_time": units.call_duration,
    "patience": units.call_duration,
    "trunks": units.count,
    "revenue": units.number,
    "agents": units.count,
}
_OF_PROCESSOR = {"capacity": units.positive, "share": units.share, "speed": units.positive}
PARAMETERS = (*_OF_CHANNELS, *_OF_PROCESSOR, "shared_trunks")


def sweep(
    center: Center,
    parameter: str,
    values: Iterable[units.Duration],
    *,
    channel: str | None = None,
    agents: Agents | None = None,
    model: str = "markov",
    method: str = "auto",
    check: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
) -> Sweep:
    """The center at each value of one parameter: with `agents` held, or else staffed anew.

    `parameter` is "volume" (a factor on arrivals), "arrival_rate", "handle_time", "patience",
    "trunks", "revenue" or "agents", of every channel or of `channel`; or "capacity", "share",
    "speed" or "shared_trunks". A value such as "110%" is relative to the present one, but for
    "share". Sweeping "agents" without `agents` starts from the best staffing.
    """
    check_names(model, method)
    chosen = _channels(checked_center(center), parameter, channel)
    read = [_value(parameter, value) for value in _listed(values)]
    check = units.flag(check, "check")
    held = None if agents is None else staffing_of(center, agents)
    if held is None:
        check_objective(center, model)
    with Meter("sweeping", progress, threads) as meter:
        task = Task(center, model, method, settings=Settings.checked(meter, seed), meter=meter)
        if parameter == "agents":
            base = run(task, Request(check=check)).agents if held is None else held
            cases = [(center, _restaffed(center, base, chosen, *value)) for value in read]
            rows = [_held(task, *case) for case in cases]
        else:
            centers = [_changed(center, parameter, chosen, *value) for value in read]
            rows = [
                _searched(task, changed, check) if held is None else _held(task, changed, held)
                for changed in centers
            ]
    performances = tuple(performance for _, performance in rows)
    centers = [performance.center for performance in performances]
    empty_limits.warn(dict.fromkeys(line for c in centers for line in empty_limits.sentences(c)))
    return Sweep(
        parameter=parameter,
        channel=channel,
        values=np.array([value for value, _ in read], dtype=float),
        relative=tuple(relative for _, relative in read),
        restaffed=held is None and parameter != "agents",
        status=tuple(status for status, _ in rows),
        agents=np.array([performance.agents for performance in performances]),
        profit=np.array([performance.profit for performance in performances]),
        performances=performances,
    )


def _searched(task: Task, center: Center, check: bool) -> tuple[str, Performance]:
    staffing = run(replace(task, center=center), Request(check=check, explain=False))
    return staffing.status, staffing.performance


def _held(task: Task, center: Center, agents: Ints) -> tuple[str, Performance]:
    task.meter.tick()
    batch = Evaluator(center, task.model, task.method, task.settings)(staffing_of(center, agents))
    limits = Targets.of(center).limits
    judged = {m: limit for m, limit in limits.items() if getattr(batch.measures, m) is not None}
    if (Targets(center, judged).miss(batch, lenient=True) > 0).any():
        status = "misses targets"
    elif any(m in judged for c in center.channels for m in empty_limits.binding(center, c)):
        status = "meets targets"
    else:
        status = "no targets"
    return status, with_empty_limits(batch[0])


def _listed(values: object) -> list[Any]:
    listed = units.as_list(values)
    if not listed:
        raise InputError('values is empty; give some, such as ["90%", "100%", "110%"]')
    if len(listed) > _MOST_VALUES:
        raise LimitError(f"values has {len(listed):,} entries; give at most {_MOST_VALUES:,}")
    return listed


def _channels(center: Center, parameter: object, channel: object) -> list[int]:
    if not isinstance(parameter, str) or parameter not in PARAMETERS:
        raise unknown("parameter", parameter, PARAMETERS)
    if channel is None:
        everywhere = parameter != "agents"
        return [k for k, each in enumerate(center.channels) if everywhere or not each.automated]
    if parameter not in _OF_CHANNELS:
        raise InputError(f"{parameter} belongs to the whole center; leave channel out")
    if not isinstance(channel, str) or channel not in center.names:
        raise unknown("channel", channel, center.names)
    return [center.names.index(channel)]


def _value(parameter: str, value: object) -> tuple[float, bool]:
    """The value, and whether it is a factor."""
    if isinstance(value, str) and value.strip().endswith("%") and parameter != "share":
        return units.number(value.strip()[:-1], f"the percentage of {parameter}") / 100, True
    read = (_OF_CHANNELS | _OF_PROCESSOR).get(parameter, units.number)
    return read(value, parameter), parameter == "volume"


def _restaffed(center: Center, base: Ints, chosen: list[int], value: float, relative: bool) -> Ints:
    agents = base.copy()
    agents[chosen] = np.rint(base[chosen] * value) if relative else value
    return staffing_of(center, agents)


def _changed(
    center: Center, parameter: str, chosen: list[int], value: float, relative: bool
) -> Center:
    field = "arrival_rate" if parameter == "volume" else parameter

    def new(owner: object) -> float | None:
        current = getattr(owner, field, None)
        if not relative:
            return units.Minutes(value)
        if current is None:  # a part of no limit is no limit
            return None
        scaled: float = current * value
        return round(scaled) if field.endswith("trunks") else units.Minutes(scaled)

    if parameter not in _OF_CHANNELS:
        owner = center.processor if parameter in _OF_PROCESSOR else center
        return with_shared(center, field, new(owner))
    for k in chosen:
        center = with_channel(center, k, **{field: new(center.channels[k])})
    return center
