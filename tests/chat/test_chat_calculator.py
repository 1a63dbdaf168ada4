import json
import pickle

import numpy as np
import pytest

import callcenter_rs as cc
import chats
from callcenter_rs.inputs.chat import most_bounded_agents, most_exact_agents

STRETCH = (1, 1.25, 1.6)


def random_stretch(rng, most=5):
    return tuple(np.cumsum([1, *rng.uniform(0, 0.9, rng.integers(0, most))]))


def assert_same(found, expected, tolerance=1e-9):
    assert {name: getattr(found, name) for name in expected} == pytest.approx(
        expected, abs=tolerance
    )


def test_the_check_values():
    found = cc.erlang.evaluate(1.2, 6, 4, patience=3, trunks=30, concurrency=STRETCH)
    expected = {"service_level": 0.745689, "abandonment": 0.103320, "mean_wait": 0.238597}
    assert_same(found, expected, 5e-7)
    assert (found.method, found.concurrency) == ("exact", STRETCH)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    ("arrival", "agents", "stretch", "exact", "even"),
    [
        (1.2, 4, STRETCH, 0.7457, 0.7530),
        (3, 11, STRETCH, 0.9282, 0.9328),
        (6, 21, STRETCH, 0.9385, 0.9419),
        (3, 14, (1, 1.6, 2.3), 0.8712, 0.8806),
        (3, 14, (1, 1.3, 2.2), 0.9751, 0.9827),
        (3, 13, (1, 1.3), 0.8470, 0.8512),
    ],
)
def test_known_service_levels(arrival, agents, stretch, exact, even):
    found = cc.erlang.evaluate(arrival, 6, agents, patience=3, concurrency=stretch)
    assert found.service_level == pytest.approx(exact, abs=5e-5)
    plain = chats.evenly_spread(arrival, 6, 3, agents, stretch, 150)
    assert plain["service_level"] == pytest.approx(even, abs=5e-5)


def test_the_example_of_ccmath():
    """CCmath prints the figure of the evenly spread chain."""
    stretch = (1, 3.5 / 3, 4 / 3)
    found = cc.erlang.evaluate(4, 3, 5, patience=1, trunks=100, concurrency=stretch)
    assert_same(found, {"abandonment": 0.1555, "occupancy": 0.8701}, 5e-5)
    even = chats.evenly_spread(4, 3, 1, 5, stretch, 100)
    assert even["abandonment"] == pytest.approx(0.1544, abs=5e-5)


@pytest.mark.parametrize("seed", range(40))
def test_few_agents_agree_with_a_direct_solve(seed):
    rng = np.random.default_rng(seed)
    stretch, agents = random_stretch(rng), int(rng.integers(1, 6))
    trunks = int(rng.integers(agents, agents * len(stretch) + 8))
    arrival, patience = agents * rng.uniform(0.3, 1.2), rng.choice([0.5, 4, np.inf])
    found = cc.erlang.evaluate(
        arrival, 2, agents, patience=patience, trunks=trunks, concurrency=stretch
    )
    assert_same(found, chats.staying(arrival, 2, patience, agents, stretch, trunks))


@pytest.mark.parametrize(
    ("arrival", "agents", "stretch", "patience", "trunks"),
    [
        (30, 100, STRETCH, 3, 500),
        (30, 100, STRETCH, 3, 250),
        (1, 300, STRETCH, 3, 1000),
        (90, 300, (1, 1.3), np.inf, 700),
        # Full agents end fewer chats, so a quiet state and a long queue vie across a deep valley.
        (350, 3000, (1, 6), 6, 8000),
        (400, 3000, (1, 6), 6, 8000),
        (300, 3000, (1, 6), np.inf, 6500),
        (300, 3000, (1, 6), np.inf, 7500),
    ],
)
def test_many_agents_are_evenly_spread(arrival, agents, stretch, patience, trunks):
    found = cc.erlang.evaluate(
        arrival, 6, agents, patience=patience, trunks=trunks, concurrency=stretch
    )
    assert_same(found, chats.evenly_spread(arrival, 6, patience, agents, stretch, trunks), 1e-8)
    assert found.method == "approximation"
    assert "evenly spread" in repr(found)


@pytest.mark.parametrize("patience", [None, 2])
@pytest.mark.parametrize("slots", [1, 3])
def test_without_slowing_each_slot_is_an_agent(slots, patience):
    agents, queue = np.array([0, 1, 4, 5, 12, 400]), {"patience": patience}
    for limit in ({}, {"waiting_room": 2}, {"waiting_room": 0, "retry": 0.4}):
        found = cc.erlang.evaluate(2, 5.5, agents, concurrency=slots, **queue, **limit)
        plain = cc.erlang.evaluate(2, 5.5, agents * slots, **queue, **limit).to_frame()
        assert found.method == "exact"
        for name in plain.columns.drop(["agents", "scheduled"]):
            assert getattr(found, name) == pytest.approx(plain[name].to_numpy(), abs=1e-9), name


@pytest.mark.parametrize("stretch", [(1, 1.3), STRETCH, (1, 1.3, 2.2), (1, 2, 2.1, 2.2)])
def test_service_keeps_rising_where_the_chains_meet(stretch):
    most = int(most_exact_agents(stretch))
    agents = np.arange(most - 2, most + 4)
    for share in (0.95, 1, 1.1):
        arrival = share * most * len(stretch) / stretch[-1] / 6
        found = cc.erlang.evaluate(arrival, 6, agents, patience=3, concurrency=stretch)
        assert (np.diff(found.service_level) > 0).all()


def test_an_even_spread_is_a_bound_just_where_the_proofs_take_it_for_one():
    rng, beaten = np.random.default_rng(0), {True: [], False: []}
    for _ in range(60):
        stretch, agents = random_stretch(rng), int(rng.integers(2, 9))
        arrival, trunks = rng.uniform(0.6, 1.2) * agents * len(stretch) / stretch[-1], 50
        exact = cc.erlang.evaluate(
            arrival, 1, agents, patience=1, trunks=trunks, concurrency=stretch
        )
        even = chats.evenly_spread(arrival, 1, 1, agents, stretch, trunks)
        is_bound = most_bounded_agents(stretch) == np.inf
        beaten[is_bound].append(exact.service_level > even["service_level"] + 1e-9)
    assert len(beaten[True]) > 20
    assert not any(beaten[True])
    assert any(beaten[False])


@pytest.mark.parametrize("seed", range(40))
def test_staff_agrees_with_a_scan(seed):
    rng = np.random.default_rng(seed)
    trunks = int(rng.integers(10, 40))
    queue = {"patience": rng.choice([1, 5, 20]), "concurrency": random_stretch(rng, 3)}
    queue |= {
        "trunks": trunks,
        "waiting_room": rng.choice([0, 3, np.inf]) if seed % 5 == 0 else None,
    }
    arrival = trunks * rng.uniform(0.05, 0.2)
    scan = cc.erlang.evaluate(arrival, 4, np.arange(1, trunks + 1), **queue)
    meets, target = [
        (scan.service_level >= 0.8, {"service_level": 0.8}),
        (scan.occupancy <= 0.7, {"max_occupancy": 0.7}),
        (
            (scan.service_level >= 0.7) & (scan.blocking <= 0.02),
            {"service_level": 0.7, "max_blocking": 0.02},
        ),
    ][seed % 3]
    found = cc.erlang.staff(arrival, 4, **queue, **target)
    assert found.feasible == meets.any()
    assert not meets.any() or found.agents == 1 + meets.argmax()


def test_most_calls_just_meet_the_target():
    found = cc.erlang.most_calls(6, 4, service_level=0.745689, patience=3, concurrency=STRETCH)
    assert found.arrival_rate == pytest.approx(1.2, abs=1e-5)


def test_patient_chats_overload_at_the_pace_of_full_agents():
    found = cc.erlang.evaluate([1.24, 1.25], 6, 4, concurrency=STRETCH)
    assert found.overloaded.tolist() == [False, True]
    assert "every slot full" in " ".join(str(found).split())


def test_extreme_loads_give_numbers():
    rates = np.geomspace(1e-12, 1e12, 13)[:, None]
    for stretch in (STRETCH, (1, 100), tuple(range(1, 21))):
        found = cc.erlang.evaluate(rates, 6, [1, 3, 30, 2000], patience=3, concurrency=stretch)
        assert not found.to_frame().isna().any().any()
        assert found.occupancy[0] == pytest.approx(
            6e-12 / found.agents[0] / len(stretch), abs=1e-16
        )
        assert found.occupancy[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    "concurrency", [0, 2.5, True, (), (3, 3.5, 4), (1, 2, 1.5), (1, np.nan), {1, 2}, [[1]], "x", 21]
)
def test_a_bad_concurrency_is_named(concurrency):
    with pytest.raises(cc.Error, match="concurrency is"):
        cc.erlang.evaluate(1, 6, 4, concurrency=concurrency)


def test_agents_are_whole():
    with pytest.raises(cc.InputError, match="whole agents"):
        cc.erlang.evaluate(1, 6, [4, 4.5], concurrency=2)
    with pytest.raises(cc.InputError, match="whole agents"):
        cc.erlang.staff(1, 6, service_level=0.8, fractional=True, concurrency=2)


def test_the_command(callcenter):
    line = "erlang --calls 72/h --handle-time 6min --patience 3min --concurrency"
    _, out, _ = callcenter(*line.split(), "1,1.25,1.6", "--agents", 4, "--json")
    assert json.loads(out)["service_level"] == pytest.approx(0.745689, abs=1e-6)
    _, out, _ = callcenter(*line.split(), "3", "--service-level", "80/20")
    assert out.startswith("4 agents for 80% in 20s.")
    status, _, err = callcenter(*line.split(), "3", "--find", "trunks", "--max-blocking", "1%")
    assert status == 2
    assert "--concurrency does not go with --find trunks" in err
