"""Reads a table of the hours that each team needs in each week."""

import contextlib
import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base import display, limits, units
from ...base.record import Floats, Ints
from ...errors import InputError, LimitError, MissingColumnsError, shown
from . import headers
from .clutter import drop_clutter
from .column import Column
from .dates import read_dates
from .extract import Extract
from .gathering import gather
from .grid import channels
from .options import Options, flag
from .sheet import Row, Sheet, Wanted
from .stamps import scan
from .table import Source, name_of, naming, tables
from .vocabulary import INTERVALS, names

_ENDING = ["weekending", "weekend", "weekenddate", "we"]
WEEKS = names(
    week="week weekstart weekstarting weekstartdate weekcommencing weekbeginning weekof wc "
    f"{' '.join(_ENDING)} weeknumber weekno weeknr wk isoweek woche kw kalenderwoche semaine "
    "semana date datum fecha start",
    team=f"team teamname group {' '.join(INTERVALS['channel'])}",
    hours="hours requiredhours hoursrequired neededhours hoursneeded needhours scheduledhours "
    "hoursscheduled agenthours staffhours weeklyhours totalhours hrs requiredhrs requiredh needh "
    "stunden heures horas",
    spread="spread",
)
# The shared steps know these fields by the names that they have in an interval file.
_AS_IN_INTERVALS = {"week": "date", "team": "channel"}
_NUMBERED = re.compile(r"(?:week|wk|k?w)?[ .-]*(\d{1,4})(?:[.,]0+)?", re.IGNORECASE)
_ISO_WEEK = re.compile(r"(\d{4})[ -]?w(\d\d?)", re.IGNORECASE)


@dataclass(frozen=True)
class WeeklyHours:
    """`weeks` are first days or numbers, with none left out. The arrays are by name and week, and
    `spread` is the standard deviation of the hours over their mean. That mean leaves out the
    `reserve`, the hours that a plan's confidence added."""

    weeks: NDArray[Any]
    names: list[str]
    hours: Floats
    spread: Floats | None = None
    reserve: Floats | None = None
    notes: tuple[str, ...] = ()


class _Wanted(Wanted):
    def fields_in(self, row: Row) -> set[str]:
        keys = headers.keys(row)
        own = {field for field, known in WEEKS.items() if not keys.isdisjoint(known)}
        return super().fields_in(row) | {_AS_IN_INTERVALS.get(field, field) for field in own}


def has_weeks(source: Source, **options: Any) -> bool:
    """False for a table of agents by interval, and for what is no table, which a plan may be."""
    wanted = _Wanted(WEEKS, (), Options.checked(**options))
    with (
        contextlib.suppress(InputError),
        naming(" "),
        contextlib.closing(tables(source, wanted)) as found,
    ):
        fields = next(found).fields
        has_agents = not fields.isdisjoint({"agents", "scheduled"})
        return "hours" in fields or not (has_agents and fields & {"start", "hour"})
    return False


def read_weeks(source: Source, known: Collection[str], /, **options: Any) -> WeeklyHours:
    """The rows of `known` teams are kept, even of one that is called "all"."""
    wanted = _Wanted(WEEKS, (), Options.checked(**options))
    with naming(name := name_of(source)):
        extract = gather(source, wanted, lambda table: _places(table, wanted))
        drop_clutter(extract, known)
        no_hours = extract["hours"].blank
        has_no_digit = extract["date"].mapped(lambda text: not re.search(r"\d", text))
        extract.drop(no_hours & has_no_digit, "with no week and no hours")
        extract.columns["date"] = extract["date"].filled_down(extract["date"].among(""))
        week, weeks = _weeks(extract)
        team, teams = channels(extract)
        hours = _hours(extract)
        table = _laid_out(extract, WeeklyHours(weeks, teams, hours, _spread(extract)), team, week)
    for field, alias in _AS_IN_INTERVALS.items():
        if alias in extract:
            extract.columns[field] = extract.columns.pop(alias)
    extent = f"{display.counted(len(weeks), 'week')} for {display.counted(len(teams), 'team')}"
    extract.describe(f"Read {name}: {extent}, from {weeks[0]} to {weeks[-1]}.", [], depth=3)
    return table


def check_weeks(count: int) -> None:
    if count > limits.WEEKS:
        raise LimitError(
            f"the need spans {count:,} weeks, past the limit of {limits.WEEKS}; check its dates"
        )


def _places(table: Sheet, wanted: Wanted) -> dict[str, int]:
    places = headers.choose(table.header, WEEKS, wanted.options.columns or {})
    if lacking := [field for field in ("week", "hours") if field not in places]:
        flags = [part for field in lacking for part in ("--column", f"{field}=NAME")]
        raise MissingColumnsError(
            f"no column is known to hold the {' or the '.join(lacking)}; give a plan from "
            "`callcenter plan`, or a table with a row for each week and team, and if need be "
            f"{' '.join(flags)} (columns= in Python). Its columns are "
            + headers.listed(table.header),
            flags,
        )
    return {_AS_IN_INTERVALS.get(field, field): place for field, place in places.items()}


def _weeks(extract: Extract) -> tuple[Ints, NDArray[Any]]:
    """Each row's place among the weeks, and every week from the first to the last."""
    column = extract["date"]
    numbers = [_NUMBERED.fullmatch(text) for text in column.strings()]
    of_text = np.array([int(found[1]) if found else -1 for found in numbers])
    if (of_text[column.codes] >= 0).mean() > 0.5:
        column.refuse(of_text[column.codes] < 0, "write a week's number, as in the other rows")
        return _numbered(of_text[column.codes])
    days = _days(extract, column)
    if headers.heading(column.name).whole in _ENDING:
        days -= 6
        extract.note("The dates end their weeks.")
    first = days.min()
    column.refuse(
        (days - first) % 7 > 0,
        f"that is not a whole number of weeks from {np.datetime64(int(first), 'D')}, so sum the "
        "hours by week, and date each week by the same weekday",
    )
    check_weeks(int(days.max() - first) // 7 + 1)
    return (days - first) // 7, np.arange(first, days.max() + 1, 7).astype("M8[D]")


def _numbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The weeks of a year may run on from 52 or 53 to 1."""
    seen = numbers[np.sort(np.unique(numbers, return_index=True)[1])]
    falls = np.flatnonzero(np.diff(seen) < 0)
    if len(falls) == 1 and seen[falls[0]] in (52, 53) and seen[falls[0] + 1 :].max() < seen[0]:
        weeks = np.roll(np.arange(1, seen.max() + 1), 1 - seen[0])
        place = (numbers - seen[0]) % seen.max()
        return place, weeks[: place.max() + 1]
    check_weeks(int(np.ptp(numbers)) + 1)
    return numbers - numbers.min(), np.arange(numbers.min(), numbers.max() + 1)


def _days(extract: Extract, column: Column) -> Ints:
    column = column.rewritten(map(_iso_week_as_date, column.strings()))
    stamps, fix = scan(column), "write a date such as 2026-03-02, or a week's number"
    column.refuse(~stamps.readable[column.codes], fix)
    dates = read_dates(stamps, extract.options)
    column.refuse(np.isnan(dates.days), fix)
    extract.notes += dates.notes
    return dates.days.astype(np.int64)


def _iso_week_as_date(text: str) -> str:
    with contextlib.suppress(ValueError):
        if found := _ISO_WEEK.fullmatch(text):
            return str(datetime.date.fromisocalendar(int(found[1]), int(found[2]), 1))
    return text


def _hours(extract: Extract) -> Floats:
    """Here 37:30 is hours and minutes."""
    column = extract["hours"]
    texts = (re.sub(r"^(\d+:[0-5]\d)$", r"\1:00", text) for text in column.strings())
    extract.columns["hours"] = column.rewritten(texts)
    hours = extract.amounts("hours", durations=True)
    column.refuse(np.isnan(hours.values), "write the hours, or 0")
    return np.where(hours.bare, hours.values, hours.values / 3600)


def _spread(extract: Extract) -> Floats | None:
    if "spread" not in extract:
        return None
    column = extract["spread"]
    extract.note_rows(column.blank, "The spread is blank, so the need is taken as certain, in {}")
    texts = np.where(column.blank_texts, "0", column.strings()).tolist()
    shares = [units.share(text.replace(",", "."), column.name) for text in texts]
    return np.array(shares)[column.codes]


def _laid_out(extract: Extract, rows: WeeklyHours, team: Ints, week: Ints) -> WeeklyHours:
    """The `rows` by team and week. A week that is left out is no week without work."""
    shape = len(rows.names), len(rows.weeks)
    cell = np.ravel_multi_index((team, week), shape)
    cells, first = np.unique(cell, return_index=True)
    is_again = ~np.isin(np.arange(len(cell)), first)
    if extract.options.duplicates is None:
        teams = "" if "channel" in extract else "--column team=NAME if a column names teams, "
        extract["date"].refuse(
            is_again,
            f"that team has a row for this week already, so give {teams}dates if the weeks are of "
            f"two years, or else {flag('duplicates', 'add', 'drop')}",
        )
    if len(absent := np.setdiff1d(np.arange(shape[0] * shape[1]), cells)):
        name, at = divmod(int(absent[0]), shape[1])
        who = shown(rows.names[name]) if "channel" in extract else "it"
        raise InputError(
            f"{who} has no row for week {rows.weeks[at]}; add one, with 0 hours if nobody is needed"
        )
    hours = np.where(is_again & (extract.options.duplicates == "drop"), 0, rows.hours)
    spread = None if rows.spread is None else rows.spread[first].reshape(shape)
    return replace(rows, hours=np.bincount(cell, hours).astype(float).reshape(shape), spread=spread)
