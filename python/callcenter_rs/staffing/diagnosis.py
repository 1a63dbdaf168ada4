"""Why targets are missed: which resource is short, and how much more of it would do."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ..base import display, limits
from ..errors import InputError, shown
from ..inputs.center import Center, loads, with_channel, with_shared
from ..inputs.processor import Processor
from .search.searches import quick
from .task import Task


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
class _Resource:
    cause: str
    field: str
    channel: str | None
    current: float
    plenty: float
    grain: float
    set: Callable[[Task, float], Task]


def remedies(task: Task) -> Iterator[Remedy]:
    """Each kind of resource that would do on its own, or else the kinds that would together."""
    kinds = [kind for kind in _resources(task) if kind]
    found = False
    for kind in kinds:
        if remedy := _least(task, kind):
            found = True
            yield remedy
    # Those listed first are cut back first, so the costly processor goes before a mere cap.
    everything = [resource for kind in reversed(kinds) for resource in kind]
    if not found and len(kinds) > 1 and (remedy := _least(task, everything)):
        yield remedy


def _least(task: Task, resources: list[_Resource]) -> Remedy | None:
    """From plenty of everything, cuts each resource back in turn as far as the targets allow."""
    amounts = [resource.plenty for resource in resources]

    def agents_with(index: int, amount: float) -> int | None:
        changed = task
        for k, resource in enumerate(resources):
            changed = resource.set(changed, amount if k == index else amounts[k])
        return _agents_needed(changed)

    if (agents := agents_with(0, amounts[0])) is None:
        return None
    for index, resource in enumerate(resources):
        # In grains above the current amount: `short` fails and `enough` does not.
        short, enough = -1, math.ceil((resource.plenty - resource.current) / resource.grain)
        while enough - short > 1:
            trial = min((short + enough) // 2, 8 * (short + 1))
            amount = round(resource.current + trial * resource.grain, 9)
            if (found := agents_with(index, amount)) is None:
                short = trial
            else:
                enough, agents, amounts[index] = trial, found, amount
    changes = tuple(
        Change(resource.cause, resource.field, resource.channel, resource.current, amount)
        for resource, amount in zip(resources, amounts, strict=True)
        if amount > resource.current
    )
    return Remedy(changes, agents) if changes else None


def _agents_needed(task: Task) -> int | None:
    if task.ceiling.disproof():
        return None
    try:
        best = quick(task, until_met=True)
    except InputError:  # so much of a resource is past what the method takes
        return None
    return int(best.agents.sum()) if best.meets_targets else None


def _resources(task: Task) -> Iterator[list[_Resource]]:
    center, caps = task.center, task.caps
    load = loads(center)
    ample = 4 * (load.sum() + task.problem.lower.sum()) + 50 * len(load)
    if caps.agents < math.inf:
        yield [
            _Resource(
                *("cap", "max_total_agents", None, caps.agents, caps.agents + math.ceil(ample), 1),
                lambda task, agents: replace(task, caps=replace(task.caps, agents=agents)),
            )
        ]
    if caps.budget < math.inf:
        economics = task.problem.economics
        plenty = caps.budget + economics.cost(task.problem.lower + int(ample)).sum()
        usual = max(caps.budget, economics.cost(task.problem.lower).sum(), 1e-6)
        yield [
            _Resource(
                *("cap", "budget", None, caps.budget, plenty, _grain(usual / 10)),
                lambda task, budget: replace(task, caps=replace(task.caps, budget=budget)),
            )
        ]
    yield list(_channel_limits(center, "cap", "max_agents"))
    yield [
        *_channel_limits(center, "trunks", "trunks"),
        *_channel_limits(center, "trunks", "waiting_room"),
    ]
    if shared := center.shared_trunks:
        plenty = min(shared + math.ceil(ample), limits.SHARED_TRUNKS)
        yield [
            _Resource(
                *("trunks", "shared_trunks", None, shared, plenty, 1),
                _setter("shared_trunks"),
            )
        ]
    if center.processor:
        yield from ([resource] for resource in _processor_settings(center.processor, ample))


def _channel_limits(center: Center, cause: str, field: str) -> Iterator[_Resource]:
    for k, channel in enumerate(center.channels):
        current = getattr(channel, field)
        if current is None or (channel.automated and field != "trunks"):
            continue

        def set_limit(task: Task, amount: float, k: int = k) -> Task:
            return replace(task, center=with_channel(task.center, k, **{field: int(amount)}))

        ample = math.ceil(4 * channel.arrival_rate * channel.handle_time) + 50
        plenty = min(current + ample, limits.AGENTS)
        yield _Resource(cause, field, channel.name, current, plenty, 1, set_limit)


def _processor_settings(processor: Processor, ample: float) -> Iterator[_Resource]:
    if (capacity := processor.capacity) is not None:
        grain = 1 if capacity >= 10 else 0.1
        yield _Resource(
            "processor", "capacity", None, capacity, capacity + ample, grain, _setter("capacity")
        )
        speed = processor.speed
        plenty = max(speed, 1) * (4 + ample / capacity)
        yield _Resource("processor", "speed", None, speed, plenty, _grain(speed), _setter("speed"))
        return

    def quicken(task: Task, factor: float) -> Task:
        points = [(calls, slowdown / factor) for calls, slowdown in processor.slowdown or ()]
        return replace(task, center=replace(task.center, processor=Processor(slowdown=points)))

    plenty = 4 * max(1, float(processor.slowdown_at(ample)))
    yield _Resource("processor", "relative speed", None, 1, plenty, 0.01, quicken)


def _grain(value: float) -> float:
    """A round step of about a hundredth of the value."""
    return float(10 ** round(math.log10(value) - 2))


def _setter(field: str) -> Callable[[Task, float], Task]:
    return lambda task, value: replace(task, center=with_shared(task.center, field, value))
