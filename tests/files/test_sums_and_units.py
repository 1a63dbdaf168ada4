"""A file that only looks like a phone system's keeps its own sums and units."""

import pytest

import callcenter_rs as cc

CALLS = [4, 11, 14, 3, 6, 4, 9, 12, 7, 5]


def report(header, row):
    """`row` has {n} for the calls, and {sum} for 200 seconds of each."""
    rows = (f"2024-03-18 {8 + i}:00,{row.format(n=n, sum=200 * n)}" for i, n in enumerate(CALLS))
    return "\n".join([header, *rows])


def seconds(found):
    return set((found.handle_time * 60).round(6))


def test_a_sum_of_talk_leaves_the_means_beside_it(saved):
    path = saved(report("Time,Calls,Talk Time (s),Avg Hold Time,Avg ACW Time", "{n},{sum},40,60"))
    assert seconds(cc.read_intervals(path, sums=["handle_time"])) == {300}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Interval Start,Media Type,Calls Offered,Talk,Hold,ACW", "voice,{n},210,20,40"),
        ("Interval Start,Offer,Talk,Hold,ACW", "{n},3:30,0:20,0:40"),
        ("Start Interval,Contacts handled,AHT", "{n},4.5"),
        ("Start Interval,Contacts handled,Talk Time", "{n},270"),
        ("Time,CSQ Name,Calls Presented,Avg Handle Time", "a,{n},4.5"),
        ("Time,Calls,AHT,Contact Disposition", "{n},270,x"),
        ("Time,ACD Calls,Avg ACD Time", "{n},4.5"),
    ],
)
def test_reports_that_look_like_a_layout(saved, header, row):
    assert seconds(cc.read_intervals(saved(report(header, row)))) == {270}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Timestamp,Call ID,Campaign,ANI,Wait,Duration", "{sum},a,555,30,270"),
        ("Timestamp,Call ID,Skill,Queue Wait Time,Handle Time", "{sum},a,0.5,4.5"),
        ("Timestamp,Completion Status,Wait,Talk Time", "completed,0.5,4.5"),
        ("Timestamp,Contact Disposition,Wait,Talk Time", "handled,0.5,4.5"),
    ],
)
def test_logs_that_look_like_a_layout(saved, header, row):
    found = cc.read_calls(saved(report(header, row)))
    assert (seconds(found), set(found.wait)) == ({270}, {0.5})


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,ACD Calls,ACD Time,ACW Time", "{n},4:00,0:30"),
        ("Time,Contacts handled,Agent interaction time", "{n},270"),
    ],
)
def test_a_layouts_sum_that_stays_level_is_a_mean(saved, header, row):
    path = saved(report(header, row))
    with pytest.warns(UserWarning, match="read as their mean"):
        assert seconds(cc.read_intervals(path)) == {270}
    assert seconds(cc.read_intervals(path, sums=[])) == {270}


def test_files_in_different_units_are_refused(saved):
    paths = [saved(report("Start,Talk Time", talk), f"{talk}.csv") for talk in ("240", "4")]
    with pytest.raises(cc.InputError, match=r"typically 4 in 4\.csv but 240 in 240\.csv"):
        cc.read_calls(paths)
    assert seconds(cc.read_calls(paths, duration_unit="s")) == {4, 240}
