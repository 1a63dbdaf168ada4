"""Writes a file whole or not at all, and keeps its text from becoming a formula."""

import contextlib
import os
import re
import shutil
import uuid
from pathlib import Path

from ...errors import InputError, shown
from ..encoding import expanded

_FORMULA = r"'*[=+\-@\t\r]"


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Writes beside the target and then renames, so that a failure leaves the old file."""
    target = Path(os.path.realpath(expanded(path)))
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            scratch.write_bytes(content)
            with contextlib.suppress(OSError):  # there may be no old file
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error.strerror) from None


def guarded(text: str) -> str:
    """A CSV cell that a spreadsheet cannot take for a formula."""
    return f"'{text}" if re.match(_FORMULA, text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given."""
    return cell[1:] if re.match(f"'{_FORMULA}", cell) else cell


def cannot_write(path: object, reason: str | None) -> InputError:
    return InputError(f"cannot write {shown(str(path))}: {reason}; choose another path")
