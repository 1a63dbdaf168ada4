"""What a reader of a fit must know besides its figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..base import display
from ..files.reading.headers import listed
from ..inputs.calls import Calls
from .arrivals import Week
from .result import ChannelFit
from .slowdown import Slowdown
from .work import Work


def notes(log: Calls, week: Week, channels: Sequence[ChannelFit], work: Work) -> Iterator[str]:
    if work.is_given:
        yield "The handle time is as given, so nothing is known of its spread or of a slowdown."
    else:
        yield _on_slowdown(work.slowdown)
    silent = int(week.days[-1] - week.days[0]) + 1 - len(week.days)
    left_out = f", leaving out {display.counted(silent, 'day')} without calls" if silent else ""
    yield (
        f"Arrivals are means by weekday and {week.interval:g}-minute interval over "
        f"{display.counted(len(week.days), 'day')}{left_out}. "
        "Brackets are 95% confidence intervals."
    )
    if all(channel.dispersion is None for channel in channels):
        yield "Whether arrivals vary more than Poisson takes a log of more than a week to tell."
    if automated := [channel.name for channel in channels if channel.automated]:
        yield f"Taken as automated, since callers hang up though none waits: {listed(automated)}."
    if unhandled := [channel.name for channel in channels if not channel.handled]:
        yield f"No call of {listed(unhandled)} has a handle time, so the overall mean stands in."
    if log.abandoned.any() and np.isnan(log.wait[log.abandoned]).all():
        yield "The log has no waits of those who hung up, so patience is left unlimited."
    elif log.abandoned.any():
        yield "Patience is all time waited, answered calls included, divided by the hang-ups."


def _on_slowdown(slowdown: Slowdown | None) -> str:
    if slowdown is None:
        return "The log is too short, or its load too steady, to tell whether calls slow with load."
    change = (
        f"at like times of day and week, a call takes {slowdown.factor[-1]:.2f} times as long "
        f"({slowdown.low[-1]:.2f} to {slowdown.high[-1]:.2f}) with {slowdown.calls[-1]:g} calls in "
        f"progress as with {slowdown.calls[0]:g}"
    )
    if not slowdown.found:
        return f"No evidence of a slowdown: {change}."
    return (
        f"Calls slow down with load: {change}. The scenario has this curve as its processor, and "
        "it and the week have handle times before the slowdown, so plan with both."
    )
