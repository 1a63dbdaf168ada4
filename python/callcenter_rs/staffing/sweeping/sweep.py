"""`sweep`: what if one parameter were different."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import units
from ...base.progress import Meter, Progress
from ...base.record import Ints
from ...errors import InputError, LimitError, shown, unknown
from ...inputs import empty_limits
from ...inputs.center import (
    Agents,
    Center,
    checked_center,
    column,
    handle_time_from_rate,
    patience_from_rate,
    staffing_of,
    with_channel,
    with_group,
    with_shared,
)
from ...methods.choice import for_search, with_sampling
from ...methods.evaluator import Evaluator
from ...methods.performance import Performance, with_warnings
from ...methods.settings import Settings
from ...methods.targets import Targets, check_objective
from ..optimizing import Request, read_deadline, run, with_empty_limits
from ..task import Task
from .result import Sweep

_MOST_VALUES = 10_000

# How each parameter's values are read.
_OF_CHANNELS: dict[str, Callable[[Any, str], float | str]] = {
    "volume": units.number,
    "arrival_rate": units.rate,
    "handle_time": units.call_duration,
    "patience": units.call_duration,
    "service_rate": units.rate,
    "renege_rate": units.rate,
    "trunks": units.count,
    "revenue": units.number,
}
_OF_GROUPS: dict[str, Callable[[Any, str], float | str]] = {
    "agent_cost": units.cost,
    "agents": units.count,
}
_OF_PROCESSOR = {"capacity": units.positive, "share": units.share, "speed": units.positive}
PARAMETERS = (*_OF_CHANNELS, *_OF_GROUPS, *_OF_PROCESSOR, "shared_trunks")


def sweep(
    center: Center,
    parameter: str,
    values: Iterable[units.Duration],
    *,
    channel: str | int | None = None,
    group: str | int | None = None,
    agents: Agents | None = None,
    model: str = "markov",
    method: str = "auto",
    time_limit: units.Duration | None = None,
    check: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    samples: int | None = None,
    calls: int | None = None,
    precision: units.Share | None = None,
) -> Sweep:
    """The center at each value of one parameter: with `agents` held, or else staffed anew.

    `parameter` is "volume" (a factor on arrivals), "arrival_rate", "handle_time", "patience",
    "service_rate", "renege_rate", "trunks", "revenue", "agent_cost" or "agents", of every channel
    or of `channel` (a name, or a number from 1); or "capacity", "share", "speed" or
    "shared_trunks". Where there are groups, the agents and their cost are of every group or of
    `group`. A value such as "110%" is relative to the present one, but for "share".
    Sweeping "agents" without `agents` starts from the best staffing. The searches share
    `time_limit`. The sampling options are `evaluate`'s with agents held, and else `optimize`'s.
    """
    sampling = {"samples": samples, "calls": calls, "precision": precision}
    restaffs = agents is None and parameter != "agents"
    held_method = method if restaffs else with_sampling(model, method, **sampling)
    search_method = for_search(model, method, **sampling) if agents is None else method
    chosen = _chosen(checked_center(center), parameter, channel, group)
    read = [_value(center, parameter, value) for value in _listed(values)]
    request = Request(check=units.flag(check, "check"), explain=False)
    held = None if agents is None else staffing_of(center, agents)
    if held is None:
        check_objective(center, model)
    elif not units.is_unlimited(time_limit):
        raise InputError("time_limit is for searches, but agents are held; leave one of them out")
    request = replace(request, deadline=read_deadline(time_limit))
    with Meter("sweeping", progress, threads) as meter:
        settings = Settings.checked(meter, seed, **sampling)
        task = Task(center, model, search_method, settings=settings, meter=meter)
        holding = replace(task, method=held_method)
        if parameter == "agents":
            base = run(task, request).agents if held is None else held
            cases = [_restaffed(center, base, chosen, *value) for value in read]
            rows = [_held(holding, center, case, request.check) for case in cases]
        else:
            centers = [_changed(center, parameter, chosen, *value) for value in read]
            if held is None:
                rows = list(_searched(task, centers, request))
            else:
                rows = [_held(holding, changed, held, request.check) for changed in centers]
    performances = tuple(performance for _, performance in rows)
    centers = [performance.center for performance in performances]
    empty_limits.warn(dict.fromkeys(line for c in centers for line in empty_limits.sentences(c)))
    return Sweep(
        parameter=parameter,
        channel=None if channel is None else center.names[chosen[0]],
        group=None if group is None else center.group_names[chosen[0]],
        values=np.array([value for value, _ in read], dtype=float),
        relative=tuple(relative for _, relative in read),
        restaffed=restaffs,
        status=tuple(status for status, _ in rows),
        agents=np.array([performance.agents for performance in performances]),
        profit=np.array([performance.profit for performance in performances]),
        performances=performances,
    )


def _searched(
    task: Task, centers: list[Center], request: Request
) -> Iterator[tuple[str, Performance]]:
    """Each search has an equal part of the time that is left."""
    for done, center in enumerate(centers):
        now = time.monotonic()
        deadline = now + (request.deadline - now) / (len(centers) - done)
        staffing = run(replace(task, center=center), replace(request, deadline=deadline))
        lines = ["A search stopped at the time limit."] if staffing.ending == "time limit" else []
        yield staffing.status, with_warnings(staffing.performance, *lines)


def _held(task: Task, center: Center, wanted: Ints, check: bool) -> tuple[str, Performance]:
    task.meter.tick()
    most = wanted if center.groups else column(center, "trunks")
    agents = np.minimum(wanted, most).astype(np.int64)
    notes = [
        f"Where {shown(center.names[k])} has fewer trunks than its {wanted[k]:,} agents, it keeps "
        "one agent for each trunk."
        for k in np.flatnonzero(agents < wanted)
    ]
    evaluator = Evaluator(center, task.model, task.method, task.settings)
    batch = evaluator.with_second_opinion(agents) if check else evaluator(agents)
    limits = Targets.of(center).limits
    judged = {m: limit for m, limit in limits.items() if getattr(batch.measures, m) is not None}
    unjudged = [measure.replace("_", " ") for measure in limits if measure not in judged]
    if unjudged:
        notes.append(f"The paper's model cannot judge the targets on {' and '.join(unjudged)}.")
    if (Targets(center, judged).miss(batch, lenient=True) > 0).any():
        status = "misses targets"
    elif any(m in judged for c in center.channels for m in empty_limits.binding(center, c)):
        status = "partly judged" if unjudged else "meets targets"
    else:
        status = "no targets"
    return status, with_empty_limits(with_warnings(batch[0], *notes))


def _listed(values: object) -> list[Any]:
    listed = units.as_list(values)
    if not listed:
        raise InputError('values is empty; give some, such as ["90%", "100%", "110%"]')
    if len(listed) > _MOST_VALUES:
        raise LimitError(f"values has {len(listed):,} entries; give at most {_MOST_VALUES:,}")
    return listed


def _chosen(center: Center, parameter: object, channel: object, group: object) -> list[int]:
    """The channels that change, or the groups for a parameter of theirs."""
    if not isinstance(parameter, str) or parameter not in PARAMETERS:
        raise unknown("parameter", parameter, PARAMETERS)
    is_of_groups = parameter in _OF_GROUPS
    kind = "group" if is_of_groups and center.groups else "channel"
    given = {"channel": channel, "group": group}
    for field, value in given.items():
        if value is None:
            continue
        if not is_of_groups and parameter not in _OF_CHANNELS:
            raise InputError(f"{parameter} belongs to the whole center; leave {field} out")
        if field != kind:
            why = f"{parameter} belongs to a {kind}" if center.groups else "there are no groups"
            raise InputError(f"{field} is {shown(value)}, but {why}; name a {kind} instead")
    names = center.group_names if is_of_groups else center.names
    if given[kind] is None:
        return [k for k in range(len(names)) if parameter != "agents" or center._staffed[k]]
    k = _index(names, given[kind], kind)
    if parameter == "agent_cost" and not center._staffed[k]:
        raise InputError(f"{shown(names[k])} is automated; name a channel that has agents")
    return [k]


def _index(names: tuple[str, ...], given: object, kind: str) -> int:
    name = str(given) if isinstance(given, int | np.integer) else given
    if isinstance(name, str) and name in names:
        return names.index(name)
    if isinstance(name, str) and name.isdecimal():
        return units.count(name, f"{kind}'s number", least=1, most=len(names)) - 1
    raise unknown(kind, given, names)


def _value(center: Center, parameter: str, value: object) -> tuple[float, bool]:
    """The value, and whether it is a factor."""
    if isinstance(value, str) and value.strip().endswith("%") and parameter != "share":
        return units.number(value.strip()[:-1], f"the percentage of {parameter}") / 100, True
    read = (_OF_CHANNELS | _OF_GROUPS | _OF_PROCESSOR).get(parameter, units.number)
    amount = read(value, parameter)
    if isinstance(amount, str):  # a cost such as 30/h
        amount = units.per_period(amount, center.period)
    return amount, parameter == "volume"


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
        scaled = units.per_period(current, center.period) * value
        return round(scaled) if field.endswith("trunks") else units.Minutes(scaled)

    if parameter in _OF_GROUPS:
        for g in chosen:
            center = with_group(center, g, **{field: new((center.groups or center.channels)[g])})
        return center
    owners: list[object] = [center.channels[k] for k in chosen]
    if parameter not in _OF_CHANNELS:
        owners = [center.processor if parameter in _OF_PROCESSOR else center]
    if parameter not in _OF_PROCESSOR and all(new(owner) is None for owner in owners):
        raise InputError(
            f"{parameter} is unlimited, so {value:.0%} of it changes nothing; give values that "
            "are not percentages"
        )
    if parameter not in _OF_CHANNELS:
        (owner,) = owners
        return with_shared(center, field, new(owner))
    for k in chosen:
        amount = new(center.channels[k])
        if field == "service_rate":
            center = with_channel(center, k, handle_time=handle_time_from_rate(amount, field))
        elif field == "renege_rate":
            center = with_channel(center, k, patience=patience_from_rate(amount, field))
        else:
            center = with_channel(center, k, **{field: amount})
    return center
