"""What all inputs and results have in common."""

import dataclasses
import datetime
import math
import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from .display import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Record:
    """The base of frozen dataclasses, declared with `repr=False`, that print as tables."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """The fields as strict JSON data, with None for what is infinite or does not apply."""
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {
            field.name: plain(getattr(self, field.name))
            for field in fields
            if field.metadata.get("export", True)
        }

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


class Presenter(Protocol):
    """Draws and saves results. That needs the layers above, so the package installs one."""

    def plot(self, result: "Result") -> "Figure": ...

    def save(self, result: "Result", path: str | os.PathLike[str]) -> None: ...


class Result(Record):
    """The base of results, declared with `repr=False, eq=False`: arrays need their own equality."""

    _presenter: ClassVar[Presenter]

    def __post_init__(self) -> None:
        for value in vars(self).values():
            _freeze(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _freeze(value) for name, value in state.items()})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.to_dict() == other.to_dict()

    def to_frame(self) -> "pd.DataFrame":
        """The main table, with times in minutes."""
        raise NotImplementedError

    def _group_frame(self) -> "pd.DataFrame | None":
        """The table of agents by group, where the main table cannot hold them."""
        return None

    def plot(self) -> "Figure":
        """The charts that explain the result, as one matplotlib figure."""
        return Result._presenter.plot(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .csv, .xlsx, .json or .html file, whole or not at all."""
        Result._presenter.save(self, path)


class Values(Mapping[str, Any]):
    """Read-only named values: `margin.profit` is `margin["profit"]`."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update({name: _freeze(value) for name, value in values.items()})

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"no value {name!r}; there are: {', '.join(self)}")

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot assign to {name!r}")

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and bool(plain(self) == plain(other))

    def __reduce__(self) -> tuple[Any, ...]:
        return Values, (dict(self),)

    def __repr__(self) -> str:
        return repr(vars(self))


def hidden(**options: Any) -> Any:
    """A dataclass field that `to_dict` and equality leave out."""
    return dataclasses.field(metadata={"export": False}, compare=False, **options)


def plain(value: Any) -> Any:
    """`value` as strict JSON data."""
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        return _plain_array(np.asarray(value))
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    return value


def _plain_array(array: NDArray[Any]) -> Any:
    """Without a Python call for each number, since a year's plan has millions."""
    if array.dtype.kind == "M":
        array = np.where(np.isnat(array), None, np.datetime_as_string(array, unit="s"))  # type: ignore[call-overload]
    elif array.dtype.kind == "f":
        array = np.where(np.isfinite(array), array, None)  # type: ignore[call-overload]
    elif array.dtype.kind == "O":
        return plain(array.tolist())
    return array.tolist()


def _freeze(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple) and value and isinstance(value[0], np.ndarray):
        for array in value:
            _freeze(array)
    return value
