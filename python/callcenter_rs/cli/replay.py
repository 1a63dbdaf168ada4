"""`callcenter replay`."""

from pathlib import Path
from typing import Annotated

import typer

from ..base import units
from .reading import Reading, reads_a_file
from .shared import Json, Output, Seed, Threads, check_outputs, emit
from .targets import option


@reads_a_file
def command(
    calls: Annotated[
        list[Path],
        typer.Argument(metavar="CALLS...", help="A log of calls with their agents and waits."),
    ],
    within: Annotated[str, option("TIME", "The service level's threshold.")] = "20s",
    groups: Annotated[
        str, option("pools|skills", "Shared channels as one queue, or simulated by skill.")
    ] = "pools",
    seed: Seed = 0,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Test the model on a call log: the service that it predicts, beside what was seen."""
    from ..fitting.replaying.replay import replay

    check_outputs(output, *calls)
    threshold = units.duration(within, "--within", bare=False, zero=True)
    result = replay(calls, within=threshold, groups=groups, seed=seed, threads=threads, **reading)
    emit(result, as_json, output)
