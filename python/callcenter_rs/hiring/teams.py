"""Teams and the moves between them, and the file that lists both.

Fields are kept as people write them, so that `to_dict()` reads like the file and can be passed
back in.
"""

import contextlib
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, fields

from ..base import calendar, display, limits, units
from ..base.record import Record
from ..errors import InputError, LimitError, shown, unknown
from ..files.toml import read_toml, table, tables

_WEEK = 7 * calendar.DAY
_MOST_WEEKS = 52  # of training, and of ramp-up
_MOST_ATTRITION = 0.5  # a week; more is a mistake of unit
_MOST_MOVES = 1000
_NO_WAGE = "1/h"
_OVERTIME_PREMIUM = 1.5  # time and a half


@dataclass(frozen=True, repr=False, init=False)
class Team(Record):
    """The agents of one channel or group: `agents` today, each paid for `hours` a week.

    `wage` is as "25/h" or "52000/year". `attrition`, as "1%/week" or "35%/year", is leavers over
    headcount. A class of `class_size`, as (4, 10) or else its most, may start each week, at
    `hiring_cost` a head. It gives no hours for `training_weeks`, and then the shares in `ramp`, a
    week each. `max_overtime` is a share of the hours given, and is paid at `overtime_wage`, by
    default time and a half. Agents are released only where `release_cost` is given.
    """

    name: str
    agents: float
    hours: str
    wage: str
    attrition: str
    hiring_cost: float
    training_weeks: int
    ramp: tuple[float, ...]
    class_size: tuple[int, int] | None
    max_overtime: float
    overtime_wage: str | None
    release_cost: float | None

    def __init__(
        self,
        name: str,
        agents: float,
        hours: units.Duration = "40h",
        wage: units.Rate = _NO_WAGE,
        attrition: units.Rate = 0,
        hiring_cost: float = 0,
        training_weeks: int = 0,
        ramp: units.Share | Sequence[units.Share] = (),
        class_size: int | str | Sequence[int] | None = None,
        max_overtime: units.Share = 0,
        overtime_wage: units.Rate | None = None,
        release_cost: float | None = None,
    ) -> None:
        units.name(name, "a team's name")
        try:
            vars(self).update(
                name=name,
                agents=units.number(agents, "agents", most=limits.AGENTS),
                hours=f"{_hours(hours):.10g}h",
                wage=_wage(wage, "wage"),
                attrition=_attrition(attrition),
                hiring_cost=units.number(hiring_cost, "hiring_cost"),
                training_weeks=units.count(training_weeks, "training_weeks", most=_MOST_WEEKS),
                ramp=_ramp(ramp),
                class_size=None if class_size is None else _class_size(class_size),
                max_overtime=units.share(max_overtime, "max_overtime"),
                overtime_wage=None
                if overtime_wage is None
                else _wage(overtime_wage, "overtime_wage"),
                release_cost=None
                if release_cost is None
                else units.number(release_cost, "release_cost"),
            )
        except InputError as error:
            raise type(error)(f"team {shown(name)}: {error}") from None

    @property
    def weekly_hours(self) -> float:
        return _hours(self.hours)

    @property
    def has_wage(self) -> bool:
        return self.wage != _NO_WAGE

    @property
    def hourly_rate(self) -> float:
        return self._hourly(self.wage)

    @property
    def weekly_pay(self) -> float:
        return self.hourly_rate * self.weekly_hours

    @property
    def overtime_rate(self) -> float:
        """The pay for an hour of overtime."""
        if self.overtime_wage is None:
            return _OVERTIME_PREMIUM * self.hourly_rate
        return self._hourly(self.overtime_wage)

    @property
    def retention(self) -> float:
        """The share of a week's agents who are left in the next."""
        return 1 - _weekly_share(self.attrition)

    def _hourly(self, wage: str) -> float:
        a_minute = units.rate(wage, "wage")
        return a_minute * _WEEK / self.weekly_hours if _period(wage) >= _WEEK else a_minute * 60

    def _summary(self) -> display.Summary:
        rows = [
            [name, ", ".join(map(_text, value)) if isinstance(value, tuple) else _text(value)]
            for name, value in list(vars(self).items())[1:]
            if value not in (None, ())
        ]
        return display.Summary("", [display.Table(["team", self.name], rows, labels=2)])


@dataclass(frozen=True, repr=False, init=False)
class Move(Record):
    """Cross-training: fully trained agents may leave `source` for `target`, at `cost` each.

    They give no hours for `training_weeks`, and are paid and leave as their new team does.
    """

    source: str
    target: str
    training_weeks: int
    cost: float

    def __init__(self, source: str, target: str, training_weeks: int = 0, cost: float = 0) -> None:
        units.name(source, "a move's source")
        units.name(target, "a move's target")
        where = f"the move from {shown(source)} to {shown(target)}"
        if key_of(source) == key_of(target):
            raise InputError(f"{where} goes nowhere; name two teams")
        vars(self).update(
            source=source,
            target=target,
            training_weeks=units.count(
                training_weeks, f"{where}: training_weeks", most=_MOST_WEEKS
            ),
            cost=units.number(cost, f"{where}: cost"),
        )

    def _summary(self) -> display.Summary:
        weeks = display.counted(self.training_weeks, "week")
        return display.Summary(
            f"From {self.source} to {self.target}: {weeks} of training, {_text(self.cost)} an agent"
        )


Teams = str | os.PathLike[str] | Team | Sequence[Team]
Moves = Move | Sequence[Move]


@dataclass(frozen=True)
class Workforce:
    """Teams with names of their own, and moves between them."""

    teams: tuple[Team, ...]
    moves: tuple[Move, ...]

    @property
    def names(self) -> list[str]:
        return [team.name for team in self.teams]

    def ends(self) -> list[tuple[int, int]]:
        """The places of each move's source and target."""
        place = {key_of(name): at for at, name in enumerate(self.names)}
        return [(place[key_of(move.source)], place[key_of(move.target)]) for move in self.moves]


def key_of(name: str) -> str:
    """Names match in any letter case, as those of channels do."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def checked_workforce(teams: Teams, moves: Moves) -> Workforce:
    """The teams in a file or a list. `moves` come on top of the file's."""
    more = _listed(moves, Move, f"moves is {shown(moves)}; give a list of cc.Move")
    if isinstance(teams, str | os.PathLike):
        listed, own = _read(teams)
    else:
        wrong = f"teams is {shown(teams)}; give a TOML file, or a list of cc.Team"
        listed, own = _listed(teams, Team, wrong), []
        if not listed:
            raise InputError(wrong)
    workforce = Workforce(tuple(listed), (*own, *more))
    for what, most in (("teams", limits.CHANNELS), ("moves", _MOST_MOVES)):
        if (count := len(getattr(workforce, what))) > most:
            raise LimitError(f"there are {count:,} {what}, past the limit; give at most {most:,}")
    keys = list(map(key_of, workforce.names))
    for at, name in enumerate(workforce.names):
        if keys[at] in keys[:at]:
            raise InputError(f"two teams are named {shown(name)}; rename one")
    for move in workforce.moves:
        for name in (move.source, move.target):
            if key_of(name) not in keys:
                raise unknown("team in a move:", name, workforce.names)
    return workforce


def _listed(value: object, kind: type[units.T], wrong: str) -> list[units.T]:
    listed = [value] if isinstance(value, kind) else value
    if not isinstance(listed, list | tuple) or not all(isinstance(one, kind) for one in listed):
        raise InputError(wrong)
    return list(listed)


def _read(path: str | os.PathLike[str]) -> tuple[list[Team], list[Move]]:
    content = read_toml(path)

    def entries(kind: type[units.T], name: str, required: list[str]) -> list[units.T]:
        known = [field.name for field in fields(kind)]  # type: ignore[arg-type]
        return [
            kind(**table(entry, f"{name} {number}", known, required))
            for number, entry in enumerate(tables(content.get(name), name), 1)
        ]

    try:
        table(content, "the file", ["team", "move"])
        teams = entries(Team, "team", ["name", "agents"])
        return teams, entries(Move, "move", ["source", "target"]) if content.get("move") else []
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def _text(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _hours(value: object) -> float:
    """A bare number is hours, as the field's name says."""
    try:
        hours = units.positive(value, "hours")
    except InputError:
        hours = units.duration(value, "hours") / 60
    if not 1 <= hours <= _WEEK / 60:
        raise InputError(f"hours is {shown(value)}; give an agent's paid week, from 1h to 168h")
    return hours


def _period(rate: str) -> float:
    """The minutes that a rate such as "25/h" is for."""
    return round(1 / units.rate(re.sub(r"(?s)^.*?(/|per\s)", "1/", rate.lower()), "rate"), 6)


def _wage(value: object, field: str) -> str:
    with contextlib.suppress(InputError):
        if (wage := units.cost(value, field)) == 0:
            return "0/h"
        # How many hours a day's wage pays for is not known.
        if isinstance(wage, str) and not 60 < _period(wage) < _WEEK:
            return wage
    raise InputError(
        f'{field} is {shown(value)}; give it by the hour, as "25.50/h", or by the week, month or '
        'year, as "52000/year", with no currency sign or comma'
    )


def _weekly_share(attrition: str) -> float:
    return units.rate(attrition.replace("%", "", 1), "attrition") * _WEEK / 100


def _attrition(value: object) -> str:
    text = value.strip() if isinstance(value, str) else ""
    with contextlib.suppress(InputError):
        if not re.search("% ?(/|per )", text):
            if units.share(value, "attrition") == 0:
                return "0%/week"
        elif _weekly_share(text) <= _MOST_ATTRITION:
            return text
    raise InputError(
        f'attrition is {shown(value)}; give a share and its period, such as "1%/week" or '
        f'"35%/year", of at most {_MOST_ATTRITION:.0%} a week'
    )


def _ramp(value: object) -> tuple[float, ...]:
    shares = calendar.several(value, "ramp") if isinstance(value, str) else units.as_list(value)
    if len(shares) > _MOST_WEEKS:
        raise LimitError(f"ramp has {len(shares):,} weeks; give at most {_MOST_WEEKS}")
    return tuple(units.share(share, "ramp") for share in shares)


def _class_size(value: object) -> tuple[int, int]:
    ends = re.split("[-–]| to ", value) if isinstance(value, str) else units.as_list(value)
    sizes = [units.count(end, "class_size") for end in ends[:3]]
    if len(sizes) == 1:
        return min(1, sizes[0]), sizes[0]
    if len(sizes) != 2 or sizes[0] > sizes[1]:
        raise InputError(f"class_size is {shown(value)}; give the least and the most, as [4, 10]")
    return sizes[0], sizes[1]
