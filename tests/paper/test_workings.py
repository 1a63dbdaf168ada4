"""What the paper's heuristics take, and what they show of each pass."""

import json
from itertools import pairwise

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.inputs.center import column
from callcenter_rs.paper import printed
from paper import plain

CENTER = printed.TABLE_1[1].center


def search(name, center=CENTER, **options):
    return cc.optimize(center, model="paper", search=name, **options)


@pytest.mark.parametrize("name", ["proportional", "occupancy", "stepwise"])
def test_each_pass_follows_from_the_one_before(name):
    arrival, service, renege = (
        column(CENTER, rate) for rate in ("arrival_rate", "service_rate", "renege_rate")
    )
    found = search(name, start=(3, 1, 6))
    assert found.steps[0].agents == (3, 1, 6)
    assert found.steps[-1].profit == found.profit
    for before, now in pairwise(found.steps):
        weights = np.array(before.agents)
        if name != "proportional" and before.mean_calls:
            weights = np.minimum(before.mean_calls, weights)
        assert now.service_rates == pytest.approx(service * weights / weights.sum())
        for k, agents in enumerate(now.agents):
            alone = cc.Center.from_rates(arrival[k], now.service_rates[k], renege[k], 8)
            (marginal,), *_ = plain.state_probabilities(alone, [agents])
            profit = 43_200 * plain.enumeration(alone, [agents]).throughput[0] - 200 * agents
            assert now.mean_calls[k] == pytest.approx(marginal @ np.arange(9))
            assert now.subsystem_profits[k] == pytest.approx(profit)


def test_without_a_processor_the_rate_is_that_of_the_agents():
    center = cc.Center.from_rates((3, 1), (2, 5), 1, 8, processor=None)
    last = search("individual", center).steps[-1]
    assert last.service_rates == pytest.approx(np.multiply((2, 5), last.agents))


def test_the_steps_as_data():
    found = search("proportional", cc.example("bank"))
    first, frame = found.to_dict()["steps"][1], found.steps_frame()
    # Six agents and 151 automated trunks divide the processor.
    assert first["service_rates"][0] == pytest.approx(0.48 / 157)
    assert first["service_rates"][6] == pytest.approx(0.75 * 132 / 157)
    assert first["subsystem_profits"][6:] == [None] * 3
    assert len(frame) == 9 * len(found.steps)
    rows = frame[frame.action == "pass 1"]
    assert (rows.step.tolist(), rows.channel.tolist()) == ([1] * 9, list(found.channels))
    assert rows.agents.tolist() == first["agents"]
    assert rows.service_rate.tolist() == first["service_rates"]
    assert rows.mean_calls.tolist() == first["mean_calls"]
    assert rows.subsystem_profit.dropna().tolist() == first["subsystem_profits"][:6]
    assert frame.profit.dropna().tolist() == [found.profit] * 9


@pytest.mark.parametrize(
    ("first_step", "actions"),
    [(1, ["add 1"] * 6), (4, ["add 4", "add 2"]), (5, ["add 5", "add 1"])],
)
def test_algorithm_4_4_begins_with_the_first_step(first_step, actions):
    # A loss channel of 4 erlangs, whose 7th agent serves 0.218 calls a minute and 8th 0.129.
    center = cc.Center.from_rates(
        4, 1, 0, 7, waiting_room=0, agent_cost=0.15, period=1, processor=None
    )
    found = search("improve", center, start=[1], first_step=first_step)
    assert [step.action for step in found.steps[1:]] == actions


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("improve", {"first_step": 0}, "first_step is 0"),
        ("improve", {"first_step": 2.5}, "first_step is 2.5"),
        ("greedy", {"first_step": 3}, "first_step is for search 'improve'"),
        ("individual", {"start": (1, 1, 1)}, "takes no start"),
    ],
)
def test_what_a_search_would_not_read_is_refused(name, options, message):
    with pytest.raises(cc.InputError, match=message):
        search(name, **options)


def test_the_flags(callcenter):
    flags = "optimize", "bank", "--model", "paper", "--start", "1,5,1,1,1,1", "--json", "--search"
    assert json.loads(callcenter(*flags, "stepwise")[1])["steps"][0]["agents"][1] == 5
    # The start, and three steps in the one channel where λ > μ.
    assert json.loads(callcenter(*flags, "improve", "--first-step", "3")[1])["evaluations"] == 4
