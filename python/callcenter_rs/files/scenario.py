"""Scenario files: a center as TOML, under the same field names."""

import contextlib
import dataclasses
import os
from functools import partial
from typing import Any, TypeVar

import tomli_w

from ..base import units
from ..base.record import Record
from ..errors import InputError, shown
from ..inputs.center import Center, handle_time_from_rate, patience_from_rate
from ..inputs.channel import Channel
from ..inputs.distribution import Distribution
from ..inputs.group import Group
from ..inputs.processor import Processor
from ..inputs.target import Target
from . import toml

T = TypeVar("T")

_PARTS = {
    "target": Target,
    "handle_time_distribution": Distribution,
    "patience_distribution": Distribution,
}
_RATES = {
    "service_rate": ("handle_time", handle_time_from_rate),
    "renege_rate": ("patience", patience_from_rate),
}
# The units to write each field in, with their minutes. A planner would say the first.
_TIME = {"s": 1 / 60, "min": 1, "h": 60}
_UNITS = dict.fromkeys(
    ("period", "handle_time", "patience", "redial_after", "max_mean_wait"), _TIME
)
_UNITS["arrival_rate"] = {"/h": 1 / 60, "/min": 1}


def load(path: str | os.PathLike[str]) -> Center:
    """The center in a scenario file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {shown(path)}; give the path of a scenario file")
    content = toml.read_toml(path)
    try:
        return _center(content)
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def dumps(center: Center) -> str:
    """A scenario file that loads as this center."""
    whole = _written(center.to_dict())
    del whole["channels"]
    if not whole.pop("groups", None):
        del whole["routing"]
    curve = whole.get("processor", {}).get("slowdown")
    sections = [tomli_w.dumps({"version": 1} | whole | ({"processor": {}} if curve else {}))]
    if curve:  # on one line, where the library would give each number its own
        sections[0] += f"slowdown = {curve}  # [calls in progress, times as long]\n"
    for channel in center.channels:
        needed = ("name", "arrival_rate", "handle_time")
        sections.append(_entry("channel", channel, Channel("blank", 0, 1), needed))
    for group in center.groups or ():
        sections.append(_entry("group", group, Group("blank", "blank"), ("name", "serves")))
    return "\n".join(sections)


def _entry(heading: str, record: Record, blank: Record, needed: tuple[str, ...]) -> str:
    """The fields that are `needed` or differ from a `blank` record's."""
    defaults = blank.to_dict()
    fields = {n: v for n, v in record.to_dict().items() if v != defaults[n] or n in needed}
    if len(fields.get("serves", ())) == 1:
        (fields["serves"],) = fields["serves"]
    # Dumped as a table and then renamed: a short list of tables would come out on one line.
    text = tomli_w.dumps({heading: _written(fields)})
    return text.replace(f"[{heading}]", f"[[{heading}]]", 1)


def _written(fields: dict[str, Any]) -> dict[str, Any]:
    def write(name: str, value: Any) -> Any:
        if isinstance(value, dict):  # a factor's keys are channels, whatever their names
            return value if name == "handle_time_factor" else _written(value)
        return _with_unit(name, value) if name in _UNITS else value

    return {name: write(name, value) for name, value in fields.items() if value is not None}


def _with_unit(name: str, value: float) -> str:
    """In a unit that loads as just this value: a whole number of hours, or else the first."""
    read = units.rate if name == "arrival_rate" else partial(units.duration, zero=True)
    numbers = {unit: f"{value / size:.12g}" for unit, size in _UNITS[name].items()}
    for unit in sorted(numbers, key=lambda unit: unit != "h" or not numbers[unit].isdigit()):
        with contextlib.suppress(InputError):  # rounding may cross a limit
            if read(numbers[unit] + unit, name) == value:
                return numbers[unit] + unit
    return f"{value!r}{'/min' if name == 'arrival_rate' else 'min'}"


def _center(content: dict[str, Any]) -> Center:
    known = ("period", "shared_trunks", "routing", "processor", "channel", "group", "version")
    fields = toml.table(content, "the scenario", known)
    entries = toml.tables(fields.pop("channel", None), "channel")
    if "processor" in fields:
        fields["processor"] = _part(Processor, fields["processor"], "[processor]")
    channels = [_channel(entry, number) for number, entry in enumerate(entries, 1)]
    if "group" in fields:
        entries = toml.tables(fields.pop("group"), "group")
        fields["groups"] = [_group(entry, number) for number, entry in enumerate(entries, 1)]
    return Center(channels, **fields)


def _where(kind: str, entry: object, number: int) -> str:
    return f"{kind} {shown(entry.get('name', number) if isinstance(entry, dict) else number)}"


def _group(entry: object, number: int) -> Group:
    where = _where("group", entry, number)
    return Group(**toml.table(entry, where, _names(Group), ("name", "serves")))


def _channel(entry: object, number: int) -> Channel:
    where = _where("channel", entry, number)
    fields = toml.table(entry, where, [*_names(Channel), *_RATES], ("name", "arrival_rate"))
    for rate, (time, convert) in _RATES.items():
        if rate in fields and time in fields:
            raise InputError(f"{where} has both {rate} and {time}; keep one")
        if rate in fields:
            fields[time] = convert(fields.pop(rate), f"{where}: {rate}")
    if "handle_time" not in fields:
        raise InputError(f"{where} has no handle_time; add it, or a service_rate")
    if isinstance(fields.get("target"), str):
        fields["target"] = {"service_level": fields["target"]}
    for name in _PARTS.keys() & fields.keys():
        fields[name] = _part(_PARTS[name], fields[name], f"the {name} of {where}")
    return Channel(**fields)


def _part(kind: type[T], entry: object, where: str) -> T:
    fields = toml.table(entry, where, _names(kind), ("kind",) if kind is Distribution else ())
    try:
        return kind(**fields)
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def _names(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]
