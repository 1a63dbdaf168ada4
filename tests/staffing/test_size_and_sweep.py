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
        ("service_rate", "240/h", replace(CENTER, channels=[replace(LINE, handle_time=0.25)])),
        ("service_rate", "200%", replace(CENTER, channels=[replace(LINE, handle_time=1)])),
        ("renege_rate", 4, replace(CENTER, channels=[replace(LINE, patience=0.25)])),
        ("agent_cost", 7, replace(CENTER, channels=[replace(LINE, agent_cost=7)])),
        ("agent_cost", "2/min", replace(CENTER, channels=[replace(LINE, agent_cost=120)])),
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


def test_a_relative_agent_cost_scales_one_given_by_the_hour():
    center = cc.Center([replace(LINE, agent_cost="30/h")], period="2h")
    swept = cc.sweep(center, "agent_cost", ["150%"], agents=[5])
    assert swept.performances[0].cost == 5 * 45 * 2


@pytest.mark.parametrize(("names", "changed"), [("ab", 1), ("21", 0)])
def test_a_channel_is_counted_from_one_unless_the_number_is_its_name(names, changed):
    center = cc.Center([replace(LINE, name=name) for name in names])
    swept = cc.sweep(center, "agents", [9], channel=2, agents=[5, 5])
    assert (swept.channel, swept.agents.argmax()) == (names[changed], changed)
    with pytest.raises(cc.InputError, match=r"number is '0'.* 1 to 2"):
        cc.sweep(center, "agents", [9], channel=0, agents=[5, 5])


def test_trunks_below_the_held_agents_keep_an_agent_each():
    swept = cc.sweep(CENTER, "trunks", [3, 9], agents=[5])
    assert swept.agents.tolist() == [[3], [5]]
    cut = replace(CENTER, channels=[replace(LINE, trunks=3)])
    assert swept.profit[0] == cc.evaluate(cut, [3]).profit
    assert [len(each.warnings) for each in swept.performances] == [1, 0]


@pytest.mark.parametrize("options", [{"calls": 20_000}, {"model": "paper", "samples": 500}])
def test_a_sweep_samples_as_evaluate_does(options):
    center = replace(CENTER, channels=[replace(LINE, trunks=9)])
    swept = cc.sweep(center, "volume", [1], agents=[5], seed=3, **options)
    assert swept.performances[0] == cc.evaluate(center, [5], seed=3, **options)
    assert swept.performances[0].margin is not None


def test_a_sweep_claims_no_target_that_the_model_cannot_judge():
    line = replace(LINE, trunks=20, target=cc.Target("80/20", max_blocking=0.5))
    swept = cc.sweep(replace(CENTER, channels=[line]), "volume", [1], agents=[1], model="paper")
    assert swept.status == ("partly judged",)
    assert "cannot judge the targets on service level" in str(swept)


def test_a_sweep_that_could_change_nothing_is_refused():
    with pytest.raises(cc.InputError, match="shared_trunks is unlimited, so 50% of it"):
        cc.sweep(CENTER, "shared_trunks", ["50%"], agents=[5])
    with pytest.raises(cc.InputError, match="'VRU 7' is automated"):
        cc.sweep(cc.example("bank"), "agent_cost", [1], channel=7)


def test_a_sweep_out_of_time_answers_for_every_value_and_says_so():
    swept = cc.sweep(cc.example("bank"), "volume", [1, 2], time_limit="0s")
    assert swept.status == ("best found", "best found")
    assert "stopped at the time limit" in str(swept)


def test_size_says_why_it_passed_over_an_agent_that_looks_worth_its_cost():
    sizing = cc.size(CENTER, capacity_cost=1)
    assert "was not taken" not in str(sizing)
    tempting = replace(sizing.resources[0], worth=2 * sizing.resources[0].cost)
    checked = replace(sizing.staffing, search_method="approximation")
    text = " ".join(str(replace(sizing, resources=(tempting,), staffing=checked)).split())
    assert f"for agents on {LINE.name!r}. It was not taken because the worth is by approx" in text


def test_size_keeps_a_shared_trunk_for_each_agent_that_is_required():
    center = cc.Center([replace(LINE, min_agents=30)], shared_trunks=40)
    sizing = cc.size(center, shared_trunk_cost=1)
    assert (sizing.status, sizing.center.shared_trunks) == ("best found", 30)
