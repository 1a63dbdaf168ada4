"""`callcenter plan`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ..base import units
from ..errors import InputError, shown
from ..inputs.concurrency import checked_concurrency
from . import targets
from .reading import Reading, reads_a_file
from .scenario import read_agents
from .shared import TARGETS_MISSED, Json, Output, Seed, Threads, check_outputs, emit
from .targets import limit_flag, option, share_flag, time_flag


@reads_a_file
def command(
    file: Annotated[
        list[Path],
        typer.Argument(metavar="INTERVALS...", help="Volumes by interval, in one file or several."),
    ],
    service_level: targets.ServiceLevel = None,
    within: targets.Within = None,
    max_abandonment: targets.MaxAbandonment = None,
    max_blocking: targets.MaxBlocking = None,
    max_mean_wait: targets.MaxMeanWait = None,
    max_occupancy: targets.MaxOccupancy = None,
    handle_time: Annotated[str | None, option("TIME", "In place of the file's.")] = None,
    observed_handle_time: Annotated[
        bool,
        typer.Option("--observed-handle-time", help="Handle times already hold the slowdown."),
    ] = False,
    concurrency: targets.Concurrency = None,
    patience: Annotated[
        str | None,
        option("TIME|auto", "Mean time to a hang-up, or unlimited; auto takes it from the file."),
    ] = None,
    shrinkage: targets.Shrinkage = None,
    agent_cost: Annotated[str | None, option("25/h", "The price of a scheduled agent.")] = None,
    center: Annotated[
        str | None, option("SCENARIO", "The groups, processor, trunks, revenue and targets.")
    ] = None,
    pool: Annotated[
        bool, typer.Option("--pool", help="One team serves all channels; chat keeps its own.")
    ] = False,
    agents: Annotated[
        str | None,
        option("N|FILE", "Judge your own staffing: a count, sales=6,support=9, or a file."),
    ] = None,
    confidence: Annotated[
        str | None, option("90%", "The share of days on which the day's target must hold.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Simulate the plan, and repair intervals that miss.")
    ] = False,
    forecast_error: Annotated[
        str | None, option("10%", "A day's standard deviation, for --confidence or --check.")
    ] = None,
    runs: Annotated[
        int | None, option("N", "The check's runs; more give narrower margins.")
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
    *,
    reading: Reading,
) -> None:
    """Agents for every interval and channel of a file."""
    from ..files.reading.intervals import read_intervals
    from ..planning.plan import plan

    check_outputs(output, *file, agents, center)
    target = targets.target_from(
        service_level, within, max_abandonment, max_blocking, max_mean_wait, max_occupancy
    )
    options: dict[str, Any] = {
        "handle_time": time_flag(handle_time, "--handle-time"),
        "concurrency": checked_concurrency(concurrency, "--concurrency"),
        "patience": _patience(patience),
        "shrinkage": share_flag(shrinkage, "--shrinkage"),
        "confidence": share_flag(confidence, "--confidence"),
        "forecast_error": share_flag(forecast_error, "--forecast-error"),
        "agent_cost": None if agent_cost is None else units.cost(agent_cost, "--agent-cost"),
        "agents": _own(agents),
    }
    intervals = read_intervals(file, **reading)
    own = options["agents"]
    has_agents = intervals.agents is not None or intervals.scheduled is not None
    if has_agents and isinstance(own, Path) and any(own.samefile(f.expanduser()) for f in file):
        options["agents"] = intervals
    result = plan(
        intervals,
        target=target,
        **options,
        observed_handle_time=observed_handle_time,
        center=center,
        pool=pool,
        check=check,
        runs=runs,
        seed=seed,
        threads=threads,
        **reading,
    )
    emit(result, as_json, output)
    if not result.meets_targets and not result.own_staffing:
        raise typer.Exit(TARGETS_MISSED)


def _patience(text: str | None) -> str | float | None:
    from ..planning.request import is_auto

    return text if is_auto(text) else limit_flag(text, "--patience")


def _own(agents: str | None) -> int | Path | list[str] | dict[str, str] | None:
    if agents is None:
        return None
    if os.path.exists(path := os.path.expanduser(agents)):
        return Path(path)
    if "=" in agents:
        return read_agents(agents, "--agents")
    if not agents.isdecimal():
        raise InputError(
            f"--agents is {shown(agents)}; give a count for all, one for each name (sales=6,"
            "support=9), or a file with an agents column, which may be the file of volumes itself"
        )
    return units.count(agents, "--agents")
