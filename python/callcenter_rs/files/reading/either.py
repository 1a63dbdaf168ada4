"""Reads a file that may hold intervals or single calls."""

from typing import Any

from ...errors import InputError, LimitError
from ...inputs.calls import Calls
from ...inputs.intervals import Intervals
from .calls import read_calls
from .hints import SingleCallsError
from .intervals import read_intervals
from .table import Source


def read_intervals_or_calls(
    source: Source | Intervals | Calls, **options: Any
) -> Intervals | Calls:
    """Each reader refuses the other's files. If both refuse, the error is that of the likelier."""
    if isinstance(source, Calls):
        return source
    try:
        return read_intervals(source, **options)
    except LimitError:
        raise
    except InputError as error:
        if isinstance(source, Intervals) or "calls" in (options.get("columns") or {}):
            raise
        refusal = error
    try:
        return read_calls(source, **options)
    except InputError:
        if isinstance(refusal, SingleCallsError):
            raise
    raise refusal
