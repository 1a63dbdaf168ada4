"""What a user can tell the readers, where a file leaves doubt."""

import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from ...base import units
from ...errors import InputError, shown, unknown

# The units of a call's durations. In a heading, "m" and "hr" more often name a month and an hour.
DURATION_UNITS = {
    word: unit
    for word, unit in units.UNIT_OF.items()
    if units.SECONDS_IN[word] <= units.SECONDS_IN["d"] and word not in ("m", "hr")
}

_CHOICES = {
    "duration_unit": DURATION_UNITS,
    "date_order": {order: order for order in ("dmy", "mdy", "ymd")},
    "decimal": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "duplicates": {"add": "add", "drop": "drop"},
}


@dataclass(frozen=True)
class Options:
    """The keywords of `read_intervals` and `read_calls`, each of which is also a flag."""

    columns: Mapping[str, str | Sequence[str]] | None = None
    sheet: str | int | None = None
    interval: float | None = None
    duration_unit: str | None = None
    date_order: str | None = None
    year: int | None = None
    timezone: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    duplicates: str | None = None
    quiet: bool = False
    sums: Sequence[str] | None = None

    @classmethod
    def checked(cls, **given: Any) -> Self:
        known = [field.name for field in fields(cls)]
        if strange := given.keys() - set(known):
            raise unknown("option", strange.pop(), known)
        return cls(**{k: _checked(k, value) for k, value in given.items() if value is not None})


def flag(name: str, *values: str) -> str:
    """How a message names an option, for the command line and for Python."""
    spelt = f"--{name.removesuffix('s') if name in ('columns', 'sums') else name.replace('_', '-')}"
    return f"{' or '.join(f'{spelt} {value}' for value in values)} ({name}= in Python)"


def _checked(name: str, value: Any) -> Any:
    if name in _CHOICES:
        if not isinstance(value, str) or value.lower() not in _CHOICES[name]:
            listed = DURATION_UNITS.values() if name == "duration_unit" else _CHOICES[name]
            raise unknown(name, value, dict.fromkeys(listed))
        return _CHOICES[name][value.lower()]
    match name:
        case "columns" if not isinstance(value, Mapping):
            raise InputError(f"columns is {shown(value)}; give one like {{'handle_time': 'CCT'}}")
        case "sums":
            return _sums(value)
        case "interval":
            return _interval(value)
        case "year":
            return units.count(value, name, least=1900, most=2200)
        case "quiet":
            return units.flag(value, name)
        case "timezone":
            return _zone(value)
    return value


def _sums(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f"sums is {shown(value)}; give fields or columns, as in ['handle_time']")
    return tuple(name for name in names if name.lower() not in ("", "none"))


def _interval(value: object) -> float:
    minutes = units.duration(value, "interval")
    if not 1 <= minutes < 1440 or abs(minutes * 60 - round(minutes * 60)) > 1e-6:
        raise InputError(
            f"interval is {shown(value)}; give a time from 1min to under a day, such as 30min"
        )
    return round(minutes * 60) / 60


def _zone(value: object) -> str:
    try:
        return zoneinfo.ZoneInfo(str(value)).key
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"timezone is {shown(value)}; give a name such as Europe/Paris or America/New_York"
        ) from None
