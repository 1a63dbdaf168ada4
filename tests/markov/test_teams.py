"""The formula for teams, and what each method says of groups."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import callcenter_rs as cc
import skills
from callcenter_rs import _core
from callcenter_rs.inputs.horizon import Horizon
from callcenter_rs.methods import choice, team

SHARES = ("service_level", "abandonment", "blocking", "wait_probability")
MEASURES = (*SHARES, "mean_wait", "mean_queue_time")
PROCESSOR = cc.Processor(capacity=5, share=0.6)


def one_team(channels, **shared):
    return cc.Center(channels, groups=[cc.Group("all", [c.name for c in channels])], **shared)


def within(seconds):
    return cc.Target(within=f"{seconds}s")


@pytest.mark.parametrize("method", ["exact", "approximation"])
@pytest.mark.parametrize(
    "shared",
    [{}, {"processor": PROCESSOR}, {"shared_trunks": 14}],
    ids=["alone", "processor", "trunks"],
)
def test_alike_lines_are_one_queue(method, shared):
    menu = cc.Channel("menu", 1, 1, 5, trunks=3, automated=True)
    own = cc.Channel("own", 0.6, 4, 2, trunks=6)
    a, b = (
        cc.Channel("a", 1, 3, 4, target=within(20)),
        cc.Channel("b", 0.5, 2, 4, target=within(60)),
    )
    groups = [
        cc.Group("specialists", ["own"], handle_time_factor=0.5),
        cc.Group("team", ["b", "a"], handle_time_factor={"a": 1.1, "b": 1.65}),
    ]
    center = cc.Center([a, menu, own, b], groups=groups, **shared)
    found = cc.evaluate(center, {"team": 6, "specialists": 2}, method=method)
    for k, line in ((0, a), (3, b)):
        merged = replace(line, arrival_rate=1.5, handle_time=3.3)
        apart = cc.Center([merged, replace(own, handle_time=2), menu], **shared)
        truth = cc.evaluate(apart, [6, 2], method=method)
        for name in MEASURES:
            assert getattr(found, name)[[k, 2, 1]] == pytest.approx(getattr(truth, name), abs=1e-5)
        assert found.throughput[k] / line.arrival_rate == pytest.approx(truth.throughput[0] / 1.5)
        assert found.occupancy == pytest.approx(truth.occupancy[[1, 0]], abs=1e-5)
        assert found.calls_in_progress == pytest.approx(truth.calls_in_progress, abs=1e-4)
    assert cc.evaluate(center, [2, 6]).method == "exact"


def plain_chain(rates, handle_time, patience, agents, speed, longest=11):
    """Abandonment by line and the mean busy agents, with the order of the queue in the state."""
    queues = [q for n in range(longest + 1) for q in itertools.product(range(len(rates)), repeat=n)]
    states = [(busy, ()) for busy in range(agents)] + [(agents, queue) for queue in queues]
    index, flows = {state: i for i, state in enumerate(states)}, []
    for i, (busy, queue) in enumerate(states):
        moves = [((busy, queue[1:]) if queue else (busy - 1, ()), busy * speed(busy) / handle_time)]
        for k, rate in enumerate(rates):
            moves.append(((busy + 1, ()) if busy < agents else (busy, (*queue, k)), rate))
        moves += [
            ((busy, queue[:j] + queue[j + 1 :]), 1 / patience[k]) for j, k in enumerate(queue)
        ]
        flows += [f for to, r in moves if to in index for f in ((r, index[to], i), (-r, i, i))]
    values, rows, columns = zip(*flows, strict=True)
    balance = sparse.csc_array((values, (rows, columns)))
    weights = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel())]
    chances = weights / weights.sum()
    waiting = chances @ [[queue.count(k) for k in range(len(rates))] for _, queue in states]
    return waiting / patience / rates, chances @ [busy for busy, _ in states]


@pytest.mark.parametrize("capacity", [None, 2])
def test_unlike_patience_agrees_with_the_chain_of_the_whole_queue(capacity):
    rates, patience = (0.7, 0.4), (0.25, 1.0)
    processor = capacity and cc.Processor(capacity=capacity)
    center = one_team(skills.lines(rates, (2, 2), patience), processor=processor)
    found = cc.evaluate(center, [3])
    abandonment, busy = plain_chain(
        rates, 2, patience, 3, lambda calls: min(1, (capacity or 9) / max(calls, 1)), longest=8
    )
    assert found.method == ("approximation" if capacity else "exact")
    assert found.abandonment == pytest.approx(abandonment, abs=1e-6)
    assert found.occupancy[0] == pytest.approx(busy / 3, abs=1e-3 if capacity else 1e-6)


def test_every_skill_on_the_small_center_gives_its_simulated_service():
    found = cc.evaluate(one_team(skills.small().channels), [21])
    assert (found.method, found.warnings) == ("approximation", ())
    assert found.service_level == pytest.approx([0.813, 0.815, 0.811], abs=0.003)
    work = found.throughput @ [4, 5, 3]
    assert [found.occupancy[0] * 21, found.calls_in_progress] == pytest.approx([work, work])


@pytest.mark.parametrize("shared", [{}, {"processor": cc.Processor(capacity=50)}])
def test_patient_callers_who_overload_a_team_leave_the_others_nothing(shared):
    channels = [cc.Channel("a", 2, 3), cc.Channel("b", 1, 2, 4), cc.Channel("quiet", 0, 9)]
    for agents in (0, 4):
        found = cc.evaluate(one_team(channels, **shared), [agents])
        assert found.overloaded.tolist() == [True, False, False]
        assert found.throughput == pytest.approx([agents / 3, 0, 0], abs=1e-6)
        assert found.abandonment.tolist() == [0, 1, 0]
        assert found.service_level.tolist() == [0, 0, 1]


def unsupported():
    a, b = skills.lines((1, 1), (3, 3), (2, 2))
    tiers = [cc.Group("all", [[a.name], [b.name]])]
    return {
        "is served by several groups": skills.small(),
        "has priorities": cc.Center([a, b], groups=tiers),
        "limits its own calls": one_team([a, replace(b, trunks=5)]),
    }


@pytest.mark.parametrize("reason", unsupported())
def test_other_groups_are_for_simulation_alone(reason):
    center = unsupported()[reason]
    agents = np.full((1, len(center.groups)), 4)
    assert choice.for_batch(center, "markov", agents) == "simulation"
    assert choice.for_many(center, "markov", agents) == "simulation"
    for method in ("exact", "approximation"):
        with pytest.raises(cc.InputError, match=f"{reason}; use method 'simulation'"):
            cc.evaluate(center, agents[0], method=method)


def test_each_method_says_what_it_cannot_do():
    center = one_team(skills.small().channels)
    with pytest.raises(cc.InputError, match=r"one handle time.*'approximation'"):
        cc.evaluate(center, [21], method="exact")
    for method in ("auto", *choice.METHODS["paper"]):
        for function, agents in ((cc.evaluate, [21]), (cc.evaluate_many, [[21]])):
            with pytest.raises(cc.InputError, match=r"product form.*use model 'markov'"):
                function(center, agents, model="paper", method=method)
    with pytest.raises(cc.InputError, match="cannot take groups"):
        cc.state_probabilities(center, [21])


def test_many_staffings_are_those_of_evaluate():
    center = one_team(skills.small().channels, processor=cc.Processor(capacity=18, share=0.3))
    many = cc.evaluate_many(center, [[19], [23]])
    assert many.occupancy.shape == (2, 1)
    assert many.service_level[1] == pytest.approx(cc.evaluate(center, [23]).service_level)


def two_teams(**bounds):
    targets = [
        cc.Target("80/20"),
        cc.Target(max_abandonment=0.03),
        cc.Target("90/60", max_occupancy=0.8),
        cc.Target(max_mean_wait="10s"),
        None,
    ]
    channels = [cc.Channel(str(k), 1, 1, target=target) for k, target in enumerate(targets)]
    groups = [
        cc.Group("odd", ["3", "1"], handle_time_factor={"3": 1.3}, **bounds),
        cc.Group("even", ["4", "0", "2"]),
    ]
    return cc.Center(channels, groups=groups)


def random_horizon(rows=12):
    rng, shape = np.random.default_rng(0), (rows, 5)
    rates = rng.lognormal(0, 1.5, shape) * (rng.random(shape) < 0.8)
    rates[0] = 0
    patience = np.where(rng.random(shape) < 0.3, np.inf, rng.uniform(1, 9, shape))
    return Horizon(30, rates, rng.uniform(2, 8, shape), patience, np.zeros(rows, int))


def test_each_interval_gets_the_fewest_agents_that_meet_its_targets():
    center, horizon = two_teams(), random_horizon()
    staffed = team.in_intervals(center, horizon, None, _core.Run())
    again = team.in_intervals(center, horizon, staffed.agents, _core.Run())
    assert np.array_equal(again.measures.mean_wait, staffed.measures.mean_wait)
    assert staffed.agents[0].tolist() == [0, 0]
    tables = zip(horizon.arrival_rates, horizon.handle_times, horizon.patience, strict=True)
    for row, columns in enumerate(tables):
        channels = [
            replace(channel, arrival_rate=rate, handle_time=time, patience=patience)
            for channel, rate, time, patience in zip(center.channels, *columns, strict=True)
        ]
        agents, interval = staffed.agents[row], replace(center, channels=channels)
        found = cc.evaluate_many(interval, [agents, (agents - 1).clip(0)], method="approximation")
        assert found.service_level[0] == pytest.approx(staffed.measures.service_level[row])
        assert found.occupancy[0] == pytest.approx(staffed.measures.occupancy[row])
        odd = (found.abandonment[:, 1] <= 0.03) & (found.mean_wait[:, 3] <= 1 / 6)
        odd &= ~found.overloaded[:, [1, 3]].any(axis=1)
        even = (found.service_level[:, [0, 2]] >= [0.8, 0.9]).all(axis=1)
        even &= (found.occupancy[:, 1] <= 0.8) | (columns[0][2] == 0)
        for count, meets in zip(agents, (odd, even), strict=True):
            assert meets[0]
            assert count <= 1 or not meets[1]


def test_intervals_keep_to_bounds_and_to_the_targets_that_count():
    horizon, run = random_horizon(), _core.Run()
    free = team.in_intervals(two_teams(), horizon, None, run).agents
    bounded = team.in_intervals(two_teams(min_agents=8, max_agents=15), horizon, None, run).agents
    assert free[:, 0].max() > 15
    assert bounded[:, 0].tolist() == [count and min(max(count, 8), 15) for count in free[:, 0]]
    counted = np.tile([False, True, False, True, True], (len(free), 1))
    eased = team.in_intervals(two_teams(), horizon, None, run, counted).agents
    assert np.array_equal(eased, np.c_[free[:, 0], free[:, 1] > 0])
