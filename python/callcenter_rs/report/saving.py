"""Saves a result by the file's extension. Each writer loads its libraries as it runs."""

import json
import os
from pathlib import Path

from ..base.record import Result
from ..errors import InputError, shown
from ..files.encoding import expanded
from ..files.writing.output import cannot_write, write_whole

_LONGEST_INDENTED_JSON = 1_000_000  # indenting is ten times slower, and nobody reads that much


def save(result: Result, path: str | os.PathLike[str]) -> None:
    writer = _WRITERS[_checked_extension(path)]
    try:
        content = writer(result)
    except OSError as error:  # a workbook passes through a temporary file
        raise InputError(
            f"cannot write {shown(str(path))}: {error}; set TMPDIR to another"
        ) from None
    write_whole(path, content)


def check_output(path: str | os.PathLike[str] | None) -> None:
    """Refuses a path that `save` would refuse, so that a command can do so before its work."""
    if path is not None:
        _checked_extension(path)


def _checked_extension(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"the path to write is {shown(path)}; give one such as 'plan.xlsx'")
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise InputError(
            f"cannot tell how to write {shown(str(path))}; end its name in one of: "
            + ", ".join(_WRITERS)
        )
    target = os.path.realpath(expanded(path))
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise cannot_write(path, f"there is no folder {shown(folder)}")
    if os.path.exists(target) and not os.path.isfile(target):
        raise cannot_write(path, "it is a folder or a device")
    if not os.access(folder, os.W_OK) or (
        os.path.exists(target) and not os.access(target, os.W_OK)
    ):
        raise cannot_write(path, "it is read-only")
    return extension


def _csv(result: Result) -> bytes:
    import pandas as pd

    from ..files.writing.delimited import csv_bytes

    frame, groups = result.to_frame(), result._group_frame()
    return csv_bytes(frame if groups is None else pd.concat([frame, groups], ignore_index=True))


def _workbook(result: Result) -> bytes:
    from ..files.writing.workbook import workbook_bytes

    more = result._more_sheets() if hasattr(result, "_more_sheets") else {}
    if (groups := result._group_frame()) is not None:
        more = {"Groups": groups, **more}
    return workbook_bytes({"Table": result.to_frame(), **more}, result._summary())


def _json(result: Result) -> bytes:
    data = result.to_dict()
    text = json.dumps(data, allow_nan=False)
    if len(text) <= _LONGEST_INDENTED_JSON:
        text = json.dumps(data, indent=2)
    return f"{text}\n".encode()


def _page(result: Result) -> bytes:
    from .pictures import page

    return page(result).encode(errors="replace")


_WRITERS = {".csv": _csv, ".xlsx": _workbook, ".json": _json, ".html": _page}
