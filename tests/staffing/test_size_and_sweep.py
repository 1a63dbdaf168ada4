from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc

LINE = cc.Channel("a", 3, 2, patience=1, trunks=30, revenue=2, agent_cost=20)
CENTER = cc.Center([LINE], cc.Processor(capacity=3, share=0.8))


@pytest.mark.parametrize("target", [None, cc.Target(service_level=0.9, max_blocking=0.01)])
def test_size_finds_the_best_of_a_whole_grid(target):
    def profit(trunks, capacity):
        line = replace(LINE, trunks=trunks, trunk_cost=2, target=target)
        found = cc.optimize(cc.Center([line], cc.Processor(capacity, 0.8)))
        return found.profit - 6 * capacity if found.meets_targets else -np.inf

    best = max(profit(t, c) for t in range(8, 15) for c in range(5, 11))
    center = replace(CENTER, channels=[replace(LINE, target=target)])
    assert cc.size(center, trunk_cost=2, capacity_cost=6).profit == pytest.approx(best)


def test_worth_is_the_gain_of_one_more():
    sizing = cc.size(CENTER, trunk_cost=2, capacity_cost=6)
    worth = {row.resource: row.worth for row in sizing.resources}
    center, here = sizing.center, sizing.staffing.performance
    more_agents = cc.evaluate(center, sizing.agents + 1)
    assert worth["agents"] == pytest.approx(more_agents.revenue - here.revenue)
    gain = more_agents.service_level[0] - here.service_level[0]
    assert sizing.resources[0].service_level_gain == pytest.approx(gain)
    bigger = replace(center.processor, capacity=center.processor.capacity + 1)
    gain = cc.optimize(replace(center, processor=bigger)).profit - here.profit
    assert worth["capacity"] == pytest.approx(gain)
    assert all(row.worth <= row.cost for row in sizing.resources)


def test_size_buys_its_way_out_of_an_infeasible_center():
    center = replace(cc.example("helpdesk"), shared_trunks=4, processor=cc.Processor(2))
    sizing = cc.size(center, shared_trunk_cost=1, speed_cost=20)
    assert (cc.optimize(center, check=False).status, sizing.status) == ("infeasible", "best found")
    delivered = cc.evaluate(sizing.center, sizing.agents, method="exact")
    assert delivered.service_level[1] >= 0.8
    assert delivered.blocking[1] <= 0.02


def test_size_does_not_meet_a_service_level_by_turning_callers_away():
    line = replace(LINE, revenue=0, target=cc.Target(service_level=0.8))
    menu = cc.Channel("menu", 8.1, 1, automated=True)
    sizing = cc.size(cc.Center([line, menu]), trunk_cost=1)
    assert sizing.staffing.performance.blocking.max() <= 0.01
    assert sizing.center.channels[1].trunks == 15  # Erlang B


def test_size_needs_a_price():
    with pytest.raises(cc.InputError, match="nothing but agents has a cost"):
        cc.size(CENTER)


@pytest.mark.parametrize(
    ("parameter", "value", "changed"),
    [
        ("volume", 1.5, replace(CENTER, channels=[replace(LINE, arrival_rate=4.5)])),
        ("handle_time", "50%", replace(CENTER, channels=[replace(LINE, handle_time=1)])),
        ("handle_time", "30s", replace(CENTER, channels=[replace(LINE, handle_time=0.5)])),
        ("capacity", 9, replace(CENTER, processor=cc.Processor(9, 0.8))),
        ("share", "10%", replace(CENTER, processor=cc.Processor(3, 0.1))),
        ("shared_trunks", 6, replace(CENTER, shared_trunks=6)),
    ],
)
def test_a_sweep_is_the_changed_center(parameter, value, changed):
    held = cc.sweep(CENTER, parameter, [value], agents=[5])
    assert held.performances[0] == cc.evaluate(changed, [5])
    assert cc.sweep(CENTER, parameter, [value]).profit[0] == cc.optimize(changed).profit


def test_a_sweep_of_agents_moves_one_channel():
    swept = cc.sweep(
        cc.example("retail"), "agents", [60, 70], channel="sales", agents=(67, 133, 28)
    )
    assert swept.agents.tolist() == [[60, 133, 28, 0], [70, 133, 28, 0]]
    assert swept.status[0] == "misses targets"
    assert len(swept.to_frame()) == 8


def test_size_keeps_a_shared_trunk_for_each_agent_that_is_required():
    center = cc.Center([replace(LINE, min_agents=30)], shared_trunks=40)
    sizing = cc.size(center, shared_trunk_cost=1)
    assert (sizing.status, sizing.center.shared_trunks) == ("best found", 30)
