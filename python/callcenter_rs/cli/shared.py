"""Options and output that the subcommands share."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..files.writing.output import check_output
from ..record import Result

BAD_INPUT = 2
TARGETS_MISSED = 3


def _writable(path: Path | None) -> Path | None:
    """Refuses a file that cannot be written before the work, not after it."""
    check_output(path)
    return path


Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        callback=_writable,
        help="Also write .csv, .xlsx, .json or .html.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of all sampling.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads; all cores by default.")]


def tell(message: str) -> None:
    """Says something beside the result, on standard error."""
    print(message, file=sys.stderr)


def emit(result: Result, as_json: bool, output: Path | None) -> None:
    """Prints the result, and writes it to `output` if one is given."""
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)
    if output:
        result.save(output)
        tell(f"wrote {output}")
