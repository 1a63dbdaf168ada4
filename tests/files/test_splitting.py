"""The core's splitter against Python's csv."""

import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from callcenter_rs import _core

CELLS = st.text(st.sampled_from('ab1é€ ,;\t"\n\r'), max_size=5)


@given(
    rows=st.lists(st.lists(CELLS, min_size=1, max_size=3), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block=st.integers(1, 40),
    is_cut=st.booleans(),
)
def test_cells_are_those_written_wherever_blocks_end(rows, separator, quoting, block, is_cut):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)
    text = file.getvalue()
    theirs = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    theirs = [[cell.strip() for cell in row] for row in theirs]
    assert _core.table.rows(text, separator, True, len(rows)) == theirs

    splitter = _core.table.Splitter(separator, True, [0, 1, 2], 0, 3)
    text = text.removesuffix("\r\n") if is_cut else text
    for first in range(0, len(text), block):
        splitter.feed(text[first : first + block])
    columns = [texts.strings(codes) for texts, codes in splitter.finish()]
    assert list(map(list, zip(*columns, strict=True))) == [[*row, "", ""][:3] for row in theirs]


def test_a_text_keeps_its_meaning_after_the_core_forgets_it():
    cells = [str(i % 200_000) for i in range(400_000)]
    texts, codes = _core.table.coded(cells)
    assert texts.strings(codes) == cells
    assert len(set(texts.firsts()[codes])) == 200_000
