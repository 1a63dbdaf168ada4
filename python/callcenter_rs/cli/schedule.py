"""`callcenter schedule`."""

from pathlib import Path
from typing import Annotated

import typer

from .reading import Reading, reads_a_file
from .shared import (
    TARGETS_MISSED,
    Json,
    Output,
    Threads,
    check_outputs,
    emit,
    leaving_at_ctrl_c,
    write,
)
from .targets import limit_flag, share_flag


@reads_a_file
def command(
    plan: Annotated[
        list[Path],
        typer.Argument(help="What `plan` wrote, or tables of start, channel and agents."),
    ],
    *,
    shifts: Annotated[Path, typer.Option(metavar="FILE", help="The kinds of shift, in TOML.")],
    max_total_agents: Annotated[
        int | None, typer.Option(metavar="N", help="The most shifts that may start on one day.")
    ] = None,
    cyclic: Annotated[
        bool, typer.Option("--cyclic", help="The plan repeats: its last night covers its first.")
    ] = False,
    time_limit: Annotated[
        str, typer.Option(metavar="TIME", help="When to settle for the best so far.")
    ] = "30s",
    gap: Annotated[
        str | None, typer.Option(metavar="1%", help="Search until this close to the least cost.")
    ] = None,
    cover: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write need and cover by interval.")
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
    output: Output = None,
    reading: Reading,
) -> None:
    """The cheapest shifts that cover a plan.

    Where none can, it gives the best schedule, names the uncovered intervals and exits with 3.
    """
    from ..scheduling.schedule import schedule

    check_outputs([*(output or ()), cover], *plan, shifts)
    with leaving_at_ctrl_c():
        result = schedule(
            plan,
            shifts,
            max_total_agents=max_total_agents,
            cyclic=cyclic,
            time_limit=limit_flag(time_limit, "--time-limit"),
            gap=share_flag(gap, "--gap"),
            threads=threads,
            **reading,
        )
    emit(result, as_json, output)
    write(result.cover, [cover])
    if result.uncovered_hours:
        raise typer.Exit(TARGETS_MISSED)
