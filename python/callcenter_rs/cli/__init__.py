"""The `callcenter` command. Each subcommand is a module, and imports heavy packages as it runs."""

import shlex
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..errors import Error, MissingColumnsError
from . import (
    erlang,
    evaluate,
    example,
    fit,
    forecast,
    hire,
    optimize,
    paper,
    plan,
    replay,
    schedule,
    size,
    sweep,
)
from .shared import BAD_INPUT, tell

app = typer.Typer(
    name="callcenter",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in (
    erlang,
    evaluate,
    optimize,
    size,
    sweep,
    fit,
    replay,
    forecast,
    plan,
    schedule,
    hire,
    paper,
    example,
):
    app.command(_module.__name__.rpartition(".")[2])(_module.command)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"callcenter {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How many agents each line of a call center needs.

    Exit status 2 is bad input, and 3 means that no staffing met the targets.
    """


def main(arguments: list[str] | None = None) -> None:
    """Runs the command line, and always ends by raising SystemExit."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            app(arguments, prog_name="callcenter")
        except Error as error:
            tell(f"error: {error}")
            if isinstance(error, MissingColumnsError):
                given = sys.argv[1:] if arguments is None else arguments
                tell(f"try: callcenter {shlex.join([*given, *error.flags])}")
            sys.exit(BAD_INPUT)
