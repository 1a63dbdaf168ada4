import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc


def read(columns, **options):
    return cc.read_intervals(pd.DataFrame(columns).assign(calls=10), **options)


def starts(found):
    return [text[:16].replace("T", " ") for text in found.start.astype(str)]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-18 13:30",
        "2024-03-18T13:30:00.000Z",
        "2024-03-18T13:30:00-05:00",
        "2024-03-18 13:30:00 +0530",
        "2024-03-18 13:30 EDT",
        "2024/03/18 13:30",
        "18/03/2024 13:30",
        "3/18/24 1:30 PM",
        "03/18/2024 01:30:00 p.m.",
        "18.03.2024 13:30",
        "18.03.24 13.30",
        "18-Mar-24 13h30",
        "18 März 2024, 13:30",
        "March 18th, 2024 at 1:30pm",
        "Mon, 18 Mar 2024 13:30:00 GMT",
        "Mon Mar 18 13:30:00 2024",
        "13:30 18/03/2024",
        "2024-03-18 13:30-14:00",
        "2024-03-18 13:30 - 2024-03-18 14:00",
        "202403181330",
        "20240318T133000Z",
        "45369.5625",
        "45369,56251",
        "1710768600",
        "1710768600000",
    ],
)
def test_one_column(text):
    assert starts(read({"start": [text]}, interval=30)) == ["2024-03-18 13:30"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": "2024-03-18", "Time": ["11:30", "12:00"]},
        {"Date": "240318", "Time": ["11:30:00 AM", "12:00:00 PM"]},
        {"Date": 20240318, "Time": [1130, 1200]},
        {"Date": 45369, "Time": [11.5 / 24, 0.5]},
        {"Date": "2024-03-18 00:00:00", "Time": ["1899-12-30 11:30", "1899-12-30 12:00"]},
        {"Day": "18/03/24 Mon", "Interval": ["11:30 - 12:00PM", "12:00 - 12:30PM"]},
        {"Date": ["2024-03-18", ""], "Time": ["11.30", "12.00"]},
        {"Year": 2024, "Month": "March", "Day": 18, "Hour": [11, 12], "Minute": [30, 0]},
        {"Interval End": ["2024-03-18 12:00", "2024-03-18 12:30"]},
    ],
)
def test_several_columns(columns):
    found = read(columns)
    assert (starts(found), found.interval) == (["2024-03-18 11:30", "2024-03-18 12:00"], 30)


def test_day_or_month_first_is_never_guessed():
    columns = {"Date": "01/02/2024", "Time": ["8:00", "8:30"]}
    with pytest.raises(cc.InputError, match="2024-02-01 or 2024-01-02; give --date-order dmy"):
        read(columns)
    assert starts(read(columns, date_order="mdy"))[0] == "2024-01-02 08:00"
    assert starts(read(columns | {"Date": "01/02/2024 Thu"}))[0] == "2024-02-01 08:00"
    later = read(columns | {"Date": ["01/02/2024", "13/02/2024"]}, interval=30)
    assert starts(later)[0] == "2024-02-01 08:00"


def test_a_missing_year_needs_no_flag_and_runs_over_new_year():
    columns = {"Month": ["Dec", "Jan"], "Day": [31, 1], "Time": ["23:30", "0:00"]}
    assert read(columns).elapsed.tolist() == [0, 30]
    assert starts(read(columns, year=2023)) == ["2023-12-31 23:30", "2024-01-01 00:00"]
    leap = read(columns | {"Month": ["Feb", "Mar"], "Day": [29, 1]})
    assert leap.elapsed.tolist() == [0, 30]


@pytest.mark.parametrize("other", [{"Hour": [8, 8, 9]}, {"Interval": "30min"}])
def test_a_date_with_times_comes_before_columns_that_say_less(other):
    dates = ["2024-03-18 08:00", "2024-03-18 08:30", "2024-03-18 09:00"]
    assert starts(read({"Date": dates} | other)) == dates


def test_weekdays_or_times_alone_get_placeholder_dates():
    week = read({"Day": ["Sat", "Sunday"], "Time": ["23:00", "0:00"]})
    assert pd.DatetimeIndex(week.start).day_name().tolist() == ["Saturday", "Sunday"]
    assert read({"Hour": [8, 9]}).interval == 60


def test_a_date_alone_is_midnight_only_where_the_center_is_open_then():
    night = read({"start": ["2024-03-18", "2024-03-18 00:30"]})
    assert starts(night)[0] == "2024-03-18 00:00"
    assert len(read({"start": ["2024-03-18", "2024-03-18 08:00", "2024-03-18 08:30"]})) == 2


@pytest.mark.parametrize("day", ["2024-03-10", "2024-11-03"])
def test_clock_changes(day, tmp_path):
    zoned = pd.date_range(day, periods=10, freq="30min", tz="America/New_York")
    wall, zone = zoned.tz_localize(None), {"timezone": "America/New_York"}
    for found in (
        read({"start": zoned}),
        read({"start": zoned.astype(str)}),
        read({"start": zoned.tz_convert("UTC")}, **zone),
        read({"start": wall}, **zone),
        read({"start": wall[::-1]}, **zone),
    ):
        assert (found.start == wall).all()
        assert found.elapsed.tolist() == list(range(0, 300, 30))
        found.save(tmp_path / "again.csv")
        assert cc.read_intervals(tmp_path / "again.csv") == found


def test_the_hour_that_comes_twice_needs_no_zone():
    wall = pd.date_range("2024-10-27", periods=10, freq="30min", tz="Europe/Paris").tz_localize(
        None
    )
    assert np.diff(read({"start": wall}).elapsed).tolist() == [30] * 9


@pytest.mark.parametrize(
    ("times", "options", "why"),
    [
        (["2024-02-30 8:00", "2024-03-01 8:30"], {}, "no such date"),
        (["13/01/2024 8:00", "01/14/2024 8:30"], {}, "no such date in the order"),
        (["8:00", "8:75"], {}, "row 2 has '8:75'"),
        (["8:00", "soon", "9:00"], {}, "row 2 has 'soon'"),
        (["2024-03-10 1:30", "2024-03-10 2:00"], {"timezone": "America/Denver"}, "skipped"),
        (["2024-03-18T08:00Z", "2024-03-18T08:30"], {}, "add a time zone"),
    ],
)
def test_refusals(times, options, why):
    with pytest.raises(cc.InputError, match=why):
        read({"start": times}, **options)
