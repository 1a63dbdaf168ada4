"""The paper's propositions and lemmas: each has a test, or a counterexample."""

import itertools

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from paper import plain

ROUNDING = 1e-10


def total_throughput(arrival, service):
    """The paper's f of a loss system, where the product and a plain sum over the states agree."""
    center = cc.Center.from_rates(arrival, service, 0, None, waiting_room=0)

    def f(*agents):
        found = cc.evaluate(center, agents, model="paper").throughput.sum()
        assert found == pytest.approx(plain.enumeration(center, agents).throughput.sum())
        return found

    return f


def one_channel(arrival, renege, trunks):
    """The measures with 1, 2, … `trunks` agents, where μ = 1."""
    center = cc.Center.from_rates(arrival, 1, renege, trunks)
    return Evaluator(center, "paper", "enumeration")(np.arange(1, trunks + 1)[:, None]).measures


@pytest.fixture(scope="module")
def channels():
    rng = np.random.default_rng(0)
    return [
        one_channel(10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-3, 3), int(rng.integers(3, 60)))
        for _ in range(1000)
    ]


def test_proposition_1_fails_as_the_quicker_class_can_get_fewer_agents():
    f = total_throughput((0.5, 2), (2, 1))  # w / ρ is v μ
    assert f(2, 3) > max(f(first, 5 - first) for first in (0, 1, 3, 4, 5)) + 0.001


def test_proposition_2_fails_as_an_agent_can_lower_the_throughput():
    f = total_throughput((0.5, 2), (1, 3))
    assert (f(1, 3), f(2, 3)) == pytest.approx((1.8812, 1.8795), abs=5e-5)


def test_proposition_2_with_one_service_rate_is_increasing_but_not_concave():
    rng = np.random.default_rng(0)
    for _ in range(10):
        f = total_throughput(10 ** rng.uniform(-1, 1, 2), 1)
        table = np.reshape(
            [f(*agents) for agents in itertools.product(range(1, 5), repeat=2)], (4, 4)
        )
        assert min(np.diff(table, axis=0).min(), np.diff(table, axis=1).min()) > -ROUNDING
    f = total_throughput((1, 1), 3)
    assert f(2, 2) - f(1, 2) > f(2, 1) - f(1, 1) + 0.003  # directional concavity forbids it


def test_proposition_3_fails_in_r1():
    f = total_throughput((0.5, 2), (1, 3))
    assert f(2, 3) < f(1, 3)
    assert (f(1, 4), f(2, 4)) == pytest.approx((1.9855, 1.9879), abs=5e-5)


def test_proposition_3_fails_in_r2():
    f = total_throughput((1, 1, 4), (3, 10, 2))
    assert f(1, 1, 2) > f(1, 2, 1) + 0.001
    assert f(2, 1, 2) < f(2, 2, 1) - 0.001


def test_greedy_can_miss_the_optimum_of_a_loss_system():
    center = cc.Center.from_rates(
        (0.5, 3.5), (5, 1), 0, 6, waiting_room=0, revenue=(3, 2), agent_cost=0.05, period=1
    )
    greedy, best = (cc.optimize(center, model="paper", search=s) for s in ("greedy", "exhaustive"))
    assert (*greedy.agents, round(greedy.profit, 6)) == (2, 2, 2.959343)
    assert (*best.agents, round(best.profit, 6)) == (3, 3, 2.962309)


def test_lemma_1_reneging_never_rises_with_the_agents(channels):
    assert max(np.diff(c.renege_probability[:, 0]).max() for c in channels) < ROUNDING


def test_lemma_2_blocking_never_falls_with_the_agents(channels):
    assert min(np.diff(c.blocking[:, 0]).min() for c in channels) > -ROUNDING


def test_lemma_2_fails_as_blocking_is_not_convex():
    # With T = 4 and 1, 2 and 3 agents, the full state's weight over the sum of all five.
    weights = [
        [1, 1, 1 / 1.1, 1 / 1.32, 1 / 1.716],
        [1, 1, 1, 1 / 1.1, 1 / 1.32],
        [1] * 4 + [1 / 1.1],
    ]
    one, two, three = one_channel(1, 0.1, 4).blocking[:3, 0]
    assert [one, two, three] == pytest.approx([w[-1] / sum(w) for w in weights])
    assert (one, two, three) == pytest.approx((0.137, 0.162, 0.185), abs=5e-4)
    assert three - two < two - one - 0.001


def test_proposition_4_throughput_has_one_peak(channels):
    shapes = set()
    for channel in channels:
        changes = np.diff(channel.throughput[:, 0])
        signs = np.sign(changes[np.abs(changes) > ROUNDING]).tolist()
        shapes.add(tuple(sign for sign, _ in itertools.groupby(signs)))
    assert shapes - {()} == {(1,), (-1,), (1, -1)}
