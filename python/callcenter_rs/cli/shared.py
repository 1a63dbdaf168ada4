"""Options and output that the subcommands share."""

import contextlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..base.record import Result
from ..errors import InputError, shown
from ..files.encoding import expanded
from ..report.saving import check_output

BAD_INPUT = 2
TARGETS_MISSED = 3
_INTERRUPTED = 130


Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Output = Annotated[
    list[Path] | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Also write .csv, .xlsx, .json or .html. May be repeated.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of all sampling.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads; all cores by default.")]


def tell(message: str) -> None:
    """Says something beside the result, on standard error."""
    print(message, file=sys.stderr)


@contextlib.contextmanager
def leaving_at_ctrl_c() -> Iterator[None]:
    """An ordinary exit would wait seconds for HiGHS to notice."""
    try:
        yield
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)


def check_outputs(outputs: Iterable[Path | None] | None, *inputs: str | Path | None) -> None:
    """Refuses, before the work, a file that cannot be written or that is being read."""
    for path in filter(None, outputs or ()):
        spare_inputs(path, *inputs)
        check_output(path)


def spare_inputs(output: Path, *inputs: str | Path | None) -> None:
    target = expanded(output)
    for path in map(expanded, filter(None, inputs)):
        if os.path.exists(path) and os.path.exists(target) and os.path.samefile(path, target):
            raise InputError(
                f"writing {shown(str(output))} would replace an input; choose another path"
            )


def emit(result: Result, as_json: bool, outputs: Iterable[Path] | None) -> None:
    """Prints the result, and writes it to each of the `outputs`."""
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)
    write(result, outputs)


def write(result: Result, outputs: Iterable[Path | None] | None) -> None:
    for path in filter(None, outputs or ()):
        result.save(path)
        tell(f"wrote {path}")
