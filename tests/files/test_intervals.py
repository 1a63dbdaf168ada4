import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs import examples

TIMES = ["2024-03-18 08:00", "2024-03-18 08:30"]


def read(options=None, **columns):
    return cc.read_intervals(pd.DataFrame({"start": TIMES, "calls": 10} | columns), **options or {})


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *[
            ("AHT", cell)
            for cell in (135, 2.25, "2,25", 135 / 86_400, "0:02:15", "2:15", "02:15.0")
        ],
        *[("AHT", cell) for cell in (" 00:02:15.000", "2m 15s", "135 sec", "PT2M15S", "2.25min")],
        ("AHT", "0 days 00:02:15"),
        ("Avg Handle Time (ms)", 135_000),
        ("handle_time_min", 2.25),
        ("AverageHandleTimeInSeconds", 135),
        ("AHT [mm:ss]", "2:15"),
        ("Total Handle Time", 1350),
    ],
)
def test_durations(name, cell):
    assert read(**{name: cell}).handle_time == pytest.approx(2.25)


def test_seconds_or_minutes_is_never_guessed():
    with pytest.raises(cc.InputError, match="--duration-unit s or --duration-unit min"):
        read(AHT=30)
    assert read({"duration_unit": "s"}, AHT=30).handle_time[0] == 0.5
    assert read({"duration_unit": "min"}, AHT=30).handle_time[0] == 30
    assert read({"duration_unit": "min"}, **{"AHT (s)": 30}).handle_time[0] == 0.5


def test_a_blank_volume_is_not_zero():
    found = read(calls=[None, 0])
    np.testing.assert_array_equal(found.calls, [np.nan, 0])
    assert "The volume is blank, not zero, in 1 row (row 1)." in found.notes


def test_staffing_needs_no_calls():
    found = cc.read_intervals(pd.DataFrame({"start": TIMES, "scheduled": [3, 4]}))
    assert (found.scheduled.tolist(), found.agents) == ([3, 4], None)
    assert np.isnan(found.calls).all()


LAYOUTS = {
    "Amazon Connect metrics": (
        "Queue,StartInterval,EndInterval,Contacts queued,Contacts handled,"
        "Contacts abandoned in 20 seconds,Average agent interaction time,Average handle time\n"
        "sales,2024-03-18T11:30:00.000Z,2024-03-18T12:00:00.000Z,12,10,-,150,185\n"
    ),
    "Amazon Connect forecast": (
        "QueueName,QueueId,ChannelType,TimeStamp,IntervalDuration,IncomingContactVolume,"
        "AverageHandleTime,ContactsHandled\nsales,q-1,VOICE,2024-03-18T11:30:00Z,30mins,12,185,10\n"
    ),
    "Genesys Cloud": (
        "Interval Start,Interval End,Interval Complete,Media Type,Queue Name,Offer,Answer,"
        "Answer %,Abandon,Avg Handle,Avg Talk,Avg Hold\n"
        "3/18/24 11:30,3/18/24 12:00,true,voice,sales,12,10,0.83,2, 00:03:05.000, 00:02:30.000,\n"
    ),
    "Avaya CMS": (
        "Date:,3/18/2024\nSplit/Skill:,sales\n"
        "Time,,,Avg Speed Ans,Avg Aban Time,ACD Calls,Avg ACD Time,Avg ACW Time,Aban Calls\n"
        "Totals,,,:12,:45,10,2:20,:45,2\n11:30,-,12:00PM,:12,:45,10,2:20,:45,2\n"
    ),
    "Cisco UCCX": (
        "CSQ Name,CSQ ID,Skills,Report Period,Calls Presented,Calls Handled,Max Handle Time,"
        "Avg Handle Time,Calls Abandoned,Calls Handled by Other\n"
        "sales,1,English,2024-03-18 11:30-12:00,12,10,00:09:00,00:03:05,2,0\n"
    ),
    "Five9": (
        "DATE,HALF HOUR,SKILL,CALLS count,ABANDONED count,SERVICE LEVEL,HANDLE TIME\n"
        "2024/03/18,11:30,sales,12,2,80%,00:03:05\n2024/03/18,12:00,sales,1,0,80%,00:01:00\n"
    ),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_vendors_column_names(saved, text):
    found = cc.read_intervals(saved(text))
    assert (str(found.start[0]), found.interval) == ("2024-03-18T11:30:00", 30)
    assert (found.channel[0], found.calls[0]) == ("sales", 12)
    assert found.handle_time[0] == pytest.approx(185 / 60)


def test_a_column_for_each_channel(saved):
    path = saved("time,east,west\n8:00,1,2\n8:30,3,\n")
    with pytest.raises(cc.InputError, match="calls=NAME,NAME"):
        cc.read_intervals(path)
    found = cc.read_intervals(path, columns={"calls": "east,west"})
    assert found.channel.tolist() == ["east", "west"] * 2
    np.testing.assert_array_equal(found.calls, [1, 2, 3, np.nan])


def test_repeated_rows_are_added_or_dropped_only_when_asked():
    rows = {"start": [*TIMES, TIMES[0]], "calls": [10, 5, 30], "AHT": [2, 3, 6]}
    with pytest.raises(cc.InputError, match=r"rows 1 and 3 .* --duplicates add"):
        read(**rows)
    added, dropped = (read({"duplicates": how}, **rows) for how in ("add", "drop"))
    assert (added.calls.tolist(), added.handle_time.tolist()) == ([40, 5], [5, 3])
    assert dropped.calls.tolist() == [10, 5]


def test_missing_rows_stay_missing():
    found = read(start=["8:00", "8:30", "10:00"])
    assert (found.interval, found.elapsed.tolist()) == (30, [0, 30, 120])
    assert "no row for 2 intervals" in found.notes[-1]


def every(minutes, count):
    return list(pd.date_range("2024-03-18", periods=count, freq=f"{minutes}min"))


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"Date": ["2024-03-18", "2024-03-19"]}, "Daily totals cannot be staffed"),
        ({"start": every(1440, 3)}, "Daily totals cannot be staffed"),
        ({"Month": ["March", "April"]}, "Daily totals cannot be staffed"),
        ({"Index": [1, 2]}, "no column holds a date or a time"),
        ({"start": TIMES[:1]}, "--interval 30min"),
        ({"start": ["8:00", "8:30", "8:47"]}, "does not fit intervals"),
        ({"start": ["8:00:02", "8:00:31"]}, "callcenter fit"),
        ({"start": every(15, 20) + every(30, 10), "queue": ["a"] * 20 + ["b"] * 10}, "alike"),
    ],
)
def test_what_cannot_be_staffed_says_why(columns, why):
    with pytest.raises(cc.InputError, match=why):
        cc.read_intervals(pd.DataFrame(columns).assign(calls=10))


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_plan_reads_back(tmp_path, extension):
    rows = {"start": TIMES * 2, "channel": ["=SUM(A1)"] * 2 + ["Total"] * 2, "calls": 1.125}
    columns = pd.DataFrame(rows | {"handle_time": 100 / 3, "scheduled": 1})
    given = cc.read_intervals(columns.assign(abandonment=0, occupancy=0, interval_minutes=30))
    assert given.names == ("=SUM(A1)", "Total")
    plan = cc.plan(given, service_level=0.8)
    plan.save(tmp_path / f"plan.{extension}")
    again, frame = cc.read_intervals(tmp_path / f"plan.{extension}").to_frame(), plan.to_frame()
    for name in ("start", "channel", "agents", "scheduled", "calls"):
        assert again[name].tolist() == frame[name].tolist()
    assert again["handle_time"].to_numpy() == pytest.approx(100 / 3, rel=1e-15)


def test_the_sample_week_peaks_near_its_scenario():
    week = cc.read_intervals(examples.files()["week.csv"])
    assert len(week) == 7 * 24 * 4
    for channel in cc.example("retail").channels:
        own = week.channel == channel.name
        assert week.calls[own].max() / 30 == pytest.approx(channel.arrival_rate, rel=0.1)
        assert week.handle_time[own].mean() == pytest.approx(channel.handle_time, rel=0.02)


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        ("22:00 23:00 0:00 1:00", [22, 23, 24, 25]),
        ("23:00 22:00 1:00 0:00", [0, 1, 22, 23]),
        ("0:00 1:00 22:00 23:00", [0, 1, 22, 23]),
    ],
)
def test_times_without_dates_run_past_midnight_only_if_in_order(times, hours):
    read = cc.read_intervals(pd.DataFrame({"time": times.split(), "calls": 5}))
    assert ((read.start - np.datetime64("2001-01-01")) // np.timedelta64(1, "h")).tolist() == hours


def test_names_that_differ_by_case_are_one_channel():
    frame = pd.DataFrame(
        {"time": ["9:00", "9:30", "10:00"], "Skill Group": ["Sales", "sales ", "Sales"]}
    )
    read = cc.read_intervals(frame.assign(calls=5))
    assert (read.names, read.interval) == (("Sales",), 30)


def test_minutes_that_a_spreadsheet_stored_as_hours_can_be_mended():
    frame = pd.DataFrame({"time": ["9:00", "9:30"], "calls": 5, "AHT": ["04:30:00", "03:15:00"]})
    with pytest.warns(UserWarning, match="--duration-unit s"):
        assert "--duration-unit s" in " ".join(cc.read_intervals(frame).notes)
    assert cc.read_intervals(frame, duration_unit="s").handle_time.tolist() == [4.5, 3.25]


@pytest.mark.parametrize(
    ("columns", "answered"),
    [
        ({"Calls Answered": 8}, [8, 8]),
        ({"Calls Abandoned": 3}, None),  # some of the rest may have been blocked
        ({"Calls Answered": 8, "Calls Abandoned": 1}, [8, 8]),
        ({"Calls Answered": "most"}, None),
        ({}, None),
    ],
)
def test_the_calls_answered_are_kept_where_the_file_tells(columns, answered):
    intervals = read(**columns)
    assert intervals.to_dict()["answered"] == answered
    assert cc.read_intervals(intervals.to_frame()) == intervals
