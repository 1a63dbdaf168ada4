"""What a phone system means by its columns, where the usual names would mislead."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Headings are spelt as in `vocabulary`, with spaces between.

    `marks` show the system: a header needs each of them, and `a|b` is either. `columns` replace
    the usual names of some fields. `sums` are totals over the calls, and `counts` are not the
    durations that they seem. `unit` is that of bare durations. Where other files could have the
    marks too, there is only a `usual_unit`, for when their size leaves doubt. `codes` spell out a
    field's values.

    A file with no header has one of the `headers`: that by which most rows match the `telltale`,
    a heading and a pattern.
    """

    name: str
    marks: str
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sums: str = ""
    counts: str = ""
    unit: str | None = None
    usual_unit: str | None = None
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    headers: Sequence[str] = ()
    telltale: tuple[str, str] = ("", "")
    has_quotes: bool = True

    def fits(self, keys: set[str]) -> bool:
        return all(not keys.isdisjoint(mark.split("|")) for mark in self.marks.split())

    def header_of(self, rows: Sequence[Sequence[str]]) -> list[str] | None:
        """The header that these rows lack, if they are this system's."""
        name, pattern = self.telltale
        for header in map(str.split, self.headers):
            at = header.index(name)
            fit = [len(row) > at and bool(re.fullmatch(pattern, row[at])) for row in rows]
            if 2 * sum(fit) > len(fit):
                return header
        return None


NO_LAYOUT = Layout(name="", marks="")
