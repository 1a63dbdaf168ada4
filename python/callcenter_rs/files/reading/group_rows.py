"""The files of a plan with groups, which have rows of channels and rows of groups.

Volumes are read from the first kind and a staffing from the second, so that nothing counts twice.
"""

from ...errors import InputError
from .extract import Extract
from .sheet import Sheet, Wanted

_OF_AGENTS = ("agents", "scheduled")
_OF_CALLS = ("calls", "handle_time")


def are_read(table: Sheet, wanted: Wanted) -> bool:
    """Whether the rows to read are those of groups."""
    return table.has_group_rows and (wanted.is_staffing or not table.has_served_rows)


def of_one_kind(places: dict[str, int], table: Sheet, wanted: Wanted) -> dict[str, int]:
    """The columns of the rows to read. A group stands where a channel would."""
    if are_read(table, wanted):
        kept = {field: at for field, at in places.items() if field not in _OF_CALLS}
        return kept | {"channel": table.header.index("group")}
    if not table.has_served_rows:
        return places
    if wanted.is_staffing:
        raise InputError(
            "it has only the channels of a plan whose agents are by group; give the plan itself, "
            "a file that it wrote, or its by_group"
        )
    return {field: at for field, at in places.items() if field not in _OF_AGENTS}


def keep_one_kind(extract: Extract, wanted: Wanted) -> None:
    if extract.table.has_group_rows and extract.table.has_served_rows and "channel" in extract:
        others = "channels' calls" if wanted.is_staffing else "groups' agents"
        extract.drop(extract["channel"].among(""), f"of the {others}")
