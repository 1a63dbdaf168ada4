"""`callcenter example`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, unknown
from ..examples import files
from ..files.writing.output import write_whole
from .shared import tell


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Leave out to list them.")
    ] = None,
) -> None:
    """Copy example scenarios and sample files into this folder."""
    shipped = files()
    if not names:
        print(*shipped, sep="\n")
        return
    by_name = {name.partition(".")[0]: path for name, path in shipped.items()} | shipped
    for name in names:
        if name not in by_name:
            raise unknown("example", name, shipped)
        target, content = Path(by_name[name].name), by_name[name].read_bytes()
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise InputError(f"{target} is already here and differs; move or remove it first")
        write_whole(target, content)
        tell(f"wrote {target}")
