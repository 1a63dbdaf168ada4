"""Chat in plans, their check and their shifts."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import callcenter_rs as cc
from volumes import TARGET, from_center, volumes

STRETCH = (1, 1.25, 1.6)
CHAT = cc.Channel("chat", 5, 6, 3, concurrency=STRETCH)
CALLS = cc.Center(
    [cc.Channel("sales", 0.5, 3, 4), cc.Channel("support", 0.4, 3, 2)],
    cc.Processor(capacity=4),
    shared_trunks=13,
)
MIXED = replace(CALLS, channels=(CHAT, *CALLS.channels))
FACTORS = np.array([0.5, 1.2, 0, 0.3])


def needed(rates, handle_time=6):
    return cc.erlang.staff(rates, handle_time, patience=3, service_level=0.8, concurrency=STRETCH)


def test_each_interval_is_the_calculator_s(callcenter, tmp_path):
    volumes(chat=150 * FACTORS).to_csv(path := tmp_path / "day.csv", index=False)
    flags = "--service-level 80/20 --patience 3min --concurrency 1,1.25,1.6 --json"
    planned = json.loads(callcenter("plan", path, *flags.split())[1])
    assert planned["agents"] == needed(5 * FACTORS, 3).agents.tolist()
    assert planned["occupancy"] == pytest.approx(needed(5 * FACTORS, 3).occupancy)


@pytest.mark.parametrize("pool", [False, True])
def test_chat_and_calls_are_planned_apart(pool):
    both = cc.plan(from_center(MIXED, FACTORS), center=MIXED, pool=pool, **TARGET).by_group
    calls = cc.plan(from_center(CALLS, FACTORS), center=CALLS, pool=pool, **TARGET)
    assert both.agents[both.group == "chat"].tolist() == needed(5 * FACTORS).agents.tolist()
    assert both.agents[both.group != "chat"].tolist() == calls.agents.tolist()


def test_concurrency_does_not_go_with_a_center():
    with pytest.raises(cc.InputError, match="put concurrency on its chat channels"):
        cc.plan(from_center(CALLS, FACTORS), center=CALLS, concurrency=2, **TARGET)


def test_observed_times_lose_their_slowing():
    """By Little's law, chats in progress over their rate is the time that an export shows."""
    rates, agents = np.array([1, 4, 4]), np.array([5, 14, 25])
    true = cc.erlang.evaluate(rates, 6, agents, patience=3, concurrency=STRETCH)
    seen = true.occupancy * 3 * agents / true.throughput
    table = volumes(chat=30 * rates).assign(handle_time=[f"{60 * t:.3f}s" for t in seen])
    options = {"patience": 3, "concurrency": STRETCH, "agents": agents, **TARGET}
    found = cc.plan(table, observed_handle_time=True, **options)
    assert found.handle_time == pytest.approx(6, rel=2e-3)
    assert "slowing counts twice" in " ".join(cc.plan(table, **options).notes)


def through_time(rates, staffing, handle_time, patience, trunks, minutes):
    """From empty, each interval's shares of chats that wait and that are blocked, and its
    occupancy. A state is the queue and each agent's chats, of whom the fullest stay on duty."""
    holdings = itertools.combinations_with_replacement(range(4), max(staffing))
    states = [(q, h) for h in holdings for q in range(trunks + 1 - sum(h))]
    places, size = {state: i for i, state in enumerate(states)}, len(states)

    def place(queue, held, agents):
        held = sorted(held)
        while queue and held[-agents] < 3:
            queue, held[-agents] = queue - 1, held[-agents] + 1
            held.sort()
        return places[queue, tuple(held)]

    chances, found = np.eye(size)[0], []
    for rate, agents in zip(rates, staffing, strict=True):
        settled = [place(*state, agents) for state in states]
        chances, flows = np.bincount(settled, chances, size), np.zeros((size, size))
        for i, (queue, held) in enumerate(states):
            if queue + sum(held) < trunks:
                flows[i, place(queue + 1, held, agents)] += rate
            if queue:
                flows[i, place(queue - 1, held, agents)] += queue / patience
            for a in np.flatnonzero(held):
                after = place(queue, [n - (b == a) for b, n in enumerate(held)], agents)
                flows[i, after] += held[a] / (handle_time * STRETCH[held[a] - 1])
        flows -= np.diag(flows.sum(axis=1))
        moved = chances @ expm(minutes * np.block([[flows, np.eye(size)], [0 * flows] * 2]))[:size]
        chances, mean = moved[:size], moved[size:] / minutes
        queues, chats = np.array([(queue, sum(held)) for queue, held in states]).T
        found.append(
            {
                "blocking": mean @ (queues + chats == trunks),
                "occupancy": mean @ np.minimum(chats / (3 * agents), 1),
            }
        )
    return found


def test_the_check_follows_the_chain_through_rises_and_drops():
    rates, staffing = [0.5, 1.4, 0.6, 0.3, 1], [2, 3, 1, 2, 3]
    center = cc.Center([replace(CHAT, trunks=10)])
    table = volumes("10min", chat=10 * np.array(rates)).drop(columns="handle_time")
    found = cc.plan(table, center=center, agents=staffing, check=True, runs=60_000, **TARGET)
    for row, expected in enumerate(through_time(rates, staffing, 6, 3, 10, 10)):
        for name, value in expected.items():
            error = abs(getattr(found, name)[row] - value)
            assert error <= 2 * getattr(found.margin, name)[row] < 0.006


@pytest.mark.parametrize("limits", [{}, {"waiting_room": 2}, {"patience": None, "trunks": 16}])
def test_the_check_of_a_long_steady_day_is_the_steady_state(limits):
    center = cc.Center([replace(CHAT, arrival_rate=1.2, **limits)])
    table = volumes("4h", chat=[288] * 3).drop(columns="handle_time")
    found = cc.plan(table, center=center, agents=4, check=True, runs=2000, **TARGET)
    steady = cc.evaluate(center, [4])
    for name in ("service_level", "abandonment", "blocking", "occupancy", "mean_wait"):
        error = abs(getattr(found, name)[1] - getattr(steady, name)[0])
        assert error <= 2 * getattr(found.margin, name)[1] < 0.04


def test_the_check_repairs_chat_past_the_shared_trunks():
    options = {"center": MIXED, "runs": 256, "check": True, **TARGET}
    found = cc.plan(from_center(MIXED, [1, 1, 0.3]), **options).to_frame()
    chat = found[found.channel == "chat"]
    assert chat.status.tolist() == ["ok", "ok", "repaired"]
    assert chat.service_level_before.iloc[2] < 0.8 <= chat.service_level.min()
    unsure = cc.plan(from_center(MIXED, [1, 1, 0.3]), forecast_error=0.25, **options)
    assert unsure.agents[3] > chat.agents.iloc[1] > MIXED.shared_trunks


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json", "plan.csv"])
def test_shifts_cover_chat(name, tmp_path):
    cc.plan(from_center(MIXED, FACTORS), center=MIXED, **TARGET).save(tmp_path / name)
    shifts = cc.schedule(tmp_path / name, [cc.Shift("half", "30min")], quiet=True).to_frame()
    assert shifts.agents[shifts.channel == "chat"].sum() == needed(5 * FACTORS).agents.sum()
