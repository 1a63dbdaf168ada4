"""`callcenter hire`."""

from pathlib import Path
from typing import Annotated

import typer

from .reading import Reading, reads_a_file
from .shared import TARGETS_MISSED, Json, Output, Threads, check_outputs, emit, leaving_at_ctrl_c
from .targets import limit_flag, share_flag


@reads_a_file
def command(
    need: Annotated[
        list[Path],
        typer.Argument(help="What `plan` wrote, or tables of week, team and hours."),
    ],
    *,
    teams: Annotated[Path, typer.Option(metavar="FILE", help="The teams and moves, in TOML.")],
    time_limit: Annotated[
        str, typer.Option(metavar="TIME", help="When to settle for the best so far.")
    ] = "30s",
    gap: Annotated[
        str | None, typer.Option(metavar="1%", help="Search until this close to the least cost.")
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
    reading: Reading,
) -> None:
    """How many to hire, cross-train or release in which week.

    Where weeks cannot be covered in time, it gives the best plan, names them and exits with 3.
    It also exits with 3 if the need is a plan that misses its own target.
    """
    from ..hiring.hire import hire

    check_outputs(output, *need, teams)
    with leaving_at_ctrl_c():
        result = hire(
            need,
            teams,
            time_limit=limit_flag(time_limit, "--time-limit"),
            gap=share_flag(gap, "--gap"),
            threads=threads,
            **reading,
        )
    emit(result, as_json, output)
    if result.hours_short or result.missed_in_plan:
        raise typer.Exit(TARGETS_MISSED)
