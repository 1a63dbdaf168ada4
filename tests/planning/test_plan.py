"""`cc.plan` in steady state, and `callcenter plan`."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.planning.plan import plan
from volumes import TARGET, from_center, volumes


def test_each_interval_gets_the_calculator_s_agents():
    result = plan(volumes(a=[100, 0, 20_000]), **TARGET, shrinkage="30%", agent_cost="20/h")
    frame = result.to_frame()
    assert list(frame.columns[:9]) == [
        *("start", "channel", "calls", "handle_time", "agents", "scheduled"),
        *("service_level", "abandonment", "occupancy"),
    ]
    assert frame.agents.tolist() == [14, 0, 2012]
    assert frame.scheduled.tolist() == [20, 0, 2875]
    assert frame.service_level[:2].tolist() == pytest.approx([0.8884, 1], abs=1e-4)
    assert (result.agent_hours, result.scheduled_hours) == (1013, 1447.5)
    assert result.cost == pytest.approx(20 * 1447.5)
    assert pickle.loads(pickle.dumps(result)) == result


def test_patience_and_an_occupancy_cap():
    assert plan(volumes(a=[1000, 1000]), **TARGET, patience=1).agents[0] == 90
    assert plan(volumes(a=[1000, 1000]), **TARGET, max_occupancy="80%").agents[0] == 125


def test_a_given_handle_time_comes_before_the_file_s():
    result = plan(volumes(a=[50, 50]), **TARGET, handle_time="6min")
    assert result.agents[0] == cc.erlang.staff(50 / 30, 6, service_level=0.8).agents
    assert "replaces the file's" in str(result)


def test_a_blank_volume_is_never_zero():
    result = plan(volumes(a=[100, np.nan, 100]), **TARGET)
    assert result.status.tolist() == ["ok", "no volume", "ok"]
    assert np.isnan([result.agents[1], result.scheduled[1], result.service_level[1]]).all()
    assert "volume is blank: a at 2025-03-03 08:30" in str(result)
    assert result.to_dict()["agents"] == [14, None, 14]


def test_a_blank_handle_time_takes_the_channel_s_mean():
    table = volumes(a=[100, 300, 100]).assign(handle_time=["60s", "300s", None])
    result = plan(table, **TARGET)
    assert result.handle_time[2] == pytest.approx(4)
    assert "handle time is blank in 1 interval" in str(result)


def test_a_processor_needs_more_agents_at_the_peak_only():
    retail = cc.example("retail")
    table = from_center(retail, [0.3, 1])
    shared = plan(table, center="retail", quiet=True)
    alone = plan(table, center=replace(retail, processor=None), quiet=True)
    assert alone.agents[4:].tolist() == [62, 122, 26, 0]
    assert shared.agents[:4].tolist() == alone.agents[:4].tolist()
    assert 224 <= shared.agents[4:].sum() <= 229
    truth = cc.evaluate(retail, shared.agents[4:], method="simulation")
    assert shared.service_level[4:] == pytest.approx(truth.service_level, abs=0.015)
    assert shared.cost == pytest.approx(28 * shared.agent_hours)


def test_channels_that_the_file_lacks_still_load_the_processor():
    table = from_center(cc.example("retail"), [1, 1])
    whole = plan(table, center="retail", quiet=True)
    part = plan(table[table.channel != "menu"], center="retail", quiet=True)
    assert part.agents[:3].tolist() == whole.agents[:3].tolist()
    assert "not planned: menu" in str(part)


def test_profit_counts_the_cost_of_shrinkage():
    center = cc.Center([cc.Channel("a", 1, 3, patience=2, revenue=2, agent_cost="20/h")])
    agents = np.arange(1, 40)
    served = cc.erlang.evaluate(200 / 30, 3, agents, patience=2).throughput * 60
    for shrinkage in (0, 0.4):
        result = plan(volumes(a=[200, 200]), center=center, shrinkage=shrinkage, quiet=True)
        best = np.argmax(2 * served - 20 * agents / (1 - shrinkage))
        assert result.agents[0] == agents[best]
        assert result.profit == pytest.approx(2 * served[best] - 20 * result.scheduled[0])


@pytest.mark.parametrize("limit", [{"trunks": 15}, {"max_agents": 15}])
def test_limits_that_put_a_target_out_of_reach(limit):
    center = cc.Center([cc.Channel("a", 1, 3, **limit)])
    result = plan(volumes(a=[100, 300]), center=center, **TARGET)
    assert result.status.tolist() == ["ok", "missed"]
    assert result.agents[1] == 15
    assert next(iter(limit)) in str(result)


def test_own_staffing_in_every_form():
    table = volumes(a=[100, 100], b=[50, 50])
    staffing = table.assign(agents=[14, 14, 4, 4])
    forms = [{"a": 14, "b": 4}, [14, 4, 14, 4], staffing[["start", "channel", "agents"]]]
    results = [plan(table, agents=form, **TARGET) for form in forms]
    results += [plan(table, agents=results[0], **TARGET), plan(staffing, quiet=True)]
    for result in results:
        assert result.agents.tolist() == [14, 4, 14, 4]
        assert result.service_level[:2] == pytest.approx([0.8884, 0], abs=1e-4)
    assert results[0].status[:2].tolist() == ["ok", "missed"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "nothing to plan for"),
        ({"service_level": 80}, "service_level is 80"),
        ({"service_level": 0.8, "within": 20}, "needs a unit"),
        ({"service_level": 0.8, "shrinkage": 1}, "below 100%"),
        ({"service_level": 0.8, "shrinkge": 0.3}, "did you mean 'shrinkage'"),
        ({"service_level": 0.8, "forecast_error": 0.1}, "--check"),
        ({"center": "retail"}, "same channels"),
        ({"center": 0}, "give a cc.Center"),
        ({"agents": -1}, "agents is -1"),
        ({"agents": [1, 2, 3]}, "each of the 2 rows"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(cc.InputError, match=words):
        plan(volumes(a=[1, 2]), **options, quiet=True)


def test_a_long_plan_prints_by_day_or_month():
    for days, heading in ((7, "day"), (200, "month")):
        text = str(plan(volumes(a=[50] * 48 * days), **TARGET))
        assert f"\n{heading} " in text
        assert len(text.splitlines()) < 30


def test_the_command(callcenter, tmp_path):
    source, output = tmp_path / "in.csv", tmp_path / "out.csv"
    volumes(a=[100, 100]).drop(columns="handle_time").to_csv(source, index=False)
    command = ["plan", source, "--service-level", "80/20"]
    status, _, error = callcenter(*command)
    assert status == 2
    assert "--handle-time" in error
    command += ["--handle-time", "3min"]
    status, out, _ = callcenter(*command, "--json", "-o", output)
    assert (status, json.loads(out)["agents"]) == (0, [14, 14])
    status, out, _ = callcenter(*command, "--agents", output, "--json")
    assert json.loads(out)["service_level"] == pytest.approx(pd.read_csv(output).service_level)
    assert callcenter(*command, "--agents", 11)[0] == 0
    assert callcenter(*command, "--max-mean-wait", "0s")[0] == 3


def test_the_headline_counts_the_calls_that_the_days_do():
    day = from_center(cc.example("retail"), [1] * 12)
    staffed, menu = (round(day.calls[(day.channel == "menu") == x].sum()) for x in (False, True))
    both = pd.concat([day, day.assign(start=day.start + pd.Timedelta("1D"))])
    headline, *rest = str(plan(both, center="retail", quiet=True)).splitlines()
    assert f"for {2 * staffed:,} calls (and {2 * menu:,} automated)" in headline
    assert sum(f" {staffed:,} " in line for line in rest) == 2


def test_a_file_of_agents_is_read_like_the_volumes(tmp_path, callcenter):
    for name, column in (("volumes.csv", "calls"), ("agents.csv", "agents")):
        (tmp_path / name).write_text(f"start,{column}\n03/04/2025 9:00,14\n03/04/2025 9:30,14\n")
    files = tmp_path / "volumes.csv", "--agents", tmp_path / "agents.csv"
    status, out, _ = callcenter("plan", *files, "--handle-time", "3min", "--date-order", "dmy")
    assert (status, out[:14]) == (0, "14 agent hours")
