"""Limits that cannot bind, because what they limit cannot happen. Nothing is claimed of them."""

import warnings
from collections.abc import Iterable

from ..base import display
from ..errors import shown
from .center import Center
from .channel import Channel
from .target import LIMIT_FIELDS, Measure

NOTHING_BINDS = "no target has any effect, so nothing is promised"
_NO_TRUNKS = "with no limit on trunks nobody is blocked. Give trunks"
_NO_PATIENCE = "with no patience nobody hangs up. Give a patience, such as 2min"
_NO_QUEUE = "with no waiting room nobody waits. Give a waiting_room, or limit the blocking"
_NO_AGENTS = "an automated channel answers at once. Limit its blocking instead"
_CHANNELS_NAMED = 3


def in_queue(*, has_patience: bool, has_trunks: bool, has_room: bool) -> dict[Measure, str]:
    """Why a limit on each of these measures would be empty, and the input that is missing."""
    reasons: dict[Measure, str] = {}
    if not has_patience:
        reasons["abandonment"] = _NO_PATIENCE
    if not has_room:
        reasons["abandonment"] = reasons["mean_wait"] = _NO_QUEUE
    if not has_trunks:
        reasons["blocking"] = _NO_TRUNKS
    return reasons


def can_block(center: Center, channel: Channel) -> bool:
    return channel.is_bounded or (center.shared_trunks is not None and not channel.concurrency)


def in_channel(center: Center, channel: Channel) -> dict[Measure, str]:
    """The limits of a channel's target that are empty, each with its reason."""
    has_trunks = can_block(center, channel)
    reasons = in_queue(
        has_patience=channel.patience is not None,
        has_trunks=has_trunks,
        has_room=channel.automated or channel.waiting_room != 0,
    )
    if channel.automated:
        reasons["mean_wait"] = _NO_AGENTS
        if not has_trunks:
            reasons["service_level"] = reasons["occupancy"] = _NO_TRUNKS
    limits = channel.target.limits() if channel.target else {}
    return {measure: reasons[measure] for measure in limits if measure in reasons}


def binding(center: Center, channel: Channel) -> list[Measure]:
    """The measures on which a channel's target has a limit that can bind."""
    empty = in_channel(center, channel)
    return [m for m in channel.target.limits() if m not in empty] if channel.target else []


def sentences(center: Center) -> list[str]:
    """One for each kind of empty limit, naming its channels."""
    names: dict[tuple[Measure, str], list[str]] = {}
    for channel in center.channels:
        for kind in in_channel(center, channel).items():
            names.setdefault(kind, []).append(channel.name)
    return [
        sentence(f"{LIMIT_FIELDS[measure]} of {_listed(channels)}", reason)
        for (measure, reason), channels in names.items()
    ]


def sentence(setting: str, reason: str) -> str:
    return f"The {setting} has no effect: {reason}."


def warn(lines: Iterable[str], stacklevel: int = 3) -> None:
    """By default, at the caller of the function that calls this."""
    for line in lines:
        warnings.warn(line, stacklevel=stacklevel)


def _listed(names: list[str]) -> str:
    return display.listed(map(shown, names), _CHANNELS_NAMED)
