"""The searches for groups, against known optima, plain queues and long independent runs."""

import itertools
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
import skills
from callcenter_rs.staffing.separate import cross_trained


def truth(found, calls=4_000_000):
    center = found.performance.center
    return cc.evaluate(center, found.agents, method="simulation", calls=calls, seed=12345)


def two_lines(**changes):
    lines = [replace(line, **changes) for line in skills.lines((1, 0.6), (3, 4), (4, 2))]
    return cc.Center(lines, groups=skills.groups(lines, [(1,), (0,), (0, 1)]))


@pytest.mark.parametrize("seed", range(2))
def test_small_is_within_a_tenth_of_an_agent_of_its_optimum(seed):
    found = cc.optimize(skills.small(), seed=seed)
    assert found.status == "best found"
    assert -found.bound < found.performance.cost <= 23.0 + 1e-9
    assert truth(found).service_level.min() >= 0.795
    assert (found.separate.agents.tolist(), found.separate.cost) == ([10, 10, 5], 25)
    assert "separate lines      25" in str(found)


def test_cross_training_finds_the_same_from_separate_lines(tmp_path):
    found = cc.optimize(cc.Center(skills.small().channels), cross_train="10%")
    assert found.performance.cost <= 23.0 + 1e-9
    assert found.separate.cost == 25
    assert truth(found).service_level.min() >= 0.795
    assert pickle.loads(pickle.dumps(found)) == found
    found.save(tmp_path / "found.csv")
    saved = pd.read_csv(tmp_path / "found.csv").dropna(subset="group")
    assert (saved.group.tolist(), saved.agents.tolist()) == (list(found.groups), list(found.agents))
    assert json.loads(json.dumps(found.to_dict()))["groups"] == list(found.groups)


def test_cross_training_that_is_too_dear_leaves_the_lines_apart():
    lines = cc.Center(two_lines().channels)
    found = cc.optimize(lines, cross_train="100%")
    assert found.performance.cost <= cc.optimize(lines).performance.cost


def test_the_curve_of_cross_training_is_lowest_between_its_ends():
    found = cc.optimize(two_lines())
    points = found._cross_training()
    assert (points[0].share, points[0].profit) == (0, found.separate.profit)
    assert points[-1].share == 1
    assert max(points[0].profit, points[-1].profit) < found.profit


def test_the_curve_has_no_share_that_only_idle_agents_reach():
    lines = two_lines().channels
    found = cc.optimize(cc.Center(lines, groups=skills.groups(lines, [(0,), (0, 1)])))
    assert max(-point.profit for point in found._cross_training()) < 1.2 * found.separate.cost


def test_a_group_left_without_a_price_draws_a_warning():
    center = two_lines()
    assert not cc.optimize(center, check=False).performance.warnings
    *others, last = center.groups
    groups = [*(replace(g, agent_cost="28/h") for g in others), replace(last, agent_cost=1)]
    found = cc.optimize(replace(center, groups=groups), check=False)
    assert f"{last.name!r} costs the default of 1" in " ".join(found.performance.warnings)


def test_combined_groups_cost_more_for_each_further_skill_of_the_dearest():
    costs = {"a": "20/h", "b": "30/h", "c": "25/h"}
    lines = [cc.Channel(name, 1, 3, agent_cost=cost, min_agents=2) for name, cost in costs.items()]
    groups = {g.name: g for g in cross_trained(cc.Center(lines, period="1d"), 0.1).groups}
    assert groups["a + c"].agent_cost == "27.5/h"
    assert groups["a + b + c"].agent_cost == "36/h"
    assert (groups["a"].min_agents, groups["a + b"].min_agents) == (2, 0)


@pytest.mark.parametrize("count", [5, 8, 40])
def test_every_line_of_a_large_center_has_a_partner_to_cross_train_with(count):
    lines = [cc.Channel(str(k), 1 + k, 3) for k in range(count)]
    pairs = [g.skills for g in cross_trained(cc.Center(lines), 0.1).groups if len(g.skills) > 1]
    assert all(sum(line.name in pair for pair in pairs) >= 2 for line in lines)


def test_one_team_on_like_lines_is_proven_to_need_what_their_sum_does():
    lines = skills.lines((3, 2, 1), (4, 4, 4), (3, 3, 3))
    found = cc.optimize(cc.Center(lines, groups=skills.groups(lines, [(0, 1, 2)])))
    one = cc.erlang.staff(6, 4, patience=3, service_level=0.8, within="20s")
    assert (found.status, found.agents.tolist()) == ("optimal", [one.agents])


def test_groups_of_one_skill_in_another_order_staff_as_own_agents_do():
    own = cc.example("retail")
    groups = [cc.Group(c.name, [c.name], c.agent_cost) for c in own.channels[2::-1]]
    channels = [replace(c, agent_cost=1) for c in own.channels]
    found = cc.optimize(replace(own, channels=channels, groups=groups), check=False)
    assert found.agents.tolist() == cc.optimize(own, check=False).agents[2::-1].tolist()


def test_a_cap_that_separate_lines_cannot_keep_is_not_called_infeasible():
    assert (
        cc.optimize(cc.Center(skills.small().channels), max_total_agents=22).status == "infeasible"
    )
    found = cc.optimize(skills.small(), max_total_agents=22)
    assert found.meets_targets
    assert found.agents.sum() <= 22


def test_too_few_agents_for_the_work_is_proven_and_a_near_miss_is_not():
    # 80% of 5.4 erlangs must be served.
    proven = cc.optimize(two_lines(), max_total_agents=4)
    assert proven.status == "infeasible"
    assert proven.remedies[0].changes[0].needed == cc.optimize(two_lines()).agents.sum()
    assert cc.optimize(two_lines(), max_total_agents=5).status == "none found"


def test_a_groups_bounds_hold_and_are_named_when_they_are_the_cause():
    center = two_lines()
    b, a, both = center.groups
    bounded = [replace(b, min_agents=4), a, replace(both, max_agents=1)]
    found = cc.optimize(replace(center, groups=bounded))
    assert found.meets_targets
    assert (found.agents[0], found.agents[2]) in itertools.product((4, 5), (0, 1))
    starved = [replace(b, max_agents=0), a, replace(both, max_agents=1)]
    found = cc.optimize(replace(center, groups=starved))
    assert found.status == "infeasible"
    assert "max_agents" in found.message


@pytest.mark.parametrize(
    "changes",
    [
        {"target": cc.Target(max_abandonment=0.03)},
        {"target": cc.Target(max_mean_wait="10s", max_occupancy=0.75)},
        {"target": cc.Target(max_blocking=0.02), "waiting_room": 0},
        {"target": None, "revenue": 0.15},
        {"patience": None},
    ],
    ids=["abandonment", "wait and occupancy", "loss", "revenue", "endless patience"],
)
def test_other_aims_come_within_noise_of_a_plain_enumeration(changes):
    center = two_lines(**changes)
    found = cc.optimize(center)
    total = found.agents.sum()
    every = [n for n in itertools.product(range(total + 2), repeat=3) if abs(sum(n) - total) <= 1]
    many = cc.evaluate_many(center, every, calls=60_000, seed=7)
    allowed = np.ones(len(every), bool)
    target = center.channels[0].target
    for measure, limit in (target.limits() if target else {}).items():
        sign = -1 if measure == "service_level" else 1
        worst = sign * getattr(many, measure) + many.margin[measure]
        allowed &= (np.where(many.agents > 0, worst, 0) if measure == "occupancy" else worst).max(
            axis=1
        ) <= sign * limit
        reached = truth(found, 1_000_000)
        assert (
            sign * getattr(reached, measure) - 2 * reached.margin[measure]
        ).max() <= sign * limit
    assert found.meets_targets
    noise = many.margin.profit.max()
    assert found.profit >= many.profit[allowed].max() - noise - 0.1 - 1e-9
    assert found.bound >= many.profit[allowed].max()


def test_one_seed_gives_one_answer_on_any_number_of_threads():
    assert cc.optimize(two_lines(), threads=1) == cc.optimize(two_lines(), threads=3)


def test_a_time_limit_of_nothing_still_has_an_answer():
    found = cc.optimize(skills.ring(), time_limit="0s")
    assert (found.ending, found.evaluations) == ("time limit", 2)
    assert (found.status, found.performance.cost) == ("best found", 94)  # separate lines


def test_a_team_under_an_occupancy_cap_alone_is_staffed_as_one_queue():
    lines = [cc.Channel(name, 1, 4, 3, target=cc.Target(max_occupancy=0.8)) for name in "ab"]
    team = cc.optimize(cc.Center(lines, groups=[cc.Group("team", ["a", "b"])]))
    assert team.agents.tolist() == [cc.erlang.staff(2, 4, patience=3, max_occupancy=0.8).agents]


@pytest.mark.parametrize("target", [None, cc.Target(max_occupancy=0.8)])
def test_every_line_with_calls_keeps_an_agent_who_can_take_them(target):
    lines = [cc.Channel("a", 0.2, 4, 3, target=target), skills.small().channels[0]]
    found = cc.optimize(cc.Center(lines), cross_train="50%")
    assert found.meets_targets
    assert found.performance.throughput.min() > 0.05


def test_a_line_that_the_cap_leaves_without_an_agent_is_named():
    lines = [cc.Channel(name, 0.1, 4, 3, target=cc.Target(max_occupancy=0.8)) for name in "ab"]
    center = cc.Center(
        lines, groups=[cc.Group(name, [name[0]]) for name in ("a1", "a2", "b1", "b2")]
    )
    found = cc.optimize(center, max_total_agents=1)
    assert not found.meets_targets
    assert "has no agent" in found.message


def test_separate_lines_keep_their_specialists_minimum():
    center = two_lines()
    groups = [replace(center.groups[0], min_agents=12), *center.groups[1:]]
    assert cc.optimize(replace(center, groups=groups)).separate.agents[1] == 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"search": "exhaustive"}, "needs each channel to have its own agents"),
        ({"compare": True}, "compare needs each channel"),
        ({"model": "paper"}, "paper"),
        ({"method": "exact"}, "simulation"),
        ({"cross_train": 10}, "cross_train is 10"),
    ],
)
def test_what_needs_own_agents_is_refused(options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.optimize(two_lines(), **options)
