"""`callcenter sweep`."""

from typing import Annotated

import typer

from ..base import units
from ..examples import scenario as read_scenario
from ..staffing.sweeping.result import TIMES
from ..staffing.sweeping.sweep import PARAMETERS, sweep
from .scenario import (
    AGENTS_HELP,
    Calls,
    Check,
    Method,
    Model,
    Precision,
    Samples,
    Scenario,
    TimeLimit,
    read_agents,
)
from .shared import Json, Output, Seed, Threads, check_outputs, emit


def command(
    scenario: Scenario,
    parameter: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(PARAMETERS)}.")],
    values: Annotated[
        str, typer.Option(metavar="LIST", help="Such as 4min,5min, or relative: 90%,100%,110%.")
    ],
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Change this channel alone, or the Nth.")
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Change this group's agents or cost alone, or the Nth's."
        ),
    ] = None,
    agents: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help=f"Hold these agents instead of staffing anew, {AGENTS_HELP}"
        ),
    ] = None,
    model: Model = "markov",
    method: Method = "auto",
    time_limit: TimeLimit = None,
    check: Check = True,
    samples: Samples = None,
    calls: Calls = None,
    precision: Precision = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Show what would happen if one parameter changed."""
    check_outputs(output, scenario)
    parameter = parameter.replace("-", "_")
    listed = [value.strip() for value in values.split(",") if value.strip()]
    for value in listed if parameter in TIMES else ():
        if not value.endswith("%"):
            units.duration(value, "--values", bare=False)
    result = sweep(
        read_scenario(scenario),
        parameter,
        listed,
        channel=channel,
        group=group,
        agents=read_agents(agents, "--agents"),
        model=model,
        method=method,
        time_limit=time_limit,
        check=check,
        samples=samples,
        calls=calls,
        precision=precision,
        seed=seed,
        threads=threads,
    )
    emit(result, as_json, output)
