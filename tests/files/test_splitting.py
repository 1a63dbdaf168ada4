"""The core's splitter against Python's csv, and its timestamps against Python's datetime."""

import csv
import datetime
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from callcenter_rs import _core

CELLS = st.text(st.sampled_from('ab1é€ ,;\t"\n\r'), max_size=11)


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


@given(
    moment=st.datetimes(datetime.datetime(1970, 1, 1), datetime.datetime(2099, 12, 31)),
    between=st.sampled_from(" T"),
    precision=st.sampled_from(["minutes", "seconds", "milliseconds", "microseconds"]),
)
def test_iso_timestamps(moment, between, precision):
    text = moment.isoformat(between, precision)
    seconds = datetime.datetime.fromisoformat(f"{text}Z").timestamp()
    assert _core.table.Texts([text]).iso_seconds()[0] == pytest.approx(seconds, rel=0, abs=1e-6)


def test_only_plain_timestamps_of_days_that_exist_are_read_in_the_core():
    dates = [f"{y}-{m:02}-{d:02}" for y in (2023, 2024) for m in range(14) for d in range(33)]
    seconds = _core.table.Texts([f"{date} 00:00" for date in dates]).iso_seconds()
    days = np.arange("2023", "2025", dtype="datetime64[D]").astype(int)
    assert seconds[~np.isnan(seconds)].tolist() == (days * 86_400).tolist()
    times = [
        "24:00",
        "08:60",
        "08:00:60",
        "08:00 PM",
        "08:00Z",
        "08:00-08:30",
        "08:00:00.",
        "0x:00",
    ]
    assert np.isnan(_core.table.Texts([f"2024-03-18 {time}" for time in times]).iso_seconds()).all()


def test_a_text_keeps_its_meaning_after_the_core_forgets_it():
    cells = [str(i % 200_000) for i in range(400_000)]
    texts, codes = _core.table.coded(cells)
    assert texts.strings(codes) == cells
    assert len(set(texts.firsts()[codes])) == 200_000
