from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from centers import CASES, A, D, random_small
from markov import direct
from markov.agreement import MEASURES, assert_same

BLOCKING = {
    "A": (0.00012258, 0.00090976, 0.00797488),
    "B": (0.00601791, 0.00016393, 0.00533029),
    "C": (0.05371473, 0.05345089, 0.05461370),
}
ABANDONMENT = {
    "A": (0.14768263, 0.04111043, 0.02195352),
    "B": (0.20040645, 0.19929093, 0.09637940),
    "C": (0.15554566, 0.15952357, 0.08940021),
}
# Simulated independently, with a standard error of 0.0004: service levels, then mean waits.
WAITS = {
    "A": ((0.7582, 0.8927, 0.8105), (0.1032, 0.0653, 0.2074)),
    "B": ((0.5414, 0.6713), (0.3464, 0.1462)),
    "C": ((0.5740, 0.6783), (0.2814, 0.1236)),
}


def exact(center, agents):
    return cc.evaluate(center, agents, method="exact")


def with_trunks(center, *trunks):
    pairs = zip(center.channels, trunks, strict=True)
    return replace(center, channels=[replace(channel, trunks=t) for channel, t in pairs])


@pytest.mark.parametrize("name", "ABC")
def test_check_values(name):
    result = cc.evaluate(*CASES[name])
    service_level, mean_wait = WAITS[name]
    assert result.method == "exact"
    assert result.blocking == pytest.approx(BLOCKING[name], abs=1e-8)
    assert result.abandonment == pytest.approx(ABANDONMENT[name], abs=1e-8)
    assert result.service_level[: len(mean_wait)] == pytest.approx(service_level, abs=4.5 * 0.0004)
    assert result.mean_wait[: len(mean_wait)] == pytest.approx(mean_wait, abs=4.5 * 0.0004)


@pytest.mark.parametrize("seed", range(60))
def test_equals_a_direct_solve(seed):
    center, agents = random_small(seed, shared_trunks=seed % 2)
    assert_same(exact(center, agents), direct.solve(center, agents), 1e-7)


@pytest.mark.parametrize("shared_trunks", [None, 16])
def test_an_iterated_chain_equals_a_direct_solve(shared_trunks):
    center = cc.Center.from_rates((2, 1, 3), (6, 4, 9), (1, 0, 0.1), 8, shared_trunks=shared_trunks)
    result = exact(center, (3, 2, 4))
    assert_same(result, direct.solve(center, (3, 2, 4)), 1e-7)
    assert result.diagnostics.iterations > 0
    assert result.diagnostics.residual < 1e-11
    assert result.diagnostics.states == len(direct.Chain(center, (3, 2, 4)).calls)


@pytest.mark.parametrize("seed", range(100, 112))
def test_simulation_agrees(seed):
    center, agents = random_small(seed)
    result = exact(center, agents)
    simulated = cc.evaluate(center, agents, calls=300_000, seed=seed)
    for name in MEASURES:
        error = np.abs(getattr(simulated, name) - getattr(result, name))
        assert np.all(error <= 4.5 * simulated.margin[name] / 1.96 + 1e-9), name


def test_channels_that_share_nothing_are_erlang_queues():
    channels = [cc.Channel("c", 10 / 3, 3), cc.Channel("a", 10 / 3, 3, patience=5)]
    result = cc.evaluate(cc.Center(channels, cc.Processor(capacity=27)), (14, 13))
    assert result.service_level == pytest.approx((0.88835, 0.8581777), abs=1e-5)
    assert (result.method, result.diagnostics.states) == ("exact", 0)


@pytest.mark.parametrize("shared_trunks", [None, 3000])
def test_a_large_loss_system_is_the_papers_product_form(shared_trunks):
    load = np.array([900, 1100, 1000])
    channels = [cc.Channel(str(k), load[k], 1, waiting_room=0) for k in range(3)]
    center = cc.Center(channels, cc.Processor(2900, share=0.5), shared_trunks)
    result = exact(center, (950, 1100, 1050))

    # Each channel's Poisson weights, all scaled alike, and the product of the slowdowns.
    weights = [
        np.cumsum(np.log(a / np.arange(1, s + 1))) for a, s in zip(load, result.agents, strict=True)
    ]
    first, second, third = (np.exp(np.append(0, w) - w.max()) for w in weights)
    coupling = np.cumprod(center.processor.slowdown_at(np.arange(3101)))
    others = np.convolve(second, third)
    top = shared_trunks or 3100
    total = np.convolve(first, others)[: top + 1] @ coupling[: top + 1]
    admitted = np.convolve(first[:-1], others)[:top] @ coupling[:top]
    assert result.blocking[0] == pytest.approx(1 - admitted / total, rel=1e-9)
    assert result.diagnostics.states == 0


def test_unlimited_trunks_and_patience_equal_ample_trunks():
    channels = [cc.Channel("patient", 0.5, 1), cc.Channel("menu", 0.4, 1, automated=True)]
    center = cc.Center(channels, cc.Processor(capacity=2, share=0.5))
    result = exact(center, [2])
    expected = direct.solve(with_trunks(center, 20, 14), (2, 0))
    del expected["occupancy"]
    assert_same(result, expected, 1e-7)
    assert not result.blocking.any()


def test_cuts_move_out_until_the_tail_is_inside():
    """Two classes of a processor-sharing queue, whose total is that of M/M/1."""
    center = cc.Center.from_rates((0.45, 0.45), 1, (0, 1e-12), None, automated=(0, 1))
    assert exact(center, []).calls_in_progress == pytest.approx(9, rel=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_rates_that_lie_far_apart(scale):
    """A loss system depends on its loads alone. The trace of patience hides that it is one."""

    def center(scale, renege):
        rates = np.array([scale, 1, 1])
        return cc.Center.from_rates(0.4 * rates, rates, (0, 0, renege), 7, automated=(0, 1, 2))

    result = exact(center(scale, 1e-12), [])
    assert result.diagnostics.states == 512
    assert result.blocking == pytest.approx(exact(center(1, 0), []).blocking, rel=1e-7)


def test_a_long_threshold_takes_in_every_answered_call():
    target = cc.Target(service_level=0.8, within="1000000h")
    result = exact(replace(A, channels=[replace(c, target=target) for c in A.channels]), (1, 2, 2))
    assert result.service_level == pytest.approx(result.throughput, abs=1e-8)


def test_waits_can_be_left_out():
    batch = Evaluator(A, "markov", "exact", Settings(waits=False))(np.array([[1, 2, 2]]))
    assert batch[0].service_level is None
    assert batch[0].profit == exact(A, (1, 2, 2)).profit


@pytest.mark.parametrize(
    ("center", "agents"),
    [
        (D, (66, 130, 28)),
        (cc.example("bank"), (1, 14, 3, 6, 2, 4)),
        (cc.Center.from_rates([9e4] * 200, 1, 1, None), [100_000] * 200),
    ],
)
def test_a_chain_too_large_is_refused(center, agents):
    with pytest.raises(cc.LimitError, match="approximation"):
        exact(center, agents)
