"""The flags that say how to read a file, for every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from ..base import units
from ..errors import InputError, shown

Reading = dict[str, Any]

_FLAGS: dict[str, tuple[Any, str, str]] = {
    "column": (list[str], "FIELD=NAME", "The column of a field, as in handle_time=CCT. Repeat it."),
    "sheet": (str, "NAME", "The sheet of a workbook, or two: Volume,AHT."),
    "interval": (str, "TIME", "The length of an interval, such as 30min."),
    "duration_unit": (str, "s|min|ms|h", "The unit of durations that are bare numbers."),
    "sum": (list[str], "FIELD", "A duration that is a sum over an interval's calls. Repeat it."),
    "date_order": (str, "dmy|mdy|ymd", "The order of day, month and year in dates."),
    "year": (int, "YEAR", "The year of the first date, where the file has none."),
    "timezone": (str, "ZONE", "The center's time zone, such as Europe/Paris."),
    "decimal": (str, "point|comma", "The decimal mark of numbers."),
    "encoding": (str, "NAME", "The text encoding, such as cp1250."),
    "duplicates": (str, "add|drop", "What to do with several rows for one interval or call."),
}


def reads_a_file(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's keyword-only parameter `reading` with the flags.

    The command gets them as keywords for `read_intervals(path, **reading)`.
    """

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _FLAGS}
        command(**arguments, reading=_keywords(given))

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [own[name] for name in own if name != "reading"]
    parameters += [_parameter(name, *flag) for name, flag in _FLAGS.items()]
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _parameter(name: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _keywords(flags: dict[str, Any]) -> Reading:
    reading = {name: value for name, value in flags.items() if value is not None}
    if pairs := reading.pop("column", None):
        reading["columns"] = dict(map(_pair, pairs))
    if sums := reading.pop("sum", None):
        reading["sums"] = sums
    if "interval" in reading:
        reading["interval"] = units.duration(reading["interval"], "--interval", bare=False)
    return reading


def _pair(text: str) -> tuple[str, str]:
    field, equals, name = text.partition("=")
    if not equals:
        raise InputError(f"--column is {shown(text)}; write FIELD=NAME, such as handle_time=CCT")
    return field.strip(), name
