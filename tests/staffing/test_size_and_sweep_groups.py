"""`size`, `sweep` and the charts, with groups in another order and number than the channels."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
import skills
from callcenter_rs.cli import main
from callcenter_rs.report.story import story

SCENARIO = """
[[channel]]
name = "menu"
arrival_rate = 1
handle_time = "1min"
automated = true
[[channel]]
name = "sales"
arrival_rate = 2
handle_time = "4min"
patience = "3min"
target = { service_level = "80/20" }
[[channel]]
name = "billing"
arrival_rate = 1
handle_time = "3min"
patience = "2min"
target = { service_level = "80/20" }
[[channel]]
name = "support"
arrival_rate = 1.5
handle_time = "4min"
patience = "5min"
target = { service_level = "80/20" }
[[group]]
name = "back"
serves = ["billing"]
agent_cost = "20/h"
[[group]]
name = "front"
serves = ["support", "sales"]
agent_cost = "30/h"
"""


@pytest.fixture
def scenario(tmp_path):
    (path := tmp_path / "teams.toml").write_text(SCENARIO)
    return path


@pytest.fixture
def teams(scenario):
    return cc.load(scenario)


def fewest(center):
    """By trying each count, since neither team acts on the other."""
    levels = cc.evaluate_many(center, [[n, n] for n in range(1, 40)]).service_level >= 0.8
    return [1 + levels[:, 2].argmax(), 1 + levels[:, [1, 3]].all(axis=1).argmax()]


def test_a_sweep_staffs_the_groups_anew(teams):
    found = cc.sweep(teams, "volume", [1, 1.5], channel="support")
    support = replace(teams.channels[3], arrival_rate=2.25)
    busier = replace(teams, channels=[*teams.channels[:3], support])
    assert found.agents.tolist() == [fewest(teams), fewest(busier)]
    assert found.groups == ("back", "front")
    assert found.by_group.agents.tolist() == found.agents.ravel().tolist()
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("group", ["front", 2])
def test_a_sweep_changes_one_groups_agents_or_cost(teams, group):
    found = cc.sweep(teams, "agents", [14, "100%"], group=group, agents=[5, 18])
    assert found.agents.tolist() == [[5, 14], [5, 18]]
    assert found.status == ("misses targets", "meets targets")
    assert (found.group, found.channel) == ("front", None)
    assert str(found).startswith("As agents of 'front'")
    costs = cc.sweep(teams, "agent_cost", ["40/h", "50%"], group=group, agents=[5, 18])
    assert costs.profit.tolist() == [-100 - 18 * 40, -100 - 18 * 15]
    assert cc.sweep(teams, "agent_cost", ["200%"], agents=[5, 18]).profit.tolist() == [-1280]


def test_a_group_keeps_its_agents_when_one_of_its_lines_has_fewer_trunks(teams):
    found = cc.sweep(teams, "trunks", [4], channel="sales", agents=[5, 18], calls=200_000)
    assert found.agents.tolist() == [[5, 18]]
    assert found.performances[0].blocking[1] == pytest.approx(0.5746, abs=0.01)  # Erlang B


@pytest.mark.parametrize(
    ("parameter", "options", "message"),
    [
        ("agents", {"channel": "sales"}, "belongs to a group; name a group"),
        ("volume", {"group": "front"}, "belongs to a channel; name a channel"),
        ("shared_trunks", {"group": "front"}, "whole center; leave group out"),
        ("agent_cost", {"group": "sales"}, "group 'sales'"),
        ("agents", {"group": 3}, "group's number"),
        ("volume", {"model": "paper"}, "cannot take groups"),
    ],
)
def test_a_sweep_refuses_the_wrong_kind_of_name(teams, parameter, options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.sweep(teams, parameter, [1], agents=[5, 18], **options)


def test_a_sweep_without_groups_takes_no_group():
    with pytest.raises(cc.InputError, match="there are no groups"):
        cc.sweep(cc.example("helpdesk"), "agents", [1], group="orders")


def test_the_command_writes_both_kinds_of_row(scenario, tmp_path, monkeypatch, capsys):
    table = tmp_path / "sweep.csv"
    words = f"sweep {scenario} --parameter agents --values 16,17 --group front --json -o {table}"
    monkeypatch.setattr("sys.argv", ["callcenter", *words.split(), "--agents", "front=1,back=5"])
    with pytest.raises(SystemExit, match="0"):
        main()
    printed = json.loads(capsys.readouterr().out)
    assert (printed["groups"], printed["agents"]) == (["back", "front"], [[5, 16], [5, 17]])
    assert pd.read_csv(table).query("group == 'front'").agents.tolist() == [16, 17]


def test_size_finds_the_cheapest_processor_for_teams(teams):
    center = replace(teams, processor=cc.Processor(capacity=30, share=0.5))
    found = cc.size(center, capacity_cost="6/h", check=False)

    def cost(capacity):
        sized = replace(center, processor=cc.Processor(capacity, 0.5))
        many = cc.evaluate_many(sized, [[b, f] for b in range(4, 8) for f in range(15, 22)])
        meets = (many.service_level >= 0.8).all(axis=1)
        return many.cost[meets].min(initial=np.inf) + 6 * capacity

    assert -found.profit == pytest.approx(min(map(cost, range(16, 28))))
    back, front, capacity = found.resources
    assert (front.group, front.channel, front.cost, back.cost) == ("front", None, 30, 20)
    more = cc.evaluate_many(found.center, [found.agents, found.agents + np.array([0, 1])])
    gain = np.diff(more.service_level[:, [1, 3]], axis=0)[0] @ [2, 1.5] / 3.5
    assert front.service_level_gain == pytest.approx(gain, abs=1e-3)
    assert found.to_frame().group.tolist()[:2] == ["back", "front"]
    assert f"agents, capacity {capacity.amount:g};" in str(found)


def drawn(result, title):
    (axes,) = [axes for axes in result.plot().axes if axes.get_title("left") == title]
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_each_groups_curve_is_that_of_its_worst_line(teams):
    curves = drawn(cc.evaluate(teams, [5, 17]), "Service level against agents")
    levels = cc.evaluate(teams, [6, 15]).service_level
    assert dict(curves["back"])[1] == pytest.approx(levels[2])
    assert dict(curves["front"])[-2] == pytest.approx(levels[[1, 3]].min())


def test_one_team_has_a_curve_for_each_line():
    channels = skills.small().channels
    center = cc.Center(channels, groups=[cc.Group("all", [c.name for c in channels])])
    curves = drawn(cc.evaluate(center, [21]), "Service level against agents")
    levels = [dict(curves[name])[18] for name in center.names]
    assert levels == pytest.approx(cc.evaluate(center, [18]).service_level)


def test_a_sweeps_charts_show_groups_for_agents_and_lines_for_service(teams):
    found = cc.sweep(teams, "volume", [1, 2])
    assert drawn(found, "Agents against volume")["front"][:, 1].tolist() == [*found.agents[:, 1]]
    assert set(drawn(found, "Service level against volume")) == {"sales", "billing", "support"}


def test_simulated_groups_have_curves_down_to_no_agents():
    center = skills.small()
    found = cc.evaluate(center, [6, 6, 1, 2, 4, 3], calls=100_000)
    curves = drawn(found, "Service level against agents")
    assert curves["line 2"][0, 0] == -1
    assert dict(curves["line 0 + line 1"])[0] == pytest.approx(0.805, abs=0.01)
    many = cc.evaluate_many(center, [found.agents, found.agents + 1], calls=10_000)
    assert len(story(many).charts) == 2
