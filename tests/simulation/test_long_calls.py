"""Calls that last long, under a heavy slowdown or a heavy tail, are simulated without bias."""

import numpy as np
import pytest

import callcenter_rs as cc
from banks import bank
from centers import loss_channel

MARGINS = 4.5 / 2.04  # standard errors in margins, for 32 replications


def simulate(center, agents, **options):
    return cc.evaluate(center, agents, method="simulation", **options)


def assert_near(simulated, name, truth, within):
    """The margin covers the truth, and is itself at most `within` of it."""
    assert np.all(np.abs(getattr(simulated, name) - truth) <= MARGINS * simulated.margin[name])
    assert np.all(simulated.margin[name] <= within * truth)


@pytest.mark.parametrize("options", [{}, {"precision": 0.001}])
def test_a_saturated_processor_serves_one_call_a_minute(options):
    simulated = simulate(cc.Center.from_rates(100, 1, 0, 500), [500], **options)
    assert_near(simulated, "throughput", 1, within=0.005)
    # The idle agents are the callers of an M/M/1 queue at a load of 1/100.
    assert_near(simulated, "slowdown", 500 - 1 / 99, within=0.001)
    assert not simulated.warnings


# From 200 million jumps of the plain Markov chain, with standard errors under 25.
@pytest.mark.parametrize(
    ("copies", "agents", "revenue"), [(1, 216, 669_806), (1, 100, 657_123), (3, 100, 660_102)]
)
def test_the_bank_at_20_times_its_load(copies, agents, revenue):
    simulated = simulate(bank(load=20, copies=copies), [agents] * 6 * copies)
    assert_near(simulated, "revenue", revenue, within=0.015)


@pytest.mark.parametrize(
    ("slowdown", "cv"),
    [*((by, None) for by in (2, 5, 10, 20, 50, 100)), (None, 2), (None, 3), (20, 3)],
)
def test_a_loss_channel_has_no_bias(slowdown, cv):
    truth = cc.evaluate(loss_channel(slowdown), [100], method="exact").throughput[0]
    center = loss_channel(slowdown, cv)
    runs = [simulate(center, [100], calls=500_000, seed=seed) for seed in range(10)]
    margin = np.mean([run.margin.throughput for run in runs])
    # The mean of the runs shows a bias that is a fraction of one run's margin.
    assert abs(np.mean([run.throughput for run in runs]) - truth) < MARGINS * margin / 10**0.5
    assert margin < 0.06 * truth
    assert not any(run.warnings for run in runs)


def test_a_slowed_queue_waits_as_the_exact_chain_does():
    center = cc.Center.from_rates(20, 1, 0.001, 250)
    exact, simulated = cc.evaluate(center, [50], method="exact"), simulate(center, [50])
    for name in ("mean_wait", "mean_queue_time", "abandonment", "throughput"):
        assert_near(simulated, name, getattr(exact, name), within=0.03)


def test_a_wait_that_was_never_seen_is_bounded_as_a_slowed_one():
    def bound(speed):
        line = cc.Channel("line", speed, 1, trunks=40)
        simulated = simulate(cc.Center([line], cc.Processor(40, speed=speed)), [20], calls=10_000)
        assert simulated.mean_wait == 0
        return simulated.margin.mean_wait

    assert bound(0.01) > 30 * bound(1)


def test_a_margin_allows_for_losses_that_were_never_seen():
    # The controls explain all of the busy time, but for the one caller in 160,000 who is blocked.
    center = cc.Center([cc.Channel("line", 0.25, 1, trunks=5)])
    exact = cc.evaluate(center, [5], method="exact")
    for seed in range(5):
        simulated = simulate(center, [5], calls=50_000, seed=seed)
        for name in ("occupancy", "calls_in_progress"):
            assert_near(simulated, name, getattr(exact, name), within=0.001)


def test_a_tail_that_outlasts_the_pilot_draws_a_warning():
    simulated = simulate(loss_channel(slowdown=100, cv=10), [100], calls=100_000)
    assert "'line' had not settled" in simulated.warnings[0]


def test_a_run_in_which_few_calls_end_draws_a_warning():
    center = loss_channel(slowdown=100)  # one caller in 300 is served
    (warning,) = simulate(center, [100], calls=3_000).warnings
    assert "'line' finished only" in warning
    assert not simulate(center, [100], calls=30_000).warnings


@pytest.mark.parametrize(("rate", "agents"), [(1e-6, 1), (1, 0)])
def test_a_channel_with_hardly_a_call_or_no_agent_draws_none(rate, agents):
    center = cc.Center([cc.Channel("line", 1, 1), cc.Channel("other", rate, 1, patience=1)])
    assert not simulate(center, [2, agents], calls=20_000).warnings


def line(load, kind, cv, **fields):
    shape = cc.Distribution(kind, cv=cv)
    return cc.Channel("line", load, 1, handle_time_distribution=shape, **fields)


def test_one_long_call_in_the_pilot_overloads_no_stable_queue():
    simulated = simulate(cc.Center([line(0.8, "lognormal", 3)]), [1], seed=18)
    assert_near(simulated, "mean_wait", 0.8 / 0.2 * (1 + 3**2) / 2, within=0.2)
    assert_near(simulated, "wait_probability", 0.8, within=0.01)
    assert not simulated.warnings
    center = cc.Center([line(0.5, "gamma", 10)])  # about one pilot in 15 meets such a call
    assert not any(simulate(center, [1], calls=1000, seed=s).overloaded[0] for s in range(60))


def test_an_overload_that_the_rates_leave_open_is_checked():
    # The line falls behind only while the other agent is busy, which is seldom.
    center = cc.Center([line(0.7, "lognormal", 3), cc.Channel("b", 0.1, 1)], cc.Processor(1))
    simulated = simulate(center, [1, 1], calls=400_000, seed=39)  # its pilot meets a long call
    assert not simulated.overloaded.any()
    assert_near(simulated, "throughput", np.array([0.7, 0.1]), within=0.01)


def test_an_overload_within_the_margin_is_in_doubt():
    # The processor has 0.7 left for the first channel.
    center = cc.Center([cc.Channel("line", 0.72, 1), cc.Channel("b", 0.3, 1)], cc.Processor(1))
    short, long = (simulate(center, [1, 1], calls=calls) for calls in (1000, 200_000))
    assert short.overloaded.tolist() == long.overloaded.tolist() == [True, False]
    assert "'line' is shown as overloaded, but" in short.warnings[0]
    assert not long.warnings


def test_a_tail_that_the_run_cannot_sample_draws_a_warning():
    # 100 (E[X⁴] / E[X²]² − 1) calls, where that ratio is (1 + cv²)⁴.
    (warning,) = simulate(cc.Center([line(0.5, "lognormal", 10)]), [1], seed=26).warnings
    assert "'line' has rare, very long calls" in warning
    assert "about 10,000,000,000 calls" in warning


@pytest.mark.parametrize(
    "shape",
    [
        cc.Distribution("lognormal", cv=2),
        cc.Distribution("gamma", cv=10),
        cc.Distribution("empirical", samples=[1] * 499 + [500]),
    ],
)
def test_the_calls_that_the_warning_names_sample_the_tail(shape):
    rare = cc.Channel("rare", 0.5, 1, handle_time_distribution=shape)
    center = cc.Center([cc.Channel("line", 4.5, 1), rare])
    (warning,) = simulate(center, [8, 1], calls=20_000).warnings
    needed = int(warning.split("about ")[1].split()[0].replace(",", ""))
    assert simulate(center, [8, 1], calls=int(0.8 * needed)).warnings
    enough = simulate(center, [8, 1], calls=int(1.2 * needed))
    assert not enough.warnings
    assert abs(enough.mean_wait[1] - (1 + shape.cv**2) / 2) <= MARGINS * enough.margin.mean_wait[1]


@pytest.mark.parametrize(
    ("channel", "agents"),
    [
        (line(0.8, "lognormal", 1.5), 1),
        (line(0.5, "lognormal", 10, patience=20), 1),
        (line(0.5, "lognormal", 10, trunks=20), 1),
        (line(15, "lognormal", 5), 20),
    ],
)
def test_a_tail_that_is_mild_or_builds_no_long_queue_draws_none(channel, agents):
    assert not simulate(cc.Center([channel]), [agents], calls=50_000).warnings
