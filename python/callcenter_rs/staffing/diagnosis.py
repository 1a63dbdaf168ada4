"""Why targets are missed: which resource is short, and how much more of it would do."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ..base import display, limits
from ..errors import InputError, shown
from ..inputs.center import Center, group_loads, loads, with_group
from ..inputs.group import Group
from ..inputs.processor import Processor
from . import headroom
from .search.searches import quick
from .setting import Setting
from .task import Task

_MOST_SLOWDOWN = 4  # a rule of thumb: beyond it, more of anything else is no sensible remedy
_MOST_GROUPS_TO_SIMULATE = 20  # each remedy takes a dozen searches, which would be minutes
_GROWTH = 8  # the least amount is usually near the current one, so the search goes up from there


@dataclass(frozen=True)
class Change:
    """One setting to raise. `cause` is "processor", "trunks" or "cap"."""

    cause: str
    field: str
    channel: str | None
    current: float
    needed: float

    def describe(self) -> str:
        owner = "the processor's " if self.cause == "processor" else ""
        of = "" if self.channel is None else f" of {shown(self.channel)}"
        current, needed = (f"{value:,.6g}" for value in (self.current, self.needed))
        return f"{owner}{self.field}{of} from {current} to {needed}"


@dataclass(frozen=True)
class Remedy:
    """Changes that together let a staffing of `agents` in all meet the targets."""

    changes: tuple[Change, ...]
    agents: int

    def describe(self) -> str:
        changes = " and ".join(change.describe() for change in self.changes)
        return f"raise {changes} (with {display.counted(self.agents, 'agent')})"


@dataclass(frozen=True)
class _Range:
    """How far one setting might be raised: in `step`s, up to what `widest` needs."""

    widest: Change
    step: float
    set: Callable[[Task, float], Task]


def remedies(task: Task) -> Iterator[Remedy]:
    """Each kind of resource that would do on its own, or else the kinds that would together."""
    if task.needs_cuts and len(task.problem.free) > _MOST_GROUPS_TO_SIMULATE:
        return
    kinds = [kind for kind in _ranges(task) if kind]
    found = False
    for kind in kinds:
        if remedy := _least(task, kind):
            found = True
            yield remedy
    # Those listed first are cut back first, so the costly processor goes before a mere cap.
    everything = [one for kind in reversed(kinds) for one in kind]
    if not found and len(kinds) > 1 and (remedy := _least(task, everything)):
        yield remedy


def _least(task: Task, ranges: list[_Range]) -> Remedy | None:
    """From ample amounts of everything, cuts each back in turn as far as the targets allow."""
    amounts = [one.widest.needed for one in ranges]

    def agents_with(index: int, amount: float) -> int | None:
        changed = task
        for k, one in enumerate(ranges):
            changed = one.set(changed, amount if k == index else amounts[k])
        return _agents_needed(changed)

    if (agents := agents_with(0, amounts[0])) is None:
        return None
    for index, one in enumerate(ranges):
        # In steps above the current amount: `short` fails and `enough` does not.
        current = one.widest.current
        short, enough = -1, math.ceil((one.widest.needed - current) / one.step)
        while enough - short > 1:
            trial = min((short + enough) // 2, _GROWTH * (short + 1))
            amount = round(current + trial * one.step, 9)
            if (found := agents_with(index, amount)) is None:
                short = trial
            else:
                enough, agents, amounts[index] = trial, found, amount
    changes = tuple(
        replace(one.widest, needed=amount)
        for one, amount in zip(ranges, amounts, strict=True)
        if amount > one.widest.current
    )
    return Remedy(changes, agents) if changes else None


def _agents_needed(task: Task) -> int | None:
    if task.bound.infeasibility_proof():
        return None
    try:
        best = quick(task, until_met=True)
    except InputError:  # so much of a resource is past what the method takes
        return None
    return int(best.agents.sum()) if best.meets_targets else None


def _ranges(task: Task) -> Iterator[list[_Range]]:
    """By kind of resource."""
    center, caps, lower = task.center, task.caps, task.problem.lower
    load = loads(center).sum() + lower.sum() if center.groups else loads(center) + lower
    ample = math.ceil(headroom.ample(load, _MOST_SLOWDOWN).sum())
    if caps.agents < math.inf:
        widest = Change("cap", "max_total_agents", None, caps.agents, caps.agents + ample)
        yield [
            _Range(widest, 1, lambda task, to: replace(task, caps=replace(task.caps, agents=to)))
        ]
    if caps.budget < math.inf:
        cost = task.problem.economics.cost
        widest = Change("cap", "budget", None, caps.budget, caps.budget + cost(lower + ample).sum())
        step = _round_step(max(caps.budget, cost(lower).sum(), 1e-6) / 10)
        yield [
            _Range(widest, step, lambda task, to: replace(task, caps=replace(task.caps, budget=to)))
        ]
    yield _of_groups(center) if center.groups else _of_channels(center, "cap", "max_agents")
    yield _of_channels(center, "trunks", "trunks") + _of_channels(center, "trunks", "waiting_room")
    if center.shared_trunks:
        yield [_raised(center, "trunks", Setting("shared_trunks"), ample)]
    if (processor := center.processor) and (capacity := processor.capacity):
        yield [
            _raised(
                center, "processor", Setting("capacity", step=1 if capacity >= 10 else 0.1), ample
            )
        ]
        fastest = max(processor.speed, 1) * (_MOST_SLOWDOWN + ample / capacity)
        speed = Setting("speed", step=_round_step(processor.speed))
        yield [_raised(center, "processor", speed, fastest - processor.speed)]
    elif processor:
        yield [_quicker_curve(processor, ample)]


def _raised(center: Center, cause: str, setting: Setting, by: float) -> _Range:
    current = setting.given(center) or 0
    most = current + by if cause == "processor" else min(current + by, setting.most)
    return _Range(
        Change(cause, setting.field, setting.channel_name(center), current, most),
        setting.step,
        lambda task, amount: replace(task, center=setting.set(task.center, amount)),
    )


def _of_channels(center: Center, cause: str, field: str) -> list[_Range]:
    ample = headroom.ample(loads(center), _MOST_SLOWDOWN)
    return [
        _raised(center, cause, Setting(field, k), math.ceil(ample[k]))
        for k, channel in enumerate(center.channels)
        if getattr(channel, field) is not None and (field == "trunks" or not channel.automated)
    ]


def _of_groups(center: Center) -> list[_Range]:
    def raised(g: int, group: Group, current: int) -> _Range:
        def allow(task: Task, amount: float) -> Task:
            return replace(task, center=with_group(task.center, g, max_agents=int(amount)))

        most = min(current + math.ceil(ample[g]), limits.AGENTS)
        return _Range(Change("cap", "max_agents", group.name, current, most), 1, allow)

    ample, groups = headroom.ample(group_loads(center), _MOST_SLOWDOWN), center.groups or ()
    return [
        raised(g, one, one.max_agents) for g, one in enumerate(groups) if one.max_agents is not None
    ]


def _quicker_curve(processor: Processor, ample: float) -> _Range:
    def quicken(task: Task, factor: float) -> Task:
        points = [(calls, slowdown / factor) for calls, slowdown in processor.slowdown or ()]
        return replace(task, center=replace(task.center, processor=Processor(slowdown=points)))

    fastest = _MOST_SLOWDOWN * max(1, float(processor.slowdown_at(ample)))
    return _Range(Change("processor", "relative speed", None, 1, fastest), 0.01, quicken)


def _round_step(value: float) -> float:
    """A power of ten that is about a hundredth of the value."""
    return float(10 ** round(math.log10(value) - 2))
