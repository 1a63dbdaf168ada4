"""The default search on variations of the bank, in the paper's model."""

import pytest

import callcenter_rs as cc
from banks import bank


@pytest.mark.parametrize(
    ("variation", "rival"),
    [
        ({"load": 10, "speed": 10, "impatience": 0.01}, (1, 1, 9, 28, 5, 17)),
        ({"load": 16, "capacity": 45, "speed": 0.87, "impatience": 0.019}, (1, 51, 6, 15, 4, 10)),
    ],
)
def test_it_crosses_a_valley_in_one_channels_profit(variation, rival):
    """Annealing found each rival. A climb with restarts ends 14% and 26% short of them."""
    center = bank(**variation)
    found = cc.optimize(center, model="paper")
    assert found.profit >= cc.evaluate(center, rival, model="paper").profit * (1 - 1e-9)
    sampled = cc.evaluate(center, found.agents, model="paper", method="monte-carlo")
    assert abs(sampled.profit - found.profit) < 2.3 * sampled.margin.profit


def test_it_crosses_the_valley_by_monte_carlo_too():
    center = bank(load=10, speed=10, impatience=0.01)
    found = cc.optimize(center, model="paper", search="local", samples=20_000)
    beyond = cc.evaluate(center, (1, 1, 9, 28, 5, 17), model="paper").profit
    assert cc.evaluate(center, found.agents, model="paper").profit >= beyond


def test_it_samples_where_shared_trunks_make_convolution_slow():
    center = bank(load=10, speed=10, copies=3, shared_trunks=400)
    found = cc.optimize(center, model="paper", time_limit="0s")
    assert (found.search_method, found.performance.method) == ("monte-carlo", "convolution")
    assert found.profit == cc.evaluate(center, found.agents, model="paper").profit
    small = cc.optimize(bank(shared_trunks=100), model="paper", time_limit="0s")
    assert small.search_method == "convolution"
