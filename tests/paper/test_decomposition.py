"""Subsystems, the single-channel search, and the heuristics built on them."""

from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.staffing.problem import Caps, Problem
from callcenter_rs.staffing.search import decomposition
from callcenter_rs.staffing.search.subsystems import Subsystems
from centers import random_processor, random_small

HEURISTICS = [
    getattr(decomposition, name) for name in ("individual", "proportional", "occupancy", "stepwise")
]
both_models = pytest.mark.parametrize("model", ["paper", "markov"])


def problem(center, model, caps=None):
    return Problem(center, model, Evaluator(center, model), caps)


@both_models
def test_the_search_finds_the_best_staffing_of_one_channel(model):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        channel = cc.Channel(
            "only",
            arrival_rate=10 ** rng.uniform(-1, 1.7),
            handle_time=1,
            patience=10 ** rng.uniform(-1, 1),
            trunks=int(rng.integers(2, 90)),
            revenue=1,
            agent_cost=10 ** rng.uniform(-1, 1.5),
        )
        whole = problem(cc.Center([channel], random_processor(rng)), model)
        best = max(whole.score_allowed(np.arange(1, channel.trunks + 1)[:, None]))
        assert decomposition.individual(whole).best.profit == pytest.approx(best.profit), seed


def test_a_fraction_of_the_papers_processor_is_one_slower_server():
    center = cc.Center.from_rates((1, 1), 8, 0, None)
    subsystems = Subsystems(problem(center, "paper"), np.array([0.25, 0.1]), np.full(2, np.inf))
    assert subsystems.calls(np.array([3, 3])) == pytest.approx([0.5 / (1 - 0.5), np.inf])


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_without_a_processor_each_gives_erlang_c(heuristic):
    target = cc.Target(service_level=0.8, within="20s")
    channels = [cc.Channel(f"{calls}", calls / 30, 3, target=target) for calls in (100, 1000)]
    outcome = heuristic(problem(cc.Center(channels), "markov"))
    assert (*outcome.best.agents, outcome.cycled) == (14, 107, False)


@both_models
@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_bounds_caps_and_shared_trunks_hold(heuristic, model):
    for seed in range(12):
        center, _ = random_small(seed, shared_trunks=True)
        first = replace(center.channels[0], min_agents=0)
        center = replace(center, channels=[first, *center.channels[1:]])
        capped = problem(center, model, Caps(agents=3))
        assert all(capped.allows(np.array(step.agents)) for step in heuristic(capped).steps)


def test_spare_trunks_go_by_the_square_root_and_scarce_ones_in_proportion():
    assert decomposition.split_trunks(30, np.array([4.0, 16.0, 0.0])).tolist() == [7, 23, 1]
    assert decomposition.split_trunks(5, np.array([4.0, 16.0])).tolist() == [1, 4]
