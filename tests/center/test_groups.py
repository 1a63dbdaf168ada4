"""Groups as input: what is kept, written and refused."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.files.scenario import dumps
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.inputs.economics import Economics

SALES, SUPPORT = cc.Channel("sales", 2, 4), cc.Channel("support", 1, 5)
MENU = cc.Channel("menu", 1, 1, trunks=5, trunk_cost=2, automated=True)
BOTH = cc.Group("both", [["support"], ["sales"]], "31/h", {"sales": 1.2}, 1, 9)
SELLERS = cc.Group("sellers", ["sales"], agent_cost=28)


def center(channels=(MENU, SALES, SUPPORT), groups=(BOTH, SELLERS), **options):
    return cc.Center(channels, groups=groups, **options)


def test_a_center_with_groups_survives_a_file_a_pickle_and_a_copy(tmp_path):
    made = center([MENU, replace(SALES, route=["sellers"]), SUPPORT], routing="longest idle")
    (tmp_path / "center.toml").write_text(dumps(made))
    for again in (cc.load(tmp_path / "center.toml"), pickle.loads(pickle.dumps(made))):
        assert again == made == copy.deepcopy(made) == replace(made)
        assert hash(again) == hash(made)
    assert made != replace(made, groups=[replace(BOTH, handle_time_factor=1.2), SELLERS])
    assert "support, then sales ×1.2" in str(made)


def test_a_route_comes_first_and_the_other_skilled_groups_follow():
    assert center()._skills.routes == [[], [0, 1], [0]]
    routed = center([MENU, replace(SALES, route=["sellers"]), SUPPORT])
    assert routed._skills.routes == [[], [1, 0], [0]]
    assert routed._skills.tiers == [[[(2, 1.0)], [(1, 1.2)]], [[(1, 1.0)]]]


def test_agents_and_their_cost_run_over_the_groups():
    agents = staffing_of(center(), {"sellers": 3, "both": 2})
    assert agents.tolist() == [2, 3]
    assert Economics(center()).cost(agents).sum() == pytest.approx(2 * 31 + 3 * 28 + 5 * 2)
    roomy = center([MENU, replace(SALES, waiting_room=4, trunk_cost=1), SUPPORT])
    assert Economics(roomy).cost(np.array([[2, 3]])).sum() == pytest.approx(156 + 2 + 3 + 4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: center(groups=[SELLERS]), "no group serves channel 'support'"),
        (lambda: center(groups=[BOTH, cc.Group("x", ["sails"])]), "did you mean 'sales'"),
        (lambda: center(groups=[BOTH, cc.Group("x", ["menu"])]), "which is automated"),
        (lambda: center(groups=[BOTH, BOTH]), "'both' is repeated"),
        (lambda: center(groups=[]), "give a list of cc.Group"),
        (lambda: center(groups=[cc.Group(str(g), "sales") for g in range(201)]), "at most 200"),
        (lambda: center(routing="longest"), "did you mean 'longest idle'"),
        (lambda: center([SALES, replace(SUPPORT, route=["sellers"])]), "does not serve it"),
        (lambda: center([SALES, replace(SUPPORT, route=["bot"])]), "did you mean 'both'"),
        (lambda: center([replace(SALES, route=["both"])], None), "has no groups"),
        (lambda: center([replace(SALES, agent_cost=3), SUPPORT]), "move agent_cost to a group"),
        (lambda: center([replace(SALES, min_agents=0), SUPPORT]), "move min_agents to a group"),
        (lambda: cc.Group("x", []), "serves is"),
        (lambda: cc.Group("x", [["a"], []]), "serves is"),
        (lambda: cc.Group("x", [1]), "serves is"),
        (lambda: cc.Group("x", [["a"], ["a"]]), "'a' twice"),
        (lambda: cc.Group("x", ["a"], handle_time_factor={"b": 2}), "unknown skill"),
        (lambda: cc.Group("x", ["a"], handle_time_factor=120), "handle_time_factor is 120"),
        (lambda: cc.Group("x", ["a"], min_agents=3, max_agents=2), "above max_agents"),
        (lambda: staffing_of(center(), {"sales": 1, "both": 1}), "unknown group in agents"),
        (lambda: staffing_of(center(), [1, 2, 3]), "has 2 groups"),
    ],
)
def test_bad_groups_get_one_clear_error(make, message):
    with pytest.raises(cc.InputError, match=message):
        make()
