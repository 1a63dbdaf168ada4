"""Handle time, from its own column or from its parts."""

import re
from collections.abc import Container

import numpy as np

from ...base.record import Floats
from ...errors import shown
from . import durations, headers
from .content import Kind, kind_of
from .extract import Extract
from .options import flag
from .vocabulary import TALK_WITH_HOLD, WHOLE_CALL

PARTS = ("talk", "hold", "wrap_up")

_LIKE_WRAP_UP = re.compile("acw|wrap|after(call|contact)|post?(call|llam|appel|atend)|nach(be)?arb")
_DURATION_KINDS = (Kind.NUMBER, Kind.CLOCK, Kind.DURATION)
_NO_DURATION = re.compile("code|count|percent|max|id$|calls$|start|end$|reason")


def without_unused_parts(places: dict[str, int], given: Container[str]) -> dict[str, int]:
    """Parts matter only where there is no handle time, or the user has named one of them."""
    prefers_parts = "talk" in given and "handle_time" not in given
    has_whole = "handle_time" in places and not prefers_parts
    unused = (*PARTS, "held") if has_whole or "talk" not in places else ("handle_time",)
    return {field: place for field, place in places.items() if field not in unused}


def fields_of(extract: Extract) -> list[str]:
    return [field for field in ("handle_time", *PARTS) if field in extract]


def is_sum(extract: Extract, field: str) -> bool:
    """Whether an interval's duration is that of all its calls together."""
    name = headers.heading(extract[field].name)
    if (said := extract.options.sums) is not None:
        names = {headers.heading(text).whole for text in said}
        is_part = field in PARTS and "handletime" in names and not name.says_mean
        if is_part or not said or names & {headers.heading(field).whole, name.whole}:
            return bool(said)
    return (name.is_total or name.key in extract.table.layout.sums.split()) and not name.says_mean


def is_whole_call(extract: Extract) -> bool:
    """Whether the handle time is only a call's "duration", which may include its wait."""
    is_found = "talk" in extract and not extract.is_given("talk")
    return is_found and names_whole_call(extract["talk"].name)


def names_whole_call(name: str) -> bool:
    return headers.heading(name).key in WHOLE_CALL.split()


def handle_times(extract: Extract, calls: Floats | None = None) -> Floats | None:
    """Minutes for each call. In an interval file, sums are shared out over the `calls` handled."""
    if "talk" in extract and headers.heading(extract["talk"].name).key in TALK_WITH_HOLD.split():
        extract.columns.pop("hold", None)
    if not (fields := fields_of(extract)):
        return None
    total = mean_minutes(extract, fields[0], None, calls)
    for part in fields[1:]:
        minutes = mean_minutes(extract, part, fields[0], calls)
        if part == "hold" and calls is not None and _is_for_held_calls(extract):
            minutes = minutes * _share_held(extract, calls)
        total = total + np.nan_to_num(minutes)
    if fields[0] == "talk":
        left_out = "" if "wrap_up" in fields else ", so it leaves out any work after the call"
        extract.note(f"Handle time is {' + '.join(fields)}{left_out}.")
        _doubt_unread_parts(extract, fields)
    return total


def _doubt_unread_parts(extract: Extract, fields: list[str]) -> None:
    if "wrap_up" in fields or extract.is_given("wrap_up") or extract.table.layout.name:
        return
    for place, name in enumerate(extract.table.header):
        words = headers.heading(name).whole
        is_likely = _LIKE_WRAP_UP.search(words) and not _NO_DURATION.search(words)
        is_free = name != extract["talk"].name
        if is_likely and is_free and kind_of(extract.table.cells(place)) in _DURATION_KINDS:
            extract.doubt(
                f"{shown(name)} is not read, and if it is the work after the call, the handle time "
                f"comes out too short; give {flag('columns', f'wrap_up={place + 1}')}, or if it is "
                "not, --column wrap_up="
            )


def mean_minutes(extract: Extract, field: str, like: str | None, calls: Floats | None) -> Floats:
    if calls is None or not is_sum(extract, field):
        return durations.minutes(extract, field, like=like)
    extract.note(f"{shown(extract[field].name)} is a total, and is divided by its calls.")
    return durations.minutes(extract, field, like=like, over=np.where(calls > 0, calls, np.nan))


def _is_for_held_calls(extract: Extract) -> bool:
    """A layout that counts the calls held has a mean hold time over those alone."""
    is_for_all = headers.heading(extract["hold"].name).key.endswith(("handled", "allcontacts"))
    return "held" in extract.table.layout.columns and not (is_for_all or is_sum(extract, "hold"))


def _share_held(extract: Extract, calls: Floats) -> Floats | float:
    name = shown(extract["hold"].name)
    if "held" not in extract:
        extract.doubt(
            f"{name} is a mean over the calls that were held, and no column counts them, so "
            "the handle time comes out too long; export the average handle time too"
        )
        return 1
    extract.note(f"{name} is a mean over the calls held, and is shared out over all.")
    return extract.counts("held") / np.where(calls > 0, calls, np.nan)
