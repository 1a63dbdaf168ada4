"""Tables in HTML or in Excel's XML of 2003, which many reports save under the name .xls."""

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser

from ...errors import InputError, LimitError

_MOST_SPANNED = 1000  # HTML's own limit on colspan
_WIDEST = 4000  # cells of a row, which leaves room for ten years of days
_PIECE = 1 << 14  # characters parsed at once, since a few of them can span many cells
_LONGEST_WITHOUT_A_ROW = 1 << 24  # characters, which leaves room for styles and a logo


def is_markup(head: str) -> bool:
    return bool(re.match(r"\s*<(?:[!?]|html|head|body|meta|style|table|div|workbook)", head, re.I))


def rows(blocks: Iterable[str]) -> Iterator[list[str]]:
    """The rows of every table in turn."""
    parser, since_a_row = _Tables(), 0
    for block in (text[at : at + _PIECE] for text in blocks for at in range(0, len(text), _PIECE)):
        parser.feed(block)
        since_a_row = 0 if parser.finished else since_a_row + len(block)
        if since_a_row > _LONGEST_WITHOUT_A_ROW:
            raise InputError("it is a web page that runs on without a row; export it as CSV")
        yield from parser.finished
        parser.finished.clear()
    parser.close()
    parser.handle_endtag("table")
    yield from parser.finished


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.finished: list[list[str]] = []
        self._row: list[str] = []
        self._cell: list[str] | None = None
        self._spans = (1, 1)
        self._from_above: dict[int, tuple[str, int]] = {}  # by place: the text, and rows to go

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "br":
            self.handle_data(" ")
        elif tag in ("tr", "row"):
            self._end_row()
        elif tag in ("td", "th", "cell"):
            self._end_cell()
            numbers = ((k, int(v)) for k, v in attrs if v and re.fullmatch(r"\d{1,9}", v))
            size = {key: min(number, _MOST_SPANNED) for key, number in numbers}
            self._row += [""] * (size.get("ss:index", 0) - 1 - len(self._row))
            across = size.get("colspan", 1) + size.get("ss:mergeacross", 0)
            self._cell, self._spans = [], (across, size.get("rowspan", 1))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag in ("tr", "row", "table"):
            self._end_row()

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        self._fill_from_above()
        across, down = self._spans
        self._append(" ".join("".join(self._cell).split()), down)
        for _ in range(across - 1):
            self._append("", down)
        self._cell = None
        if len(self._row) > _WIDEST:
            raise LimitError(
                f"a row spans more than {_WIDEST:,} cells, past the limit; export it as CSV"
            )

    def _fill_from_above(self) -> None:
        while (above := self._from_above.pop(len(self._row), None)) is not None:
            self._append(*above)

    def _append(self, text: str, rows: int) -> None:
        if rows > 1:
            self._from_above[len(self._row)] = (text, rows - 1)
        self._row.append(text)

    def _end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._fill_from_above()
            self.finished.append(self._row)
            self._row = []
