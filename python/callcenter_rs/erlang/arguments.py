"""The calculator's arguments, each read to a float or an array of floats.

`units` says what is valid. The ranges here only let plain numbers skip it, since one call must
cost microseconds and an array of millions cannot be read value by value.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits, units
from ..base.record import Floats
from ..errors import InputError, LimitError, shown

Numbers = ArrayLike | units.Duration

_NEARLY_ALL = 1 - 1e-6
_SINGLE = (str, float, int, np.generic)


@dataclass(frozen=True, slots=True)
class Field:
    """`read` takes every float from `least` to `most` as it is, and without a warning."""

    read: Callable[[Any, str], float]
    least: float
    most: float
    whole: bool = False
    unlimited: bool = False


def _share_below_one(value: object, field: str) -> float:
    share = units.share(value, field)
    if share > _NEARLY_ALL:
        raise InputError(f"{field} is {shown(value)}; give a share below 100%, such as 0.3 or 30%")
    return share


def _agents(value: object, field: str) -> float:
    agents = units.number(value, field, most=math.inf)
    if agents > limits.AGENTS:
        raise LimitError(
            f"{field} is {shown(value)}, past the limit; give at most {limits.AGENTS:,}"
        )
    return agents


_SHARE = Field(units.share, 0, 1)
_PART = Field(_share_below_one, 0, _NEARLY_ALL)
_PLACES = Field(units.count, 0, limits.AGENTS, whole=True, unlimited=True)
FIELDS = {
    "arrival_rate": Field(units.rate, limits.SMALLEST, limits.LARGEST),
    "handle_time": Field(units.call_duration, limits.SMALLEST, 60),
    "patience": Field(units.call_duration, limits.SMALLEST, 60, unlimited=True),
    "agents": Field(_agents, 0, limits.AGENTS),
    "trunks": _PLACES,
    "waiting_room": _PLACES,
    "within": Field(partial(units.duration, bare=False, zero=True), 0, 0),
    "retry": _PART,
    "shrinkage": _PART,
    "service_level": _SHARE,
    "max_abandonment": _SHARE,
    "max_blocking": _SHARE,
    "max_mean_wait": Field(partial(units.duration, zero=True), limits.SMALLEST, limits.LARGEST),
    "max_occupancy": _SHARE,
}


def read(arguments: dict[str, Any]) -> tuple[dict[str, Any], tuple[int, ...] | None]:
    """Those of `FIELDS` that are given, and the shape of the answer, or None for a number."""
    inputs: dict[str, Any] = {}
    has_arrays = False
    for name, value in arguments.items():
        if value is None or (field := FIELDS.get(name)) is None:
            continue
        kind = type(value)
        is_plain = kind is int or (kind is float and not field.whole)
        if is_plain and field.least <= value <= field.most:
            inputs[name] = value + 0.0
        elif kind is str and value[-1:] > "9":  # ends in a unit, so it draws no warning
            inputs[name] = _remembered(value, name)
        else:
            inputs[name] = _any(value, name)
            has_arrays |= isinstance(inputs[name], np.ndarray)
    return inputs, _shape(inputs) if has_arrays else None


def _one(value: object, name: str, label: str | None = None) -> float:
    field = FIELDS[name]
    if field.unlimited and units.is_unlimited(value):
        return math.inf
    return float(field.read(value, label or name))


_remembered = lru_cache(maxsize=1024)(_one)


def _any(value: Any, name: str) -> float | Floats:
    if isinstance(value, _SINGLE):
        return _one(value, name)
    # NumPy would turn a list of mixed kinds into one kind, such as True into 1.
    is_mixed = isinstance(value, list | tuple) and not set(map(type, value)) <= {int, float}
    if isinstance(value, range) and value[limits.ROWS :]:
        raise _too_many(name)
    try:
        array = np.asarray(value, dtype=object if is_mixed else None)
    except ValueError:
        raise InputError(f"{name} is {shown(value)}; give rows of equal length") from None
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values; fill them or leave them out")
    if array.ndim == 0:
        return _one(array[()], name)
    if array.size > limits.ROWS:
        raise _too_many(name)
    return _numbers(array, name) if array.dtype.kind in "iuf" else _each(array, name)


def _numbers(array: Any, name: str) -> Floats:
    """The valid values are a range, beside 0 and infinity, so its two ends speak for all."""
    field = FIELDS[name]
    values: Floats = np.add(array, 0.0, dtype=float)
    if values.size == 0:
        return values
    suspects = []
    if not field.least <= values.min() <= values.max() <= field.most:
        inner = np.where((values == 0) | np.isinf(values), np.nan, values).ravel()
        suspects = [values.argmin(), values.argmax()]
        if not np.isnan(inner).all():
            suspects += [np.nanargmin(inner), np.nanargmax(inner)]
    if field.whole:
        suspects.append((values != np.floor(values)).argmax())
    for value, position in {values.flat[at]: at for at in suspects}.items():
        _one(value, name, _label(name, position, values.shape))
    return values


def _each(array: Any, name: str) -> Floats:
    """Text, timedeltas and mixtures: each distinct value is read once."""
    known: dict[tuple[type, object], float] = {}
    values = np.empty(array.size)
    for position, value in enumerate(array.flat):
        key = (type(value), value if getattr(value, "__hash__", None) else position)
        if key not in known:
            known[key] = _one(value, name, _label(name, position, array.shape))
        values[position] = known[key]
    return values.reshape(array.shape)


def _label(name: str, position: Any, shape: tuple[int, ...]) -> str:
    return f"{name}[{', '.join(map(str, np.unravel_index(position, shape)))}]"


def _shape(inputs: dict[str, Any]) -> tuple[int, ...]:
    shapes = {name: v.shape for name, v in inputs.items() if isinstance(v, np.ndarray)}
    distinct = set(shapes.values())
    try:
        shape = distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except (ValueError, RuntimeError):
        sizes = ", ".join(f"{name} has {'×'.join(map(str, s))}" for name, s in shapes.items())
        raise InputError(
            f"the arrays differ in length: {sizes}; give each the same length, or one value"
        ) from None
    if math.prod(shape) > limits.ROWS:
        raise _too_many(" with ".join(shapes))
    return tuple(shape)


def _too_many(name: str) -> LimitError:
    return LimitError(f"{name} gives more than {limits.ROWS:,} queues; split them over calls")
