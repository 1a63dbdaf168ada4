"""Numbers, times, rates and shares as users write them. Each reader names the field it refuses."""

import math
import numbers
import re
import warnings
from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, LimitError, shown
from . import limits

T = TypeVar("T")
Duration = float | str | timedelta
Rate = float | str
Share = float | str

# Each unit of time: its seconds, and its spellings, with the symbol first and the name last.
_TIME_UNITS = {
    1e-3: "ms msec millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "min m mins minute minutes",
    3600.0: "h hr hrs hour hours",
    86_400.0: "d day days",
    604_800.0: "w week weeks",
    2_592_000.0: "month months",
    31_536_000.0: "y year years",
}
SECONDS_IN = {word: seconds for seconds, words in _TIME_UNITS.items() for word in words.split()}
UNIT_OF = {word: words.split()[0] for words in _TIME_UNITS.values() for word in words.split()}
UNIT_NAMES = {words.split()[0]: words.split()[-1] for words in _TIME_UNITS.values()}
_MINUTES_IN = {word: seconds / 60 for word, seconds in SECONDS_IN.items()}
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_PART = re.compile(rf"({_NUMBER}) ?([a-z]+) ?")
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_RATE = re.compile(rf"([+-]?{_NUMBER}) ?(?:calls? ?)?(?:/|per ) ?(.+)")
_LONGEST_TEXT = 100


class Minutes(float):
    """A time whose unit is settled, so that passing it on draws no warning about units."""

    __slots__ = ()


def number(value: object, field: str, *, least: float = 0, most: float = limits.LARGEST) -> float:
    """A finite number from `least` to `most`."""
    result = _bare(value)
    if result is None or not least <= result <= most:
        raise InputError(
            f"{field} is {shown(value)}; give a plain number from {least:g} to {most:g}"
        )
    return result


def positive(value: object, field: str) -> float:
    """A finite number above zero."""
    result = _bare(value)
    if result is None or not result > 0:
        raise InputError(f"{field} is {shown(value)}; give a number above 0")
    return _in_range(result, value, field)


def count(value: object, field: str, *, least: int = 0, most: int = limits.AGENTS) -> int:
    """A whole number from `least` to `most`."""
    result = _bare(value)
    if result is None or not result.is_integer() or result < least:
        raise InputError(f"{field} is {shown(value)}; give a whole number from {least} to {most:,}")
    whole = int(value) if isinstance(value, numbers.Integral) else int(result)
    if whole > most:
        raise LimitError(f"{field} is {shown(value)}, past the limit; give at most {most:,}")
    return whole


def limit(value: object, field: str) -> int | None:
    """A count, or None for no limit."""
    return None if is_unlimited(value) else count(value, field)


def name(value: object, field: str) -> str:
    """Text that is not blank, and that any file can hold."""
    if not isinstance(value, str) or not value.strip() or re.search("[\ud800-\udfff]", value):
        raise InputError(f"{field} is {shown(value)}; give text, such as 'sales'")
    return str(value)


def repeated(names: Iterable[str]) -> str | None:
    """A name that occurs more than once, if any does."""
    return next((each for each, uses in Counter(names).items() if uses > 1), None)


def flag(value: object, field: str) -> bool:
    """True or false, and nothing that merely counts as one."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field} is {shown(value)}; give true or false")
    return bool(value)


def share(value: object, field: str) -> float:
    """A share from 0 to 1, given as 0.8 or "80%"."""
    text = _text(value)
    percent = _bare(text[:-1]) if text.endswith("%") else None
    result = _bare(value) if percent is None else percent / 100
    if result is None or not 0 <= result <= 1:
        like = result if result is not None and 1 < result <= 100 else 80
        raise InputError(
            f"{field} is {shown(value)}; give a share from 0 to 1, "
            f"such as {like / 100:g} or {like:g}%"
        )
    return result


def service_level(value: object, field: str) -> tuple[float | None, Minutes | None]:
    """A share, and its threshold if written with one: 80/20, 80%/20s, 0.8/1min, 80% or 0.8."""
    level, slash, time = (part.strip() for part in _text(value).partition("/"))
    try:
        if not slash:
            return None if value is None else share(value, field), None
        is_percent = (_bare(level) or 0) > 1
        within = duration(time if _bare(time) is None else f"{time}s", field, zero=True)
        return share(f"{level}%" if is_percent else level, field), within
    except InputError:
        raise InputError(
            f"{field} is {shown(value)}; give a share such as 0.8 or 80%, "
            "or 80/20 for 80% within 20 seconds"
        ) from None


def duration(value: object, field: str, *, bare: bool = True, zero: bool = False) -> Minutes:
    """Minutes, from a bare number, a `timedelta`, or text such as "20s", "1h30min" or "0:02:14".

    `bare=False` insists on a unit, and `zero=True` admits no time at all.
    """
    result = _bare(value)
    if result is not None and result > 0 and not bare and not isinstance(value, Minutes):
        raise InputError(
            f"{field} is {shown(value)}, which needs a unit; write {result:g}s or {result:g}min"
        )
    if clock := re.fullmatch(r"([0-9]+):([0-9]{2})", _text(value)):
        first, second = map(int, clock.groups())
        raise InputError(
            f"{field} is {shown(value)}, which could be minutes or hours; "
            f"write {first}min{second}s or {first}h{second}min"
        )
    if result is None:
        result = _with_unit(value)
    if result is None or not (result >= 0 if zero else result > 0):
        bound = "of 0 or more" if zero else "above 0"
        raise InputError(f"{field} is {shown(value)}; give a time {bound}, such as 20s or 3min")
    return Minutes(_in_range(result, value, field))


def seconds_allowed(time_limit: object) -> float:
    if is_unlimited(time_limit):
        return math.inf
    return 60 * duration(time_limit, "time_limit", bare=False)


def call_duration(value: object, field: str) -> Minutes:
    """A handle time or patience, with a warning where a bare number looks like seconds."""
    result = duration(value, field)
    if result > 60 and _bare(value) is not None and not isinstance(value, Minutes):
        warnings.warn(
            f'{field} is {result:g}, which is read as minutes; write "{result:g}s" for seconds, '
            f'or "{result:g}min" if minutes are meant',
            stacklevel=3,
        )
    return result


def rate(value: object, field: str) -> float:
    """An amount a minute, from a bare number or text such as "720/h" or "100 per 30min"."""
    result = _bare(value)
    if result is None and (match := _RATE.fullmatch(_text(value))):
        per = _MINUTES_IN.get(match[2]) or _with_unit(match[2])
        result = float(match[1]) / per if per else None
    if result is None or not result >= 0:
        raise InputError(f"{field} is {shown(value)}; give a rate of 0 or more, such as 720/h")
    return _in_range(result, value, field)


def cost(value: object, field: str) -> float | str:
    """A cost checked but not converted: a bare one is per period, and only a center has that."""
    bare = _bare(value)
    if bare is None and _RATE.fullmatch(_text(value)):
        rate(value, field)
        return str(value).strip()
    if bare is None or not 0 <= bare <= limits.LARGEST:
        raise InputError(
            f"{field} is {shown(value)}; give a cost of 0 or more for a period, or one such as 30/h"
        )
    return bare


def per_period(checked_cost: float | str, period: float) -> float:
    """What a result of `cost` comes to over `period` minutes."""
    return rate(checked_cost, "cost") * period if isinstance(checked_cost, str) else checked_cost


def optional(value: object, kind: type[T], field: str) -> T | None:
    if value is None or isinstance(value, kind):
        return value
    raise InputError(f"{field} is {shown(value)}; give a cc.{kind.__name__} or None")


def is_unlimited(value: object) -> bool:
    """Whether the value says "no limit": None, infinity or the word "unlimited"."""
    if isinstance(value, str):
        return value.strip().lower() == "unlimited"
    return value is None or (isinstance(value, float | np.floating) and value == math.inf)


def as_list(values: object) -> list[Any]:
    """The items of a sequence or array, or a scalar alone."""
    return list(values) if is_many(values) else [values]  # type: ignore[call-overload]


def is_many(values: object) -> bool:
    is_text = isinstance(values, str | bytes)
    return isinstance(values, Iterable) and not is_text and getattr(values, "ndim", 1) > 0


def _text(value: object) -> str:
    is_short_text = isinstance(value, str) and len(value) <= _LONGEST_TEXT
    return " ".join(str(value).lower().split()) if is_short_text else ""


def _bare(value: object) -> float | None:
    if isinstance(value, str):
        return float(value) if re.fullmatch(rf" ?[+-]?{_NUMBER} ?", _text(value)) else None
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        return None
    try:
        return float(value) + 0.0  # the sum turns -0.0 into 0.0
    except (OverflowError, ValueError):
        return None


def _with_unit(value: object) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds() / 60
    if isinstance(value, np.timedelta64):
        has_length = np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic")
        return float(value / np.timedelta64(1, "m")) if has_length else None
    text = _text(value)
    if clock := _CLOCK.fullmatch(text):
        return float(clock[1]) * 60 + float(clock[2]) + float(clock[3]) / 60
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in _MINUTES_IN for _, unit in parts):
        return None
    return sum(float(amount) * _MINUTES_IN[unit] for amount, unit in parts)


def _in_range(result: float, value: object, field: str) -> float:
    if result != 0 and not limits.SMALLEST <= result <= limits.LARGEST:
        raise LimitError(
            f"{field} is {shown(value)}, outside the range from {limits.SMALLEST:g} to "
            f"{limits.LARGEST:g}; check its unit"
        )
    return result
