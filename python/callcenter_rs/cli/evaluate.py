"""`callcenter evaluate`."""

from typing import Annotated

import typer

from ..examples import scenario as read_scenario
from ..methods.evaluation import evaluate, with_reality_check
from .scenario import (
    AGENTS_HELP,
    Calls,
    Method,
    Model,
    Precision,
    Proposal,
    Samples,
    Scenario,
    read_agents,
)
from .shared import Json, Output, Seed, Threads, check_outputs, emit


def command(
    scenario: Scenario,
    agents: Annotated[str, typer.Option(metavar="LIST", help=f"Agents {AGENTS_HELP}")],
    model: Model = "markov",
    method: Method = "auto",
    samples: Samples = None,
    proposal: Proposal = None,
    calls: Calls = None,
    precision: Precision = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Show how a center does with a given staffing."""
    check_outputs(output, scenario)
    performance = evaluate(
        read_scenario(scenario),
        read_agents(agents, "--agents") or [],
        model=model,
        method=method,
        samples=samples,
        proposal=read_agents(proposal, "--proposal"),
        calls=calls,
        precision=precision,
        seed=seed,
        threads=threads,
    )
    emit(with_reality_check(performance), as_json, output)
