"""`hire` against known optima, a plain program, and a recount of its own decisions."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import callcenter_rs as cc
from workforces import need_table, plain_optimum, random_case, recount

RISING = (1500, 1500, 1520, 1560, 1640, 1760, 1900, 2000, 2000, 1900, 1750, 1650)
FALLING = (1200, 1180, 1100, 1000, 900, 820, 800, 800, 800, 800, 800, 800)
UP = cc.Team("rising", 40, "40h", "25/h", "1%/week", 3000, 3, (0.6, 0.8), (4, 10), "10%", "37.5/h")
DOWN = replace(UP, name="falling", agents=30)


def hired(teams, moves=(), **options):
    hours = {"rising": RISING, "falling": FALLING}
    need = need_table({team.name: hours[team.name] for team in teams})
    return cc.hire(need, teams, moves, quiet=True, **options)


def text(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("teams", "moves", "short", "cost"),
    [
        ([UP], [], 0, 599_439.95),
        ([replace(UP, agents=32)], [], 338.10, 643_778.40),
        ([UP, DOWN], [], 0, 940_285.34),
        ([UP, DOWN], [cc.Move("falling", "rising", 1, 800)], 0, 831_122.54),
        ([replace(DOWN, release_cost=2000)], [], 0, 293_122.34),
    ],
    ids=["one team", "too late", "two teams", "a move", "releases"],
)
def test_known_optima(teams, moves, short, cost):
    result = hired(teams, moves)
    assert (result.hours_short, result.cost) == pytest.approx((short, cost), abs=0.005)
    assert result.status == ("infeasible" if short else "optimal")
    assert result.bound == result.cost


def test_classes_start_in_time_for_the_peak():
    actions = hired([UP]).actions_frame()
    assert actions[["week", "action", "agents"]].to_numpy().tolist() == [
        [1, "hire", 4],
        [2, "hire", 6],
    ]


def assert_recounts(case, result):
    counted, frame = recount(case, result.actions_frame()), result.to_frame()
    assert_allclose(frame[counted.columns], counted, rtol=1e-9, atol=1e-3)
    assert result.cost == pytest.approx(counted["cost"].sum())
    assert result.hours_short == pytest.approx(counted["short_hours"].sum(), abs=0.01)
    assert frame["moved_in"].sum() == frame["moved_out"].sum() == result.moved.sum()


@pytest.mark.parametrize("seed", range(25))
def test_a_recount_agrees_on_random_teams(seed):
    teams, weeks, moves = np.random.default_rng(seed).integers([1, 1, 0], [5, 20, 4]).tolist()
    case = random_case(seed, teams, weeks, moves)
    assert_recounts(case, case.hire(gap="10%"))


@pytest.mark.parametrize("seed", range(12))
def test_small_cases_reach_the_optimum_of_a_plain_program(seed):
    case = random_case(seed, teams=1 + seed % 2, weeks=6, moves=2)
    result = case.hire()
    assert (result.hours_short, result.cost) == pytest.approx(plain_optimum(case), abs=0.05)
    assert_recounts(case, result)


def test_the_bound_of_a_search_that_stops_early_is_under_the_optimum():
    case = random_case(0, teams=2, weeks=8, moves=1, start=(0.9, 0.95))
    result, (_, least) = case.hire(gap="20%"), plain_optimum(case)
    assert result.status == "best found"
    assert result.bound < least <= result.cost + 0.01


def test_a_year_of_linked_teams_is_planned_to_within_one_per_cent():
    case = random_case(0, teams=4, weeks=52, moves=4, agents=(50, 300))
    result = case.hire(time_limit=None)
    assert result.bound >= 0.99 * result.cost
    assert result.hours_short == result.least_hours_short
    assert_recounts(case, result)


def test_a_search_without_time_does_not_claim_that_cover_is_impossible():
    result = hired([UP], time_limit="0.000001s")
    assert (result.status, result.least_hours_short) == ("none found", 0)
    assert "raise --time-limit" in text(result)


@pytest.mark.parametrize(
    ("fields", "is_too_early", "needs_more"),
    [
        ({"training_weeks": 2}, True, False),
        ({"training_weeks": 2, "class_size": 0}, True, True),
        ({"ramp": (0.5, 0.9), "class_size": 2}, False, True),
        ({"ramp": (0, 0.9)}, True, False),
    ],
)
def test_short_weeks_are_named_with_what_would_help(fields, is_too_early, needs_more):
    said = text(cc.hire(need_table({"a": [900, 900, 900]}), cc.Team("a", 10, **fields), quiet=True))
    assert ("gives hours for 'a'" in said) == is_too_early
    assert ("for 'a'; raise class_size" in said) == needs_more


def test_a_few_minutes_are_not_shown_as_none():
    team = cc.Team("a", 10, class_size=0, max_overtime="10%")
    said = text(cc.hire(need_table({"a": [400.02]}).assign(spread=0), team, quiet=True))
    assert "0.02 overtime hours" in said
    assert " 0.02h " in said
    assert "is under 1% in every week" in said


def test_nobody_is_hired_in_place_of_one_released_that_week():
    team = cc.Team("a", 10, max_overtime="10%", release_cost=0)
    actions = cc.hire(need_table({"a": [400.01, 40]}), team, quiet=True).actions_frame()
    assert actions[["week", "action", "agents"]].to_numpy().tolist() == [[1, "release", 9]]


def test_nobody_is_moved_for_nothing():
    teams = [cc.Team(name, 10) for name in "abc"]
    moves = [cc.Move(a, b) for a in "abc" for b in "abc" if a != b]
    need = need_table({"a": [200, 400, 200, 200], "b": [200, 480, 200, 200], "c": [200] * 4})
    assert cc.hire(need, teams, moves, quiet=True).moved.sum() == 2


def test_a_salary_and_a_yearly_attrition_are_spread_over_the_weeks():
    weeks = 365.25 / 7
    team = cc.Team("a", 100, "37.5h", "52000/year", "26%/year")
    result = cc.hire(need_table({"a": [0, 0]}), team, quiet=True)
    assert_allclose(result.headcount, [100, 100 - 26 / weeks], rtol=1e-5)
    assert_allclose(result.week_cost, result.headcount * 52000 / weeks, rtol=1e-3)


def test_a_week_belongs_to_the_month_of_most_of_its_days():
    need = pd.DataFrame({"week": pd.date_range("2026-03-23", periods=3, freq="7D")})
    result = cc.hire(need.assign(hours=[40, 80, 160]), cc.Team("a", 1), quiet=True)
    months = result.months_frame()[["month", "required_fte", "hires", "cost"]]
    assert months.to_numpy().tolist() == [["2026-03", 1, 0, 40], ["2026-04", 3, 3, 240]]


def test_a_result_is_like_the_others(tmp_path):
    result = hired([UP, DOWN], cc.Move("falling", "rising", 1, 800), gap="5%")
    assert pickle.loads(pickle.dumps(result)) == result
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [cc.Team(**team) for team in data["teams"]] == [UP, DOWN]
    result.save(tmp_path / "hiring.xlsx")
    sheets = pd.read_excel(tmp_path / "hiring.xlsx", sheet_name=None, engine="calamine")
    assert sheets["Table"]["cost"].sum() == pytest.approx(result.cost)
    assert sheets["Actions"]["agents"].sum() == result.hires.sum() + result.moved.sum()


def test_the_charts_show_the_results_figures():
    result = hired([replace(UP, agents=32)])
    charts = {axes.get_title("left"): axes for axes in result.plot().axes}
    steps = charts["Required and available FTE by week"].patches
    tops = {step.get_label(): step.get_data().values for step in steps}
    assert_allclose(tops["required"], np.divide(RISING, 40))
    assert_allclose(tops["available"], result.available_fte)
    assert_allclose(tops["short"] - tops["overtime"], result.short_hours / 40, atol=1e-9)


def test_a_name_stays_text_in_the_page(tmp_path):
    name = "<script>$x^$"
    need = need_table({name: [50, 90], "b": [0, 0]}).assign(spread=0.1)
    cc.hire(need, [cc.Team(name, 1), cc.Team("b", 1)], quiet=True).save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "&lt;script&gt;$x^$" in page
    assert name not in page
