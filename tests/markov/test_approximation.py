import pickle
from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from centers import CASES, B, C, D, random_small
from markov import direct, fitted
from markov.agreement import SHARES, assert_near, assert_same


def approximate(center, agents):
    return cc.evaluate(center, agents, method="approximation")


def test_a_center_of_real_size():
    result = cc.evaluate(*CASES["D"])
    assert (result.method, result.diagnostics.converged, result.warnings) == (
        "approximation",
        True,
        (),
    )
    assert_same(result, fitted.approximate(D, result.agents), 1e-4)
    simulated = cc.evaluate(*CASES["D"], precision=0.004)
    assert_near(result, simulated, 0.005, SHARES)


@pytest.mark.parametrize("agents", [(1, 14, 3, 6, 2, 4), (1, 10, 2, 4, 1, 2), (15, 10, 2, 4, 1, 2)])
def test_the_banks_profit(agents):
    bank = cc.example("bank")
    simulated = cc.evaluate(bank, agents, calls=2_000_000)
    assert_near(approximate(bank, agents), simulated, 0.01 * simulated.profit, ["profit"])


@pytest.mark.parametrize("seed", range(20))
def test_equals_the_fit_with_every_weight_free(seed):
    """Two rates a channel are the whole fixed point, unless callers hang up during service."""
    center, agents = random_small(seed, shared_trunks=False)
    channels = [replace(c, patience=None) if c.automated else c for c in center.channels]
    center = cc.Center(channels, center.processor or cc.Processor(capacity=2))
    assert_same(approximate(center, agents), fitted.approximate(center, agents, 1e-10), 1e-6)


def test_is_near_that_fit_where_callers_hang_up_during_service():
    assert_same(approximate(B, (4, 2)), fitted.approximate(B, (4, 2, 0)), 1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_is_exact_for_shared_trunks_without_a_processor(seed):
    center, agents = random_small(seed, shared_trunks=True)
    center = replace(center, processor=None)
    assert_same(approximate(center, agents), direct.solve(center, agents), 1e-6)


def test_is_near_the_exact_values_with_shared_trunks_and_a_processor():
    assert_same(approximate(C, (4, 2)), cc.evaluate(C, (4, 2), method="exact"), 0.003, SHARES)


def test_shared_trunks_that_never_run_out_change_nothing():
    assert_same(approximate(replace(B, shared_trunks=23), (4, 2)), approximate(B, (4, 2)), 1e-5)


@pytest.mark.parametrize("shared_trunks", [None, 2650])
def test_thirty_channels_are_near_simulation(shared_trunks):
    loads = 50 + 2.5 * np.arange(30)
    channels = [cc.Channel(str(k), load / 5, 5, patience=3) for k, load in enumerate(loads)]
    center = cc.Center(channels, cc.Processor(2500, share=0.3), shared_trunks)
    agents = np.ceil(1.1 * loads).astype(int)
    result, simulated = approximate(center, agents), cc.evaluate(center, agents, calls=3_000_000)
    assert_near(result, simulated, 0.002, SHARES)


@pytest.mark.parametrize("agents", [500, 100_000])
def test_two_hundred_channels_each_see_the_mean_speed(agents):
    channels = [cc.Channel(str(k), 0.9 * agents, 1, patience=2) for k in range(200)]
    center = cc.Center(channels, cc.Processor(capacity=100 * agents, share=0.1))
    result = approximate(center, [agents] * 200)
    alone = cc.erlang.evaluate(0.9 * agents, result.slowdown, agents, patience=2)
    assert result.slowdown == pytest.approx(
        center.processor.slowdown_at(result.calls_in_progress), rel=1e-4
    )
    assert result.abandonment == pytest.approx(float(alone.abandonment), abs=1e-4)
    assert result.diagnostics.converged


def test_a_warm_start_shortens_the_fit_and_leaves_the_answer():
    settings, near = Settings(), np.array([[66, 131, 28, 0]])
    Evaluator(D, "markov", "approximation", settings)(np.array([[66, 130, 28, 0]]))
    handed_on = Settings(warm_starts=pickle.loads(pickle.dumps(settings.warm_starts)))
    warm, cold = (
        Evaluator(D, "markov", "approximation", handed_on)(near)[0],
        approximate(D, near[0]),
    )
    assert warm.diagnostics.iterations < cold.diagnostics.iterations
    assert_same(warm, cold, 1e-6)
    # Even the start of quite another center does no harm.
    other = Evaluator(B, "markov", "approximation", settings)(np.array([[4, 2, 0]]))[0]
    assert_same(other, approximate(B, (4, 2)), 1e-6)


def test_says_so_where_it_does_not_converge():
    """At a load of just 1, the calls in progress spread evenly over thousands of values."""
    result = approximate(cc.Center.from_rates((0.5, 0.5), 1, 1, None), (5000, 5000))
    assert not result.diagnostics.converged
    assert "did not converge" in result.warnings[0]


@pytest.mark.parametrize("trunks", [1000, 10_000, 1_000_000])
@pytest.mark.parametrize("rates", [(20, 21), (21, 21, 21)])
@pytest.mark.parametrize("processor", [None, cc.Processor(capacity=10, share=0.3)])
def test_patient_callers_fill_any_number_of_shared_trunks(processor, rates, trunks):
    channels = [cc.Channel(str(k), rate, 1) for k, rate in enumerate(rates)]
    center = cc.Center(channels, processor, trunks)
    result = cc.evaluate(center, [10] * len(rates), method="approximation")
    # All get that share of their calls through which keeps the busiest channel's agents busy.
    slowdown = processor.slowdown_at(10 * sum(rates) / 21) if processor else 1
    assert result.blocking == pytest.approx([1 - 10 / slowdown / 21] * len(rates), abs=2e-3)
    assert not result.warnings
