"""Handle time, from its own column or from its parts."""

from collections.abc import Container

import numpy as np

from ...base import display
from ...base.record import Floats
from ...errors import shown
from . import headers
from .extract import Extract
from .options import flag

PARTS = ("talk", "hold", "wrap_up")

_LONG_MINUTES = 60


def without_unused_parts(places: dict[str, int], given: Container[str]) -> dict[str, int]:
    """Parts matter only where there is no handle time, or the user has named one of them."""
    prefers_parts = "talk" in given and "handle_time" not in given
    has_whole = "handle_time" in places and not prefers_parts
    unused = PARTS if has_whole or "talk" not in places else ("handle_time",)
    return {field: place for field, place in places.items() if field not in unused}


def handle_times(extract: Extract, calls: Floats | None = None) -> Floats | None:
    """Minutes for each call. A column of totals is shared out over `calls`, if given."""
    fields = [field for field in ("handle_time", *PARTS) if field in extract]
    if not fields:
        return None
    total = _minutes(extract, fields[0], None, calls)
    for part in fields[1:]:
        total = total + np.nan_to_num(_minutes(extract, part, fields[0], calls))
    if fields[0] == "talk":
        left_out = "" if "wrap_up" in fields else ", so it leaves out any work after the call"
        extract.note(f"Handle time is {' + '.join(fields)}{left_out}.")
    if (total > 0).any() and (typical := np.median(total[total > 0])) > _LONG_MINUTES:
        extract.note(
            f"The typical handle time is {display.time(typical)}, which is very long; "
            f"check the unit of {shown(extract[fields[0]].name)}, and that it is not a total. "
            f"If a spreadsheet took 4:30 for hours, give {flag('duration_unit', 's')}."
        )
    return total


def _minutes(extract: Extract, field: str, like: str | None, calls: Floats | None) -> Floats:
    if calls is None or not headers.heading(extract[field].name).is_total:
        return extract.minutes(field, like=like)
    extract.note(f"{shown(extract[field].name)} is a total, and is divided by the calls handled.")
    return extract.minutes(field, like=like, over=np.where(calls > 0, calls, np.nan))
