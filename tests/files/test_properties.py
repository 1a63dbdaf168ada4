"""Any cell and any file gives a consistent result or a clear error."""

import contextlib
import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.files.reading.amounts import read_amounts
from callcenter_rs.files.reading.column import Column

PIECES = ["0", "1", "12", "30", "2024", "999999", *":.,-/ +%TZhms\"'", "e", "PM", "Mar", "Mon", "٣"]
NOISE = st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=5)
CELLS = {
    "start": ["2024-03-18 08:00", "2024-03-18 08:30", "18/03/24 9:00", "9:30", "830", "45369.5"],
    "end": ["2024-03-18 08:30", "9:00", "2024-03-18T09:00Z"],
    "date": ["2024-03-18", "3/18", "Mon", "240318"],
    "month": ["3", "Feb"],
    "day": ["29", "Tue"],
    "hour": ["8", "9"],
    "minute": ["0", "30"],
    "weekday": ["Mon"],
    "utc_offset": ["60", "120"],
    "interval duration": ["30min", "daily"],
    "queue": ["a", "b", "Total"],
    "calls": ["1", "0", "1,5"],
    "answered": ["1", "0"],
    "abandoned": ["1", "0"],
    "total handle time": ["200", "0"],
    "talk": ["3:05", "200", "0"],
    "hold": ["5"],
    "wait": ["5", "0"],
    "ivr_time": ["5"],
    "patience": ["200"],
    "answered_at": ["8:00:05"],
    "outcome": ["answered", "abandoned"],
}
OPTIONS = {"timezone": "Europe/Paris", "interval": 30, "duplicates": "add", "duration_unit": "s"}


@st.composite
def tables(draw):
    extra = draw(st.lists(st.sampled_from(list(CELLS)), max_size=5))
    usual = [name for name in ("start", "calls", "talk") if draw(st.integers(0, 5))]
    names = list(dict.fromkeys([*usual, *extra]))

    def cell(name):
        return draw(st.sampled_from([*CELLS[name], ""]) if draw(st.integers(0, 15)) else NOISE)

    rows = [names, *([cell(name) for name in names] for _ in range(draw(st.integers(1, 4))))]
    return "\n".join(map(draw(st.sampled_from(";\t")).join, rows)).encode()


@pytest.mark.filterwarnings("ignore::UserWarning")  # a doubt is a fair answer to such a file
@given(
    content=tables() | st.binary(max_size=60),
    chosen=st.sets(st.sampled_from(list(OPTIONS))),
)
def test_any_file(tmp_path_factory, content, chosen):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    options = {name: OPTIONS[name] for name in chosen} | {"quiet": True}
    for reader in (cc.read_intervals, cc.read_calls):
        with contextlib.suppress(cc.InputError):
            found = reader(path, **options)
            assert (np.diff(found.elapsed) >= 0).all()
            assert not (found.handle_time < 0).any()
            assert repr(found)
    with contextlib.suppress(cc.InputError):
        fit = cc.fit(path, **options)
        assert fit.handle_time > 0
        assert np.isfinite([fit.intervals.calls, fit.intervals.handle_time]).all()
        assert repr(fit)


@given(st.lists(NOISE, min_size=1, max_size=4))
def test_any_duration(cells):
    with contextlib.suppress(cc.InputError):
        column = Column.of("AHT", cells, first_row=2)
        values = read_amounts(column, None, None, durations=True).values
        assert (np.isfinite(values) != column.blank).all()


@given(st.lists(st.floats(0, 1e12), min_size=1, max_size=9), st.sampled_from(".,"))
def test_numbers_read_back_exactly(numbers, mark):
    column = Column.of("calls", [repr(number).replace(".", mark) for number in numbers], 2)
    assert read_amounts(column, mark, None, durations=False).values.tolist() == numbers


@given(st.integers(0, 10**6))
def test_clock_durations(seconds):
    minutes, rest = divmod(seconds, 60)
    cells = [
        f"{minutes}:{rest:02}",
        str(datetime.timedelta(seconds=seconds)),
        f"{minutes}m {rest}s",
    ]
    values = read_amounts(Column.of("AHT", cells, 2), None, None, durations=True).values
    assert values.tolist() == [seconds] * 3


@pytest.mark.parametrize(
    ("form", "order"),
    [("%d/%m/%y %H:%M:%S", "dmy"), ("%m-%d-%Y %I:%M:%S %p", "mdy"), ("%a, %d %B %Y %X", None)],
)
def test_timestamps_agree_with_the_standard_library(form, order):
    seconds = np.sort(np.random.default_rng(0).integers(0, 3e9, 2000)).astype("datetime64[s]")
    texts = [moment.strftime(form) for moment in seconds.tolist()]
    calls = cc.read_calls(pd.DataFrame({"start": texts, "talk": 200}), date_order=order)
    assert (calls.start == seconds).all()
