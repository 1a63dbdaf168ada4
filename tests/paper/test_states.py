"""Equation 1 in the core: marginals and the weights of states, against a plain enumeration."""

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.inputs.center import staffing_of
from centers import CASES, random_small
from paper import plain

both_methods = pytest.mark.parametrize("method", ["enumeration", "convolution"])


def probabilities(center, agents, method="convolution"):
    agents = staffing_of(center, agents).tolist()
    return _core.paper.state_probabilities(center._native, agents, method, _core.Run())


def log_weight(center, agents, state):
    return _core.paper.log_weight(center._native, staffing_of(center, agents).tolist(), state)


def assert_same(found, expected, atol):
    """A list may end early, where the rest is 0."""
    for ours, theirs in zip([*found[0], found[1]], [*expected[0], expected[1]], strict=True):
        size = max(len(ours), len(theirs))
        ours, theirs = (np.pad(values, (0, size - len(values))) for values in (ours, theirs))
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=atol)
    assert found[2] == pytest.approx(expected[2], abs=1e-8)


@both_methods
def test_random_small_centers(method):
    for seed in range(200):
        center, agents = random_small(seed)
        found = probabilities(center, agents, method)
        assert_same(found, plain.state_probabilities(center, agents), atol=1e-100)


@pytest.mark.parametrize(("method", "atol"), [("enumeration", 1e-100), ("convolution", 1e-9)])
@pytest.mark.parametrize("seed", range(12))
def test_centers_too_large_to_keep_every_weight(method, atol, seed):
    rng = np.random.default_rng(seed)
    trunks = rng.integers(35, 60, 3) if seed % 2 else rng.integers(100, 300, 2)
    agents = rng.integers(1, trunks)
    center = cc.Center.from_rates(
        agents * 10 ** rng.uniform(-1, 1, len(trunks)),
        1,
        10 ** rng.uniform(-3, 1, len(trunks)),
        trunks,
        processor=[None, cc.Processor(1), cc.Processor(agents.sum() / 2, 0.5)][seed % 3],
        shared_trunks=int(trunks.sum() * rng.uniform(0.2, 0.8)) if seed % 4 < 2 else None,
    )
    found = probabilities(center, agents, method)
    assert_same(found, plain.state_probabilities(center, agents), atol)


@both_methods
@pytest.mark.parametrize("shared_trunks", [None, 12])
@pytest.mark.parametrize("patience", [2, None])
def test_unlimited_trunks_are_the_limit_of_many(method, patience, shared_trunks):
    def center(trunks):
        channels = [
            cc.Channel("a", 0.4, 1, patience, trunks),
            cc.Channel("b", 0.2, 1, patience, trunks),
            cc.Channel("menu", 1, 0.5, 3, trunks, automated=True),
        ]
        return cc.Center(channels, cc.Processor(slowdown={1: 1, 4: 1.3, 5: 1.3}), shared_trunks)

    expected = plain.state_probabilities(center(45), (2, 1))
    assert_same(probabilities(center(None), (2, 1), method), expected, atol=1e-9)
    weight = plain.Model(center(45), (2, 1)).log_weight(np.array([[5, 4, 2]]))[0]
    assert log_weight(center(None), (2, 1), [5, 4, 2]) == pytest.approx(weight)


def test_the_banks_marginals_give_its_measures():
    bank, agents = cc.example("bank-doubled"), (6, 28, 1, 2, 1, 1)
    marginals, in_progress, log_normalizer = probabilities(bank, agents)
    expected = plain.convolution(bank, agents)
    assert [len(marginal) - 1 for marginal in marginals] == [c.trunks for c in bank.channels]
    assert [marginal[-1] for marginal in marginals] == pytest.approx(expected.blocking, abs=1e-9)
    assert log_normalizer == pytest.approx(expected.log_normalizer, abs=1e-8)
    servers = zip(marginals, plain.Model(bank, agents).agents, strict=True)
    handled = sum(p @ np.minimum(np.arange(len(p)), most) for p, most in servers)
    assert in_progress @ np.arange(len(in_progress)) == pytest.approx(handled)


def test_the_weight_of_every_state():
    for seed in range(30):
        center, agents = random_small(seed)
        model = plain.Model(center, agents)
        found = [log_weight(center, agents, state) for state in model.states().tolist()]
        np.testing.assert_allclose(found, model.log_weight(model.states()), atol=1e-10)
        assert log_weight(center, agents, (model.trunks + 1).tolist()) == -np.inf


def test_channels_that_never_move():
    """One has no calls, and one holds its 3 trunks for good, which leaves 4 to an M/M/1 queue."""
    center = cc.Center.from_rates((0, 1, 1), 2, 0, (5, 3, 9), shared_trunks=7)
    (idle, stuck, queue), _, log_normalizer = probabilities(center, (1, 0, 1))
    weights = 0.5 ** np.arange(5)
    assert (idle.tolist(), stuck.tolist()) == ([1], [0, 0, 0, 1])
    assert queue == pytest.approx(weights / weights.sum())
    assert np.exp(log_weight(center, (1, 0, 1), [0, 3, 2]) - log_normalizer) == pytest.approx(
        queue[2]
    )
    for state in ([1, 3, 2], [0, 2, 2], [0, 3, 5]):
        assert log_weight(center, (1, 0, 1), state) == -np.inf
    with pytest.raises(cc.InputError, match="give them agents"):
        probabilities(center, (1, 0, 0))


def test_no_calls_at_all():
    marginals, in_progress, log_normalizer = probabilities(cc.Center.from_rates(0, 1, 1, 4), [2])
    assert (marginals[0].tolist(), in_progress.tolist(), log_normalizer) == ([1], [1], 0)


def test_what_is_too_large_or_malformed_is_refused():
    with pytest.raises(cc.LimitError, match="fewer trunks"):
        probabilities(cc.Center.from_rates(1 - 1e-7, 1, 0, None), [1])
    with pytest.raises(cc.LimitError, match="smaller"):
        log_weight(cc.Center.from_rates(1, 1, 1, None, automated=[0]), [0], [10**12])
    with pytest.raises(ValueError, match="a count for each channel"):
        log_weight(*CASES["A"], [1, 1])
