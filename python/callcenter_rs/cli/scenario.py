"""Options of the commands that take a scenario."""

from typing import Annotated

import typer

from ..errors import InputError, shown

Scenario = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A scenario file, or an example: bank, retail, ..."),
]
Model = Annotated[
    str, typer.Option(metavar="NAME", help="markov (the real dynamics) or paper (its formulas).")
]
Method = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="auto; exact, approximation or simulation for markov; "
        "enumeration, convolution or monte-carlo for paper.",
    ),
]
Samples = Annotated[int | None, typer.Option(metavar="N", help="Monte-Carlo draws.")]
Proposal = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="Tune Monte Carlo's proposal to these agents, and hold it."),
]
Calls = Annotated[int | None, typer.Option(metavar="N", help="Callers to simulate.")]
Precision = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="Simulate until shares are known this well, such as 0.2%."),
]
MaxTotalAgents = Annotated[int | None, typer.Option(metavar="N", help="A cap on agents in all.")]
TimeLimit = Annotated[
    str | None, typer.Option(metavar="TIME", help="Stop with the best so far, such as 10s.")
]
Check = Annotated[bool, typer.Option(help="Check an approximate answer by simulation.")]

AGENTS_HELP = (
    "for each staffed channel, or each group if there are groups: in order (66,130,28), or by "
    "name (sales=66,support=130)."
)


def read_agents(text: str | None, flag: str) -> list[str] | dict[str, str] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if not any("=" in part for part in parts):
        return parts
    pairs = [part.rpartition("=") for part in parts]
    by_name = {name.strip(): count for name, _, count in pairs}
    if "" in by_name or len(by_name) < len(pairs):
        raise InputError(
            f"{flag} is {shown(text)}; give each name once, as in sales=66,support=130"
        )
    return by_name
