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


def notes(
    log: Calls, week: Week, channels: Sequence[ChannelFit], work: Work, *, knows_agents: bool
) -> Iterator[str]:
    if work.is_given:
        yield "The handle time is as given, so nothing is known of its spread or of a slowdown."
    else:
        yield _on_slowdown(work.slowdown)
        if work.slowdown and work.slowdown.low[-1] > 1 and not knows_agents:
            yield _on_what_is_unseen(len(channels))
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


def on_closed(calls: int) -> Iterator[str]:
    if calls:
        yield (
            f"Left out: {display.counted(calls, 'call')} sent elsewhere, as to voicemail, at times "
            "of the week when nobody ever answers."
        )


def _on_slowdown(slowdown: Slowdown | None) -> str:
    unknown = "We cannot tell whether calls slow down with load"
    if slowdown is None or (slowdown._is_vague and not slowdown.found):
        return f"{unknown}: the log is too short, or its load too steady."
    bounds = f"{slowdown.low[-1]:.2f} to {slowdown.high[-1]:.2f}"
    loads = f"with {slowdown.calls[-1]:g} calls in progress as with {slowdown.calls[0]:g}"
    if slowdown.verdict == "cannot tell" and slowdown.low[-1] <= 1:
        return (
            f"{unknown}: among like calls, one may take anywhere from {bounds} times as long "
            f"{loads}. The scenario has no slowdown. A longer log would narrow this."
        )
    factor = f"{slowdown.factor[-1]:.2f}"
    change = f"among like calls, one takes {factor} times as long ({bounds}) {loads}"
    if slowdown.verdict == "cannot tell":
        return f"{unknown}: {change}, but that may have other causes. The scenario has no slowdown."
    if not slowdown.found:
        return f"No evidence of a slowdown: {change}."
    return (
        f"Calls slow down with load: {change}. The scenario has this curve as its processor, and "
        "it and the week have handle times before the slowdown, so plan with both."
    )


def _on_what_is_unseen(channels: int) -> str:
    kinds, queue = ("", "") if channels > 1 else ("longer kinds of calls, ", "queue, ")
    return (
        f"Calls also grow with load through {kinds}slow agents who are rung last, or a handle time "
        f"that includes the wait. To rule those out, the log needs each call's {queue}agent, with "
        "no agent on two calls at once."
    )
