"""Asterisk's queue_log, whose events are turned into a table with a row for each call."""

from collections.abc import Iterable, Iterator

HEADER = ["enqueue time", "queue", "outcome", "wait (s)", "talk time (s)"]

# Events that end a call: its outcome, and which parameters are the wait and the time in the call.
_ENDINGS = {
    "COMPLETEAGENT": ("answered", 0, 1),
    "COMPLETECALLER": ("answered", 0, 1),
    "TRANSFER": ("answered", 2, 3),
    "BLINDTRANSFER": ("answered", 2, 3),
    "ATTENDEDTRANSFER": ("answered", -3, -2),  # its method takes one parameter or two
    "ABANDON": ("abandoned", 2, None),
    "EXITWITHTIMEOUT": ("timeout", 2, None),
    "EXITEMPTY": ("exit", 2, None),
    "EXITWITHKEY": ("exit", 3, None),
}
_EVENTS = {*_ENDINGS, "ENTERQUEUE", "CONNECT", "QUEUESTART", "CONFIGRELOAD", "ADDMEMBER"}


def is_queue_log(head: list[list[str]]) -> bool:
    rows = [row for row in head if len(row) > 4]
    has_no_header = bool(rows) and rows[0][0][:1].isdigit()
    return has_no_header and any(row[4].upper() in _EVENTS for row in rows)


def calls(events: Iterable[list[str]]) -> Iterator[list[str]]:
    """A call counts from ENTERQUEUE to the first event that ends it."""
    entered: dict[tuple[str, str], str] = {}
    for row in events:
        if len(row) < 5:
            continue
        time, call, queue, _, event, *parameters = row
        if (event := event.strip().upper()) == "ENTERQUEUE":
            entered[call, queue] = time
        elif event in _ENDINGS and (call, queue) in entered:
            outcome, wait, talk = _ENDINGS[event]
            start = entered.pop((call, queue))
            yield [start, queue, outcome, _at(parameters, wait), _at(parameters, talk)]
    for (_, queue), start in entered.items():
        yield [start, queue, "unfinished", "", ""]


def _at(parameters: list[str], place: int | None) -> str:
    is_there = place is not None and -len(parameters) <= place < len(parameters)
    return parameters[place or 0] if is_there else ""
