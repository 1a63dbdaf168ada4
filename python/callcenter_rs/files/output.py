"""Saves a result by the file's extension, whole or not at all."""

import json
import os
import uuid
from pathlib import Path

from ..errors import InputError, shown
from ..record import Result


def save(result: Result, path: str | os.PathLike[str]) -> None:
    write_whole(path, json.dumps(result.to_dict(), indent=2, allow_nan=False).encode())


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Writes beside the target and then renames, so that a failure leaves the old file."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            scratch.write_bytes(content)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write {shown(str(path))}: {error.strerror}; choose another path"
        ) from None
