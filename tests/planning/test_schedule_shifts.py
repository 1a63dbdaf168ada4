"""Shifts as people write them."""

import datetime
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs import examples
from callcenter_rs.scheduling.shifts import checked_shifts
from callcenter_rs.scheduling.timed_shifts import timed_shifts


def starts_of(shift, interval=30, phase=0):
    return [timed.start / 60 for timed in timed_shifts(shift, interval, phase)]


@pytest.mark.parametrize(
    ("starts", "every", "hours"),
    [
        ("6am to 7am", None, [6, 6.5, 7]),
        ("23:00–01:00", "1h", [0, 1, 23]),
        ("8:15, 12 PM, 12am", None, [0, 8.25, 12]),
        ([datetime.time(9, 30), "24:00"], None, [0, 9.5]),
        (None, "8h", [0, 8, 16]),
    ],
)
def test_starts(starts, every, hours):
    assert starts_of(cc.Shift("a", "8h", starts, every=every)) == hours


def test_by_default_a_shift_starts_with_the_plans_intervals():
    assert starts_of(cc.Shift("a", "8h"), 360, 30) == [0.5, 6.5, 12.5, 18.5]


def test_a_window_on_the_clock_limits_a_shift_without_starts():
    shift = cc.Shift("a", "4h", breaks=[cc.Break("1h", "12:00")])
    assert starts_of(shift, 60) == [9, 10, 11, 12]


def test_a_shift_is_a_record_whose_fields_can_be_passed_back():
    shift = cc.Shift("a", ["7.5h", "4h"], "2pm", days="weekend", breaks=cc.Break("0.5h", "2h-3h"))
    assert (shift.length, shift.starts, shift.days) == (
        ("4h", "7h30min"),
        ("14:00",),
        ("sat", "sun"),
    )
    assert cc.Shift(**vars(shift)) == pickle.loads(pickle.dumps(shift)) == shift
    assert "30min at 2h-3h" in str(shift)
    assert shift.to_dict()["breaks"] == [{"length": "30min", "window": "2h-3h", "paid": True}]


def test_the_example_pays_for_all_but_lunch():
    full_time = checked_shifts(examples.files()["shifts.toml"])[0]
    assert {timed.cost for timed in timed_shifts(full_time, 30, 0)} == {8 * 24}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('lenght = "8h"', "did you mean 'length'"),
        ('starts = "08:00"', "has no length"),
        ("length = 8", "needs a unit"),
        ('length = "8"', "needs a unit"),
        ('length = "25h"', "up to 24h"),
        ('length = "8h"\nstarts = "25:00"', "time of day"),
        ('length = "8h"\nstarts = 8', "time of day"),
        ('length = "8h"\nstarts = []', "is empty"),
        ('length = "8h"\ndays = "mondy"', "did you mean 'monday'"),
        ('length = "8h"\ncost = -1', "cost is -1"),
        ('length = "8h"\nmax_agents = 1.5', "whole number"),
        ('length = "8h"\nbreaks = ["30min"]', "give a table"),
        ('length = "8h"\nbreaks = [{length = "9h"}]', "shorten them"),
        ('length = "8h"\nbreaks = [{length = "1h", window = "5h-3h"}]', "earlier time first"),
        ('length = "8h"\nbreaks = [{length = "1h", window = "8h-9h"}]', "do not fit"),
        ('name = "a"\nlength = "8h"\n[[shift]]\nname = "a"\nlength = "4h"', "two shifts"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, lines, message):
    path = tmp_path / "shifts.toml"
    path.write_text(f"[[shift]]\n{lines}\n")
    with pytest.raises(cc.InputError, match=message):
        [starts_of(shift) for shift in checked_shifts(path)]


words = st.lists(st.sampled_from([*"0123459:-, .h", "min", "pm", "to", "mon", "1e9"])).map("".join)
values = words | st.sampled_from(
    ["8h", "4h", "30min", "08:00", "1h-3h", None, 3, [], [[]], {}, True]
)


@given(values, values, values, values)
def test_any_text_gives_shifts_or_an_input_error(length, starts, window, days):
    try:
        shift = cc.Shift("a", length, starts, breaks=[cc.Break("15min", window)], days=days)
        found = list(timed_shifts(shift, 30, 0))
    except cc.InputError:
        return
    assert found
    assert all(0 <= at <= timed.length - 15 for timed in found for at in timed.windows[0].starts)
