"""Which column holds each field: as the user says, as the layout has it, by heading, by content."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

from . import headers
from .content import Kind, are_times_of_day, kind_of
from .extract import LIKELY_DIRECTION
from .outcomes import (
    are_known_outcomes,
    has_inbound,
    has_only_directions,
    holds_directions,
    holds_outcomes,
)
from .sheet import Sheet, Wanted
from .vocabulary import COUNTS, OTHER_MEDIA, VOICE

_TIMES = (Kind.STAMP, Kind.CLOCK)
_NO_START = re.compile("end|fin$|fim$|until|clos|updat|modif|export|print|dur|wait|speed|talk|max")
_OF_ANOTHER_CALL = re.compile("callback|followup|transfer|survey|previous|next")
_SHORTEST_INTERVAL = 300  # seconds, of those that phone systems report


class Fields:
    """`places` are the columns of a table by field."""

    def __init__(self, table: Sheet, wanted: Wanted, given: dict[str, object]) -> None:
        self.table, self.wanted, self.given = table, wanted, given
        self._kinds: dict[int, Kind] = {}
        vocabulary = {**wanted.vocabulary, **table.layout.columns}
        self.places = headers.choose(table.header, vocabulary, given, table.layout.counts.split())
        self._named = set(self.places.values())
        self._drop_what_content_denies()
        self._add_times()
        if wanted.is_log and "direction" not in {*given, *table.layout.columns}:
            self._add_direction()
        if wanted.is_log and "outcome" not in {*given, *table.layout.columns}:
            self._add_outcome()
        if "channel" in self.places and "channel" not in given:
            self._look_past_a_medium(vocabulary["channel"])

    def kind(self, place: int) -> Kind:
        if place not in self._kinds:
            self._kinds[place] = kind_of(self.table.cells(place))
        return self._kinds[place]

    def free(self, *kinds: Kind) -> list[int]:
        """The columns of these kinds that no field has."""
        taken = self._named | set(self.places.values())
        places = range(len(self.table.header))
        return [place for place in places if place not in taken and self.kind(place) in kinds]

    def holds(self, field: str, *kinds: Kind) -> bool:
        return field in self.places and self.kind(self.places[field]) in kinds

    @cached_property
    def repeats_dates(self) -> bool:
        """Whether most rows share their date and channel with another, as daily totals do not."""
        fields = ("date", "year", "month", "day", "weekday", "start", "channel", "media")
        places = [self.places[field] for field in fields if field in self.places]
        rows = [row for row in self.table.sample if any(row) and len(row) > max(places, default=0)]
        return 2 * len({tuple(row[place] for place in places) for row in rows}) <= len(rows)

    def _drop_what_content_denies(self) -> None:
        places = self.places
        if self.wanted.is_log and self.holds("answered", *_TIMES, Kind.NUMBER):
            cells = self.table.cells(places["answered"])
            if any(re.search(r"\d:\d\d|\d{9}|\d{5}[.,]\d", cell) for cell in cells):
                places.setdefault("answered_at", places.pop("answered"))
        for field in places.keys() - self.given.keys():
            is_denied = (
                (field in ("end", "transfer") and self.holds(field, Kind.WORDS))
                or (field in COUNTS and not self.wanted.is_log and self.holds(field, Kind.STAMP))
                or (field == "media" and places[field] == places.get("channel"))
            )
            if is_denied:
                del places[field]

    def _add_times(self) -> None:
        """The only column of times is the time, and the only one of dates the date."""
        places, header = self.places, self.table.header
        has_time = "hour" in places or "end" in places or self.holds("date", Kind.STAMP)
        is_settled = "start" in self.given or self.holds("start", *_TIMES, Kind.NUMBER, Kind.BLANK)
        if self.wanted.is_log:
            has_time = "hour" in places or self.holds("date", Kind.STAMP)
            # Beside a column of timestamps, a "Call Time" with no date is a duration.
            is_bare = self.holds("start", Kind.CLOCK) and places.keys().isdisjoint({"date", "day"})
            if is_bare and "start" not in self.given:
                is_settled = not any(map(self._could_start, self.free(Kind.STAMP)))
        if not has_time and not is_settled:
            found = [place for place in self.free(*_TIMES) if self._could_start(place)]
            stamps = [place for place in found if self.kind(place) == Kind.STAMP]
            if len(found := stamps or found) == 1:
                if self.holds("start", Kind.DATE):
                    places.setdefault("date", places["start"])
                places["start"] = found[0]
        has_day = "date" in self.given or "date" in places or {"month", "day"} <= places.keys()
        if not has_day and not self.holds("start", Kind.STAMP, Kind.DATE):
            for field, kind in (("date", Kind.DATE), ("weekday", Kind.WEEKDAY)):
                found = [p for p in self.free(kind) if not _NO_START.search(header[p].lower())]
                if len(found) == 1 and field not in {*places, *self.given}:
                    places[field] = found[0]

    def _could_start(self, place: int) -> bool:
        name = headers.heading(self.table.header[place])
        if name.is_mean or name.is_total or name.unit or _NO_START.search(name.whole):
            return False
        if self.kind(place) == Kind.STAMP:
            return True
        if self.wanted.is_log:
            return are_times_of_day(self.table.cells(place), 1)
        has_dates = not self.places.keys().isdisjoint({"date", "day"})
        is_on_grid = are_times_of_day(self.table.cells(place), _SHORTEST_INTERVAL)
        return is_on_grid and (self.repeats_dates or not has_dates)

    def _cells_of(self, field: str) -> list[str]:
        return self.table.cells(self.places[field]) if field in self.places else []

    def _holding(self, holds: Callable[[list[str]], bool]) -> list[int]:
        return [
            place
            for place, name in enumerate(self.table.header)
            if holds(self.table.cells(place))
            and not _OF_ANOTHER_CALL.search(headers.heading(name).whole)
        ]

    def _add_outcome(self) -> None:
        """The only column of outcomes is the outcome, unless the one so named has known words."""
        found = self._holding(holds_outcomes)
        if len(found) == 1 and not are_known_outcomes(self._cells_of("outcome")):
            self.places["outcome"] = found[0]

    def _add_direction(self) -> None:
        """Likewise, though the first rows may all have gone one way."""
        named = self._cells_of("direction")
        if not has_inbound(named) and not has_only_directions(named):
            found = self._holding(holds_directions) or self._holding(has_only_directions)
            if len(found) == 1:
                self.places[LIKELY_DIRECTION] = found[0]

    def _look_past_a_medium(self, names: Sequence[str]) -> None:
        """A "Channel" of voice and chat, or a "Type" of in and out, gives way to the queue."""
        place = self.places["channel"]
        words = {cell.lower() for cell in self.table.cells(place)}
        is_medium = bool(words) and words <= {*VOICE, *OTHER_MEDIA}
        is_direction = place == self.places.get("direction") or (
            place == self.places.get(LIKELY_DIRECTION) and holds_directions(self.table.cells(place))
        )
        if is_medium or is_direction:
            others = ["" if at == place else name for at, name in enumerate(self.table.header)]
            if found := headers.choose(others, {"channel": names}, {}):
                self.places |= found
                if is_medium and "media" not in self.given:
                    self.places["media"] = place
