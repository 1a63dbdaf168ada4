"""Which weeks of a plan are hired for. 2 March 2026 is a Monday."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc

TEAM = cc.Team("sales", 0)


def staffing(first, last, holidays=(), open_days=5):
    """Ten agents from 9:00 to 17:00, which is 80 hours an open day."""
    start = pd.date_range(f"2026-{first}", f"2026-{last}", freq="1h")
    is_open = (start.day_of_week < open_days) & start.hour.isin(range(9, 17))
    is_open &= ~start.strftime("%m-%d").isin(holidays)
    return pd.DataFrame({"start": start, "agents": np.where(is_open, 10, 0)})


def hours_by_week(result):
    return dict(zip((str(week)[5:] for week in result.weeks), result.required_hours, strict=True))


@pytest.mark.parametrize(
    ("first", "left_out"),
    [("03-02 13:00", 360), ("03-03", 320), ("03-04", 240), ("03-07", 0), ("03-08", 0)],
)
def test_nothing_is_done_before_the_plan_begins(first, left_out):
    result = cc.hire(staffing(first, "03-22 23:00", ["03-10"]), TEAM, quiet=True)
    assert hours_by_week(result) == {"03-09": 320, "03-16": 400}
    assert result.actions_frame()["week"].min() == pd.Timestamp("2026-03-09")
    said = [note for note in result.notes if "left out" in note]
    assert [f"{left_out} hours before" in note for note in said] == [True] * (left_out > 0)


@pytest.mark.parametrize(
    ("last", "holidays", "open_days", "left_out", "hours"),
    [
        ("03-17 23:00", ["03-12"], 5, 160, [400, 320]),
        ("03-19 23:00", ["03-06", "03-13"], 5, 320, [320, 320]),
        ("03-20 12:00", [], 5, 360, [400, 400]),
        ("03-20 23:00", ["03-14"], 6, 400, [480, 400]),
    ],
    ids=["after a holiday", "after two", "at noon", "before an open Saturday"],
)
def test_a_last_week_in_part_is_left_out_with_a_warning(last, holidays, open_days, left_out, hours):
    with pytest.warns(UserWarning, match=f"{left_out} hours .* plan up to Sunday 2026-03-22"):
        result = cc.hire(staffing("03-02", last, holidays, open_days), TEAM, quiet=True)
    assert result.required_hours.tolist() == hours


def test_a_week_that_lacks_only_closed_hours_is_whole():
    result = cc.hire(staffing("03-02 09:00", "03-13 16:00"), TEAM, quiet=True)
    assert hours_by_week(result) == {"03-02": 400, "03-09": 400}


@pytest.mark.parametrize("closed", ["Mon", "Fri"])
def test_a_weekday_that_is_always_closed_needs_no_rows(closed):
    plan = staffing("03-02", "03-22 23:00").query("agents > 0")
    result = cc.hire(plan[plan["start"].dt.strftime("%a") != closed], TEAM, quiet=True)
    assert result.required_hours.tolist() == [320] * 3


def test_a_small_team_of_the_weekend_is_not_taken_as_closed():
    large = staffing("03-02", "03-20 23:00").assign(channel="sales")
    small = large.assign(channel="duty", agents=1 * (large["start"].dt.strftime("%a%H") == "Sat09"))
    with pytest.warns(UserWarning, match="plan up to Sunday"):
        result = cc.hire(pd.concat([large, small]), [TEAM, cc.Team("duty", 0)], quiet=True)
    assert result.required_hours.tolist() == [400, 1, 400, 1]


@pytest.mark.parametrize(("first", "last"), [("03-02", "03-02"), ("03-04", "03-10")])
def test_a_plan_without_a_whole_week_is_refused(first, last):
    with pytest.raises(cc.InputError, match=f"from 2026-{first} to 2026-{last} .* no whole week"):
        cc.hire(staffing(first, f"{last} 23:00"), TEAM, quiet=True)
