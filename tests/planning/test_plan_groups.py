"""Plans whose agents are by group, their files, and their shifts."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.files.scenario import dumps
from volumes import TARGET, from_center, volumes

SHIFT = cc.Shift("hour", "1h")


def teams(**changes):
    """Two groups for four channels, in another order, and one of them named like a total."""
    channels = [
        cc.Channel("a", 2, 3, patience=2),
        cc.Channel("menu", 1, 1, automated=True),
        cc.Channel("b", 1, 4),
        cc.Channel("c", 3, 3, patience=2),
    ]
    groups = [
        cc.Group("total", ["b"], "20/h", handle_time_factor=1.5),
        cc.Group("front", ["c", "a"], "30/h"),
    ]
    return cc.Center(channels, **{"groups": groups} | changes)


@pytest.fixture(scope="module")
def table():
    return from_center(teams(), [1, 2, 0, 0.5])


@pytest.fixture(scope="module")
def planned(table):
    return cc.plan(table, center=teams(), shrinkage=0.2, **TARGET)


def test_each_team_is_one_queue_with_the_sum_of_its_calls(planned):
    factors = np.array([1, 2, 0, 0.5])
    alone = cc.erlang.staff(factors, 6, service_level=0.8)
    front = cc.erlang.staff(5 * factors, 3, patience=2, service_level=0.8)
    assert planned.groups == ("total", "front")
    assert planned.by_group.group.tolist() == ["total", "front"] * 4
    assert planned.agents.tolist() == np.c_[alone.agents, front.agents].ravel().tolist()
    assert planned.occupancy == pytest.approx(np.c_[alone.occupancy, front.occupancy].ravel())
    assert planned.service_level[::4] == pytest.approx(front.service_level)
    assert planned.scheduled.tolist() == np.ceil(planned.agents / 0.8 - 1e-9).tolist()
    assert planned.cost == pytest.approx(planned.scheduled @ ([10, 15] * 4))
    assert planned.agent_hours == planned.agents.sum() / 2
    assert pickle.loads(pickle.dumps(planned)) == planned


def test_the_frame_has_agents_only_where_they_are_a_channel_s_own(planned):
    first = planned.to_frame()[:4]
    assert first.channel.tolist() == ["a", "menu", "b", "c"]
    assert first.served_by.tolist() == ["front", "", "total", "front"]
    np.testing.assert_equal(first.agents.to_numpy(), [np.nan, 0, planned.agents[0], np.nan])


def test_without_groups_both_tables_have_the_same_rows():
    plan = cc.plan(volumes(a=[10, 20], b=[30, 40]), **TARGET)
    assert plan.groups == ("a", "b")
    assert plan.by_group.group.tolist() == plan.channel.tolist()
    assert plan.by_group.agents.tolist() == plan.to_frame().agents.tolist()


@pytest.mark.parametrize("processor", [None, cc.Processor(capacity=50, share=0.5)])
@pytest.mark.parametrize("check", [{}, {"check": True, "runs": 32}])
def test_groups_of_one_skill_equal_no_groups(table, processor, check):
    plain = teams(groups=None, processor=processor)
    grouped = replace(plain, groups=[cc.Group(name.upper(), [name]) for name in "cab"])
    one, other = (cc.plan(table, center=c, **TARGET, **check) for c in (plain, grouped))
    staffed = one.channel != "menu"
    pd.testing.assert_frame_equal(
        one.to_frame()[staffed],
        other.to_frame().drop(columns="served_by")[staffed],
        check_dtype=False,
    )
    assert one.cost == pytest.approx(other.cost)


@pytest.mark.parametrize("form", ["result", "by_group", "csv", "xlsx", "json"])
def test_every_form_of_a_plan_goes_into_the_next_step(table, planned, tmp_path, form):
    source = planned if form == "result" else planned.by_group
    if form in ("csv", "xlsx", "json"):
        planned.save(source := tmp_path / f"plan.{form}")
    cover = cc.schedule(source, SHIFT, quiet=True).cover
    assert cover.channel.tolist() == planned.by_group.group.tolist()
    assert cover.needed.tolist() == planned.scheduled.tolist()
    judged = cc.plan(table, center=teams(), agents=source, **TARGET)
    assert judged.agents.tolist() == planned.agents.tolist()
    assert judged.service_level == pytest.approx(planned.service_level)
    with pytest.raises(cc.InputError, match="scenario with those groups"):
        cc.plan(table, handle_time=3, agents=source, **TARGET)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_plan_s_file_has_its_volumes_once(planned, tmp_path, extension, callcenter):
    planned.save(path := tmp_path / f"plan.{extension}")
    read = cc.read_intervals(path, quiet=True)
    assert (read.channel.tolist(), read.agents) == (planned.channel.tolist(), None)
    assert read.calls.tolist() == planned.calls.tolist()
    (scenario := tmp_path / "center.toml").write_text(dumps(teams()))
    status, out, _ = callcenter("plan", path, "--agents", path, "--center", scenario, "--json")
    assert (status, json.loads(out)["by_group"]["agents"]) == (0, planned.agents.tolist())


def test_the_channels_alone_are_no_staffing(planned):
    with pytest.raises(cc.InputError, match="by_group"):
        cc.schedule(planned.to_frame(), SHIFT, quiet=True)


def test_shifts_name_groups(planned):
    shifts = [cc.Shift("cheap", "1h", cost=1, channels="front"), cc.Shift("dear", "1h", cost=2)]
    schedule = cc.schedule(planned, shifts)
    used = set(zip(schedule.channel, schedule.shift, strict=True))
    assert used == {("front", "cheap"), ("total", "dear")}
    with pytest.raises(cc.InputError, match="group in shift"):
        cc.schedule(planned, cc.Shift("early", "1h", channels="a"))


def test_own_agents_by_group(table):
    counts = pd.DataFrame({"start": table.start.unique().repeat(2), "team": ["front", "total"] * 4})
    for agents in ({"front": 18, "total": 9}, [9, 18] * 4, counts.assign(agents=[18, 9] * 4)):
        judged = cc.plan(table, center=teams(), agents=agents, **TARGET)
        assert judged.agents.tolist() == [9, 18] * 4
        truth = cc.erlang.evaluate(5, 3, 18, patience=2).service_level
        assert judged.service_level[0] == pytest.approx(truth)
    blank = cc.plan(table, center=teams(), agents=[9, np.nan] * 4, **TARGET)
    assert blank.status[:4].tolist() == ["no agents given", "ok", "ok", "no agents given"]
    for agents, words in (
        (table.assign(agents=5), "must be by group"),
        (counts.assign(agents=5)[::2], "no rows for group 'total'"),
        ([5] * 16, "8 rows of by_group"),
    ):
        with pytest.raises(cc.InputError, match=words):
            cc.plan(table, center=teams(), agents=agents, **TARGET)


def test_bounds_and_a_price_are_the_groups(table):
    alone, front = teams().groups
    center = teams(groups=[alone, replace(front, min_agents=12, max_agents=25)])
    plan = cc.plan(table, center=center, agent_cost="10/h", **TARGET)
    assert plan.agents[1::2].tolist() == [17, 25, 0, 12]
    assert plan.status[4:8].tolist() == ["missed", "ok", "ok", "missed"]
    assert "max_agents" in str(plan)
    assert plan.cost == pytest.approx(10 * plan.agent_hours)


def test_a_team_is_blank_only_where_all_its_volumes_are():
    table = volumes(a=[60, np.nan, np.nan, 60], b=[60, 60, np.nan, 60])
    plan = cc.plan(table, pool=True, **TARGET)
    whole = cc.erlang.staff(4, 3, service_level=0.8).agents
    np.testing.assert_equal(plan.agents, [whole, whole, np.nan, whole])
    assert "Those calls leave out 3 intervals" in str(plan)


def test_the_hour_that_a_clock_change_repeats_keeps_its_own_rows(tmp_path):
    start = pd.date_range("2025-10-26 01:00", periods=8, freq="30min", tz="Europe/Paris")
    table = pd.concat(
        pd.DataFrame({"start": start, "channel": name, "calls": np.arange(1, 9) * 20})
        for name in "ab"
    )
    options = {"handle_time": 3, "timezone": "Europe/Paris", **TARGET}
    plan = cc.plan(table, pool=True, **options)
    assert len(set(plan.agents)) == 8
    for extension in ("csv", "xlsx", "json"):
        plan.save(path := tmp_path / f"plan.{extension}")
        assert cc.schedule(path, SHIFT, quiet=True).cover.needed.tolist() == plan.agents.tolist()
        assert cc.plan(table, agents=path, **options).agents.tolist() == plan.agents.tolist()
