"""`erlang.evaluate` against published numbers, a plain solve, and its own limiting cases."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

from callcenter_rs import erlang

DEFINITIONS = ["offered", "answered", "ignore-short-abandons", "credit-short-abandons"]
SHARES = ["service_level", "wait_probability", "abandonment", "blocking", "occupancy"]


def printed(text):
    """Equal to one unit in the last digit."""
    return pytest.approx(float(text), abs=10.0 ** -len(text.partition(".")[2]))


def test_erlang_c_of_the_r_package_erlangc():
    result = erlang.evaluate("100/30min", 3, 14)
    assert result.wait_probability == printed("0.1741319")
    assert result.service_level == printed("0.88835")
    assert result.mean_wait * 60 == printed("7.835937")
    assert result.occupancy == printed("0.7142857")
    fewer = erlang.evaluate("100/30min", 3, 11)
    assert fewer.wait_probability == printed("0.6821182")
    assert fewer.service_level == printed("0.3896138")


def test_queues_of_the_octave_queueing_package():
    two, four = erlang.evaluate(9, 0.2, [2, 4]).mean_wait
    assert 9 * two == printed("7.674")
    assert two + 0.2 == printed("1.053")
    assert 9 * four == printed("0.105")
    bounded = erlang.evaluate(40, 1 / 30, 3, trunks=7)
    assert bounded.mean_wait + 1 / 30 == printed("0.036517")
    full_over_empty = (4 / 3) ** 3 / 6 * (4 / 9) ** 4
    assert bounded.blocking / full_over_empty == printed("0.255037")
    assert erlang.evaluate(50, 0.1, 4, trunks=6).blocking == printed("0.293543")


def test_erlang_a_of_the_pyworkforce_guide():
    result = erlang.evaluate("100/30min", 3, 13, patience=5)
    assert result.service_level == printed("0.858")
    assert result.occupancy == printed("0.750")
    assert result.abandonment == printed("0.025")
    assert result.wait_probability == printed("0.226")
    assert result.mean_queue_time == printed("0.125")


def test_erlang_b_of_westbay_and_mathematica():
    assert erlang.evaluate(8.108, 1, 15, trunks=15).blocking == printed("0.01000")
    assert erlang.evaluate(25, 1, 30, waiting_room=0).blocking == printed("0.05")


def plain_solve(rate, agents, trunks, patience, within):
    """The chain with a handle time of 1, and one caller followed by a matrix exponential."""
    renege = 0 if patience is None else 1 / patience
    calls = np.arange(1, trunks + 1)
    leaving = np.minimum(calls, agents) + renege * np.maximum(calls - agents, 0)
    law = np.cumprod([1, *(rate / leaving)])
    law /= law.sum()
    free, found = law[:agents].sum(), law[agents:-1]
    forward = agents + renege * np.arange(len(found))
    moves = np.diag(forward[1:], -1) - np.diag(forward + renege)
    time_there = np.linalg.inv(-moves)
    answered = time_there[:, 0] * agents
    still = found @ linalg.expm(moves * within)
    served, admitted = free + found @ answered, 1 - law[-1]
    in_time = served - still @ answered
    gone_in_time = admitted - in_time - still.sum()
    return {
        "blocking": law[-1],
        "wait_probability": found.sum(),
        "abandonment": admitted - served,
        "throughput": rate * served,
        "occupancy": law[1:] @ np.minimum(calls, agents) / agents,
        "mean_wait": found @ time_there @ answered / served,
        "mean_queue_time": found @ time_there.sum(1) / admitted,
    }, [
        in_time,
        in_time / served,
        in_time / (admitted - gone_in_time),
        (in_time + gone_in_time) / admitted,
    ]


@given(
    st.floats(0.05, 40),
    st.integers(1, 20),
    st.integers(1, 25),
    st.none() | st.floats(0.05, 20),
    st.integers(0, 300),
)
def test_every_measure_equals_a_plain_solve(rate, agents, room, patience, seconds):
    measures, levels = plain_solve(rate, agents, agents + room, patience, seconds / 60)
    for definition, level in zip(DEFINITIONS, levels, strict=True):
        options = {"patience": patience, "within": f"{seconds}s", "definition": definition}
        result = erlang.evaluate(rate, 1, agents, waiting_room=room, **options)
        assert result.service_level == pytest.approx(level, abs=1e-9)
    assert {name: getattr(result, name) for name in measures} == pytest.approx(measures, abs=1e-9)


@pytest.mark.parametrize("definition", DEFINITIONS)
@pytest.mark.parametrize(
    ("rate", "agents", "patience", "trunks"),
    [
        (10 / 3, 11, None, None),
        (10 / 3, 5, 1, None),
        (2000 / 3, 1905, 5, None),
        (2000 / 3, 1500, 5, None),
        (2000 / 3, 1500, 50, None),
        (2000 / 3, 1900, None, 2500),
    ],
)
def test_service_level_never_falls_as_the_threshold_grows(
    rate, agents, patience, trunks, definition
):
    within = np.r_[0, np.geomspace(1, 1e10, 300)].astype("timedelta64[ms]")
    options = {"patience": patience, "trunks": trunks, "definition": definition}
    result = erlang.evaluate(rate, 3, agents, within=within, **options)
    assert np.all(np.diff(result.service_level) >= 0)
    everyone = result.throughput[0] / rate if definition == "offered" else 1
    assert result.service_level[-1] == pytest.approx(everyone)


def test_fifty_thousand_erlangs_neither_overflow_nor_lose_abandonment():
    short = erlang.evaluate(50_000, 1, 45_000, patience=[0.1, 5, 60])
    assert short.abandonment == pytest.approx(0.1, abs=1e-9)
    assert short.mean_wait == pytest.approx(np.log(50 / 45) * short.patience, rel=2e-3)
    # With patience equal to the handle time, the number of calls is Poisson.
    balanced = erlang.evaluate(50_000, 1, 50_000, patience=1)
    assert balanced.abandonment == pytest.approx(1 / math.sqrt(2 * math.pi * 50_000), rel=1e-5)


def test_endless_patience_tends_to_erlang_c():
    """They differ by about λ α / (S μ − λ)², which is 1e-8 here."""
    nearly, patient = (erlang.evaluate(999, 1, 1000, patience=p) for p in ("1e11min", None))
    assert nearly.service_level == pytest.approx(patient.service_level, rel=1e-7)
    assert nearly.mean_wait == pytest.approx(patient.mean_wait, rel=1e-7)
    assert nearly.abandonment == pytest.approx(patient.mean_wait / 1e11, rel=1e-7)


@pytest.mark.parametrize(("load", "agents"), [(0.3, 0.4), (2, 2.5), (12, 7.25), (900, 3.5)])
def test_fractional_agents_follow_the_integral_for_erlang_b(load, agents):
    inverse, _ = integrate.quad(lambda t: math.exp(-t) * (1 + t / load) ** agents, 0, math.inf)
    assert erlang.evaluate(load, 1, agents, waiting_room=0).blocking == pytest.approx(1 / inverse)


@pytest.mark.parametrize("trunks", [None, 9])
def test_fractional_agents_join_up_with_whole_ones(trunks):
    result = erlang.evaluate(5, 1, [6 - 1e-9, 6, 6 + 1e-9], patience=2, trunks=trunks)
    for name in [*SHARES, "mean_wait"]:
        assert np.ptp(getattr(result, name)) < 1e-8


def test_nobody_calls():
    result = erlang.evaluate(0, 3, [0, 5])
    assert result.service_level.tolist() == [1, 1]
    assert not np.any([result.mean_wait, result.occupancy, result.overloaded])


@pytest.mark.parametrize("agents", [0, 9, 10])
def test_an_overload_is_a_result(agents):
    result = erlang.evaluate("100/30min", 3, agents)
    assert (result.overloaded, result.service_level, result.mean_wait) == (True, 0, math.inf)
    assert result.to_dict()["mean_wait"] is None
    assert "Overloaded" in str(result)


def test_without_agents_everybody_is_lost():
    assert erlang.evaluate(2, 3, 0, patience=4).abandonment == 1
    assert erlang.evaluate(2, 3, 0, patience=4).mean_queue_time == pytest.approx(4)
    assert erlang.evaluate(2, 3, 0, trunks=[0, 5]).blocking.tolist() == [1, 1]


magnitudes = st.floats(-11.9, 11.9).map(lambda power: 10.0**power)


@given(
    magnitudes,
    magnitudes,
    st.none() | magnitudes,
    magnitudes,
    st.integers(0, 100_000) | st.floats(0, 5),
    st.none() | st.integers(0, 100_000),
    st.sampled_from(DEFINITIONS),
)
def test_extreme_input_gives_consistent_measures(
    rate, handle, patience, within, agents, room, name
):
    options = {"patience": patience and f"{patience}min", "within": f"{within}min"}
    result = erlang.evaluate(
        rate, f"{handle}min", agents, waiting_room=room, definition=name, **options
    )
    assert all(0 <= getattr(result, share) <= 1 for share in SHARES)
    assert result.mean_wait >= 0
    assert result.mean_queue_time >= 0
    if not result.overloaded:
        assert result.blocking + result.abandonment + result.throughput / rate == pytest.approx(1)


@pytest.mark.parametrize("calls", [9.5, 9.999, 10 - 1e-7, 10, 10 + 1e-5, 10.002, 10.02, 30])
@pytest.mark.parametrize("within", [0.5, 100])
def test_a_long_patient_queue_is_the_plain_sum(calls, within):
    present = np.arange(1, 5011)
    logs = np.append(0, np.log(calls / np.minimum(present, 10)).cumsum())
    law = np.exp(logs - np.logaddexp.reduce(logs))
    queued, places = law[10:-1], np.arange(1, 5001)
    in_time = law[:10].sum() + queued @ stats.poisson.sf(places - 1, 10 * within)
    found = erlang.evaluate(calls, 1, agents=10, trunks=5010, within=f"{within}min")
    assert (found.blocking, found.service_level, found.mean_wait) == pytest.approx(
        (law[-1], in_time, queued @ places / 10 / law[:-1].sum()), rel=1e-8, abs=1e-90
    )
