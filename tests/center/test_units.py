import math
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.base import units


@pytest.mark.parametrize(
    ("value", "minutes"),
    [
        (3, 3),
        ("20s", 1 / 3),
        (" 5 Min ", 5),
        ("1h30min", 90),
        ("2m 30s", 2.5),
        ("30d", 43_200),
        ("0:02:14", 134 / 60),
        ("1.5e2 seconds", 2.5),
        (timedelta(seconds=90), 1.5),
        (np.timedelta64(90, "s"), 1.5),
        (np.float32(0.5), 0.5),
    ],
)
def test_durations(value, minutes):
    assert units.duration(value, "t") == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("value", "per_minute"),
    [("720/h", 12), ("100 per 30min", 10 / 3), ("100 calls/30 min", 10 / 3), ("2/s", 120), (0, 0)],
)
def test_rates(value, per_minute):
    assert units.rate(value, "r") == pytest.approx(per_minute)


@pytest.mark.parametrize(
    "value",
    [-1, 0, math.nan, True, None, "", "-5min", "3 furlongs", "1,5min", [3]],
)
def test_a_bad_duration_names_the_field_and_the_fix(value):
    with pytest.raises(cc.InputError, match=r"handle_time is .*such as 20s"):
        units.duration(value, "handle_time")


def test_a_threshold_needs_a_unit():
    with pytest.raises(cc.InputError, match="within is 20, which needs a unit; write 20s"):
        cc.Target(service_level=0.8, within=20)


def test_a_bare_time_that_looks_like_seconds_warns_at_the_caller():
    with pytest.warns(UserWarning, match='"180s" for seconds') as caught:
        cc.Channel("a", 1, 180)
    assert caught[0].filename == __file__


TEXT = st.text("0123456789.,:eE+-/% smhdinper\n٣²", max_size=14) | st.text(max_size=6)


@given(TEXT | st.floats() | st.integers() | st.timedeltas() | st.decimals())
@pytest.mark.parametrize("read", [units.duration, units.rate, units.share, units.count])
def test_any_value_is_read_as_a_finite_number_or_refused(read, value):
    try:
        result = read(value, "field")
    except cc.InputError:
        return
    assert 0 <= result < math.inf


@pytest.mark.parametrize("text", ["90/15", "90%/15s", "0.9 / 0.25min"])
def test_a_service_level_may_carry_its_threshold(text):
    assert cc.Target(text) == cc.Target(0.9, "15s")


def test_two_numbers_with_a_colon_are_not_guessed_at():
    with pytest.raises(cc.InputError, match="write 2min14s or 2h14min"):
        units.duration("2:14", "handle_time")
