"""Which queues grow without end when groups are shared, and the figures of the others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import callcenter_rs as cc

MARGINS = 4.5 / 2.04
BOTH = cc.Group("both", ["a", "b"])
A_FIRST = cc.Group("both", [["a"], ["b"]])
OWN = [cc.Group("only b", ["b"]), cc.Group("only a", ["a"])]


def simulate(loads, groups, agents, *, patience=(None, None), **fields):
    """Lines a and b, with a handle time of 1."""
    lines = zip("ab", loads, patience, strict=True)
    channels = [cc.Channel(name, load, 1, waits) for name, load, waits in lines]
    center = cc.Center(channels, groups=groups, **fields)
    return cc.evaluate(center, agents, method="simulation", calls=200_000)


def assert_near(simulated, name, truth):
    assert np.all(
        np.abs(getattr(simulated, name) - truth) <= MARGINS * simulated.margin[name] + 1e-6
    )


def test_priorities_give_the_waits_of_cobham():
    simulated = simulate((2, 1.4), [A_FIRST], [4])
    until_free = cc.erlang.evaluate(3.4, 1, 4).wait_probability / 4
    assert_near(simulated, "mean_wait", until_free / np.array([0.5, 0.5 * 0.15]))


def test_one_tier_shares_the_shortage_by_its_calls():
    simulated = simulate((4, 2), [BOTH], [3])
    assert simulated.overloaded.all()
    assert_near(simulated, "throughput", [2, 1])


def test_the_first_priority_is_served_beside_an_endless_queue():
    simulated = simulate((2, 3), [A_FIRST], [4])
    assert simulated.overloaded.tolist() == [False, True]
    assert_near(simulated, "throughput", [2, 2])
    assert simulated.mean_wait[0] == pytest.approx(1 / (4 - 2), rel=0.05)
    assert simulated.occupancy == pytest.approx([1])


@pytest.mark.parametrize("shared", [A_FIRST, BOTH])
def test_an_endless_queue_keeps_the_shared_agents_from_the_other_line(shared):
    simulated = simulate((9, 2), [shared, *OWN], [3, 3, 2], patience=(None, 2))
    assert simulated.overloaded.tolist() == [True, False]
    alone = cc.erlang.evaluate(2, 1, 3, patience=2)
    assert_near(simulated, "service_level", [0, alone.service_level])
    assert_near(simulated, "throughput", [5, 2 * (1 - alone.abandonment)])


@pytest.mark.parametrize("load", [3, 3.05, 3.9])
def test_lines_that_each_fit_but_not_together(load):
    simulated = simulate((load, load), [BOTH, *OWN], [2, 2, 2])
    assert simulated.overloaded.all()
    assert simulated.mean_wait.tolist() == [np.inf, np.inf]
    assert simulated.throughput == pytest.approx(3, rel=0.03)


def test_lines_that_just_fit_together():
    simulated = simulate((2.9, 2.9), [BOTH, *OWN], [2, 2, 2])
    assert not simulated.overloaded.any()
    assert_near(simulated, "calls_in_progress", 5.8)


def test_a_priority_can_starve_a_line_that_other_routing_would_serve():
    """Line a needs no help, but tries the shared agent first, who is then too busy for line b."""
    groups = [A_FIRST, OWN[1]]
    assert simulate((1.5, 0.8), groups, [1, 2]).overloaded.tolist() == [False, True]
    assert not simulate(
        (1.5, 0.8), [cc.Group("both", [["b"], ["a"]]), OWN[1]], [1, 2]
    ).overloaded.any()


def test_callers_who_hang_up_can_still_crowd_out_those_who_do_not():
    simulated = simulate((6, 1), [A_FIRST], [4], patience=(3, None))
    assert simulated.overloaded.tolist() == [False, True]


def test_a_slow_pace_or_processor_overloads():
    slow = cc.Group("both", ["a", "b"], handle_time_factor={"b": 2.2})
    assert simulate((1, 1), [slow], [3]).overloaded.all()
    assert simulate((1.2, 1.2), [BOTH], [4], processor=cc.Processor(capacity=2)).overloaded.all()


def test_a_line_with_no_agents_leaves_the_other_alone():
    simulated = simulate((2, 1), [A_FIRST, OWN[1]], [0, 3])
    assert simulated.overloaded.tolist() == [False, True]
    assert_near(simulated, "service_level", [cc.erlang.evaluate(2, 1, 3).service_level, 0])


@settings(max_examples=30)
@given(
    loads=st.tuples(*[st.sampled_from([0, 0.45, 1.35, 2.4])] * 2),
    shared=st.sampled_from([A_FIRST, BOTH]),
    agents=st.tuples(*[st.integers(0, 2)] * 3),
    patience=st.tuples(*[st.sampled_from([None, None, 2])] * 2),
    routing=st.sampled_from(["in order", "longest idle"]),
)
def test_the_work_served_is_the_work_done(loads, shared, agents, patience, routing):
    simulated = simulate(loads, [shared, *OWN], agents, patience=patience, routing=routing)
    assert not np.isnan([simulated.service_level, simulated.mean_wait]).any()
    assert simulated.throughput.sum() == pytest.approx(simulated.occupancy @ agents, rel=0.02)
    all_served = np.where(simulated.overloaded | np.array(patience, bool), 0, loads)
    assert np.all(all_served < np.add(agents[0], agents[:0:-1]) + 1e-9)
    assert all_served.sum() <= sum(agents)
