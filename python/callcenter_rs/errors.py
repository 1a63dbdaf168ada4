"""The package's errors, and the wording that they share."""

import difflib
import reprlib
from collections.abc import Iterable


class Error(Exception):
    """The base of every error that the package raises."""


class InputError(Error, ValueError):
    """Bad input. The message names the field, the value and the fix."""


class LimitError(InputError):
    """Input past a stated limit, or too large for the method. The message names what would work."""


class MissingColumnsError(InputError):
    """A table lacks columns that are needed. `flags` name the likely ones, on a command line."""

    def __init__(self, message: str, flags: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.flags = list(flags)


def shown(value: object) -> str:
    """A user's value as a message quotes it, cut short if it is long."""
    short = reprlib.Repr()
    short.maxstring = short.maxother = 80
    if isinstance(value, int) and value.bit_length() > 1000:  # repr refuses thousands of digits
        return "a number of hundreds of digits"
    is_numpy_scalar = getattr(value, "shape", None) == () and hasattr(value, "item")
    return short.repr(value.item() if is_numpy_scalar else value)  # type: ignore[attr-defined]


def unknown(what: str, value: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one if it looks misspelt."""
    names = list(known)
    near = difflib.get_close_matches(value.lower(), names, n=1) if isinstance(value, str) else []
    fix = f"did you mean {near[0]!r}?" if near else f"use one of: {', '.join(names)}"
    return InputError(f"unknown {what} {shown(value)}; {fix}")
