"""What an object has to say, as text for a terminal or HTML for a notebook or a page."""

import html
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MISSING = "-"
_SCREEN_ROWS = 70  # about what a tall terminal shows


@dataclass(frozen=True)
class Table:
    """Formatted cells. The first `labels` columns are words, and the others are numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    labels: int = 1

    def abridged(self, most: int = _SCREEN_ROWS) -> Sequence[Sequence[str]]:
        """The rows, without the middle of a table that has more than `most`."""
        if len(self.rows) <= most:
            return self.rows
        half = most // 2 - 5
        gap = [f"... {len(self.rows) - 2 * half:,} more", *[""] * (len(self.header) - 1)]
        return [*self.rows[:half], gap, *self.rows[-half:]]

    def text(self) -> str:
        lines = [[printable(cell) for cell in row] for row in (self.header, *self.abridged())]
        widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])

        def padded(column: int, cell: str) -> str:
            space = " " * (widths[column] - _width(cell))
            return cell + space if column < self.labels else space + cell

        body = ["  ".join(padded(*cell) for cell in enumerate(line)).rstrip() for line in lines]
        return "\n".join([printable(self.title), *body] if self.title else body)

    def html(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            return "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)

        caption = f"<caption>{html.escape(self.title)}</caption>" if self.title else ""
        body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in self.abridged())
        return f"<table>{caption}<tr>{line(self.header, 'th')}</tr>{body}</table>"


@dataclass(frozen=True)
class Summary:
    """The answer in a sentence, the tables behind it, and notes on how it was made."""

    headline: str
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        notes = "\n".join(map(_paragraph, self.notes))
        parts = [_paragraph(self.headline), *(table.text() for table in self.tables), notes]
        return "\n\n".join(part for part in parts if part)

    def html(self) -> str:
        tables = "".join(table.html() for table in self.tables)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<p><strong>{html.escape(self.headline)}</strong></p>{tables}{notes}"


def percent(value: float | None, digits: int = 1) -> str:
    return MISSING if value is None or math.isnan(value) else f"{value:.{digits}%}"


def amount(value: float | None) -> str:
    """Money or a rate: whole from 1,000 up, and four figures below."""
    if value is None or math.isnan(value):
        return MISSING
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def cost(value: float | str) -> str:
    """A price as it was given: bare, or with its unit."""
    return value if isinstance(value, str) else f"{value:g}"


def shortened(text: str, most: int = 48) -> str:
    """A list that must fit a cell."""
    return text if len(text) <= most else f"{text[: most - 3]}..."


def time(minutes: float | None) -> str:
    """A time in the unit that a planner would say."""
    if minutes is None or math.isnan(minutes):
        return MISSING
    if math.isinf(minutes):
        return "endless"
    if minutes < 2:
        return f"{round(minutes * 60, 1):g}s"
    if minutes < 120:
        return f"{minutes:.3g}min"
    return f"{minutes / 60:.3g}h" if minutes < 2880 else f"{amount(minutes / 1440)}d"


def per(minutes: float) -> str:
    """Such as "per hour" or "per 30d"."""
    names = {1.0: "minute", 60.0: "hour", 1440.0: "day", 10_080.0: "week"}
    return f"per {names.get(minutes, time(minutes))}"


def counted(number: float, noun: str) -> str:
    """Such as "1 agent" or "2,012 agents"."""
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str], most: int = 4) -> str:
    """Such as "a, b, c, d and 2 more"."""
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _paragraph(text: str) -> str:
    return textwrap.fill(printable(text), 100, break_long_words=False, break_on_hyphens=False)


def printable(text: str) -> str:
    """Control characters in a user's names must not reach the terminal."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)
