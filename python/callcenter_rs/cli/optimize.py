"""`callcenter optimize`."""

from typing import Annotated

import typer

from ..examples import scenario as read_scenario
from ..staffing.optimizing import optimize
from ..staffing.search.searches import SEARCHES
from ..staffing.task import FIRST_STEP
from . import scenario as options
from .shared import TARGETS_MISSED, Json, Output, Seed, Threads, check_outputs, emit


def command(
    scenario: options.Scenario,
    model: options.Model = "markov",
    search: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(SEARCHES)}.")] = "auto",
    method: options.Method = "auto",
    compare: Annotated[
        bool, typer.Option("--compare", help="Also run every search, and show them side by side.")
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(metavar="LIST", help=f"Start from these agents, {options.AGENTS_HELP}"),
    ] = None,
    first_step: Annotated[
        int, typer.Option(metavar="N", help="The agents that search improve first adds at a time.")
    ] = FIRST_STEP,
    cross_train: Annotated[
        str | None,
        typer.Option(
            metavar="10%",
            help="Also try agents with several skills, each further one costing this much more.",
        ),
    ] = None,
    max_total_agents: options.MaxTotalAgents = None,
    budget: Annotated[
        str | None, typer.Option(metavar="COST", help="A cap on cost: for the period, or 5000/h.")
    ] = None,
    time_limit: options.TimeLimit = None,
    check: options.Check = True,
    samples: options.Samples = None,
    proposal: options.Proposal = None,
    calls: options.Calls = None,
    precision: options.Precision = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Find the most profitable staffing that meets every target."""
    check_outputs(output, scenario)
    staffing = optimize(
        read_scenario(scenario),
        model=model,
        search=search,
        method=method,
        compare=compare,
        start=options.read_agents(start, "--start"),
        first_step=first_step,
        cross_train=cross_train,
        max_total_agents=max_total_agents,
        budget=budget,
        time_limit=time_limit,
        check=check,
        samples=samples,
        proposal=options.read_agents(proposal, "--proposal"),
        calls=calls,
        precision=precision,
        seed=seed,
        threads=threads,
    )
    emit(staffing, as_json, output)
    if not staffing.meets_targets:
        raise typer.Exit(TARGETS_MISSED)
