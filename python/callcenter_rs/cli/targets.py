"""The flags that state targets, for every command that staffs."""

from typing import Annotated

import typer

from ..base import units
from ..errors import InputError, shown
from ..inputs.target import Target


def option(metavar: str, text: str) -> typer.models.OptionInfo:
    info: typer.models.OptionInfo = typer.Option(metavar=metavar, help=text)
    return info


ServiceLevel = Annotated[str | None, option("80/20", "80% of calls answered within 20 seconds.")]
Within = Annotated[str | None, option("TIME", "The service level's threshold; 20s by default.")]
MaxAbandonment = Annotated[str | None, option("5%", "The most callers who may hang up.")]
MaxBlocking = Annotated[str | None, option("1%", "The most callers who may find no trunk.")]
MaxMeanWait = Annotated[str | None, option("TIME", "The longest mean wait of answered calls.")]
MaxOccupancy = Annotated[str | None, option("85%", "The most that agents may be busy.")]
Patience = Annotated[str | None, option("TIME", "Mean time to a hang-up; unlimited by default.")]
Shrinkage = Annotated[str | None, option("30%", "The share of scheduled time off the phones.")]
Concurrency = Annotated[
    str | None,
    option(
        "1,1.25,1.6",
        "Chat: how many times longer a chat takes while its agent holds one, two, three; or a "
        "number of chats that do not slow each other.",
    ),
]


def time_flag(text: str | None, flag: str, *, zero: bool = False) -> units.Minutes | None:
    """A time, which on the command line needs a unit."""
    return None if text is None else units.duration(text, flag, bare=False, zero=zero)


def limit_flag(text: str | None, flag: str) -> units.Minutes | str | None:
    """A time, or the word for no limit."""
    return text if units.is_unlimited(text) else time_flag(text, flag)


def share_flag(text: str | None, flag: str) -> float | None:
    return None if text is None else units.share(text, flag)


def target_from(
    service_level: str | None = None,
    within: str | None = None,
    max_abandonment: str | None = None,
    max_blocking: str | None = None,
    max_mean_wait: str | None = None,
    max_occupancy: str | None = None,
) -> Target | None:
    """The target that the flags state, or None if none of them is given."""
    level, threshold = units.service_level(service_level, "--service-level")
    if threshold is not None and within is not None:
        raise InputError(
            f"--service-level {shown(service_level)} has its threshold; leave out --within"
        )
    threshold = time_flag(within, "--within", zero=True) if threshold is None else threshold
    target = Target(
        level,
        threshold,
        share_flag(max_abandonment, "--max-abandonment"),
        share_flag(max_blocking, "--max-blocking"),
        time_flag(max_mean_wait, "--max-mean-wait", zero=True),
        share_flag(max_occupancy, "--max-occupancy"),
    )
    return target if target.limits() or within is not None else None
