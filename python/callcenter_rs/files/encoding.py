"""Opens users' files, and finds how their text is encoded."""

import codecs
import os
import warnings
from typing import BinaryIO

from ..errors import InputError, LimitError, shown

FilePath = str | os.PathLike[str]

# Reads what is not UTF-8 as Windows-1252, a byte at a time, which also mends a mix of the two.
OR_LEGACY = "callcenter_rs.cp1252"

_MOST_TEXT_BYTES = 64 << 20
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """A small file's text, with plain line ends. Falling back on a code page draws a warning."""
    with open_bytes(path) as file:
        content = file.read(_MOST_TEXT_BYTES + 1)
    name = shown(os.fspath(path))
    if len(content) > _MOST_TEXT_BYTES:
        raise LimitError(f"{name} is over {_MOST_TEXT_BYTES >> 20} MB; check that it is the file")
    known = declared(content, encoding)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError:
        if known:
            raise InputError(f"{name} is not valid {known}; save it again as UTF-8") from None
        text = content.decode(errors=OR_LEGACY)
        warnings.warn(
            f"{name} is not UTF-8, so it was read as Windows-1252; "
            "if names look wrong, save it as UTF-8",
            stacklevel=2,
        )
    if "\0" in text:
        raise InputError(f"{name} is not a text file; check that it is the file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def expanded(path: FilePath) -> str:
    """A user's path as the system takes it, for reading and writing alike: `~` is their home."""
    return os.path.expanduser(path)


def open_bytes(path: FilePath) -> BinaryIO:
    """The open file, or an error that says why it cannot be read."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path is {shown(path)}; give a file's path")
    name = shown(os.fspath(path))
    full = expanded(path)
    if os.path.isdir(full):
        raise InputError(f"{name} is a folder; give a file in it")
    try:
        return open(full, "rb")
    except FileNotFoundError:
        raise InputError(f"there is no file {name}; check the path") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {cause}; check the path") from None


def declared(head: bytes, encoding: str | None = None) -> str | None:
    """The encoding that the user or a file's first bytes settle, if they do."""
    if encoding is not None:
        try:
            b"\0\0\0\0".decode(encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"encoding is {shown(encoding)}; give one such as utf-8, cp1252 or shift-jis"
            ) from None
        return encoding
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # Without a mark, UTF-16 shows by the zero byte beside every digit and separator.
    even, odd = head[:4096:2], head[1:4096:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > max(len(high) / 4, 8 * low.count(0)):
            return name
    return None


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(OR_LEGACY, _as_legacy)
