"""`callcenter erlang`."""

from typing import Annotated, Any

import typer

from .. import erlang
from ..base import units
from ..erlang.calculator import judge
from ..errors import InputError, unknown
from ..inputs.concurrency import checked_concurrency
from ..inputs.target import Target
from . import targets
from .shared import TARGETS_MISSED, Json, Output, check_outputs, emit, tell
from .targets import limit_flag, share_flag, target_from, time_flag

_FINDS = ("agents", "trunks", "calls")
_NOT_WITH_TRUNKS = ["trunks", "waiting_room", "concurrency", "fractional"]


def command(
    *,
    calls: Annotated[
        str | None, typer.Option(metavar="N", help="Calls in --per, or a rate such as 200/h.")
    ] = None,
    per: Annotated[
        str | None, typer.Option(metavar="TIME", help="The time that the calls come in.")
    ] = None,
    handle_time: Annotated[str, typer.Option(metavar="TIME", help="Talk and wrap-up of a call.")],
    service_level: targets.ServiceLevel = None,
    within: targets.Within = None,
    max_abandonment: targets.MaxAbandonment = None,
    max_blocking: targets.MaxBlocking = None,
    max_mean_wait: targets.MaxMeanWait = None,
    max_occupancy: targets.MaxOccupancy = None,
    patience: targets.Patience = None,
    agents: Annotated[
        str | None, typer.Option(metavar="N", help="Agents on the phones, to evaluate.")
    ] = None,
    trunks: Annotated[
        int | None, typer.Option(metavar="N", help="Lines, for calls in service and waiting.")
    ] = None,
    waiting_room: Annotated[
        int | None, typer.Option(metavar="N", help="The most who can wait; 0 is Erlang B.")
    ] = None,
    retry: Annotated[
        str | None, typer.Option(metavar="50%", help="Blocked callers who try again.")
    ] = None,
    shrinkage: targets.Shrinkage = None,
    concurrency: targets.Concurrency = None,
    find: Annotated[
        str | None,
        typer.Option(metavar="|".join(_FINDS), help="The least agents or trunks, or most calls."),
    ] = None,
    fractional: Annotated[
        bool, typer.Option("--fractional", help="Do not round agents up.")
    ] = False,
    definition: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Of service level: offered, answered, ignore-short-abandons or "
            "credit-short-abandons.",
        ),
    ] = "offered",
    as_json: Json = False,
    output: Output = None,
) -> None:
    """One queue, by Erlang B, C or A, or of chats.

    Finds the least agents for the targets, or with --agents shows what they deliver. Times need
    a unit, as in: callcenter erlang --calls 100 --per 30min --handle-time 3min
    --service-level 80/20
    """
    check_outputs(output)
    target = target_from(
        service_level, within, max_abandonment, max_blocking, max_mean_wait, max_occupancy
    )
    arguments = {
        "arrival_rate": _arrival_rate(calls, per),
        "handle_time": time_flag(handle_time, "--handle-time"),
        "patience": limit_flag(patience, "--patience"),
        "agents": agents,
        "trunks": trunks,
        "waiting_room": waiting_room,
        "retry": share_flag(retry, "--retry"),
        "shrinkage": share_flag(shrinkage, "--shrinkage"),
        "concurrency": checked_concurrency(concurrency, "--concurrency"),
        "fractional": fractional or None,
        "definition": definition,
    }
    given = {name: value for name, value in arguments.items() if value is not None}
    result = _answer(find, given, target or Target())
    emit(result, as_json, output)
    if result.status == "infeasible":
        raise typer.Exit(TARGETS_MISSED)


def _arrival_rate(calls: str | None, per: str | None) -> float | None:
    period = time_flag(per, "--per")
    if calls is None:
        return None
    if period is not None:
        return units.number(calls, "--calls") / period
    if "/" not in calls and "per" not in calls:
        raise InputError("--calls needs the time that they come in; add --per, such as --per 30min")
    return units.rate(calls, "--calls")


def _answer(find: str | None, given: dict[str, Any], target: Target) -> erlang.QueuePerformance:
    if find is None and "agents" in given and "arrival_rate" in given:
        _check_flags(given, "--agents", refused=["fractional"])
        result, missed = judge(target, **given)
        for limit in missed:
            tell(f"these agents miss the target: {limit}")
        return result
    if find is None:
        find = "calls" if "agents" in given and target.limits() else "agents"
    if find not in _FINDS:
        raise unknown("--find", find, _FINDS)
    search, needed, refused = {
        "agents": (erlang.staff, "arrival_rate", ["agents"]),
        "trunks": (erlang.least_trunks, "arrival_rate", _NOT_WITH_TRUNKS),
        "calls": (erlang.most_calls, "agents", ["arrival_rate", "fractional"]),
    }[find]
    if needed not in given:
        raise InputError(f"{_flag(needed)} is missing; add it")
    _check_flags(given, f"--find {find}", refused)
    if not target.limits():
        raise InputError(
            "there is no target; add one such as --service-level 80/20, or evaluate --agents N"
        )
    found: erlang.QueuePerformance = search(**given, target=target)  # type: ignore[operator]
    return found


def _flag(argument: str) -> str:
    return "--calls" if argument == "arrival_rate" else f"--{argument.replace('_', '-')}"


def _check_flags(given: dict[str, Any], mode: str, refused: list[str]) -> None:
    for argument in refused:
        if argument in given:
            raise InputError(f"{_flag(argument)} does not go with {mode}; leave one of them out")
