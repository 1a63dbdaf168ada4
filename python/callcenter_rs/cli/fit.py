"""`callcenter fit`."""

from pathlib import Path
from typing import Annotated

import typer

from .reading import Reading, reads_a_file
from .shared import Json, emit, spare_inputs, tell
from .targets import option, target_from, time_flag


@reads_a_file
def command(
    calls: Annotated[
        list[Path],
        typer.Argument(metavar="CALLS...", help="A log of calls, in one file or several."),
    ],
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write the typical week (.csv, .xlsx), the scenario (.toml), or everything "
            "(.json, .html). Repeat it.",
        ),
    ] = None,
    service_level: Annotated[
        str, typer.Option(metavar="80/20", help="The target to write into the scenario.")
    ] = "80/20",
    handle_time: Annotated[str | None, option("TIME", "In place of the log's.")] = None,
    groups: Annotated[
        str | None,
        option("pools|skills", "Give the scenario the log's teams, and its hidden wrap-up."),
    ] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Estimate arrivals, handle time, patience, slowdown and teams from a call log."""
    from ..fitting.fit import fit
    from ..fitting.result import is_scenario
    from ..report.saving import check_output

    for path in output or ():
        spare_inputs(path, *calls)
        if not is_scenario(path):
            check_output(path)
    minutes = time_flag(handle_time, "--handle-time")
    target = target_from(service_level)
    result = fit(calls, target=target, handle_time=minutes, groups=groups, **reading)
    emit(result, as_json, output)
    if not output:
        tell("To plan from this, add: -o week.csv -o center.toml")
