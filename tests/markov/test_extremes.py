"""Both methods where a channel is idle, unstaffed or overloaded, and on extreme rates."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.inputs.center import column
from callcenter_rs.methods.markov import exact_seconds
from markov.agreement import SHARES, assert_same

both_methods = pytest.mark.parametrize("method", ["exact", "approximation"])
PROCESSOR = cc.Processor(capacity=1)
SALES = cc.Channel("sales", 0.2, 1, patience=2, trunks=6)


@both_methods
def test_an_overloaded_channel_slows_the_others_with_all_its_agents(method):
    center = cc.Center([cc.Channel("flooded", 5, 1), SALES], PROCESSOR)
    result = cc.evaluate(center, (3, 2), method=method)
    assert list(result.overloaded) == [True, False]
    assert (result.service_level[0], result.mean_wait[0], result.occupancy[0]) == (0, np.inf, 1)
    assert result.throughput.sum() == pytest.approx(1)  # all that the processor can do

    beside_three = cc.Center([SALES], cc.Processor(slowdown={0: 3, 1: 4}))
    alone = cc.evaluate(beside_three, [2])
    for name in (*SHARES, "mean_wait"):
        assert getattr(result, name)[1] == pytest.approx(getattr(alone, name)[0], abs=1e-7)


@both_methods
@pytest.mark.parametrize(("arrival_rate", "overloaded"), [(0.62, False), (0.72, True)])
def test_overload_begins_where_the_agents_stop_keeping_up(method, arrival_rate, overloaded):
    """While the first is busy, the loss channel is busy 2/3 of the time: the first serves 2/3."""
    channels = [cc.Channel("patient", arrival_rate, 1), cc.Channel("loss", 1, 1, waiting_room=0)]
    result = cc.evaluate(cc.Center(channels, PROCESSOR), (1, 1), method=method)
    assert result.overloaded[0] == overloaded
    assert result.throughput[0] == pytest.approx(min(arrival_rate, 2 / 3))


@both_methods
def test_a_channel_that_keeps_up_only_because_another_does(method):
    center = cc.Center.from_rates((0.4, 0.1), 1, 0, None)
    result = cc.evaluate(center, (1, 3), method=method)
    assert not result.overloaded.any()
    assert result.throughput == pytest.approx((0.4, 0.1))


@both_methods
def test_an_endless_automated_channel_can_swamp_the_processor(method):
    center = cc.Center([cc.Channel("menu", 2, 1, automated=True), SALES], PROCESSOR)
    result = cc.evaluate(center, [2], method=method)
    assert list(result.overloaded) == [True, False]
    assert result.throughput == pytest.approx((1, 0))
    assert result.slowdown == np.inf


@both_methods
def test_idle_and_unstaffed_channels_leave_the_rest_alone(method):
    others = [
        cc.Channel("idle", 0, 1),
        cc.Channel("leave", 1, 1, patience=2),
        cc.Channel("stay", 1, 1),
    ]
    result = cc.evaluate(cc.Center([SALES, *others], PROCESSOR), (2, 3, 0, 0), method=method)
    alone = cc.evaluate(cc.Center([SALES], PROCESSOR), [2])
    assert result.service_level == pytest.approx((alone.service_level[0], 1, 0, 0))
    assert result.abandonment[1:] == pytest.approx((0, 1, 0))
    assert list(result.overloaded) == [False, False, False, True]


@both_methods
@pytest.mark.parametrize("held", [2, 5])
def test_callers_who_are_never_answered_hold_shared_trunks(method, held):
    center = cc.Center([SALES, cc.Channel("stay", 1, 1, trunks=held)], PROCESSOR, shared_trunks=5)
    result = cc.evaluate(center, (0 if held == 5 else 2, 0), method=method)
    alone = cc.evaluate(cc.Center([replace(SALES, trunks=5 - held)], PROCESSOR), result.agents[:1])
    assert result.blocking == pytest.approx((alone.blocking[0], 1))


@both_methods
def test_a_processor_that_thrashes_is_found_in_its_congested_state(method):
    processor = cc.Processor(slowdown={40: 1, 50: 400})
    center = cc.Center([cc.Channel("one", 2, 1, waiting_room=0)], processor)
    weights = np.cumsum(np.log(2 * processor.slowdown_at(np.arange(1, 81)) / np.arange(1, 81)))
    pi = np.exp(np.append(0, weights) - weights.max())
    assert pi[40] < 1e-30 * pi[0] < 1e-30 * pi[-1]
    assert cc.evaluate(center, [80], method=method).blocking[0] == pytest.approx(pi[-1] / pi.sum())


def test_an_unlimited_queue_is_followed_past_a_valley():
    channels = [cc.Channel("a", 2, 1, patience=20), cc.Channel("b", 0.1, 1, patience=1, trunks=2)]
    center = cc.Center(channels, cc.Processor(slowdown={1: 1, 30: 1, 40: 400}))
    result = cc.evaluate(center, [60, 1], method="exact")
    assert result.abandonment[0] == pytest.approx(0.9758, abs=1e-4)


@pytest.mark.parametrize("patience", [12, 40])
def test_channels_that_jam_the_processor_only_together(patience):
    """Once jammed, the 2 × 22 agents finish 44 / 400 of the 4 calls that come in a minute."""
    channels = [cc.Channel(name, 2, 1, patience) for name in "ab"]
    center = cc.Center(channels, cc.Processor(slowdown={25: 1, 26: 400, 27: 400}))
    result = cc.evaluate(center, [22, 22], method="exact")
    assert not result.warnings
    assert result.abandonment == pytest.approx([1 - 44 / 400 / 4] * 2, abs=2e-3)


def test_a_rare_jam_gets_its_weight():
    processor = cc.Processor(slowdown={25: 1, 35: 20, 36: 20})
    channels = [cc.Channel(str(rate), rate, 1, patience=3) for rate in (2, 2.1)]
    center = cc.Center(channels, processor)
    found, fitted = (cc.evaluate(center, [22, 22], method=m) for m in ("exact", "approximation"))
    assert found.abandonment == pytest.approx(fitted.abandonment, rel=0.2, abs=0)


rates = st.floats(-4, 4).map(lambda exponent: 10**exponent)


@st.composite
def staffed_centers(draw):
    channels, agents = [], []
    for k in range(draw(st.integers(1, 3))):
        trunks, automated = draw(st.sampled_from([None, 0, 1, 4, 30])), draw(st.booleans())
        patience = draw(st.none() | rates.map("{}min".format))
        arrival_rate, handle_time = draw(rates | st.just(0)), f"{draw(rates)}min"
        channels.append(
            cc.Channel(str(k), arrival_rate, handle_time, patience, trunks, automated=automated)
        )
        agents.append(0 if automated else draw(st.integers(0, 200 if trunks is None else trunks)))
    processor = draw(st.none() | st.builds(cc.Processor, st.floats(0.5, 50), st.floats(0, 1)))
    return cc.Center(channels, processor, draw(st.none() | st.integers(1, 40))), agents


@both_methods
@given(staffed_centers())
def test_every_call_is_accounted_for(method, staffed):
    center, agents = staffed
    assume(method != "exact" or exact_seconds(center, agents) < 0.02)
    result = cc.evaluate(center, agents, method=method)
    for name in SHARES:
        assert np.all((getattr(result, name) >= 0) & (getattr(result, name) <= 1)), name
    assert np.all(result.mean_wait >= 0)
    assert np.all(result.mean_queue_time >= 0)
    arrival, stable = column(center, "arrival_rate"), ~result.overloaded
    lost = (result.blocking + result.abandonment) * arrival
    assert (lost + result.throughput)[stable] == pytest.approx(arrival[stable], rel=1e-7)


@both_methods
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(method, unit):
    def evaluate(unit):
        center = cc.Center.from_rates(*(unit * np.array([[1, 2], [3, 4], [1, 0.5]])), 20)
        return cc.evaluate(center, (2, 3), method=method)

    assert_same(evaluate(unit), evaluate(1), 1e-7, ("blocking", "abandonment", "occupancy"))
