"""A forecast's JSON file, as the table that its other files hold."""

import json
import os

import pandas as pd

from ...errors import InputError
from ...inputs.uncertainty import ERRORS
from ..encoding import read_text
from .table import Source, paths_of

_COLUMNS = ("start", "channel", "calls", "handle_time", "patience", "utc_offset", *ERRORS)


def as_table(source: Source) -> Source:
    """Any other source stays as it is."""
    paths = paths_of(source)
    if len(paths) != 1 or not os.fspath(paths[0]).lower().endswith(".json"):
        return source
    try:
        content = json.loads(read_text(paths[0]))
    except (ValueError, RecursionError):
        return source
    if not isinstance(content, dict) or not {"low", "high", *ERRORS} <= content.keys():
        return source
    columns = {name: content[name] for name in _COLUMNS if isinstance(content.get(name), list)}
    if len(set(map(len, columns.values()))) != 1:
        raise InputError("its lists differ in length; write it again with `callcenter forecast -o`")
    return pd.DataFrame(columns).assign(interval_minutes=content.get("interval"))
