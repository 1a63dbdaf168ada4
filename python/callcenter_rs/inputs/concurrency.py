"""How many chats an agent holds at once, and how much that slows each."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ..base import limits, units
from ..errors import InputError, LimitError, shown

Concurrency = int | str | Iterable[float]
Stretch = tuple[float, ...]

_MOST_STRETCH = 100  # past this, a factor is a time in seconds or a percentage


def checked_concurrency(value: object, field: str = "concurrency") -> Stretch | None:
    """How many times longer a chat takes while its agent holds one, two, and so on."""
    if value is None:
        return None
    given = value.split(",") if isinstance(value, str) and "," in value else value
    try:
        if not units.is_many(given):
            return (1.0,) * units.count(given, field, least=1, most=limits.CHATS)
        stretch = tuple(units.number(x, field, most=_MOST_STRETCH) for x in units.as_list(given))
    except LimitError:
        raise
    except InputError:
        stretch = ()
    is_ordered = not isinstance(given, set | frozenset | Mapping)
    if not is_ordered or stretch[:1] != (1,) or any(a > b for a, b in pairwise(stretch)):
        raise InputError(
            f"{field} is {shown(value)}; give how many times longer a chat takes while its agent "
            f"holds one, two, three, from 1 up to at most {_MOST_STRETCH}, as in 1, 1.25, 1.6; or "
            "a whole number of chats that do not slow each other"
        )
    if len(stretch) > limits.CHATS:
        raise LimitError(f"{field} has {len(stretch):,} values; give at most {limits.CHATS}")
    return stretch


def work_per_chat(stretch: Stretch | None) -> list[float]:
    """An agent's time for each chat, in handle times, while they hold one, two, and so on."""
    return [times / held for held, times in enumerate(stretch or (1,), start=1)]


def describe(stretch: Stretch) -> str:
    chats = "one chat" if len(stretch) == 1 else f"up to {len(stretch)} chats"
    times = ", ".join(f"{times:.3g}" for times in stretch)
    slowing = f", which take {times} times the handle time" if stretch[-1] > 1 else ""
    return f"an agent holds {chats}{slowing}"
