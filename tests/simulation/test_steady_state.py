"""The simulator against exact answers, within 4.5 standard errors."""

from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from centers import CASES, random_small

MEASURES = (
    *("blocking", "abandonment", "throughput", "service_level", "wait_probability"),
    *("mean_wait", "mean_queue_time", "occupancy"),
)
MARGINS = 4.5 / 2.04  # standard errors in margins, for 32 replications


def simulate(center, agents, calls=400_000, **options):
    return cc.evaluate(center, agents, method="simulation", calls=calls, **options)


def queue(*rates, **fields):
    return cc.Center([cc.Channel("line", *rates, **fields)])


def by_events(center):
    """The same center, which trunks that never bind keep from the lone queue's shortcut."""
    return replace(center, shared_trunks=10**7)


def assert_near(simulated, name, truth):
    gap = np.abs(getattr(simulated, name) - truth)
    assert np.all(gap <= MARGINS * simulated.margin[name] + 1e-9), name


both_engines = pytest.mark.parametrize("engine", [lambda center: center, by_events])


@pytest.mark.parametrize("seed", range(25))
def test_small_centers_agree_with_the_exact_chain(seed):
    center, agents = random_small(seed)
    exact, simulated = cc.evaluate(center, agents, method="exact"), simulate(center, agents)
    for name in (*MEASURES, "calls_in_progress", "slowdown", "profit"):
        assert_near(simulated, name, getattr(exact, name))
    rates = [channel.arrival_rate for channel in center.channels]
    shares = simulated.blocking + simulated.abandonment + simulated.throughput / rates
    assert shares == pytest.approx(1, abs=1e-5)


def test_a_center_of_real_size():
    simulated = simulate(*CASES["D"], calls=3_000_000)
    error = np.hypot(simulated.margin.service_level[:3] / 2, 0.003)
    assert np.all(np.abs(simulated.service_level[:3] - [0.807, 0.800, 0.839]) < 4.5 * error)
    assert simulated.margin.service_level.max() < 0.006


def test_the_bank_s_profit_is_known_closely_from_the_default_run():
    bank = cc.evaluate(cc.example("bank"), [1, 14, 3, 6, 2, 4], method="simulation")
    assert bank.profit == pytest.approx(253_800, rel=0.002)
    assert bank.margin.profit / 2 < 0.0004 * bank.profit


@both_engines
@pytest.mark.parametrize("fields", [{"trunks": 40, "patience": 2}, {"waiting_room": 0}, {}])
def test_one_queue_is_erlang_s(engine, fields):
    simulated = simulate(engine(queue(18, 1, **fields)), [20])
    truth = cc.erlang.evaluate(18, 1, 20, **fields)
    for name in MEASURES:
        assert_near(simulated, name, getattr(truth, name))


@both_engines
@pytest.mark.parametrize(
    "shape",
    [
        cc.Distribution("lognormal", cv=1.3),
        cc.Distribution("gamma", cv=0.5),
        cc.Distribution("empirical", samples=[0, 1, 1, 6]),
    ],
)
def test_handle_times_give_pollaczek_and_khinchine_s_wait(engine, shape):
    simulated = simulate(engine(queue(0.3, 2, handle_time_distribution=shape)), [1])
    assert_near(simulated, "mean_wait", 0.6 / 0.4 * 2 * (1 + shape.cv**2) / 2)
    assert simulated.margin.mean_wait < 0.05 * simulated.mean_wait


@both_engines
def test_a_fixed_patience_gives_barrer_s_losses(engine):
    fixed = cc.Distribution("empirical", samples=[1])
    simulated = simulate(engine(queue(0.8, 1, 2, patience_distribution=fixed)), [1])
    decay = np.exp(-(1 - 0.8) * 2)
    assert_near(simulated, "abandonment", 0.2 * 0.8 * decay / (1 - 0.8**2 * decay))


def test_a_shared_processor_is_insensitive_to_the_shape_of_the_work():
    shape = cc.Distribution("lognormal", cv=1.5)
    center = queue(0.9, 1, waiting_room=0, handle_time_distribution=shape)
    simulated = simulate(replace(center, processor=cc.Processor(capacity=1)), [4])
    assert_near(simulated, "blocking", 0.9**4 / sum(0.9**n for n in range(5)))


def test_late_redials_act_as_new_calls():
    offered = 4.0
    for _ in range(100):
        blocking = cc.erlang.evaluate(offered, 1, 4, waiting_room=0).blocking
        offered = 4 + 0.6 * blocking * offered
    simulated = simulate(queue(4, 1, waiting_room=0, redial=0.6, redial_after="10h"), [4])
    assert_near(simulated, "blocking", blocking)
    assert_near(simulated, "throughput", offered * (1 - blocking))


@both_engines
def test_an_event_that_never_occurred_gets_an_upper_bound(engine):
    simulated = simulate(engine(queue(1, 1, 5, trunks=40, revenue=1)), [20], calls=10_000)
    for name in ("blocking", "abandonment", "wait_probability", "mean_wait"):
        assert getattr(simulated, name) == 0
        assert 0 < simulated.margin[name] < 0.01
    assert simulated.margin.service_level > 0
    assert simulated.margin.profit > 0


def test_a_queue_that_outruns_its_agents_is_overloaded():
    for rate in (5, 500):
        simulated = simulate(queue(rate, 1), [5])
        assert simulated.overloaded
        assert simulated.service_level == 0
        assert simulated.mean_wait == simulated.mean_queue_time == np.inf
        assert simulated.occupancy == pytest.approx(1)
        assert_near(simulated, "throughput", 5)


def test_the_warm_up_finds_an_overload_that_another_channel_causes():
    channels = [cc.Channel("a", 0.8, 1), cc.Channel("b", 0.3, 1)]
    simulated = simulate(cc.Center(channels, cc.Processor(capacity=1)), [1, 1])
    assert simulated.overloaded.tolist() == [True, False]
    # Beside an agent who is always busy, b works at half speed, and a gets the rest.
    assert_near(simulated, "throughput", [0.7, 0.3])
    assert_near(simulated, "occupancy", [1, 0.6])


def test_automated_calls_can_flood_the_processor():
    channels = [cc.Channel("menu", 3, 1, automated=True), cc.Channel("line", 1, 1, patience=1)]
    simulated = simulate(cc.Center(channels, cc.Processor(capacity=2)), [2])
    assert simulated.overloaded.tolist() == [True, False]
    assert simulated.throughput == pytest.approx([2, 0])
    assert simulated.abandonment[1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"patience": 2}, {"abandonment": 1, "mean_queue_time": 2, "overloaded": False}),
        ({"trunks": 30}, {"blocking": 1, "overloaded": False}),
        ({}, {"overloaded": True}),
    ],
)
def test_no_agents_serve_nobody(fields, expected):
    simulated = simulate(queue(3, 1, **fields), [0])
    assert simulated.service_level == simulated.throughput == 0
    assert simulated.mean_wait == np.inf
    for name, value in expected.items():
        assert getattr(simulated, name) == pytest.approx(value, rel=0.01)


@both_engines
def test_no_arrivals(engine):
    simulated = simulate(engine(queue(0, 1)), [0])
    assert (simulated.service_level, simulated.throughput, simulated.mean_wait) == (1, 0, 0)


@pytest.mark.parametrize("method", ["exact", "approximation", "simulation"])
@pytest.mark.parametrize("automated", [False, True])
def test_a_channel_without_calls_loses_none_by_any_method(method, automated):
    silent = cc.Channel("silent", 0, 15, patience=1, trunks=5, automated=automated)
    center = cc.Center([cc.Channel("line", 1, 1, trunks=4), silent], cc.Processor(capacity=1))
    result = cc.evaluate(center, [2] if automated else [2, 1], method=method)
    shown = {name: getattr(result, name)[1] for name in MEASURES}
    assert shown == dict.fromkeys(MEASURES, 0) | {"service_level": 1}


def test_a_long_queue_fills_before_it_is_measured():
    simulated = simulate(queue(1.05, 1, trunks=1000), [1])
    assert_near(simulated, "mean_wait", cc.erlang.evaluate(1.05, 1, 1, trunks=1000).mean_wait)
    assert not simulated.warnings


def test_a_center_that_cannot_settle_says_so():
    assert "not settled" in simulate(queue(0.9999, 1), [1], calls=1000).warnings[0]
