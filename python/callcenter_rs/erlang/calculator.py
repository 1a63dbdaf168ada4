"""The four questions about one queue. Each passes its arguments on by name, as `locals()`."""

from typing import Any

import numpy as np

from .. import _core
from ..base import units
from ..base.progress import Meter, Progress
from ..errors import InputError, unknown
from ..inputs import empty_limits
from ..inputs.concurrency import Concurrency, checked_concurrency
from ..inputs.target import Target
from .arguments import Numbers, read
from .empty import MAY_BE_EMPTY, empty_settings
from .result import DEFINITIONS, LIMITS, QueuePerformance, answer

_UNWATCHED = _core.Run()
_NEEDED = {
    "measures": ("arrival_rate", "handle_time", "within", "agents"),
    "arrival_rate": ("handle_time", "within", "agents"),
}


def evaluate(
    arrival_rate: Numbers,
    handle_time: Numbers,
    agents: Numbers,
    *,
    within: Numbers = "20s",
    patience: Numbers | None = None,
    trunks: Numbers | None = None,
    waiting_room: Numbers | None = None,
    retry: Numbers | None = None,
    shrinkage: Numbers | None = None,
    concurrency: Concurrency | None = None,
    definition: str = "offered",
    threads: int | None = None,
    progress: Progress = True,
) -> QueuePerformance:
    """What callers see with `agents` on the phones, which may be fractional.

    This is Erlang C; with `patience`, Erlang A; with `waiting_room=0` or as many `trunks` as
    agents, Erlang B. `retry` is the share of blocked callers who try again. `shrinkage` sets
    `scheduled`. `definition` says what the service level is a share of: "offered", "answered",
    "ignore-short-abandons" or "credit-short-abandons".

    `concurrency` makes it chat, with whole agents: (1, 1.25, 1.6) is how many times longer a chat
    takes while its agent holds one, two or three, and a whole number is that many chats with no
    slowing. It holds for all queues, and does not broadcast.
    """
    return _solve("measures", locals())


def staff(
    arrival_rate: Numbers,
    handle_time: Numbers,
    *,
    service_level: Numbers | None = None,
    within: Numbers = "20s",
    max_abandonment: Numbers | None = None,
    max_blocking: Numbers | None = None,
    max_mean_wait: Numbers | None = None,
    max_occupancy: Numbers | None = None,
    target: Target | None = None,
    patience: Numbers | None = None,
    trunks: Numbers | None = None,
    waiting_room: Numbers | None = None,
    retry: Numbers | None = None,
    shrinkage: Numbers | None = None,
    concurrency: Concurrency | None = None,
    fractional: bool = False,
    definition: str = "offered",
    threads: int | None = None,
    progress: Progress = True,
) -> QueuePerformance:
    """The least agents that meet every target, given as fields or as a `target`.

    With `fractional`, agents are not rounded up, so that sums over queues carry no rounding.
    Where no staffing meets the targets, `status` is "infeasible" and the figures are those of
    the nearest. The other arguments are as in `evaluate`.
    """
    is_whole = fractional is False or not units.flag(fractional, "fractional")
    return _solve("agents" if is_whole else "fractional agents", locals())


def least_trunks(
    arrival_rate: Numbers,
    handle_time: Numbers,
    agents: Numbers | None = None,
    *,
    service_level: Numbers | None = None,
    within: Numbers = "20s",
    max_abandonment: Numbers | None = None,
    max_blocking: Numbers | None = None,
    max_mean_wait: Numbers | None = None,
    max_occupancy: Numbers | None = None,
    target: Target | None = None,
    patience: Numbers | None = None,
    retry: Numbers | None = None,
    shrinkage: Numbers | None = None,
    definition: str = "offered",
    threads: int | None = None,
    progress: Progress = True,
) -> QueuePerformance:
    """The least `trunks` that meet every target, and no fewer than `agents`.

    Without `agents`, a call that gets a trunk is served at once, which is Erlang B. The other
    arguments are as in `staff`.
    """
    return _solve("trunks", locals())


def most_calls(
    handle_time: Numbers,
    agents: Numbers,
    *,
    service_level: Numbers | None = None,
    within: Numbers = "20s",
    max_abandonment: Numbers | None = None,
    max_blocking: Numbers | None = None,
    max_mean_wait: Numbers | None = None,
    max_occupancy: Numbers | None = None,
    target: Target | None = None,
    patience: Numbers | None = None,
    trunks: Numbers | None = None,
    waiting_room: Numbers | None = None,
    retry: Numbers | None = None,
    shrinkage: Numbers | None = None,
    concurrency: Concurrency | None = None,
    definition: str = "offered",
    threads: int | None = None,
    progress: Progress = True,
) -> QueuePerformance:
    """The highest `arrival_rate`, in calls a minute, at which `agents` meet every target.

    The other arguments are as in `staff`.
    """
    return _solve("arrival_rate", locals())


def judge(
    target: Target, definition: str = "offered", **queue: Any
) -> tuple[QueuePerformance, list[str]]:
    """As `evaluate`, with the limits of `target` that the agents miss, in words."""
    run = {"definition": definition, "threads": None, "progress": True}
    result = _solve("measures", queue | vars(target) | run)
    return result, [target.describe(measure) for measure in result._missed]


def _solve(sought: str, arguments: dict[str, Any]) -> QueuePerformance:
    definition = arguments["definition"]
    if type(definition) is not str or definition not in DEFINITIONS:
        raise unknown("definition", definition, DEFINITIONS)
    if arguments.get("target") is not None:
        arguments = arguments | _fields_of_target(arguments)
    inputs, shape = read(arguments)
    _check(sought, inputs)
    if arguments.get("concurrency") is not None:
        inputs["concurrency"] = checked_concurrency(arguments["concurrency"])
        if sought == "fractional agents" or np.any(inputs.get("agents", 0) % 1):
            raise InputError("chat needs whole agents; leave out concurrency, or the fractions")
    if not inputs.keys().isdisjoint(MAY_BE_EMPTY):
        empty_limits.warn(empty_settings(sought, inputs).values(), stacklevel=4)
    threads, progress = arguments["threads"], arguments["progress"]
    if shape is None and threads is None and progress is True:
        return answer(sought, definition, inputs, shape, _UNWATCHED)
    with Meter("solving queues", progress, threads) as meter:
        return answer(sought, definition, inputs, shape, meter.run)


def _fields_of_target(arguments: dict[str, Any]) -> dict[str, Any]:
    target = units.optional(arguments["target"], Target, "target")
    given = [name for name in LIMITS if arguments[name] is not None]
    if given or not (isinstance(arguments["within"], str) and arguments["within"] == "20s"):
        raise InputError(f"both target and {[*given, 'within'][0]} are given; keep one of them")
    return vars(target)


def _check(sought: str, inputs: dict[str, Any]) -> None:
    for name in _NEEDED.get(sought, ("arrival_rate", "handle_time", "within")):
        if name not in inputs:
            raise InputError(f"{name} is None; give it a value")
    if sought != "measures" and inputs.keys().isdisjoint(LIMITS):
        raise InputError(f"there is no target; give at least one of: {', '.join(LIMITS)}")
    if "agents" not in inputs:
        return
    if sought == "trunks" and np.any(inputs["agents"] % 1):
        raise InputError("agents is fractional, but trunks are sized for whole agents; round it up")
    if "trunks" in inputs and np.any(excess := inputs["agents"] > inputs["trunks"]):
        agents, trunks = (
            np.broadcast_to(inputs[name], np.shape(excess))[excess][0]
            for name in ("agents", "trunks")
        )
        raise InputError(
            f"agents is {agents:g}, above trunks ({trunks:g}); each agent needs a trunk, so "
            "lower agents or raise trunks"
        )
