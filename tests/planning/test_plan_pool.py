"""One team for an export's queues, channels of few calls, and groups that overlap."""

import re
from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
import skills
from volumes import TARGET, from_center, volumes

CALLS = {"a": [30, 60, 90, 0], "b": [20, 10, 45, 0], "c": [10, 20, 15, 0]}


def test_a_pool_of_like_queues_is_one_queue():
    plan = cc.plan(volumes(**CALLS), pool=True, patience=2, **TARGET)
    whole = cc.erlang.staff(np.array([2, 3, 5, 0]), 3, patience=2, service_level=0.8)
    assert plan.groups == ("pool",)
    assert plan.agents.tolist() == whole.agents.tolist()
    assert plan.service_level[:9] == pytest.approx(whole.service_level[:3].repeat(3))


def test_the_agents_of_pooled_queues_are_summed():
    table = volumes(a=[30, 60, 30], b=[20, 10, 20]).assign(agents=[4, 6, 4, 3, 2, None])
    plan = cc.plan(table, pool=True, patience=2, quiet=True)
    assert plan.agents.tolist() == pytest.approx([7, 8, np.nan], nan_ok=True)
    whole = cc.erlang.evaluate(50 / 30, 3, 7, patience=2)
    assert plan.service_level[0] == pytest.approx(whole.service_level)


def test_the_command_takes_a_count_for_each_name(callcenter, tmp_path):
    volumes(a=[30, 60], b=[20, 10]).to_csv(path := tmp_path / "day.csv", index=False)
    status, out, _ = callcenter("plan", path, "--patience", "2min", "--agents", "a=7,b=3")
    assert (status, out.split()[0]) == (0, "10")


def test_a_pool_of_unlike_queues_holds_in_simulation():
    table = volumes(a=[120, 120], b=[45, 45]).assign(handle_time=["2min"] * 2 + ["8min"] * 2)
    plan = cc.plan(table, pool=True, patience=3, **TARGET)
    lines = [cc.Channel("a", 4, 2, 3), cc.Channel("b", 1.5, 8, 3)]
    team, agents = cc.Center(lines, groups=[cc.Group("all", ["a", "b"])]), int(plan.agents[0])
    runs = cc.evaluate_many(team, [[agents - 1], [agents]], method="simulation")
    assert runs.service_level[0].min() < 0.8 < runs.service_level[1].min()


def test_the_note_on_pooling_gives_the_saving_of_the_pooled_plan():
    apart, pooled = (cc.plan(volumes(**CALLS), pool=pool, **TARGET) for pool in (False, True))
    hours = re.search(r"would save about\s+([\d.]+)\s+agent\s+hours", " ".join(apart.notes))
    assert float(hours[1]) == apart.agent_hours - pooled.agent_hours
    assert "--pool" not in str(pooled)


@pytest.mark.parametrize("calls", [{"a": [30, 60]}, {"a": [3000, 4000], "b": [2000, 3000]}])
def test_no_note_where_pooling_would_gain_little(calls):
    assert "--pool" not in str(cc.plan(volumes(**calls), **TARGET))


@pytest.mark.parametrize("check", [{}, {"check": True, "runs": 64}])
def test_one_odd_call_buys_no_agents(check):
    table = volumes(main=[600] * 4, thin=[1, 0, 1, 0]).assign(patience="3min")
    usual = cc.plan(table, pool=True, **TARGET, **check)
    table.loc[4, "patience"] = "1s"
    odd = cc.plan(table, pool=True, **TARGET, **check)
    assert odd.meets_targets
    assert odd.agents.tolist() == usual.agents.tolist()


def test_a_busy_channel_of_hasty_callers_does_buy_agents():
    table = volumes(main=[600] * 2, hasty=[100] * 2).assign(patience=["3min"] * 2 + ["5s"] * 2)
    plan = cc.plan(table, pool=True, **TARGET)
    patient = cc.plan(table.assign(patience="3min"), pool=True, **TARGET)
    assert plan.service_level.min() >= 0.8
    assert (plan.agents > patient.agents).all()


def test_a_pool_takes_a_channel_whose_few_calls_were_all_lost():
    table = volumes(main=[58, 58], lost=[2, 2]).assign(handle_time=["3min"] * 2 + [None] * 2)
    plan = cc.plan(table, pool=True, **TARGET)
    assert plan.agents[0] == cc.erlang.staff(2, 3, service_level=0.8).agents
    assert "no handle time for the few calls of lost" in " ".join(plan.notes)


# Four like intervals, one without calls, and a quiet one.
SMALL_CALLS = np.array(
    [[60, 45, 30], [66, 41, 33], [55, 50, 27], [63, 48, 25], [0] * 3, [24, 18, 12]]
)


@pytest.fixture(scope="module")
def overlapping():
    """The agents of `small`'s six groups in each interval."""
    center = skills.small()
    table = volumes(**dict(zip(center.names, SMALL_CALLS.T, strict=True)))
    plan = cc.plan(table.drop(columns="handle_time"), center=center, quiet=True)
    return plan.agents.reshape(-1, 6).astype(int)


def test_overlapping_groups_meet_the_targets_for_less_than_separate_lines(overlapping):
    center = skills.small()
    for rates, agents in zip(SMALL_CALLS / 30, overlapping, strict=True):
        lines = [replace(c, arrival_rate=r) for c, r in zip(center.channels, rates, strict=True)]
        truth = cc.evaluate(replace(center, channels=lines), agents, seed=7)
        assert truth.service_level.min() > 0.795
        assert truth.cost <= 0.96 * cc.optimize(cc.Center(lines), check=False).performance.cost


def test_like_intervals_get_a_like_mix(overlapping):
    """Shifts pay for each group's peak."""
    assert overlapping.max(axis=0).sum() <= 1.2 * overlapping.sum(axis=1).max()


def test_the_check_repairs_a_group_that_serves_the_late_channel():
    lines = skills.lines((2, 1), (10, 10), (30, 30))
    center = cc.Center(lines, groups=skills.groups(lines, [(0,), (0, 1)]))
    table = from_center(center, [0.2, 2, 2, 0.2, 0.2])
    checked = cc.plan(table, center=center, check=True, runs=256, quiet=True)
    assert checked.meets_targets
    assert checked.service_level_before.min() < 0.7
    again = cc.plan(table, center=center, agents=checked, check=True, seed=5, runs=512, quiet=True)
    levels = again.to_frame()
    assert (levels.service_level + 2 * levels.service_level_margin > 0.8).all()


def test_a_pool_works_at_the_pace_of_those_whom_it_replaces():
    lines = [cc.Channel(name, 1, 3, 2) for name in CALLS]
    slow = cc.Center(lines, groups=[cc.Group("slow", CALLS.keys(), handle_time_factor=2)])
    plan = cc.plan(volumes(**CALLS), center=slow, pool=True, **TARGET)
    whole = cc.erlang.staff(np.array([2, 3, 5, 0]), 6, patience=2, service_level=0.8)
    assert plan.agents.tolist() == whole.agents.tolist()


@pytest.mark.parametrize("groups", [None, [cc.Group("all", [[*CALLS], ["z"]])]])
def test_a_pool_leaves_out_a_channel_that_the_file_lacks(groups):
    lines = [cc.Channel(name, 5, 3, 2) for name in (*CALLS, "z")]
    center = cc.Center(lines, shared_trunks=500, groups=groups)
    plan = cc.plan(volumes(**CALLS), center=center, pool=True, **TARGET)
    assert (
        plan.agents.tolist()
        == cc.plan(volumes(**CALLS), pool=True, patience=2, **TARGET).agents.tolist()
    )


def test_a_team_too_large_to_plan_gets_no_note():
    plan = cc.plan(volumes(a=[600_000] * 2, b=[600_000] * 2, c=[9, 9], d=[9, 9]), **TARGET)
    assert plan.meets_targets
    assert "--pool" not in str(plan)


def test_a_group_and_a_channel_named_na_come_back_from_a_csv_file(tmp_path):
    lines = [cc.Channel(name, 1, 3, 2) for name in ("EU", "NA")]
    center = cc.Center(lines, groups=[cc.Group(line.name, [line.name]) for line in lines])
    plan = cc.plan(volumes(EU=[30, 60], NA=[50, 20]), center=center, **TARGET)
    plan.save(path := tmp_path / "plan.csv")
    assert (
        cc.plan(path, center=center, agents=path, **TARGET).agents.tolist() == plan.agents.tolist()
    )
    assert cc.read_intervals(path).calls.sum() == 160


def test_an_occupancy_cap_alone_leaves_no_line_without_an_agent():
    lines = [cc.Channel(name, 1, 3, 2) for name in "ab"]
    center = cc.Center(lines, groups=skills.groups(lines, [(0,), (1,), (0, 1)]))
    plan = cc.plan(volumes(a=[30, 3], b=[20, 3]), center=center, max_occupancy=0.85)
    assert plan.abandonment.max() < 0.9
