"""The one message for a table that lacks something, or that is for another command."""

import os
import re
import shlex
import statistics
from collections.abc import Sequence

from ...errors import InputError, MissingColumnsError, shown
from . import headers
from .content import Kind, are_times_of_day
from .fields import Fields
from .layout import NO_LAYOUT
from .legs import LogLayout
from .sheet import Sheet
from .table import Source, paths_of
from .vocabulary import CALLS, INTERVALS, VOLUMES

_NAMES = {"start": "the time of day", "calls": "the calls", "handle_time": "the handle time"}
_NAMES |= {"agents": "the agents"}
_KINDS = {
    "start": (Kind.STAMP, Kind.CLOCK),
    "calls": (Kind.NUMBER,),
    "agents": (Kind.NUMBER,),
    "handle_time": (Kind.NUMBER, Kind.CLOCK, Kind.DURATION),
}
# Parts of headings that speak for a field, and against it.
_FOR = {
    "start": "start|begin|arriv|offer|enter|creat|open|when",
    "calls": "call|contact|vol|offer|count|demand|qty|^n$|forecast|receiv|traffic|present",
    "agents": "agent|staff|fte|need|req|head|people|seat",
    "handle_time": "handl|aht|talk|dur|length|sec|min|conv|serv.*time",
}
_OTHER = "aban|lost|miss|wait|queue|speed|asa|ring|level|rate|percent|max|^id|id$|index|cost"
_OTHER += "|(?<!and)(?<!andcustomer)hold"
_AGAINST = {
    "start": "end|clos|answer|hang|dur|wait|talk",
    "calls": f"{_OTHER}|agent|staff|fte|time|dur|sec|min|aht|week|year|period|slot|out"
    "|sla?$|^sla?|within|thresh|target|answ|handled|transf|short|held",
    "agents": f"{_OTHER}|time|dur|sec|aht|week|year|period|slot|call|vol|actual",
    "handle_time": f"{_OTHER}|agent(?!.*(sec|interact|talk|handl))|staff|fte|ivr|menu|rating|score"
    "|number|phone|caller|week|year|acw|wrap",
}
_FEW_FILES = 3
_IN_STEP = 0.7  # a correlation, by rule of thumb


class SingleCallsError(InputError):
    """A call log was given where intervals are wanted."""


def too_coarse(what: str) -> InputError:
    return InputError(
        f"{what}. Daily totals cannot be staffed, because they hide the peaks that decide how "
        "many agents are needed; export intervals of 15, 30 or 60 minutes. Beside those, "
        "`forecast` takes daily totals as --daily"
    )


def for_command(name: str, source: Source) -> str:
    """Such as `callcenter fit calls.csv`, between backticks."""
    paths = [os.fspath(path) for path in paths_of(source)]
    files = shlex.join(paths) if 0 < len(paths) <= _FEW_FILES else "FILE"
    return f"`callcenter {name} {files}`"


def refuse_a_log(table: Sheet, source: Source, *, lacks_volume: bool) -> None:
    keys = headers.keys(table.header)
    signs = ("call_id", "outcome", "answered_at", "wait", "agent", "direction", "transfer")
    has_sign = any(not keys.isdisjoint(CALLS[field]) for field in signs)
    if isinstance(table.layout, LogLayout) or (lacks_volume and has_sign):
        what = (
            f"is {table.layout.name}" if table.layout.name else "looks like a log of single calls"
        )
        doubt = "" if table.layout.name else ". If it has intervals, give --column calls=NAME"
        raise SingleCallsError(
            f"it {what}; turn it into intervals with {for_command('fit', source)}{doubt}"
        )


def refuse_intervals(table: Sheet, source: Source) -> None:
    """If a column counts several calls or agents in a row, the rows are not single calls."""
    if isinstance(table.layout, LogLayout):
        return
    names = {name: field for field in sorted(VOLUMES) for name in INTERVALS[field]}
    counted = set()
    for place, name in enumerate(map(headers.heading, headers.unprefixed(table.header))):
        field, cells = names.get(name.whole) or names.get(name.key), table.cells(place)
        counts = [cell for cell in cells if re.fullmatch(r"\d{1,4}(?:[.,]\d+)?", cell)]
        if field and not name.unit and any(float(c.replace(",", ".")) > 1 for c in counts):
            counted.add(field)
    keys = headers.keys(table.header)
    has_single_calls = not keys.isdisjoint([*CALLS["call_id"], *CALLS["outcome"]])
    if table.layout is not NO_LAYOUT or table.is_our_own or (counted and not has_single_calls):
        command = "schedule" if counted and counted <= {"agents", "scheduled"} else "plan"
        raise InputError(
            "its rows hold counts, and a log has a row for each call. A file of intervals goes "
            "straight to " + for_command(command, source)
        )


def likely(fields: Fields, field: str) -> list[int]:
    """The free columns that could hold a field. If some have a telling heading, only those."""
    words = {p: headers.heading(fields.table.header[p]).whole for p in fields.free(*_KINDS[field])}
    possible = [place for place, word in words.items() if not re.search(_AGAINST[field], word)]
    if field == "start":
        possible = [place for place in possible if _could_be_clock(fields, place)]
    if telling := [place for place in possible if re.search(_FOR[field], words[place])]:
        wholes = [
            place
            for place in possible
            if field == "calls" and any(_is_share(fields.table, part, place) for part in telling)
        ]
        return sorted({*telling, *wholes})
    if field == "handle_time" and not any(_could_be_seconds(fields, at) for at in possible):
        return []
    return possible


def _is_share(table: Sheet, part: int, whole: int) -> bool:
    """Whether one column of counts follows another from below, as the calls answered in time do."""
    pairs = ((row[part], row[whole]) for row in table.sample if len(row) > max(part, whole))
    counts = [(int(a), int(b)) for a, b in pairs if re.fullmatch(r"\d{1,9},\d{1,9}", f"{a},{b}")]
    if not counts or any(a > b for a, b in counts):
        return False
    try:
        return statistics.correlation(*zip(*counts, strict=True)) > _IN_STEP
    except statistics.StatisticsError:  # one row, or no change
        return False


def _could_be_clock(fields: Fields, place: int) -> bool:
    """Durations are written like times of day, but are means, or short, or on no round minute."""
    if headers.heading(fields.table.header[place]).is_mean:
        return False
    step = 1 if fields.wanted.is_log else 60
    return fields.kind(place) == Kind.STAMP or are_times_of_day(fields.table.cells(place), step)


def _could_be_seconds(fields: Fields, place: int) -> bool:
    """Small numbers under a strange heading are more likely a score or a count than minutes."""
    if fields.kind(place) != Kind.NUMBER:
        return True
    digits = [len(re.split("[.,]", cell)[0]) for cell in fields.table.cells(place)]
    return statistics.median(digits) == 3


def missing(fields: Fields, needed: Sequence[str], useful: Sequence[str] = ()) -> InputError:
    """Lists the `needed` fields, and those of the `useful` for which there is a likely column.

    A flag names a column only if no other is as likely.
    """
    header = fields.table.header
    options = {field: likely(fields, field) for field in (*needed, *useful)}
    for field in options:
        sure = [
            places[0] for other, places in options.items() if other != field and len(places) == 1
        ]
        is_rivalled = len(options[field]) > 1 or field in useful
        options[field] = [place for place in options[field] if not is_rivalled or place not in sure]
    options = {field: places for field, places in options.items() if places or field in needed}
    lacks, flags = [], []
    for field, places in options.items():
        names = " or ".join(shown(header[place]) for place in places[:5])
        lacks.append(_NAMES[field] + (f" (likely {names})" if places else ""))
        is_sure = len(places) == 1 and list(options.values()).count(places) == 1
        flags += ["--column", f"{field}={_spelt(header, places[0]) if is_sure else 'NAME'}"]
    text = f"no column is known to hold {', nor '.join(lacks)}"
    text += f"; give {shlex.join(flags)} (columns= in Python)"
    if len(options.get("calls", ())) > 1:
        text += ", or calls=NAME,NAME with a column for each channel"
    if options.get("start") == [] and fields.places.keys().isdisjoint({"date", "day", "start"}):
        text += ". If no column holds a date or a time, export it with times"
    elif options.get("start") == []:
        text += f". {too_coarse('It seems to have dates alone')}"
    return MissingColumnsError(f"{text}. Its columns are {headers.listed(header)}", flags)


def _spelt(header: Sequence[str], place: int) -> str:
    name = header[place]
    is_clear = header.count(name) == 1 and name.isprintable() and 0 < len(name) <= 80
    return name if is_clear and "," not in name else str(place + 1)
