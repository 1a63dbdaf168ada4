"""The least agents, the least trunks and the most calls."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs import erlang

# Random settings pair some targets with no input that could make them bind.
pytestmark = pytest.mark.filterwarnings("ignore:.* has no effect")


@pytest.mark.parametrize(
    ("calls", "patience", "within", "agents"),
    [
        (0, None, "20s", 0),
        (1000, 1, "20s", 90),
        (16, None, "10min", 2),
        (20_000, None, "20s", 2012),
        (20_000, 5, "20s", 1905),
    ],
)
def test_cases_that_other_calculators_miss(calls, patience, within, agents):
    result = erlang.staff(calls / 30, 3, patience=patience, service_level=0.8, within=within)
    assert (result.agents, result.status) == (agents, "optimal")


def test_published_staffings():
    target = {"service_level": 0.8, "shrinkage": "30%"}
    pyworkforce = erlang.staff("100/30min", 3, within="0.33min", max_occupancy=0.85, **target)
    assert (pyworkforce.agents, pyworkforce.scheduled) == (14, 20)
    turbotab = erlang.staff("150/h", "180s", **target)
    assert (turbotab.agents, turbotab.scheduled) == (11, 16)


def test_published_trunk_groups_of_westbay():
    assert erlang.least_trunks(5.5, 1, max_blocking=0.03, retry=0.5).trunks == 11
    assert erlang.most_calls(1, 15, trunks=15, max_blocking=0.01).load == pytest.approx(
        8.108, abs=1e-3
    )


def test_retries_add_the_blocked_to_the_load():
    result = erlang.evaluate(5, 1, 5, trunks=5, retry=0.6)
    attempts = 5 / (1 - 0.6 * result.blocking)
    assert erlang.evaluate(attempts, 1, 5, trunks=5).blocking == pytest.approx(result.blocking)


def test_rounding_error_adds_no_agent():
    assert erlang.scheduled([21, 7, 0], 0.3).tolist() == [30, 10, 0]
    assert erlang.staff(170 / 30, 3, max_occupancy=0.85).agents == 20


targets = st.fixed_dictionaries(
    {},
    optional={
        "service_level": st.floats(0.05, 0.99),
        "max_abandonment": st.floats(0.002, 0.5),
        "max_blocking": st.floats(0.002, 0.5),
        "max_mean_wait": st.floats(0.005, 2),
        "max_occupancy": st.floats(0.4, 0.99),
    },
).filter(bool)
queues = st.fixed_dictionaries(
    {
        "patience": st.none() | st.floats(0.05, 10),
        "definition": st.sampled_from(list(erlang.result.DEFINITIONS)),
        "within": st.sampled_from(["0s", "20s", "2min"]),
    }
)


def meets(result, target):
    slack = [
        result.service_level - limit
        if name == "service_level"
        else limit - getattr(result, name.removeprefix("max_"))
        for name, limit in target.items()
    ]
    return np.all(np.array(slack) >= -1e-12, axis=0) & ~np.array(result.overloaded)


@settings(max_examples=200)
@given(
    st.floats(0.01, 30),
    targets,
    queues,
    st.none() | st.integers(1, 50),
    st.none() | st.integers(0, 9),
)
def test_least_agents_equal_a_scan(rate, target, queue, trunks, room):
    queue |= {"trunks": trunks, "waiting_room": room}
    scan = meets(erlang.evaluate(rate, 1, range(1, (trunks or 120) + 1), **queue), target)
    found = erlang.staff(rate, 1, **target, **queue)
    assert found.feasible == scan.any()
    assert not found.feasible or found.agents == 1 + scan.argmax()


@settings(max_examples=200)
@given(st.floats(0.01, 30), st.integers(1, 30), targets, queues)
def test_least_trunks_equal_a_scan(rate, agents, target, queue):
    scan = meets(erlang.evaluate(rate, 1, agents, trunks=range(agents, 600), **queue), target)
    found = erlang.least_trunks(rate, 1, agents, **target, **queue)
    assert (found.feasible and found.trunks < 600) == scan.any()
    assert not scan.any() or found.trunks == agents + scan.argmax()


@given(st.integers(1, 200), targets, queues)
def test_most_calls_lie_on_the_edge(agents, target, queue):
    target = {"service_level": 0.3} | target
    queue["definition"] = "offered"
    rate = erlang.most_calls(1, agents, **target, **queue).arrival_rate
    around = erlang.evaluate([rate * (1 - 1e-9), rate * (1 + 1e-6)], 1, agents, **queue)
    assert meets(around, target).tolist() == [True, False]


def test_fractional_agents_just_meet_the_target():
    rates, options = np.geomspace(0.01, 500, 30), {"service_level": 0.8, "shrinkage": 0.2}
    for patience in (None, 2):
        exact = erlang.staff(rates, 3, patience=patience, fractional=True, **options)
        whole = erlang.staff(rates, 3, patience=patience, **options)
        assert np.array_equal(np.ceil(exact.agents), whole.agents)
        assert exact.service_level == pytest.approx(0.8)
        assert exact.scheduled == pytest.approx(exact.agents / 0.8)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"service_level": 0.8, "trunks": 10}, "add trunks"),
        ({"max_blocking": 0.01, "trunks": 0}, "add trunks"),
        ({"service_level": 1}, "perfection"),
        ({"max_abandonment": 0, "patience": 3}, "perfection"),
        ({"max_mean_wait": 0}, "perfection"),
        ({"max_occupancy": 0}, "perfection"),
        ({"max_blocking": 0, "waiting_room": 5}, "perfection"),
    ],
)
def test_a_target_out_of_reach_is_a_result(options, advice):
    result = erlang.staff("100/30min", 3, **options)
    assert (result.status, result.feasible) == ("infeasible", False)
    assert result.agents < 40
    assert advice in str(result)


def test_perfection_is_possible_where_the_event_is_not():
    assert erlang.staff(10, 1, max_abandonment=0, max_blocking=0).agents == 11
    assert erlang.staff(10, 1, max_mean_wait=0, trunks=400).agents == 400


def test_no_trunks_make_up_for_too_few_agents():
    result = erlang.least_trunks(10, 1, 8, max_blocking=0.01)
    assert result.status == "infeasible"
    assert "add agents" in str(result)


def test_no_calls_can_be_taken_without_agents():
    result = erlang.most_calls(3, 0, service_level=0.8)
    assert (result.arrival_rate, result.status) == (0, "infeasible")


def test_targets_that_limit_nothing_or_need_too_much_are_refused():
    with pytest.raises(cc.InputError, match="any number of calls"):
        erlang.most_calls(3, 10, patience=2, max_blocking=0.01)
    with pytest.raises(cc.LimitError, match="100,000 agents"):
        erlang.staff(1e6, 3, service_level=0.8)
