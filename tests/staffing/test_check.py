"""Staffings chosen on the approximation, held against long simulations with seeds of their own."""

from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc


def test_retail_needs_more_agents_than_its_lines_would_alone():
    retail = cc.example("retail")
    found = cc.optimize(retail)
    assert found.agents.sum() <= 229
    assert (found.status, found.performance.method) == ("best found", "simulation")
    truth = cc.evaluate(retail, found.agents, calls=40_000_000, seed=99)
    assert truth.service_level[:3].min() >= 0.795
    assert found.alone.agents.tolist() == [62, 122, 26, 0]
    assert found.alone.service_level[:3] == pytest.approx([0.67, 0.60, 0.74], abs=0.012)


@pytest.mark.parametrize(("name", "profit"), [("bank", 253_000), ("bank-doubled", 360_300)])
def test_the_bank_under_the_real_dynamics(name, profit):
    bank = cc.example(name)
    found = cc.optimize(bank)
    truth = cc.evaluate(bank, found.agents, calls=30_000_000, seed=99)
    assert truth.margin.profit / 1.96 < 0.0003 * truth.profit
    assert profit <= truth.profit <= found.bound


@pytest.mark.parametrize(
    ("change", "direction"),
    [
        ({"redial": 0.8, "redial_after": 1}, 1),
        ({"patience_distribution": cc.Distribution("gamma", cv=0.2)}, 1),
        ({"patience_distribution": cc.Distribution("gamma", cv=2)}, -1),
    ],
)
def test_simulation_corrects_what_the_chain_cannot_see(change, direction):
    line = cc.Channel("a", 20, 3, patience=1, target=cc.Target(service_level=0.6))
    markovian = cc.optimize(cc.Center([line])).agents[0]
    center = cc.Center([replace(line, **change)])
    found = cc.optimize(center, calls=400_000)
    assert found.status == "best found"
    assert np.sign(found.agents[0] - markovian) == direction
    enough, fewer = (cc.evaluate(center, found.agents - cut, seed=99) for cut in (0, 1))
    assert enough.service_level[0] >= 0.59
    assert fewer.service_level[0] < 0.61


def test_without_the_check_the_figures_are_the_approximations():
    found = cc.optimize(cc.example("retail"), check=False)
    assert (found.status, found.performance.method) == ("best found", "approximation")
