"""The need as a plan or a table, the file of teams, and the command."""

import json
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import callcenter_rs as cc

TEAM = cc.Team("sales", 10)
TEAMS = '[[team]]\nname = "sales"\nagents = 10\ntraining_weeks = 1\nwage = "25/h"\n'


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def from_text(text, teams=TEAM, **options):
    Path("need.csv").write_text(text)
    return cc.hire("need.csv", teams, quiet=True, **options)


def volumes(first="2026-03-02", days=14):
    """Two hours of each weekday, with more calls every day."""
    start = pd.date_range(first, periods=24 * days, freq="1h")
    start = start[start.hour.isin([9, 10]) & (start.day_of_week < 5)]
    rows = {"start": start, "calls": 40 + 5 * start.day, "handle_time": "5min"}
    return pd.concat(pd.DataFrame(rows | {"channel": name}) for name in ("sales", "help"))


@pytest.fixture(scope="module", params=[False, True], ids=["by channel", "by group"])
def plan(request):
    options = {"service_level": 0.8, "shrinkage": 0.3, "patience": "3min", "quiet": True}
    return cc.plan(volumes(), pool=request.param, **options)


@pytest.mark.parametrize("extension", ["", ".xlsx", ".json", ".csv"])
def test_a_plan_and_each_of_its_files_give_its_scheduled_hours(plan, extension):
    if extension:
        plan.save(f"plan{extension}")
    teams = [cc.Team(name, 3) for name in plan.groups]
    result = cc.hire(f"plan{extension}" if extension else plan, teams, quiet=True)
    rows = plan.by_group
    hours = rows.groupby([rows["start"].dt.day > 8, "group"], sort=False)["scheduled"].sum()
    assert_allclose(result.required_hours, hours)
    assert result.weeks.astype(str).tolist() == ["2026-03-02", "2026-03-09"]
    assert result.chance_short is None
    assert not any("no shrinkage" in note for note in result.notes)


def test_a_plan_without_shrinkage_is_noted():
    plan = cc.plan(volumes().query("channel == 'sales'"), service_level=0.8, quiet=True)
    assert any("no shrinkage" in note for note in cc.hire(plan, TEAM, quiet=True).notes)


@pytest.mark.parametrize(
    ("text", "weeks"),
    [
        ("week,team,hours\n2,Sales,1200.5\n1,Sales,400\n", "1 2"),
        ("Week;Queue;Required hours\nW52;sales;400\nW1;sales;1.200,5\n", "52 1"),
        ("week,hours\n2026-W10,400\n2026-W11,1200.5\nTotal,1600.5\n", "2026-03-02 2026-03-09"),
        ("Week ending,Hours\n2026-03-08,400\n2026-03-15,1200:30\n", "2026-03-02 2026-03-09"),
        ("Need\n\nweek,hours\n23/02/2026,400\n02/03/2026,1200.5\n", "2026-02-23 2026-03-02"),
    ],
)
def test_tables_of_hours_as_people_write_them(text, weeks):
    result = from_text(text)
    assert " ".join(result.weeks.astype(str)) == weeks
    assert result.required_hours.tolist() == [400, 1200.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,hours\n1,400\n3,400\n", "it has no row for week 2"),
        ("week,hours\n51,400\n52,400\n2,400\n", "no row for week 1;"),
        ("week,hours\n1,400\n1,400\n", "has a row for this week already"),
        ("week,hours\n1,400\n2,\n", "write the hours, or 0"),
        ("week,hours\n1,400\n2,-5\n", "-5"),
        ("week,hours\n1,1e12\n", "1e+12"),
        ("week,hours\n1,400\n9999,400\n", "past the limit of 520"),
        ("week,hours\n2026-03-02,400\n2026-03-03,400\n", "not a whole number of weeks"),
        ("week,team,hours\n1,sails,400\n", "'sails', which is not among the teams"),
        ("week,team,FTE\n1,sales,10\n", "--column hours=NAME"),
    ],
)
def test_a_bad_table_is_refused_with_the_fix(text, message):
    with pytest.raises(cc.Error) as error:
        from_text(text)
    assert message in str(error.value)


def test_a_team_that_the_need_does_not_name_draws_a_warning():
    with pytest.warns(UserWarning, match="does not name the team 'spare'"):
        from_text("week,team,hours\n1,sales,400\n", [TEAM, cc.Team("spare", 1)])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("attrition = 0.35", "attrition is 0.35; give a share and its period"),
        ('attrition = "80%/week"', "at most 50% a week"),
        ("overtime_wage = 30", "overtime_wage is 30; give it by the hour"),
        ('overtime_wage = "$1,200/week"', "with no currency sign or comma"),
        ('hours = "200h"', "from 1h to 168h"),
        ("class_size = [10, 4]", "the least and the most"),
        ("ramp = [60, 80]", "ramp is 60"),
        ("hiring_cost = -1", "hiring_cost is -1"),
        ("atrition = 0", "attrition"),
        ('[[team]]\nname = "Sales"\nagents = 1', "two teams are named"),
        ('[[move]]\nsource = "sales"\ntarget = "help"', "'help'"),
        ('[[move]]\nsource = "sales"\ntarget = "sales"', "goes nowhere"),
    ],
)
def test_a_bad_file_of_teams_exits_with_2_and_one_line(callcenter, lines, message):
    Path("teams.toml").write_text(TEAMS + lines)
    Path("need.csv").write_text("week,hours\n1,400\n")
    status, out, err = callcenter("hire", "need.csv", "--teams", "teams.toml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(("first", "status", "short"), [(400, 0, 0), (450, 3, 50)])
def test_the_command_answers_even_where_a_week_is_short(callcenter, first, status, short):
    Path("teams.toml").write_text(TEAMS)
    Path("need.csv").write_text(f"week,hours\n1,{first}\n2,480\n")
    ended, out, _ = callcenter("hire", "need.csv", "--teams", "teams.toml", "--json")
    result = json.loads(out)
    assert (ended, result["hours_short"], result["hires"]) == (status, short, [2, 0])
    assert result["cost"] == pytest.approx(2 * 12 * 40 * 25)


@pytest.mark.parametrize(
    ("fields", "other", "message"),
    [
        ({"hiring_cost": 3000}, {}, "no wage for 'sales', 'help', so"),
        ({"overtime_wage": "30/h"}, {}, "no wage for 'sales', 'help', so"),
        ({}, {"wage": "25/h"}, "no wage for 'sales', so"),
        ({"wage": "25/h", "overtime_wage": "1.5/h"}, {"wage": "25/h"}, "overtime_wage is '1.5/h'"),
        ({"hours": 8}, {}, "hours is '8h'"),
        ({"hours": 160}, {}, "if that is a month"),
        ({"agents": 400}, {}, "'sales' needs at most 400 hours a week, and its agents give 16,000"),
    ],
)
def test_a_likely_slip_of_unit_draws_one_warning(fields, other, message):
    teams = [cc.Team(**{"name": "sales", "agents": 10} | fields), cc.Team("help", 1, **other)]
    with pytest.warns(UserWarning, match=message) as caught:
        result = from_text("week,team,hours\n1,sales,400\n1,help,40\n", teams)
    assert [str(each.message) for each in caught] == list(result.notes)
    assert [each.filename for each in caught] == [__file__]


def test_hours_without_a_team_are_refused_in_the_files_own_words():
    with pytest.raises(cc.InputError, match=r"does not say which of the teams \('sales', 'b'\)"):
        from_text("week,hours\n1,400\n", [TEAM, cc.Team("b", 1)])


def test_a_plan_in_json_needs_no_status():
    start = ["2026-03-02T00:00", "2026-03-08T23:00"]
    plan = {"start": start, "channel": ["sales"] * 2, "interval": 60, "agents": [200, 200]}
    Path("plan.json").write_text(json.dumps(plan | {"status": None}))
    assert cc.hire("plan.json", TEAM, quiet=True).required_hours.tolist() == [400]
