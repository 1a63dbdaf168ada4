"""Scenario files: a center as TOML, under the same field names."""

import dataclasses
import os
from typing import Any, TypeVar

import tomli_w

from ..errors import InputError, shown
from ..inputs.center import Center, handle_time_from_rate, patience_from_rate
from ..inputs.channel import Channel
from ..inputs.distribution import Distribution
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
_UNITS = dict.fromkeys(
    ("period", "handle_time", "patience", "redial_after", "max_mean_wait"), "min"
)
_UNITS["arrival_rate"] = "/min"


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
    blank = Channel("blank", 0, 1).to_dict()
    del whole["channels"]
    curve = whole.get("processor", {}).get("slowdown")
    sections = [tomli_w.dumps({"version": 1} | whole | ({"processor": {}} if curve else {}))]
    if curve:  # on one line, where the library would give each number its own
        sections[0] += f"slowdown = {curve}  # [calls in progress, times as long]\n"
    for channel in center.channels:
        fields = {
            name: value
            for name, value in channel.to_dict().items()
            if value != blank[name] or name in ("name", "arrival_rate", "handle_time")
        }
        # Dumped as a table and then renamed: a short list of tables would come out on one line.
        text = tomli_w.dumps({"channel": _written(fields)})
        sections.append(text.replace("[channel]", "[[channel]]", 1))
    return "\n".join(sections)


def _written(fields: dict[str, Any]) -> dict[str, Any]:
    def write(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return _written(value)
        return f"{value!r}{_UNITS[name]}" if name in _UNITS else value

    return {name: write(name, value) for name, value in fields.items() if value is not None}


def _center(content: dict[str, Any]) -> Center:
    known = ("period", "shared_trunks", "processor", "channel", "version")
    fields = toml.table(content, "the scenario", known)
    entries = toml.tables(fields.pop("channel", None), "channel")
    if "processor" in fields:
        fields["processor"] = _part(Processor, fields["processor"], "[processor]")
    return Center([_channel(entry, number) for number, entry in enumerate(entries, 1)], **fields)


def _channel(entry: object, number: int) -> Channel:
    where = f"channel {shown(entry.get('name', number) if isinstance(entry, dict) else number)}"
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
