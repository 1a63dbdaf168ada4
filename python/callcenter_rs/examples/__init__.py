"""The scenarios and sample files that ship with the package."""

import os
from pathlib import Path

from ..errors import InputError, shown, unknown
from ..files.encoding import expanded
from ..files.scenario import load
from ..inputs.center import Center

SCENARIOS = ("bank", "bank-doubled", "retail", "helpdesk", "languages")

_FOLDER = Path(__file__).parent


def example(name: str) -> Center:
    """A shipped center: "bank", "bank-doubled", "retail", "helpdesk" or "languages"."""
    if not isinstance(name, str) or name not in SCENARIOS:
        raise unknown("example", name, SCENARIOS)
    return load(_FOLDER / f"{name}.toml")


def scenario(name_or_path: str | os.PathLike[str]) -> Center:
    """The center in a file, or else the example of that name."""
    text = os.fspath(name_or_path)
    if os.path.isfile(expanded(text)):
        return load(text)
    if text in SCENARIOS:
        return example(text)
    if os.path.exists(expanded(text)):
        return load(text)  # a pipe loads, and a folder is refused
    raise InputError(
        f"there is no scenario file {shown(text)}; give the path of one, "
        f"or an example's name: {', '.join(SCENARIOS)}"
    )


def files() -> dict[str, Path]:
    """Every shipped file, by its name."""
    shipped = sorted(_FOLDER.iterdir())
    return {path.name: path for path in shipped if path.suffix in (".toml", ".csv", ".gz")}
