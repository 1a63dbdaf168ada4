"""`callcenter size`."""

from typing import Annotated, Any

import typer

from ..examples import scenario as read_scenario
from ..staffing.sizing.size import size
from .scenario import Check, MaxTotalAgents, Model, Scenario, TimeLimit
from .shared import TARGETS_MISSED, Json, Output, Seed, Threads, check_outputs, emit


def _cost_of(what: str) -> Any:
    return typer.Option(metavar="COST", help=f"Cost of {what}: for the period, or such as 2/h.")


def command(
    scenario: Scenario,
    trunk_cost: Annotated[str | None, _cost_of("a trunk, in every channel")] = None,
    shared_trunk_cost: Annotated[str | None, _cost_of("a shared trunk")] = None,
    capacity_cost: Annotated[str | None, _cost_of("one call of processor capacity")] = None,
    speed_cost: Annotated[str | None, _cost_of("one unit of processor speed")] = None,
    max_blocking: Annotated[
        str,
        typer.Option(
            metavar="SHARE", help="For channels with no revenue and no limit of their own."
        ),
    ] = "1%",
    model: Model = "markov",
    max_total_agents: MaxTotalAgents = None,
    time_limit: TimeLimit = None,
    check: Check = True,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Choose agents, trunks and processor together."""
    check_outputs(output, scenario)
    sizing = size(
        read_scenario(scenario),
        trunk_cost=trunk_cost,
        shared_trunk_cost=shared_trunk_cost,
        capacity_cost=capacity_cost,
        speed_cost=speed_cost,
        max_blocking=max_blocking,
        model=model,
        max_total_agents=max_total_agents,
        time_limit=time_limit,
        check=check,
        seed=seed,
        threads=threads,
    )
    emit(sizing, as_json, output)
    if not sizing.staffing.meets_targets:
        raise typer.Exit(TARGETS_MISSED)
